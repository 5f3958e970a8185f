"""Waiting for sockets to become readable."""

import selectors
import socket

# poll() takes its time limit in milliseconds, as a C int.
_LONGEST_SECONDS = 2_000_000


def selector() -> selectors.BaseSelector:
    """One that needs no descriptor, and so no closing. Some Pythons on macOS lack poll()."""
    return getattr(selectors, "PollSelector", selectors.SelectSelector)()


def wait_readable(connection: socket.socket, seconds: float | None) -> bool:
    with selector() as waiter:
        waiter.register(connection, selectors.EVENT_READ)
        return bool(waiter.select(None if seconds is None else min(seconds, _LONGEST_SECONDS)))
