"""A command run beside the daemon hands its request over a Unix socket, and waits."""

import contextlib
import json
import os
import select
import socket
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace

from keadaemon._errors import KeadaemonError
from keadaemon._indexing.requests import Request
from keadaemon._store import locks

_POLL_MILLISECONDS = 200


@contextlib.contextmanager
def _address(database: str) -> Iterator[str]:
    """A name for the socket that fits the 107 bytes allowed, however deep its folder is."""
    folder, name = os.path.split(locks.beside(database, ".sock"))
    descriptor = os.open(folder, os.O_PATH)
    try:
        yield f"/proc/self/fd/{descriptor}/{name}"
    finally:
        os.close(descriptor)


def hand_over(database: str, request: Request, waiting: Callable[[], None]) -> bool:
    """True once a daemon has done the work. False if none listens, or it stops midway."""
    with socket.socket(socket.AF_UNIX) as daemon:
        try:
            with _address(database) as address:
                daemon.connect(address)
            daemon.sendall(json.dumps(asdict(request)).encode() + b"\n")
            waiter = select.poll()
            waiter.register(daemon, select.POLLIN)
            while not waiter.poll(_POLL_MILLISECONDS):
                waiting()
            with daemon.makefile("rb") as lines:
                answer = lines.readline()
        except OSError:
            return False
    if answer and (error := json.loads(answer)["error"]):
        raise KeadaemonError(error)
    return bool(answer)


class Caller:
    """The daemon's end of one waiting command."""

    def __init__(self, connection: socket.socket, request: Request) -> None:
        self._connection = connection
        self.request = request

    def answer(self, error: str | None = None) -> None:
        with contextlib.suppress(OSError):  # the user may have stopped waiting
            self._connection.sendall(json.dumps({"error": error}).encode() + b"\n")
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
            os.fchmod(self.socket.fileno(), 0o600)
            with _address(database) as address:
                self.socket.bind(address)
            locks.give_to_owner(self._path, database)
        except OSError as error:
            self.socket.close()
            raise KeadaemonError(f"cannot make the socket {self._path}: {error}") from error
        self.socket.listen()
        self.socket.setblocking(False)

    def accept(self) -> Caller | None:
        try:
            connection, _ = self.socket.accept()
        except BlockingIOError:
            return None
        connection.settimeout(1)
        try:
            with connection.makefile("rb") as lines:
                request = Request(**json.loads(lines.readline()))
        except (OSError, ValueError, TypeError):
            Caller(connection, Request("look")).answer(
                "the daemon did not understand the request; restart it after an upgrade"
            )
            return None
        return Caller(connection, replace(request, paths=tuple(request.paths)))

    def close(self) -> None:
        self.socket.close()
        with contextlib.suppress(OSError):
            os.unlink(self._path)
