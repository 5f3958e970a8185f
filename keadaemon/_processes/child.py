"""A child Python process that runs the calls it is sent."""

import contextlib
import fcntl
import os
import pickle
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from keadaemon._errors import KeadaemonError
from keadaemon._processes.scratch import remove_abandoned
from keadaemon._processes.waiting import wait_readable

_BOOT = (
    "import sys; sys.path[:] = sys.argv[4:]; from keadaemon._processes.serving import serve; "
    "serve(int(sys.argv[2]), int(sys.argv[3]))"
)
# Waits for the end of its input, then kills its own process group.
_GUARD = ("/bin/sh", "-c", "read line; kill -s KILL 0", "keadaemon-guard")
_DYING_SECONDS = 2


class WorkerDiedError(KeadaemonError):
    """The process crashed or was killed before it answered."""


class WorkerTimeoutError(KeadaemonError):
    """The process took too long, and was killed."""


def _kill_on_close(read_end: int, group: int) -> None:
    """Has the kernel kill a process group when the other end of this pipe closes."""
    fcntl.fcntl(read_end, fcntl.F_SETOWN, -group)
    fcntl.fcntl(read_end, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(read_end, fcntl.F_SETFL, os.O_ASYNC)


@cache
def _kernel_can_kill_on_close() -> bool:
    read_end, write_end = os.pipe()
    try:
        _kill_on_close(read_end, 0)  # no group, so nothing is signalled
    except (AttributeError, OSError):
        return False
    finally:
        os.close(read_end)
        os.close(write_end)
    return True


class Child:
    """`role` only names the process for `ps`."""

    def __init__(
        self,
        role: str,
        niceness: int = 0,
        inherit: Sequence[int] = (),
        environment: Mapping[str, str] = {},
    ) -> None:
        self._socket, theirs = socket.socketpair()
        lifeline, self._lifeline = os.pipe()
        self._guard: subprocess.Popen[bytes] | None = None
        self._reaped = False
        try:
            # When our end of the pipe closes, however we die, the child's whole process group is
            # killed: even a child stuck in C code, and any converter it started. Where the kernel
            # cannot do that, a shell in the group does. A thread would need the child's GIL.
            if not _kernel_can_kill_on_close():
                self._guard = subprocess.Popen(
                    _GUARD, stdin=lifeline, stdout=subprocess.DEVNULL, process_group=0, env={}
                )
            self._process = subprocess.Popen(
                [
                    *(sys.executable, "-P", "-c", _BOOT, f"keadaemon-{role}"),
                    *(str(theirs.fileno()), str(niceness), *map(os.path.abspath, sys.path)),
                ],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=(theirs.fileno(), lifeline, *inherit),
                process_group=self._guard.pid if self._guard else 0,
                env={
                    k: v for k, v in {**environment, **os.environ}.items() if k != "NOTIFY_SOCKET"
                },
            )
            if not self._guard:
                _kill_on_close(lifeline, self._process.pid)
        except BaseException:
            self._socket.close()
            os.close(self._lifeline)
            if self._guard:
                self._guard.kill()
                self._guard.wait()
            raise
        finally:
            theirs.close()
            os.close(lifeline)
        self._answers = self._socket.makefile("rb")

    @property
    def alive(self) -> bool:
        return not self._reaped and self._process.poll() is None

    def send(self, function: Callable[..., object], *arguments: object) -> None:
        try:
            self._socket.sendall(pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))
        except OSError:
            raise self._death() from None

    def receive(self, seconds: float | None = None) -> Any:
        if not wait_readable(self._socket, seconds):
            self._reap()
            raise WorkerTimeoutError(f"took more than {seconds:g} seconds")
        try:
            failure, value = pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._death() from None
        if failure:
            raise failure
        return value

    def _death(self) -> WorkerDiedError:
        code = self._reap()
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return WorkerDiedError(f"a worker process died ({how})")

    def kill(self) -> None:
        """Safe to call from any thread."""
        leader = self._guard or self._process
        if leader.returncode is None:
            # macOS refuses with EPERM when all of the group have died already.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(leader.pid, signal.SIGKILL)
        # A process that waits for a hung disk may not die until the disk answers.
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def _reap(self) -> int:
        """Ends the process group, and removes the temporary files that it had no time to."""
        self.kill()
        try:
            code = self._process.wait(0 if self._reaped else _DYING_SECONDS)
        except subprocess.TimeoutExpired:
            code = -signal.SIGKILL
        if self._guard:
            self._guard.wait()
        if not self._reaped:
            self._reaped = True
            remove_abandoned(killed=self._process.pid)
        return code

    def close(self) -> None:
        self._reap()
        self._answers.close()
        self._socket.close()
        os.close(self._lifeline)
