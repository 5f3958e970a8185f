"""Carries out one request to the end: here if the index is free, else in the daemon."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from keadaemon._config import Config
from keadaemon._errors import DatabaseError, KeadaemonError
from keadaemon._indexing import requests
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.requests import Request
from keadaemon._indexing.scan.sync import sync
from keadaemon._store import files, health, locks
from keadaemon._store.connection import Connection, DiskError, explained, open_reader
from keadaemon._store.writer import Writer, vet

if TYPE_CHECKING:
    from keadaemon._indexing.dispatching import Readers
    from keadaemon._processes.pool import WorkerPool

log = logging.getLogger(__name__)

Progress = Callable[[Connection], None]

_RESCANS = 3


def carry_out(
    config: Config, request: Request, progress: Progress, scheduler: str | None = None
) -> None:
    if request.kind != "index":
        open_reader(config.database, allow_older=True).close()
    lock = _lock_or_hand_over(config.database, request, progress, scheduler is None)
    if lock is None:
        return
    with keeping(config, lock) as keeper, contextlib.ExitStack() as stack:
        receipt = requests.accept(keeper, request)
        if any(health.backlog(keeper.db)):
            # Imported late: numpy costs more than a whole start that finds nothing to do.
            from keadaemon._indexing.cluster import Cluster
            from keadaemon._processes.pool import WorkerPool

            pool = stack.enter_context(WorkerPool(config.worker_count))
            cluster = stack.enter_context(Cluster(scheduler, keeper.config)) if scheduler else None
            settle(keeper, pool, progress, cluster)
        requests.conclude(keeper, receipt)


def _lock_or_hand_over(
    database: str, request: Request, progress: Progress, may_hand_over: bool
) -> locks.LockFile | None:
    vet(database)
    with contextlib.ExitStack() as stack:
        lock = stack.enter_context(contextlib.closing(locks.writer_lock(database)))
        patience = 0.0
        while not lock.acquire(patience):
            from keadaemon._indexing.handover import hand_over

            if locks.daemon_note(database) is None:
                if not patience:
                    log.info("waiting for another command to finish writing to %s", database)
            elif not may_hand_over:
                raise KeadaemonError("--scheduler needs the index to itself; stop the daemon first")
            elif hand_over(database, request, lambda: _report(database, progress)):
                return None
            patience = 0.2
        stack.pop_all()
    return lock


def _report(database: str, progress: Progress) -> None:
    with contextlib.suppress(DatabaseError), contextlib.closing(open_reader(database)) as db:
        progress(db)


@contextlib.contextmanager
def keeping(config: Config, lock: locks.LockFile) -> Iterator[Keeper]:
    """Opens the index for writing under `lock`, which is released at the end."""
    writer = Writer(config.database, lock)
    sound = True
    try:
        with explained(writer.path):
            yield Keeper(writer, config)
    except DatabaseError as error:
        sound = isinstance(error, DiskError)
        raise
    finally:
        writer.close(sound=sound)


def settle(
    keeper: Keeper, pool: "WorkerPool", progress: Progress, readers: "Readers | None" = None
) -> None:
    """Works until nothing is outstanding."""
    from keadaemon._indexing.dispatching import BULK
    from keadaemon._indexing.pipeline import Pipeline

    woken = threading.Event()
    pipeline = Pipeline(keeper, pool, BULK, woken.set, readers)
    rescans: dict[bytes, int] = {}
    with contextlib.closing(pipeline):
        while True:
            woken.clear()
            more = pipeline.step()
            while pipeline.unsettled:
                _rescan(keeper, pipeline.unsettled.pop(), rescans)
            progress(keeper.db)
            if not pipeline.busy and not any(health.backlog(keeper.db)):
                return
            if not more:
                woken.wait(0.1)


def _rescan(keeper: Keeper, path: bytes, rescans: dict[bytes, int]) -> None:
    rescans[path] = rescans.get(path, 0) + 1
    if rescans[path] <= _RESCANS:
        sync(keeper, [path])
    elif file := files.at(keeper.db, path):
        with keeper.writer.transaction() as db:
            files.mark_failed(db, file, "it kept changing while it was being read", None)
