"""Holds each noticed path until it has been left alone, so that files are read when complete."""

import os
import threading
import time
from dataclasses import dataclass, field

from keadaemon._config import Watch
from keadaemon._indexing.scan.diff import Hints
from keadaemon._store.files import Stat

# A file that never rests is read anyway, this long after it was first noticed.
_LONGEST_WAIT_SECONDS = 60
# Past this many paths, one scan of everything is cheaper than remembering them.
_MOST_PATHS = 100_000


@dataclass(eq=False)
class _Group:
    """Paths joined by renames. They are looked at together, or a rename would seem a deletion."""

    since: float
    due: float = 0
    paths: set[bytes] = field(default_factory=set)
    renamed: set[bytes] = field(default_factory=set)
    written: bool = False
    still_open: bool = False


class Debouncer:
    """The watcher's thread adds, and the main loop takes."""

    def __init__(self, watch: Watch) -> None:
        self.watch = watch
        self._lock = threading.Lock()
        self._groups: dict[bytes, _Group] = {}
        self._lost = False

    def __len__(self) -> int:
        return len(self._groups) + self._lost

    def _group(self, path: bytes) -> _Group:
        if len(self._groups) >= _MOST_PATHS:
            self._groups.clear()
            self._lost = True
        if path not in self._groups:
            self._groups[path] = _Group(time.monotonic(), paths={path})
        return self._groups[path]

    def _postpone(self, group: _Group) -> None:
        wait = self.watch.upload_pause_seconds if group.still_open else self.watch.settle_seconds
        latest = group.since + max(_LONGEST_WAIT_SECONDS, wait)
        group.due = min(time.monotonic() + wait, latest)

    def touch(self, path: bytes, *, written: bool = True, still_open: bool | None = None) -> None:
        with self._lock:
            group = self._group(path)
            group.written |= written
            if still_open is not None:
                group.still_open = still_open
            self._postpone(group)

    def hurry(self, path: bytes) -> None:
        """For a new folder, in which nothing is noticed until a scan has set a watch on it."""
        with self._lock:
            is_new = path not in self._groups
            group = self._group(path)
            if not is_new:
                self._postpone(group)

    def rename(self, source: bytes, target: bytes) -> None:
        with self._lock:
            group, other = self._group(source), self._group(target)
            if len(other.paths) > len(group.paths):
                group, other = other, group
            group.paths |= other.paths
            group.renamed |= other.renamed | {target}
            group.written |= other.written
            group.still_open |= other.still_open
            group.since = min(group.since, other.since)
            self._groups.update(dict.fromkeys(other.paths, group))
            self._postpone(group)

    def lose_track(self) -> None:
        self._lost = True

    def take_lost(self) -> bool:
        """Whether events were lost since the last call."""
        with self._lock:
            lost, self._lost = self._lost, False
        return lost

    def seconds_to_next(self) -> float:
        with self._lock:
            due = min((group.due for group in self._groups.values()), default=float("inf"))
        return due - time.monotonic()

    def take_due(self) -> tuple[list[bytes], Hints]:
        now = time.monotonic()
        with self._lock:
            due = {group for group in self._groups.values() if group.due <= now}
            paths = {path for group in due for path in group.paths}
            for path in paths:
                self._groups.pop(path, None)
        hints = Hints(
            renamed={path for group in due for path in group.renamed},
            only_renamed={path for group in due if not group.written for path in group.renamed},
            in_flux=lambda path, stat: self._in_flux(path, stat, has_waited=path in paths),
        )
        return sorted(paths), hints

    def scan_hints(self) -> Hints:
        return Hints(in_flux=lambda path, stat: self._in_flux(path, stat, has_waited=False))

    def _in_flux(self, path: bytes, stat: Stat | None, *, has_waited: bool) -> bool:
        """Whether a scan should leave `path` to a later look, which this then ensures."""
        if stat is None:  # gone, but perhaps with a folder whose rename is still held here
            while path != b"/" and path not in self._groups:
                path = os.path.dirname(path)
            return path in self._groups
        if path in self._groups:
            return True
        if not has_waited and 0 <= time.time() - stat[1] / 1e9 < self.watch.settle_seconds:
            self.touch(path)
            return True
        return False
