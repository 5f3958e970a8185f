"""The web server's socket and process. A process of its own is not slowed by the writer."""

import errno
import logging
import socket
import time
from dataclasses import replace

from keadaemon._config import Config, Web
from keadaemon._errors import KeadaemonError
from keadaemon._processes.child import Child
from keadaemon._web import serve
from keadaemon._web.review.secret import read_secret

log = logging.getLogger(__name__)

_RESTART_SECONDS = 3
_RELEASE_SECONDS = 2


def _listen(web: Web, deadline: float) -> socket.socket:
    """If the port is in use, tries again until `deadline`."""
    try:
        family, _, _, _, address = socket.getaddrinfo(
            web.host, web.port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )[0]
        while True:
            try:
                return socket.create_server(address, family=family, backlog=1024)
            except OSError as error:
                if error.errno != errno.EADDRINUSE or time.monotonic() >= deadline:
                    raise
            time.sleep(0.02)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise KeadaemonError(
                f"port {web.port} on {web.host} is already in use; "
                "choose another with --port, or pass --no-web"
            ) from error
        raise KeadaemonError(
            f"cannot listen on {web.host}, port {web.port}: {error}; check --host and --port"
        ) from error


class WebProcess:
    """Holds the port from the moment it is made. `ensure_running` starts the server."""

    def __init__(self) -> None:
        self._config: Config | None = None
        self._socket: socket.socket | None = None
        self._child: Child | None = None
        self._started_at = float("-inf")
        self._released_by = float("-inf")
        self.url: str | None = None

    def configure(self, config: Config) -> None:
        """If the new address or secret cannot be had, raises and keeps the old one."""
        if config.web.enabled:
            read_secret(config)
        web, old = config.web, self._config.web if self._config else None
        if web == old and bool(self._socket) == web.enabled:
            return
        if not web.enabled:
            self.close()
        elif not (self._socket and old and (web.host, web.port) == (old.host, old.port)):
            self._move(web, old)
        self._stop_child()
        self._config, self.url = config, None
        if self._socket:
            host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(web.host, web.host)
            host = f"[{host}]" if ":" in host else host
            prefix = f"/{web.url_prefix.strip('/')}".rstrip("/")
            self.url = f"http://{host}:{self._socket.getsockname()[1]}{prefix}"

    def _move(self, web: Web, old: Web | None) -> None:
        # The old socket goes first, as the two addresses may overlap.
        previous = (
            replace(old, port=self._socket.getsockname()[1]) if old and self._socket else None
        )
        self.close()
        try:
            self._socket = _listen(web, self._released_by)
        except KeadaemonError:
            self._socket = _listen(previous, self._released_by) if previous else None
            raise

    def ensure_running(self) -> None:
        if not self._socket or (self._child and self._child.alive):
            return
        if self._child:
            if time.monotonic() - self._started_at < _RESTART_SECONDS:
                return
            log.warning("the web server died; starting it again")
            self._stop_child()
        self._started_at = time.monotonic()
        self._child = Child("web", inherit=[self._socket.fileno()])
        self._child.send(serve, self._socket.fileno(), self._config)

    def _stop_child(self) -> None:
        if self._child:
            self._child.close()
            self._child = None

    def close(self) -> None:
        self._stop_child()
        if self._socket:
            # A worker that is just being started holds a copy, which would keep the port busy.
            try:
                self._socket.shutdown(socket.SHUT_RDWR)
            except OSError:  # only Linux can shut down a listener; elsewhere the copy must close
                self._released_by = time.monotonic() + _RELEASE_SECONDS
            self._socket.close()
            self._socket = None
