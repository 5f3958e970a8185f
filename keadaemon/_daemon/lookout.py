"""Decides when to scan what: on hints, on a timer, and after any trouble with a watch."""

import logging
import os
import time
from collections.abc import Callable, Sequence

from keadaemon._daemon.debounce import Debouncer
from keadaemon._daemon.watcher import FolderWatch
from keadaemon._indexing import covering
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.syncing import sync
from keadaemon._store import files, folders

log = logging.getLogger(__name__)

_ROUND_SECONDS = 1
_TAKE_SECONDS = 0.05
# A scan that found nothing is followed by a rest this many times its cost, whatever is configured.
_REST_FACTOR = 150


class Lookout:
    def __init__(self, keeper: Keeper, roots: Sequence[bytes], wake: Callable[[], None]) -> None:
        self._keeper = keeper
        self.debouncer = Debouncer(keeper.config.watch)
        self._watches = {
            root: FolderWatch(root, keeper.exclusions, self.debouncer, wake) for root in roots
        }
        self._scanned_at: dict[bytes, float] = {}
        self._forgotten: set[bytes] = set()
        self._rest = 0.0
        self._next_round = self._next_take = 0.0
        self._offline: dict[bytes, str | None] = {}
        covering.add_folders(keeper, roots)
        keeper.watched = roots

    @property
    def noticed(self) -> int:
        """Paths and folders that are known to need a look."""
        return len(self.debouncer) + len(
            self._watches.keys() - self._scanned_at.keys() - self._forgotten
        )

    @property
    def polling(self) -> str | None:
        return next((watch.polling for watch in self._watches.values() if watch.polling), None)

    def seconds_to_next(self) -> float:
        now = time.monotonic()
        take = max(self.debouncer.seconds_to_next(), self._next_take - now)
        return min(take, self._next_round - now)

    def rescan_all(self) -> None:
        self._scanned_at.clear()
        self._next_round = 0

    def step(self) -> None:
        if self.debouncer.take_lost():
            self.rescan_all()
        if time.monotonic() >= self._next_take:
            paths, hints = self.debouncer.take_due()
            if paths:
                sync(self._keeper, paths, hints)
            self._next_take = time.monotonic() + _TAKE_SECONDS
        if time.monotonic() >= self._next_round:
            self._round()
            timing = self._keeper.config.watch
            pause = min(_ROUND_SECONDS, timing.rescan_seconds, timing.poll_seconds)
            self._next_round = time.monotonic() + pause

    def _round(self) -> None:
        keeper = self._keeper
        known = {folder.path: folder.offline for folder in folders.every(keeper.db)}
        for root, watch in self._watches.items():
            if not covering.covers(keeper, root):
                self._suspend(root)
            elif self._came_back(root, known.get(root)) | watch.renew():
                self._forgotten.discard(root)
                self._scanned_at.pop(root, None)
        watched = [root for root in self._watches if root not in self._forgotten]
        due = [root for root in watched if known.get(root) or self._is_due(root)]
        if due:
            started = time.thread_time()
            found = sync(keeper, due, self.debouncer.scan_hints())
            self._rest = 0 if found else _REST_FACTOR * (time.thread_time() - started)
            self._scanned_at |= dict.fromkeys(due, time.monotonic())
            covering.review_folders(keeper)
        if (files.next_retry(keeper.db) or float("inf")) <= time.time():
            with keeper.writer.transaction() as db:
                files.enqueue_retries(db, time.time())

    def _suspend(self, root: bytes) -> None:
        """Until `index` brings a forgotten folder back."""
        if root not in self._forgotten:
            log.info("no longer watching %s", os.fsdecode(root))
            self._forgotten.add(root)
            self._watches[root].stop()

    def _came_back(self, root: bytes, offline: str | None) -> bool:
        before, self._offline[root] = self._offline.get(root), offline
        if offline and offline != before:
            log.warning("%s is offline, and its documents are kept: %s", os.fsdecode(root), offline)
        if offline or not before:
            return False
        log.info("%s is back", os.fsdecode(root))
        self._watches[root].stop()
        return True

    def _is_due(self, root: bytes) -> bool:
        timing = self._keeper.config.watch
        interval = timing.poll_seconds if self._watches[root].polling else timing.rescan_seconds
        age = time.monotonic() - self._scanned_at.get(root, float("-inf"))
        return age >= max(interval, self._rest)

    def close(self) -> None:
        for watch in self._watches.values():
            watch.stop()
