"""Decides when to scan what: on hints, on a timer, and when a folder's disk has changed."""

import contextlib
import logging
import os
import time
from collections.abc import Callable, Collection, Sequence
from functools import partial

from keadaemon._daemon.debounce import Debouncer
from keadaemon._daemon.watcher import Watcher
from keadaemon._indexing.scan import disks, roots
from keadaemon._indexing.scan.disks import Mount, Probe
from keadaemon._indexing.scan.sync import sync
from keadaemon._indexing.scan.timeouts import DiskTimeoutError, Progress
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.session import IndexSession
from keadaemon._store import files, folders
from keadaemon._store.folders import Folder

log = logging.getLogger(__name__)

_ROUND_SECONDS = 1
_TAKE_SECONDS = 0.05
# A scan that found nothing is followed by a rest this many times its cost, whatever is configured.
_REST_FACTOR = 150


def _real_path(name: bytes, _: Progress) -> bytes:
    return os.path.realpath(name)


class _Timer:
    """Says when a kind of periodic scan is due."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._due = time.monotonic() + seconds

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def restart(self, rest: float) -> None:
        self._due = time.monotonic() + max(self._seconds, rest)


class ScanScheduler:
    def __init__(
        self, session: IndexSession, names: Sequence[bytes], wake: Callable[[], None]
    ) -> None:
        self._session, self._timing = session, session.config.watch
        self.debouncer = Debouncer(self._timing)
        self._watcher = Watcher(session.exclusions, self.debouncer, wake)
        self._unscanned: set[bytes] = set()
        # Where each configured name leads. A link can be put in its place, or be changed.
        self._places = {name: name for name in names}
        self._forgotten: set[bytes] = set()
        self._rescan = _Timer(self._timing.rescan_seconds)
        self._poll = _Timer(self._timing.poll_seconds)
        self._next_round = self._next_take = 0.0
        self._mounts: dict[bytes, Mount] = {}
        self._probes: dict[bytes, Probe] = {}
        self._offline: dict[bytes, str | None] = {}
        # Why some folder is polled, if one is.
        self.polling: str | None = None
        session.watched = ()
        self._resolve_names()
        if self._timing.mode == "events":
            session.on_folder = self._watch

    def _watch(self, folder: bytes) -> None:
        if self._is_watched(folder):
            self._watcher.watch(folder)

    def _is_watched(self, path: bytes) -> bool:
        return any(is_under(path, root) for root in self._active_roots())

    def _active_roots(self) -> list[bytes]:
        return [root for root in self._session.watched if root not in self._forgotten]

    @property
    def noticed(self) -> int:
        """Paths and folders that are known to need a look."""
        return len(self.debouncer) + len(self._unscanned)

    def seconds_to_next(self) -> float:
        now = time.monotonic()
        take = max(self.debouncer.seconds_to_next(), self._next_take - now)
        return min(take, self._next_round - now)

    def rescan_all(self) -> None:
        self._unscanned = set(self._active_roots())
        self._next_round = 0

    def step(self) -> None:
        if self.debouncer.take_lost():
            self.rescan_all()
        if time.monotonic() >= self._next_take:
            paths, hints = self.debouncer.take_due()
            if paths:
                sync(self._session, paths, hints)
            self._next_take = time.monotonic() + _TAKE_SECONDS
        if time.monotonic() >= self._next_round:
            self._round()
            pause = min(_ROUND_SECONDS, self._timing.rescan_seconds, self._timing.poll_seconds)
            self._next_round = time.monotonic() + pause

    def _round(self) -> None:
        session = self._session
        self._resolve_names()
        self._follow_forgetting()
        known = [folder for folder in folders.list_all(session.db) if self._is_watched(folder.path)]
        self._notice_disk_changes(known)
        if self._rescan.is_due:
            self._rescan.restart(self._scan(self._active_roots()))
        elif self._unscanned:
            self._scan(self._unscanned)
        if self._poll.is_due:
            self._poll.restart(self._scan(self._to_poll(known)))
        self._note_polling(known)
        self._log_offline()
        if (files.next_retry(session.db) or float("inf")) <= time.time():
            with session.writer.transaction() as db:
                files.enqueue_retries(db, time.time())

    def _scan(self, paths: Collection[bytes]) -> float:
        """Returns the seconds of rest that the scan has earned."""
        if not paths:
            return 0
        started = time.process_time()
        roots.check_folders(self._session)
        found = sync(self._session, sorted(paths), self.debouncer.scan_hints())
        self._unscanned = self._unscanned.difference(paths)
        if found:
            roots.check_folders(self._session)
        return 0 if found else _REST_FACTOR * (time.process_time() - started)

    def _follow_forgetting(self) -> None:
        """A forgotten root is left alone until `index` brings it back."""
        forgotten = {
            root for root in self._session.watched if not roots.covers(self._session, root)
        }
        for root in forgotten - self._forgotten:
            log.info("no longer watching %s", os.fsdecode(root))
            self._watcher.stop_watching([root])
        self._unscanned = (self._unscanned | self._forgotten) - forgotten
        self._forgotten = forgotten

    def _notice_disk_changes(self, known: Sequence[Folder]) -> None:
        """Mounting gives no event, and neither does renaming a folder above a root."""
        mounts = disks.mount_table()
        changed = (point for point, _ in mounts.items() ^ self._mounts.items())
        self._unscanned.update(filter(self._is_watched, changed))
        probes = {folder.path: roots.probe(self._session, folder, mounts) for folder in known}
        for path, probe in probes.items():
            if probe != self._probes.get(path):
                self._unscanned.add(path)
        self._mounts, self._probes = mounts, probes

    def _resolve_names(self) -> None:
        session = self._session
        for name, place in self._places.items():
            with contextlib.suppress(DiskTimeoutError):
                self._places[name] = session.on_disk(place, partial(_real_path, name))
        watched = list(dict.fromkeys(self._places.values()))
        if watched != session.watched:
            log.info("watching %s", ", ".join(map(os.fsdecode, watched)))
            new = [root for root in watched if root not in session.watched]
            roots.make_roots(session, new)
            self._watcher.stop_watching(set(session.watched).difference(watched))
            self._unscanned.update(watched)
            session.watched = watched

    def _to_poll(self, known: Sequence[Folder]) -> list[bytes]:
        if self._timing.mode == "polling":
            return self._active_roots()
        # A folder that answers again, after a scan gave up on it, shows no other sign of that.
        doubtful = [f.path for f in known if f.offline and not self._probes[f.path].problem]
        scan_errors = folders.notes_under(self._session.db, "obstacles", self._active_roots())
        return [*self._remote(known), *doubtful, *scan_errors, *self._watcher.take_unwatched()]

    def _remote(self, known: Sequence[Folder]) -> list[bytes]:
        return [folder.path for folder in known if self._probes[folder.path].is_remote]

    def _note_polling(self, known: Sequence[Folder]) -> None:
        reason = self._watcher.polling
        if self._timing.mode == "polling":
            reason = "the configuration asks for it"
        elif reason and reason != self.polling:
            log.warning("polling for changes: %s", reason)
        elif not reason and self._remote(known):
            reason = "a network or FUSE mount gives no events for changes made elsewhere"
        self.polling = reason

    def _log_offline(self) -> None:
        db = self._session.db
        known = folders.list_all(db)
        for folder in known:
            name, before = os.fsdecode(folder.path), self._offline.get(folder.path)
            if folder.offline and folder.offline != before:
                log.warning("%s is offline: %s", name, folders.explanation(db, folder))
            elif before and not folder.offline:
                log.info("%s is back", name)
        self._offline = {folder.path: folder.offline for folder in known}

    def close(self) -> None:
        self._session.on_folder = lambda folder: None
        self._watcher.close()
