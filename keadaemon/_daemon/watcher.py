"""Turns file system events into hints. Events are never trusted further than that.

Watches are set by the scans, on each folder just before it is listed. So every scan verifies and
restores them, and it is known exactly which folders have none. The thread that reads the events
never touches a disk, and so cannot hang on one.
"""

import contextlib
import errno
import logging
import os
import selectors
import threading
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from keadaemon._daemon.debounce import Debouncer
from keadaemon._indexing.scan.walk import Exclusions, is_under
from keadaemon._processes.waiting import selector

if TYPE_CHECKING:
    from inotify_simple import Event, INotify

log = logging.getLogger(__name__)

# From inotify(7). They are here because the library cannot be imported on every system.
_MODIFY, _ATTRIB, _CLOSE_WRITE, _MOVED_FROM, _MOVED_TO = 0x2, 0x4, 0x8, 0x40, 0x80
_CREATE, _DELETE, _MOVE_SELF, _OVERFLOW, _IGNORED = 0x100, 0x200, 0x800, 0x4000, 0x8000
_ONLY_FOLDER, _NOT_UNLINKED, _IS_FOLDER = 0x1000000, 0x4000000, 0x40000000
_WANTED = _MODIFY | _ATTRIB | _CLOSE_WRITE | _MOVED_FROM | _MOVED_TO | _CREATE | _DELETE
_WANTED |= _MOVE_SELF | _ONLY_FOLDER | _NOT_UNLINKED
_STILL_OPEN = {_MODIFY: True, _CLOSE_WRITE: False, _DELETE: False}
_REASONS = {
    errno.ENOSPC: "the inotify watch limit is reached; raise fs.inotify.max_user_watches",
    errno.EMFILE: "the inotify instance limit is reached; raise fs.inotify.max_user_instances",
    errno.ENOSYS: "this system has no inotify",
    # `errors` lists a folder that cannot be read, so it needs no second warning.
    errno.EACCES: None,
}
_MOST_OPEN_MOVES = 64


class Watcher:
    """One inotify instance and one thread, for all the folders."""

    def __init__(
        self, exclusions: Exclusions, debouncer: Debouncer, wake: Callable[[], None]
    ) -> None:
        self._exclusions, self._debouncer, self._wake = exclusions, debouncer, wake
        self._lock = threading.Lock()
        self._inotify: INotify | None = None
        self._closed = False
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._stop_reader, self._stop_writer = os.pipe()
        self._watch_of: dict[bytes, int] = {}
        # A folder has several paths if it is bound or linked to another place.
        self._paths_of: dict[int, set[bytes]] = {}
        self._unwatched: dict[bytes, str | None] = {}
        self._moved_from: dict[int, bytes] = {}

    def watch(self, folder: bytes) -> None:
        """Called by scans. It may hang on the folder's disk, so it holds no lock meanwhile."""
        try:
            watch = self._instance().add_watch(folder, _WANTED)
        except (FileNotFoundError, NotADirectoryError, ValueError):  # the last, once closed
            return
        except OSError as error:
            reason = _REASONS.get(error.errno or 0, f"it cannot be watched: {error.strerror}")
            with self._lock:
                self._unwatched[folder] = reason
            return
        with self._lock:
            self._unwatched.pop(folder, None)
            if self._watch_of.get(folder, watch) != watch:
                self._drop(folder)
            self._watch_of[folder] = watch
            self._paths_of.setdefault(watch, set()).add(folder)

    def _instance(self) -> "INotify":
        with self._lock:
            if self._closed:
                raise ValueError("the watcher is closed")
            if self._inotify is None:
                try:
                    from inotify_simple import INotify

                    self._inotify = INotify()
                except (ImportError, AttributeError):
                    raise OSError(errno.ENOSYS, "") from None
                self._thread.start()
            return self._inotify

    @property
    def polling(self) -> str | None:
        """Why some folder has no watch, if one has none."""
        with self._lock:
            return next(filter(None, self._unwatched.values()), None)

    def take_unwatched(self) -> list[bytes]:
        """The outermost folders that have no watch. Scanning them tries each again."""
        with self._lock:
            unwatched, self._unwatched = self._unwatched, {}
        return [folder for folder in unwatched if os.path.dirname(folder) not in unwatched]

    def stop_watching(self, tops: Collection[bytes]) -> None:
        with self._lock:
            for top in tops:
                self._drop_tree(top)

    def _drop_tree(self, top: bytes) -> None:
        for folder in [path for path in self._watch_of if is_under(path, top)]:
            self._drop(folder)
        for folder in [path for path in self._unwatched if is_under(path, top)]:
            del self._unwatched[folder]

    def _drop(self, folder: bytes) -> None:
        watch = self._watch_of.pop(folder)
        self._paths_of[watch].discard(folder)
        if not self._paths_of[watch] and self._inotify and not self._closed:
            del self._paths_of[watch]
            with contextlib.suppress(OSError):  # the kernel has dropped it already
                self._inotify.rm_watch(watch)

    def _read(self) -> None:
        assert self._inotify is not None
        waiter = selector()
        waiter.register(self._inotify, selectors.EVENT_READ)
        waiter.register(self._stop_reader, selectors.EVENT_READ)
        while waiter.select() and not self._closed:
            was_empty, events = not self._debouncer, self._inotify.read(timeout=0)
            for event in events:
                with self._lock:
                    self._note(event)
            if was_empty or any(event.mask != _MODIFY for event in events):
                self._wake()

    def _note(self, event: "Event") -> None:
        if event.mask & _OVERFLOW:
            log.warning("file system events were lost; scanning the folders again")
            self._drop_tree(b"/")  # their paths may be out of date
            self._debouncer.lose_track()
        for folder in list(self._paths_of.get(event.wd, ())):
            if not event.name:
                self._note_own(folder, event.mask)
            elif not self._exclusions.matches_name(event.name):
                path = os.path.join(folder, os.fsencode(event.name))
                if path not in self._exclusions.own_files:
                    self._note_entry(path, event)

    def _note_own(self, folder: bytes, mask: int) -> None:
        """The folder itself was changed, moved, deleted or unmounted."""
        if mask & _MOVE_SELF:
            self._drop_tree(folder)
        elif mask & _IGNORED:
            self._drop(folder)
        self._debouncer.touch(folder, written=False)

    def _note_entry(self, path: bytes, event: "Event") -> None:
        if event.mask & _MOVED_FROM:
            self._moved_from[event.cookie] = path
            if len(self._moved_from) > _MOST_OPEN_MOVES:  # those that left are never completed
                del self._moved_from[next(iter(self._moved_from))]
            self._debouncer.touch(path, written=False)
        elif event.mask & _MOVED_TO and event.cookie in self._moved_from:
            self._debouncer.rename(self._moved_from.pop(event.cookie), path)
        elif event.mask == _CREATE | _IS_FOLDER:
            self._debouncer.hurry(path)
        else:
            self._debouncer.touch(path, still_open=_STILL_OPEN.get(event.mask))

    def close(self) -> None:
        with self._lock:
            self._closed = True
        os.close(self._stop_writer)
        if self._inotify:
            self._thread.join()
            self._inotify.close()
        os.close(self._stop_reader)
