"""Turns one folder's file system events into hints. Events are never trusted further than that."""

import errno
import logging
import os
import re
from collections.abc import Callable

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from keadaemon._daemon.debounce import Debouncer
from keadaemon._indexing.scanning import Exclusions, is_under

log = logging.getLogger(__name__)

_WANTED: list[type[events.FileSystemEvent]] = [
    *(events.FileCreatedEvent, events.FileModifiedEvent, events.FileClosedEvent),
    *(events.FileAttribEvent, events.FileMovedEvent, events.FileDeletedEvent),
    *(events.DirCreatedEvent, events.DirAttribEvent, events.DirMovedEvent, events.DirDeletedEvent),
    events.EventsLostEvent,
]
_STILL_OPEN = {"modified": True, "closed": False, "deleted": False}
_LIMITS = {
    errno.ENOSPC: "the inotify watch limit is reached; raise fs.inotify.max_user_watches",
    errno.EMFILE: "the inotify instance limit is reached; raise fs.inotify.max_user_instances",
}
_NETWORK = re.compile(rb"nfs4?|cifs|smb3|ceph|9p|afs|lustre|fuse\.(sshfs|rclone|s3fs|glusterfs)")


def is_on_network(path: bytes, mounts: str = "/proc/self/mounts") -> bool:
    with open(mounts, "rb") as lines:
        rows = [line.split() for line in lines]
    kinds = {re.sub(rb"\\(\d{3})", lambda m: bytes([int(m[1], 8)]), r[1]): r[2] for r in rows}
    innermost = max((point for point in kinds if is_under(path, point)), key=len, default=None)
    return innermost is not None and _NETWORK.fullmatch(kinds[innermost]) is not None


def _identity(path: bytes) -> tuple[int, int] | None:
    try:
        info = os.stat(path)
    except OSError:
        return None
    return info.st_dev, info.st_ino


class _Unwatched(logging.Handler):
    """Once running, watchdog only logs a folder that it cannot watch. This hears of it."""

    def __init__(self, root: bytes, on_limit: Callable[[OSError], None]) -> None:
        super().__init__()
        self._root, self._on_limit = root, on_limit

    def emit(self, record: logging.LogRecord) -> None:
        arguments = list(record.args or ()) + list(record.exc_info or ())
        ours = any(isinstance(item, bytes) and is_under(item, self._root) for item in arguments)
        for item in arguments:
            if ours and isinstance(item, OSError) and item.errno in _LIMITS:
                self._on_limit(item)


class FolderWatch(events.FileSystemEventHandler):
    """`polling` says why events cannot be relied on for this folder, if they cannot."""

    def __init__(
        self, root: bytes, exclusions: Exclusions, debouncer: Debouncer, wake: Callable[[], None]
    ) -> None:
        self.root = root
        self.polling: str | None = None
        self._exclusions, self._debouncer, self._wake = exclusions, debouncer, wake
        self._observer: BaseObserver | None = None
        self._watched: tuple[int, int] | None = None
        self._unwatched = _Unwatched(root, self._poll_instead)

    def renew(self) -> bool:
        """Watches afresh if the folder was replaced or the watch died. True if it did."""
        identity, observer = _identity(self.root), self._observer
        threads = [observer, *observer.emitters] if observer else []
        if identity == self._watched and all(thread.is_alive() for thread in threads):
            return False
        self.stop()
        self._watched, self.polling = identity, None
        if self._debouncer.watch.mode == "polling":
            self.polling = "the configuration asks for it"
        elif identity:
            if is_on_network(self.root):
                self.polling = "a network mount gives no events for remote writes"
            self._start()
        return True

    def _start(self) -> None:
        observer = Observer()
        try:
            observer.schedule(self, self.root, recursive=True, event_filter=_WANTED)  # type: ignore[arg-type]
            observer.start()
        except OSError as error:
            self._poll_instead(error)
            return
        self._observer = observer
        logging.getLogger("watchdog").addHandler(self._unwatched)

    def _poll_instead(self, error: OSError) -> None:
        reason = _LIMITS.get(error.errno or 0, f"it cannot be watched: {error.strerror}")
        if reason != self.polling:
            log.warning("polling %s: %s", os.fsdecode(self.root), reason)
        self.polling = reason

    def stop(self) -> None:
        logging.getLogger("watchdog").removeHandler(self._unwatched)
        self._watched = None
        if self._observer:
            self._observer.stop()
            self._observer.join()
            self._observer = None

    def dispatch(self, event: events.FileSystemEvent) -> None:
        was_empty = not self._debouncer
        if isinstance(event, events.EventsLostEvent):
            log.warning("events in %s were lost; scanning it again", os.fsdecode(self.root))
            self._debouncer.lose_track()
        elif not event.is_synthetic:  # those are about the inside of a folder, which is scanned
            self._hint(event)
        if was_empty or event.event_type != "modified":
            self._wake()

    def _hint(self, event: events.FileSystemEvent) -> None:
        paths = [os.fsencode(path) for path in (event.src_path, event.dest_path) if path]
        paths = [path for path in paths if not self._exclusions.covers(path, self.root)]
        if len(paths) == 2:
            self._debouncer.rename(*paths)
        elif paths:
            self._debouncer.touch(paths[0], still_open=_STILL_OPEN.get(event.event_type))
