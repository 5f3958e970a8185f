"""A child Python process that runs the calls it is sent."""

import contextlib
import fcntl
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Sequence
from typing import Any

from keadaemon._errors import KeadaemonError

_BOOT = (
    "import sys; sys.path[:] = sys.argv[4:]; from keadaemon._processes.serving import serve; "
    "serve(int(sys.argv[2]), int(sys.argv[3]))"
)


class WorkerDiedError(KeadaemonError):
    """The process crashed or was killed before it answered."""


class WorkerTimeoutError(KeadaemonError):
    """The process took too long, and was killed."""


class Child:
    """`role` only names the process for `ps`."""

    def __init__(self, role: str, niceness: int = 0, inherit: Sequence[int] = ()) -> None:
        self._socket, theirs = socket.socketpair()
        lifeline, self._lifeline = os.pipe()
        try:
            self._process = subprocess.Popen(
                [
                    *(sys.executable, "-P", "-c", _BOOT, f"keadaemon-{role}"),
                    *(str(theirs.fileno()), str(niceness), *map(os.path.abspath, sys.path)),
                ],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=(theirs.fileno(), lifeline, *inherit),
                process_group=0,
                env={k: v for k, v in os.environ.items() if k != "NOTIFY_SOCKET"},
            )
            # When our end of the pipe closes, however we die, the kernel kills the child's whole
            # process group: even a child stuck in C code, and any converter it started.
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, -self._process.pid)
            fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        except BaseException:
            self._socket.close()
            os.close(self._lifeline)
            raise
        finally:
            theirs.close()
            os.close(lifeline)
        self._answers = self._socket.makefile("rb")

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, function: Callable[..., object], *arguments: object) -> None:
        try:
            self._socket.sendall(pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))
        except OSError:
            raise self._death() from None

    def receive(self, seconds: float | None = None) -> Any:
        waiter = select.poll()
        waiter.register(self._socket, select.POLLIN)
        if not waiter.poll(None if seconds is None else min(seconds * 1000, 2**31 - 1)):
            self.kill()
            self._process.wait()
            raise WorkerTimeoutError(f"took more than {seconds:g} seconds")
        try:
            failure, value = pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._death() from None
        if failure:
            raise failure
        return value

    def _death(self) -> WorkerDiedError:
        self.kill()
        code = self._process.wait()
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return WorkerDiedError(f"a worker process died ({how})")

    def kill(self) -> None:
        """Safe to call from any thread."""
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self._answers.close()
        self._socket.close()
        os.close(self._lifeline)
