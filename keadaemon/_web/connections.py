"""An event loop for waitress in which idle and slow clients cost other clients nothing.

Waitress's own loop looks at every connection on every turn, stops accepting at its limit, and lets
a client that does not read hold a thread. This one leaves all of HTTP to waitress, and decides only
when a connection is watched, served or closed.
"""

import resource
import selectors
import socket
import sys
import time
from collections import OrderedDict, deque
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.adjustments import Adjustments
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.server import TcpWSGIServer

MAX_CONNECTIONS = 2048
# Of requests and answers together. A hundred of the largest requests fit.
MAX_BUFFERED_BYTES = 210_000_000
IDLE_SECONDS = 30

# For the index's files in each thread, templates and imports.
_SPARE_DESCRIPTORS = 128
# A connection's socket, and the file that it may be downloading.
_DESCRIPTORS_EACH = 2
# Time for a new connection's request to arrive, before a newer one may take its place.
_GRACE_SECONDS = 0.1
# Less than this at a time is a trickle, which does not save a connection from being the oldest.
_PROGRESS_BYTES = 1024
# Closing a connection that holds less than this would free too little memory to be worth it.
_SMALL_BYTES = MAX_BUFFERED_BYTES // (2 * MAX_CONNECTIONS)
_UNSENT_BYTES = 65_536
# Roughly what Python's objects add to a parsed request, and to each of its headers.
_REQUEST_OVERHEAD, _HEADER_OVERHEAD = 2000, 200


def _connection_limit() -> int:
    """Raises this process's soft limit on descriptors as far as is needed and allowed."""
    wanted = _DESCRIPTORS_EACH * MAX_CONNECTIONS + _SPARE_DESCRIPTORS
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    soft, hard = (wanted if n == resource.RLIM_INFINITY else min(n, wanted) for n in limits)
    if soft < hard:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (hard, limits[1]))
            soft = hard
    return max(soft - _SPARE_DESCRIPTORS, soft // 4) // _DESCRIPTORS_EACH


class Channel(HTTPChannel):
    """A connection. It belongs to one thread while a request is served, and else to the loop."""

    server: Any
    request: Any
    requests: Any
    counted_bytes = 0
    _answer_bytes = 0

    def __init__(self, server: "Server", sock: socket.socket, *rest: Any, **named: Any) -> None:
        super().__init__(server, sock, *rest, **named)
        self.sendbuf_len = 2 * _UNSENT_BYTES
        # Or the kernel would take megabytes for each client that does not read.
        with suppress(AttributeError, OSError):
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _UNSENT_BYTES)
        server.note_progress(self)
        server.update(self)

    def received(self, data: bytes) -> bool:
        if len(data) >= _PROGRESS_BYTES:
            self.server.note_progress(self)
        return super().received(data)

    def write_soon(self, data: Any) -> int:
        if isinstance(data, bytes):  # and not a file, which stays on the disk
            self._answer_bytes += len(data)
        return super().write_soon(data)

    def handle_write(self) -> None:
        super().handle_write()
        # A file that was cut short has no more to send, and waitress would try without pause.
        if self.total_outbufs_len and not self.outbufs[0].get(1):
            self.will_close = True

    def service(self) -> None:
        try:
            super().service()
        finally:
            self.server.hand_back(self)

    def drop_sent_answer(self) -> None:
        """Waitress would keep it in memory until the connection's next request."""
        if self._answer_bytes and not self.total_outbufs_len:
            self.outbufs = [OverflowableBuffer(self.adj.outbuf_overflow)]
            self._answer_bytes = self.current_outbuf_count = 0

    def buffered_bytes(self) -> int:
        return self._answer_bytes + sum(
            # The headers are kept both as they came and parsed.
            int(2 * request.header_bytes_received + request.body_bytes_received)
            + _REQUEST_OVERHEAD
            + _HEADER_OVERHEAD * len(request.headers)
            for request in filter(None, [self.request, *self.requests])
        )


