"""The daemon's main loop."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from keadaemon._config import Config
from keadaemon._daemon.command_server import CommandServer
from keadaemon._daemon.reporting import HEARTBEAT_SECONDS, Reporter
from keadaemon._daemon.scan_scheduler import ScanScheduler
from keadaemon._daemon.signals import Wakeup
from keadaemon._daemon.systemd import Notifier
from keadaemon._daemon.web_process import WebProcess
from keadaemon._errors import ConfigError, DatabaseError, KeadaemonError
from keadaemon._indexing.pipeline.dispatcher import LIVE
from keadaemon._indexing.pipeline.loop import Pipeline
from keadaemon._indexing.pipeline.tasks import StalledError
from keadaemon._indexing.scan import timeouts
from keadaemon._indexing.session import IndexSession
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import folders, stats
from keadaemon._store.connection import DiskError, translate_errors

log = logging.getLogger(__name__)

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1, 10
_BUSY_POLL_SECONDS = 0.1
_IDLE_SECONDS_BEFORE_TIDYING = 5


class _StopError(Exception):
    """Breaks off a long scan."""


class Loop:
    def __init__(
        self,
        session: IndexSession,
        commands: CommandServer,
        web_process: WebProcess,
        reporter: Reporter,
        wakeup: Wakeup,
        notifier: Notifier,
    ) -> None:
        self._session, self._commands, self._web_process = session, commands, web_process
        self._reporter, self._wakeup, self._notifier = reporter, wakeup, notifier
        self._scheduler: ScanScheduler | None = None
        self._work: ExitStack = ExitStack()
        self._pipeline: Pipeline | None = None
        self._pipeline_version = session.pipeline_version
        self._paused: str | None = None
        self._pause_seconds = self._resume_at = 0.0
        self._worked_at: float | None = None
        session.heartbeat, session.disk_seconds = self._heartbeat, timeouts.DAEMON_SECONDS

    def _heartbeat(self) -> None:
        self._notifier.ping()
        self._reporter.heartbeat()
        if self._wakeup.stop:
            raise _StopError

    def run(self, load: Callable[[], Config]) -> None:
        """Returns when told to stop."""
        with suppress(_StopError):
            self._run(load)

    def _run(self, load: Callable[[], Config]) -> None:
        self._web_process.ensure_running()
        self._report(noticed=1)
        self._notifier.send("READY=1")
        if self._web_process.url:
            log.info("serving %s", self._web_process.url)
        while True:
            self._heartbeat()
            self._web_process.ensure_running()
            try:
                with translate_errors(self._session.writer.path):
                    if self._wakeup.reload:
                        self._reload(load)
                    seconds = self._step()
            except (DiskError, StalledError) as error:
                seconds = self._pause(str(error))
            self._wakeup.wait(min(seconds, self._notifier.ping_seconds, HEARTBEAT_SECONDS))

    def _step(self) -> float:
        """One turn of work. Returns how long it is safe to sleep."""
        if self._paused and time.monotonic() < self._resume_at:
            self._commands.reject_all(self._paused)
            return self._resume_at - time.monotonic()
        scheduler = self._scheduler = self._scheduler or self._start_scanning()
        self._commands.receive()
        self._report(max(scheduler.noticed, self._reporter.noticed))
        scheduler.step()
        pipeline = self._current_pipeline()
        more = pipeline.step()
        while pipeline.unsettled:
            scheduler.debouncer.touch(pipeline.unsettled.pop())
        self._commands.answer()
        working = pipeline.busy or any(stats.backlog(self._session.db))
        if self._paused and (more or not working):
            log.info("resuming work")
            self._paused, self._pause_seconds = None, 0
        self._tidy(working)
        self._report(scheduler.noticed)
        if more:
            return 0
        return min(scheduler.seconds_to_next(), _BUSY_POLL_SECONDS if working else float("inf"))

    def _start_scanning(self) -> ScanScheduler:
        session = self._session
        names = list(map(os.fsencode, session.config.folders)) or folders.root_paths(session.db)
        return ScanScheduler(session, names, self._wakeup.wake)

    def _current_pipeline(self) -> Pipeline:
        session = self._session
        if self._pipeline_version != session.pipeline_version:
            self._pipeline_version = session.pipeline_version
            self._drop_work()
        if self._pipeline is None:
            pool = WorkerPool(session.config.worker_count)
            self._work.enter_context(pool)
            self._pipeline = Pipeline(session, pool, LIVE, self._wakeup.wake)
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
            self._session.writer.empty_wal()
        elif self._session.writer.displaced():
            raise DatabaseError(
                f"{self._session.writer.path} was deleted or replaced; stop the daemon before that"
            )

    def _pause(self, reason: str) -> float:
        if reason != self._paused:
            log.error("work is paused, and will resume by itself: %s", reason)
        self._drop_work()
        self._session.writer.empty_wal()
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
        self._wakeup.reload = False
        self._notifier.send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            config = load()
            if config.database != self._session.config.database:
                raise ConfigError("another database needs a restart")
            self._web_process.configure(config)
            self._session.configure(config)
        except KeadaemonError as error:
            log.error("keeping the old configuration: %s", error)
        else:
            self._stop_scanning()
            log.info("reloaded the configuration")
        self._web_process.ensure_running()
        self._notifier.send("READY=1")

    def _report(self, noticed: int) -> None:
        polling = self._scheduler.polling if self._scheduler else None
        self._reporter.report(self._web_process.url, noticed, self._paused, polling)

    def _stop_scanning(self) -> None:
        if self._scheduler:
            self._scheduler.close()
            self._scheduler = None

    def close(self) -> None:
        self._drop_work()
        self._stop_scanning()
        self._web_process.close()
