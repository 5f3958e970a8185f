"""A command run beside the daemon hands its request over a Unix socket, and waits."""

import contextlib
import json
import os
import socket
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace

from keadaemon._errors import ConflictError, InvalidDecisionError, KeadaemonError, NotFoundError
from keadaemon._indexing.request import SCAN, Request
from keadaemon._processes.waiting import wait_readable
from keadaemon._store import locks

_POLL_SECONDS = 0.2
# The longest path of a socket on macOS. Linux allows 107.
_ADDRESS_BYTES = 103
# The failures that a caller tells apart.
_ERRORS = {kind.__name__: kind for kind in (ConflictError, InvalidDecisionError, NotFoundError)}


@contextlib.contextmanager
def _alias(path: str) -> Iterator[str]:
    """A short name for a file or folder that exists, however deep it is."""
    if hasattr(os, "O_PATH") and os.path.isdir("/proc/self/fd"):
        descriptor = os.open(path, os.O_PATH)
        try:
            yield f"/proc/self/fd/{descriptor}"
        finally:
            os.close(descriptor)
        return
    import tempfile

    is_short = len(os.fsencode(tempfile.gettempdir())) <= _ADDRESS_BYTES // 2
    with tempfile.TemporaryDirectory(prefix="keadaemon-", dir=None if is_short else "/tmp") as top:
        os.symlink(path, link := os.path.join(top, "link"))
        yield link


def _fits(path: str) -> bool:
    return len(os.fsencode(path)) <= _ADDRESS_BYTES


def _connect(client: socket.socket, path: str) -> None:
    with contextlib.nullcontext(path) if _fits(path) else _alias(path) as address:
        client.connect(address)


def _bind(server: socket.socket, path: str) -> None:
    if _fits(path):
        server.bind(path)
        return
    # The socket's own name may be too long as well, so it gets that afterwards.
    folder, name = os.path.dirname(path), f".{os.urandom(6).hex()}.sock"
    with _alias(folder) as alias:
        server.bind(os.path.join(alias, name))
    os.rename(os.path.join(folder, name), path)


def _bind_privately(server: socket.socket, path: str) -> None:
    try:
        os.fchmod(server.fileno(), 0o600)
    except OSError:
        # Only Linux takes the mode from the descriptor. Nobody can connect before `listen`.
        _bind(server, path)
        os.chmod(path, 0o600, follow_symlinks=os.chmod not in os.supports_follow_symlinks)
    else:
        _bind(server, path)


def _encoded(request: Request) -> bytes:
    """Without what is not said, so that a daemon of an earlier release can still read it."""
    said = {name: value for name, value in asdict(request).items() if value not in (None, ())}
    return json.dumps(said).encode()


def send_to_daemon(database: str, request: Request, waiting: Callable[[], None]) -> bool:
    """True once a daemon has done the work. False if none listens, or it stops midway."""
    with socket.socket(socket.AF_UNIX) as daemon:
        try:
            _connect(daemon, locks.beside(database, ".sock"))
            daemon.sendall(_encoded(request) + b"\n")
            while not wait_readable(daemon, _POLL_SECONDS):
                waiting()
            with daemon.makefile("rb") as lines:
                answer = lines.readline()
        except OSError:
            return False
    if answer and (said := json.loads(answer))["error"]:
        raise _ERRORS.get(said.get("kind"), KeadaemonError)(said["error"])
    return bool(answer)


class Caller:
    """The daemon's end of one waiting command."""

    def __init__(self, connection: socket.socket, request: Request) -> None:
        self._connection = connection
        self.request = request

    def answer(self, error: KeadaemonError | str | None = None) -> None:
        said = {"error": error and str(error), "kind": type(error).__name__}
        with contextlib.suppress(OSError):  # the user may have stopped waiting
            self._connection.sendall(json.dumps(said).encode() + b"\n")
        self.close()

    def close(self) -> None:
        self._connection.close()


class Listener:
    """Only the index's owner, and root, can connect."""

    def __init__(self, database: str) -> None:
        self._path = locks.beside(database, ".sock")
        self.socket = socket.socket(socket.AF_UNIX)
        try:
            with contextlib.suppress(FileNotFoundError):
                os.unlink(self._path)
            _bind_privately(self.socket, self._path)
            locks.give_to_owner(self._path, database)
        except OSError as error:
            self.socket.close()
            raise KeadaemonError(f"cannot make the socket {self._path}: {error}") from error
        self.socket.listen()
        self.socket.setblocking(False)

    def accept(self) -> Caller | None:
        try:
            connection, _ = self.socket.accept()
        except (BlockingIOError, ConnectionAbortedError):  # the latter if the caller has gone
            return None
        connection.settimeout(1)
        try:
            with connection.makefile("rb") as lines:
                request = Request(**json.loads(lines.readline()))
        except (OSError, ValueError, TypeError):
            Caller(connection, Request(SCAN)).answer(
                "the daemon did not understand the request; restart it after an upgrade"
            )
            return None
        decisions = tuple((action, value) for action, value in request.decisions)
        return Caller(connection, replace(request, paths=tuple(request.paths), decisions=decisions))

    def close(self) -> None:
        self.socket.close()
        with contextlib.suppress(OSError):
            os.unlink(self._path)
