"""Tells `keadaemon status`, `systemctl status` and the log how the work is going."""

import logging
import os
import time

from keadaemon._daemon.systemd import Notifier
from keadaemon._indexing.session import IndexSession
from keadaemon._store import folders, queries, stats
from keadaemon._store.locks import LockFile

log = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 2
_STATUS_SECONDS = 0.5
_PROGRESS_LOG_SECONDS = 30
_REASON_CHARACTERS = 600


def outstanding(backlog: stats.Backlog, noticed: int) -> list[str]:
    """The work that answers still wait for. Merging changes none of them."""
    counts = {
        "to read or remove": backlog.files + backlog.leaving + noticed,
        "records to match": backlog.records,
        "to recount": backlog.uncounted,
        "to re-extract": backlog.stale,
    }
    tasks = {"reading the vocabulary": backlog.vocabulary, "training": backlog.training}
    return [
        *(f"{count:,} {name}" for name, count in counts.items() if count),
        *(name for name, is_due in tasks.items() if is_due),
    ]


class Reporter:
    def __init__(self, session: IndexSession, note: LockFile, notifier: Notifier) -> None:
        self._session, self._note, self._notifier = session, note, notifier
        self._noted: dict[str, object] = {}
        self._beat_at = float("-inf")
        self._summed_up: tuple[object, ...] = ()
        self._summed_up_at = float("-inf")
        self._logged, self._logged_at = "", time.monotonic()
        self.noticed = 0

    def report(
        self, url: str | None, noticed: int, paused: str | None, polling: str | None
    ) -> None:
        self.noticed = noticed
        paused = paused and paused[:_REASON_CHARACTERS]
        note: dict[str, object] = {"pid": os.getpid(), "url": url, "noticed": noticed}
        note |= {"paused": paused, "polling": polling}
        if note != self._noted:
            self._noted, self._beat_at = note, float("-inf")
            self.heartbeat()
        if paused:
            self._notifier.status(f"Paused: {paused}")
            self._summed_up = ()
            return
        # Counting takes a moment in a large index, so an idle one is not counted again.
        now, mark = time.monotonic(), (self._session.db.total_changes, noticed)
        if mark != self._summed_up and now - self._summed_up_at >= _STATUS_SECONDS:
            self._summed_up, self._summed_up_at = mark, now
            self._sum_up(noticed)

    def heartbeat(self) -> None:
        """Call only from the main loop's thread: /healthz and `status` notice when it stops."""
        now = time.monotonic()
        if self._noted and now - self._beat_at >= HEARTBEAT_SECONDS:
            self._beat_at = now
            self._note.write(self._noted | {"heartbeat": now})

    def _sum_up(self, noticed: int) -> None:
        db = self._session.db
        backlog = stats.backlog(db)
        work = outstanding(backlog, noticed)
        trouble = {
            "failed": stats.failed_count(db),
            "offline": sum(bool(folder.offline) for folder in folders.list_all(db)),
        }
        size = queries.document_count(db)
        parts = [f"{size:,} document{'s' * (size != 1)}", *(work or ["up to date"])]
        parts += [f"{count:,} {name}" for name, count in trouble.items() if count]
        summary = ", ".join(parts)
        self._notifier.status(summary)
        overdue = time.monotonic() - self._logged_at >= _PROGRESS_LOG_SECONDS
        if summary != self._logged and (not work or (overdue and any(backlog))):
            log.info("%s", summary)
            self._logged, self._logged_at = summary, time.monotonic()
