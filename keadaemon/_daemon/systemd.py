"""The sd_notify protocol. Without NOTIFY_SOCKET it does nothing."""

import contextlib
import os
import socket
import time

from keadaemon._terminal import printable


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        watched = ours and microseconds.isdigit() and int(microseconds) > 0
        self.ping_seconds = int(microseconds) / 3e6 if watched else float("inf")
        self._pinged_at = float("-inf")
        self._status = ""

    def send(self, message: str) -> None:
        if not self._address:
            return
        sender = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        with sender, contextlib.suppress(OSError):  # nobody listening must not stop the work
            sender.sendto(message.encode(), socket.MSG_DONTWAIT, self._address)

    def ping(self) -> None:
        """Call only from the main loop's thread: that it is alive is what the ping claims."""
        now = time.monotonic()
        if self.ping_seconds < now - self._pinged_at:
            self._pinged_at = now
            self.send("WATCHDOG=1")

    def status(self, text: str) -> None:
        if text != self._status:
            self._status = text
            self.send(f"STATUS={printable(text)}")
