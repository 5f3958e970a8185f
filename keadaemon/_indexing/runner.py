"""Carries out one request to the end: here if the index is free, else in the daemon."""

import contextlib
import logging
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from keadaemon._config import Config
from keadaemon._errors import DatabaseError, KeadaemonError
from keadaemon._indexing import requests
from keadaemon._indexing.request import Request
from keadaemon._indexing.scan.sync import sync
from keadaemon._indexing.session import IndexSession, open_session
from keadaemon._store import files, locks, stats
from keadaemon._store.connection import Connection
from keadaemon._store.reader import open_reader
from keadaemon._store.writer import index_exists

if TYPE_CHECKING:
    from keadaemon._indexing.pipeline.dispatcher import RemoteReaders
    from keadaemon._processes.pool import WorkerPool

log = logging.getLogger(__name__)

Progress = Callable[[Connection], None]

_RESCANS = 3
_EARLY_WORKERS = 2


def run_request(
    config: Config, request: Request, progress: Progress, scheduler: str | None = None
) -> None:
    if request.kind != "index":
        open_reader(config.database, allow_older=True).close()
    lock = _lock_or_send(config.database, request, progress, scheduler is None)
    if lock is None:
        return
    with open_session(config, lock) as session, contextlib.ExitStack() as stack:
        # The workers of a first import do their own imports while the folders are scanned.
        is_first = (
            request.kind == "index" and not scheduler and not files.any_under(session.db, b"/")
        )
        pool = _started_pool(stack, config, _EARLY_WORKERS) if is_first else None
        receipt = requests.accept(session, request)
        if request.kind == "review" and not request.changes_blocked:
            # Training is left for the next `index` or `run`, so that many reviews train once.
            from keadaemon._indexing.pipeline.loop import rank_awaited

            rank_awaited(session)
        elif any(backlog := stats.backlog(session.db)):
            pool = pool or _started_pool(stack, config, 0 if scheduler else backlog.files)
            from keadaemon._indexing.pipeline.cluster import Cluster

            cluster = stack.enter_context(Cluster(scheduler, session.config)) if scheduler else None
            drain(session, pool, progress, cluster)
        requests.conclude(session, receipt)


def _started_pool(stack: contextlib.ExitStack, config: Config, workers: int) -> "WorkerPool":
    """A pool in which up to `workers` are already doing their imports."""
    # Imported late, since a start that finds nothing to do needs no pool.
    from keadaemon._processes.pool import WorkerPool
    from keadaemon._processes.serving import import_ahead

    pool = stack.enter_context(WorkerPool(config.worker_count))
    for _ in range(min(workers, config.worker_count)):
        pool.submit(import_ahead, "keadaemon._indexing.pipeline.worker")
    return pool


def _lock_or_send(
    database: str, request: Request, progress: Progress, may_send: bool
) -> locks.LockFile | None:
    index_exists(database)
    with contextlib.ExitStack() as stack:
        lock = stack.enter_context(contextlib.closing(locks.writer_lock(database)))
        patience = 0.0
        while not lock.acquire(patience):
            from keadaemon._indexing.ipc import send_to_daemon

            if locks.daemon_note(database) is None:
                if not patience:
                    log.info("waiting for another command to finish writing to %s", database)
            elif not may_send:
                raise KeadaemonError("--scheduler needs the index to itself; stop the daemon first")
            elif send_to_daemon(database, request, lambda: _report(database, progress)):
                return None
            patience = 0.2
        stack.pop_all()
    return lock


def _report(database: str, progress: Progress) -> None:
    with contextlib.suppress(DatabaseError), contextlib.closing(open_reader(database)) as db:
        progress(db)


def drain(
    session: IndexSession,
    pool: "WorkerPool",
    progress: Progress,
    readers: "RemoteReaders | None" = None,
) -> None:
    """Works until nothing is outstanding."""
    from keadaemon._indexing.pipeline.dispatcher import BULK
    from keadaemon._indexing.pipeline.loop import Pipeline

    woken = threading.Event()
    pipeline = Pipeline(session, pool, BULK, woken.set, readers)
    rescans: dict[bytes, int] = {}
    with contextlib.closing(pipeline):
        while True:
            woken.clear()
            more = pipeline.step()
            while pipeline.unsettled:
                _rescan(session, pipeline.unsettled.pop(), rescans)
            progress(session.db)
            if not (more or pipeline.busy or any(stats.backlog(session.db))):
                return
            if not more:
                woken.wait(0.1)


def _rescan(session: IndexSession, path: bytes, rescans: dict[bytes, int]) -> None:
    rescans[path] = rescans.get(path, 0) + 1
    if rescans[path] <= _RESCANS:
        sync(session, [path])
    elif file := files.at(session.db, path):
        with session.writer.transaction() as db:
            files.mark_failed(db, file, "it kept changing while it was being read", None)
