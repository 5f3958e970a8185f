"""The daemon's main loop."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from keadaemon._config import Config
from keadaemon._daemon.desk import Desk
from keadaemon._daemon.reporting import HEARTBEAT_SECONDS, Reporter
from keadaemon._daemon.scan_scheduler import ScanScheduler
from keadaemon._daemon.signals import Alarm
from keadaemon._daemon.systemd import Notifier
from keadaemon._daemon.website import Website
from keadaemon._errors import ConfigError, DatabaseError, KeadaemonError
from keadaemon._indexing.dispatching import LIVE
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.pipeline import Pipeline
from keadaemon._indexing.scan import disks, timeouts
from keadaemon._indexing.tasks import StalledError
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import folders, health
from keadaemon._store.connection import DiskError, explained

log = logging.getLogger(__name__)

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1, 10
_BUSY_POLL_SECONDS = 0.1
_IDLE_SECONDS_BEFORE_TIDYING = 5


class _StopError(Exception):
    """Breaks off a long scan."""


class Loop:
    def __init__(
        self,
        keeper: Keeper,
        desk: Desk,
        website: Website,
        reporter: Reporter,
        alarm: Alarm,
        notifier: Notifier,
    ) -> None:
        self._keeper, self._desk, self._website = keeper, desk, website
        self._reporter, self._alarm, self._notifier = reporter, alarm, notifier
        self._scheduler: ScanScheduler | None = None
        self._work: ExitStack = ExitStack()
        self._pipeline: Pipeline | None = None
        self._generation = keeper.generation
        self._paused: str | None = None
        self._pause_seconds = self._resume_at = 0.0
        self._worked_at: float | None = None
        keeper.pulse, keeper.disk_seconds = self._pulse, timeouts.DAEMON_SECONDS

    def _pulse(self) -> None:
        self._notifier.ping()
        self._reporter.heartbeat()
        if self._alarm.stop:
            raise _StopError

    def run(self, load: Callable[[], Config]) -> None:
        """Returns when told to stop."""
        with suppress(_StopError):
            self._run(load)

    def _run(self, load: Callable[[], Config]) -> None:
        self._website.attend()
        self._report(noticed=1)
        self._notifier.send("READY=1")
        if self._website.url:
            log.info("serving %s", self._website.url)
        while True:
            self._pulse()
            self._website.attend()
            try:
                with explained(self._keeper.writer.path):
                    if self._alarm.reload:
                        self._reload(load)
                    seconds = self._step()
            except (DiskError, StalledError) as error:
                seconds = self._pause(str(error))
            self._alarm.wait(min(seconds, self._notifier.ping_seconds, HEARTBEAT_SECONDS))

    def _step(self) -> float:
        """One turn of work. Returns how long it is safe to sleep."""
        if self._paused and time.monotonic() < self._resume_at:
            self._desk.turn_away(self._paused)
            return self._resume_at - time.monotonic()
        scheduler = self._scheduler = self._scheduler or self._start_scanning()
        self._desk.receive()
        self._report(max(scheduler.noticed, self._reporter.noticed))
        scheduler.step()
        pipeline = self._current_pipeline()
        more = pipeline.step()
        while pipeline.unsettled:
            scheduler.debouncer.touch(pipeline.unsettled.pop())
        self._desk.answer()
        working = pipeline.busy or any(health.backlog(self._keeper.db))
        if self._paused and (more or not working):
            log.info("resuming work")
            self._paused, self._pause_seconds = None, 0
        self._tidy(working)
        self._report(scheduler.noticed)
        if more:
            return 0
        return min(scheduler.seconds_to_next(), _BUSY_POLL_SECONDS if working else float("inf"))

    def _start_scanning(self) -> ScanScheduler:
        keeper = self._keeper
        named = (disks.resolve(folder, keeper.disk_seconds) for folder in keeper.config.folders)
        roots = list(map(os.fsencode, named)) or folders.root_paths(keeper.db)
        scheduler = ScanScheduler(keeper, roots, self._alarm.ring)
        log.info("watching %s", ", ".join(map(os.fsdecode, roots)))
        return scheduler

    def _current_pipeline(self) -> Pipeline:
        keeper = self._keeper
        if self._generation != keeper.generation:
            self._generation = keeper.generation
            self._drop_work()
        if self._pipeline is None:
            pool = WorkerPool(keeper.config.worker_count)
            self._work.enter_context(pool)
            self._pipeline = Pipeline(keeper, pool, LIVE, self._alarm.ring)
            self._work.callback(self._pipeline.close)
        return self._pipeline

    def _drop_work(self) -> None:
        self._work.close()
        self._pipeline = None

    def _tidy(self, working: bool) -> None:
        if working:
            self._worked_at = time.monotonic()
        elif self._worked_at and time.monotonic() - self._worked_at > _IDLE_SECONDS_BEFORE_TIDYING:
            self._worked_at = None
            self._keeper.writer.empty_wal()
        elif self._keeper.writer.displaced():
            raise DatabaseError(
                f"{self._keeper.writer.path} was deleted or replaced; stop the daemon before that"
            )

    def _pause(self, reason: str) -> float:
        if reason != self._paused:
            log.error("work is paused, and will resume by itself: %s", reason)
        self._drop_work()
        self._keeper.writer.empty_wal()
        if self._scheduler:
            self._scheduler.rescan_all()
        self._paused = reason
        self._pause_seconds = min(
            2 * self._pause_seconds or _FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS
        )
        self._resume_at = time.monotonic() + self._pause_seconds
        self._report(noticed=1)
        return 0

    def _reload(self, load: Callable[[], Config]) -> None:
        self._alarm.reload = False
        self._notifier.send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            config = load()
            if config.database != self._keeper.config.database:
                raise ConfigError("another database needs a restart")
            self._website.configure(config)
            self._keeper.configure(config)
        except KeadaemonError as error:
            log.error("keeping the old configuration: %s", error)
        else:
            self._stop_scanning()
            log.info("reloaded the configuration")
        self._website.attend()
        self._notifier.send("READY=1")

    def _report(self, noticed: int) -> None:
        polling = self._scheduler.polling if self._scheduler else None
        self._reporter.report(self._website.url, noticed, self._paused, polling)

    def _stop_scanning(self) -> None:
        if self._scheduler:
            self._scheduler.close()
            self._scheduler = None

    def close(self) -> None:
        self._drop_work()
        self._stop_scanning()
        self._website.close()
