"""What wakes the main loop: signals, other threads and waiting commands."""

import contextlib
import os
import selectors
import signal
import socket
from types import FrameType

from keadaemon._processes.waiting import selector


class Wakeup:
    def __init__(self) -> None:
        self.stop = False
        self.reload = False
        self._writer, self._reader = socket.socketpair()
        self._writer.setblocking(False)
        self._selector = selector()
        self._selector.register(self._reader, selectors.EVENT_READ)
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._on_signal)
        signal.set_wakeup_fd(self._writer.fileno(), warn_on_full_buffer=False)

    def _on_signal(self, number: int, _: FrameType | None) -> None:
        if number == signal.SIGHUP:
            self.reload = True
        elif self.stop:  # asked twice; the index is safe however the process ends
            os._exit(128 + number)
        else:
            self.stop = True

    def also_on(self, listener: socket.socket) -> None:
        self._selector.register(listener, selectors.EVENT_READ)

    def wake(self) -> None:
        """Safe to call from any thread."""
        with contextlib.suppress(BlockingIOError):
            self._writer.send(b".")

    def wait(self, seconds: float) -> None:
        self._selector.select(max(seconds, 0))
        with contextlib.suppress(BlockingIOError):
            self._reader.recv(1 << 16, socket.MSG_DONTWAIT)