class Server(TcpWSGIServer):
    channel_class = Channel
    active_channels: Any
    trigger: Any

    def __init__(self, application: Any, listener: socket.socket, **settings: Any) -> None:
        super().__init__(
            application,
            _sock=listener,
            bind_socket=False,
            sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
            # Past the high watermark, a thread would wait for its client to read.
            adj=Adjustments(sockets=[listener], outbuf_high_watermark=sys.maxsize, **settings),
        )
        self._limit = _connection_limit()
        self._selector = selectors.DefaultSelector()
        self._registered: dict[Any, selectors.SelectorKey] = {}
        # Those that wait for their client, by the time of their last progress, oldest first.
        self._waiting: OrderedDict[Channel, float] = OrderedDict()
        self._served: deque[Channel] = deque()
        self._buffered_bytes = 0

    def add_task(self, task: Any) -> None:
        """`update` starts each request, once the answer before it has been sent."""

    def pull_trigger(self) -> None:
        """The loop has nothing to do for a connection until `hand_back`."""

    def hand_back(self, channel: Channel) -> None:
        """Called by the thread that has served a request."""
        self._served.append(channel)
        super().pull_trigger()

    def note_progress(self, channel: Channel) -> None:
        self._waiting[channel] = time.monotonic()
        self._waiting.move_to_end(channel)

    def update(self, channel: Channel) -> None:
        """Watches, serves or forgets a connection, after anything has happened to it."""
        unsent = channel.total_outbufs_len
        if channel.will_close or (channel.close_when_flushed and not unsent):
            channel.connected = False
        channel.drop_sent_answer()
        size = channel.buffered_bytes() if channel.connected else 0
        self._buffered_bytes += size - channel.counted_bytes
        channel.counted_bytes = size
        if channel.connected and (unsent or not channel.requests):
            self._watch(channel, selectors.EVENT_WRITE if unsent else selectors.EVENT_READ)
            return
        self._watch(channel, 0)
        del self._waiting[channel]
        if channel.connected:
            self.task_dispatcher.add_task(channel)  # type: ignore[arg-type]
        else:
            channel.handle_close()

    def _watch(self, dispatcher: Any, events: int) -> None:
        key = self._registered.get(dispatcher)
        if key and key.events != events:
            self._selector.unregister(self._registered.pop(dispatcher).fd)
        if events and dispatcher not in self._registered:
            key = self._selector.register(dispatcher._fileno, events, dispatcher)
            self._registered[dispatcher] = key

    def _close(self, channels: list[Channel]) -> None:
        for channel in channels:
            channel.will_close = True
            self.update(channel)

    def _can_accept(self) -> bool:
        if len(self.active_channels) < self._limit:
            return True
        oldest = next(iter(self._waiting.values()), float("inf"))
        return time.monotonic() - oldest > _GRACE_SECONDS

    def _accept(self) -> None:
        if self._can_accept():
            if len(self.active_channels) >= self._limit:
                self._close([next(iter(self._waiting))])
            self.handle_accept()

    def _transfer(self, channel: Channel) -> None:
        if unsent := channel.total_outbufs_len:
            wasyncore.write(channel)
            if channel.total_outbufs_len < unsent:
                self.note_progress(channel)
        else:
            wasyncore.read(channel)
        self.update(channel)

    def _free_memory(self) -> None:
        while self._buffered_bytes > MAX_BUFFERED_BYTES:
            oldest = next((c for c in self._waiting if c.counted_bytes > _SMALL_BYTES), None)
            if oldest is None:
                return
            self._close([oldest])

    def _turn(self) -> None:
        accepting = self._can_accept()
        self._watch(self, selectors.EVENT_READ if accepting else 0)
        ready = [key.data for key, _ in self._selector.select(1 if accepting else _GRACE_SECONDS)]
        for dispatcher in ready:
            if dispatcher in self._waiting:
                self._transfer(dispatcher)
            elif dispatcher is self.trigger:
                wasyncore.read(dispatcher)
        while self._served:
            channel = self._served.popleft()
            self.note_progress(channel)
            self.update(channel)
        self._free_memory()
        # Last, so that no connection whose request has arrived is taken for an idle one.
        if self in ready:
            self._accept()

    def run(self) -> None:
        self._watch(self.trigger, selectors.EVENT_READ)
        while True:
            deadline = time.monotonic() + 1
            while time.monotonic() < deadline:
                self._turn()
            cutoff = time.time() - IDLE_SECONDS
            self._close([channel for channel in self._waiting if channel.last_activity < cutoff])
