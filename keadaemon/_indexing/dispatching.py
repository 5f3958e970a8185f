"""Chooses what the workers do next, and keeps what is out with them bounded."""

import os
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from keadaemon._indexing import jobs
from keadaemon._indexing.basis import Basis
from keadaemon._indexing.jobs import ReadJob, Stored
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.scan import roots
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.tasks import LabelTask, Outcomes, ReadTask, StoredTask, Task
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import documents, files, health, state, texts
from keadaemon._store.documents import LEAVING, STALE, UNCOUNTED, Entry
from keadaemon._store.files import File

_BYTES_OUT = 64_000_000
_BATCH_CHARACTERS = 2_000_000
_QUICK_LABEL_BYTES = 50_000
# Work on stored text is not held to the limit on a file, only kept from hanging for ever.
_STORED_SECONDS = 3600
# Lower goes first. Files stand between, at minus their ticket, so the latest arrival leads.
_FIRST, _LAST = -(2**63), 1


@dataclass(frozen=True)
class Pace:
    """`index` counts everything before it ranks. The daemon publishes each file as it comes."""

    live: bool
    commit_seconds: float
    commit_documents: int
    reads_per_worker: int
    batch_documents: int


BULK = Pace(False, commit_seconds=1, commit_documents=128, reads_per_worker=64, batch_documents=32)
LIVE = Pace(True, commit_seconds=0.2, commit_documents=64, reads_per_worker=8, batch_documents=12)


class Readers(Protocol):
    """Somewhere other than the local workers to read new files."""

    capacity: int

    def submit(self, job: ReadJob) -> Future[Any]: ...


def _is_slow(file: File) -> bool:
    if file.format == files.LABELS:
        return file.size > _QUICK_LABEL_BYTES
    return file.format not in ("text", "markdown") or file.size > _BATCH_CHARACTERS


class Dispatcher:
    def __init__(
        self,
        keeper: Keeper,
        pool: WorkerPool,
        pace: Pace,
        wake: Callable[[], None],
        readers: Readers | None,
    ) -> None:
        self._keeper, self._db = keeper, keeper.db
        self._pool, self._pace, self._wake, self._readers = pool, pace, wake, readers
        self._workers = keeper.config.worker_count
        # Takes quick work while slow files hold every other worker. It starts only then.
        self._spare = WorkerPool(1)
        self._opening = os.urandom(8).hex()
        self._running: dict[Future[Any], Task] = {}
        self._were_running: set[Future[Any]] = set()
        self._since_waking = 0
        self.tasks: list[Task] = []
        self.outcomes = Outcomes(keeper.settings)

    def basis(self) -> Basis:
        model_id = state.read(self._db).model_id
        return Basis(self._keeper.writer.path, self._opening, model_id, self._keeper.settings)

    def warm_up(self) -> None:
        """Starts the workers, so that the first file to arrive does not wait for them."""
        for _ in range(self._workers):
            self._pool.schedule(partial(jobs.rerank, [], self.basis()), _LAST, _STORED_SECONDS)

    def dispatch(self) -> None:
        drained = self._send_files()
        self._send_stored(LEAVING, partial(jobs.trace, settings=self._keeper.settings))
        self._send_stored(UNCOUNTED, partial(jobs.count, settings=self._keeper.settings))
        if drained and self._may_rank():
            self._send_stored(STALE, partial(jobs.rerank, basis=self.basis()))

    def abandon(self) -> None:
        while self.tasks:
            self.tasks.pop().future.cancel()

    def drop_unreachable(self) -> None:
        """Frees the workers that wait for a disk which does not answer. Call it now and then."""
        running = [t for t in self.tasks if not isinstance(t, StoredTask) and t.future.running()]
        overdue = [task.file.path for task in running if task.future in self._were_running]
        self._were_running = {task.future for task in running}
        for folder in roots.check_reachable(self._keeper, overdue) if overdue else ():
            for task in self.tasks[::-1]:
                if not isinstance(task, StoredTask) and is_under(task.file.path, folder):
                    self.tasks.remove(task)
                    self._pool.abort(task.future)
                    self._spare.abort(task.future)

    def close(self) -> None:
        self.abandon()
        self._spare.shutdown()

    def _may_rank(self) -> bool:
        db = self._db
        if documents.any_are(db, UNCOUNTED):
            return False
        return self._pace.live or not (health.counts_will_change(db) or state.read(db).training_due)

    def _running_files(self) -> list[File]:
        return [t.file for t in list(self._running.values()) if not isinstance(t, StoredTask)]

    def _lane(self, *, slow: bool) -> WorkerPool:
        if slow or not self._pace.live:
            return self._pool
        blocked = sum(map(_is_slow, self._running_files())) >= self._workers
        return self._spare if blocked else self._pool

    def _send_files(self) -> bool:
        """True if no queued file is left to send."""
        out = [task.file for task in self.tasks if not isinstance(task, StoredTask)]
        running = self._running_files()
        seats = self._readers.capacity if self._readers else self._workers
        window = seats * self._pace.reads_per_worker
        room, newer_than = window - len(running), -1
        if room <= window // 4:  # topping up in bulk spares the queries, but a newcomer overtakes
            room, newer_than = window, max(file.ticket or 0 for file in running)
        room = min(room, 2 * (window + self._pace.commit_documents) - len(out))
        if room <= 0:
            return False
        queued = files.queued(self._db, room, [file.id for file in out], newer_than)
        size, retrying = sum(file.size for file in out), any(not file.ticket for file in running)
        basis = self.basis()
        for number, file in enumerate(queued, len(out)):
            crowded = size > _BYTES_OUT or len(self._running) >= 2 * window
            if crowded and number >= self._workers and _is_slow(file):
                return False
            if not file.ticket and retrying and self._pace.live:
                return True  # files that failed before may well hang again, so they go one by one
            size, retrying = size + file.size, retrying or not file.ticket
            self._track(self._file_task(file, basis))
        return newer_than < 0 and len(queued) < room

    def _file_task(self, file: File, basis: Basis) -> Task:
        keeper = self._keeper
        if file.format == files.LABELS:
            call = partial(jobs.read_labels, file, keeper.options, keeper.config.limits.memory_mb)
            return LabelTask(self._schedule(file, call), file)
        entry = documents.entry(self._db, file.document_id) if file.document_id else None
        # An edited document is ranked at once even in bulk, so that it never drops out of sight.
        rank_now = self._pace.live or entry is not None
        job = ReadJob(
            file,
            keeper.options,
            keeper.settings,
            keeper.config.limits.memory_mb,
            sidecar=tuple(files.labels_for(self._db, file)) if rank_now else (),
            previous=self._stored(entry) if entry else None,
            basis=basis if rank_now else None,
        )
        if self._readers and not rank_now:
            return ReadTask(self._readers.submit(job), file, None)
        future = self._schedule(file, partial(jobs.read, job))
        final = self._pace.live and not documents.any_are(self._db, UNCOUNTED)
        return ReadTask(future, file, keeper.epoch if final else None)

    def _schedule(self, file: File, call: Callable[[], object]) -> Future[Any]:
        seconds = self._keeper.config.limits.seconds
        return self._lane(slow=_is_slow(file)).schedule(call, -(file.ticket or 0), seconds)

    def _stored(self, entry: Entry) -> Stored:
        return Stored(entry, texts.packed_text(self._db, entry.id) or b"")

    def _send_stored(self, condition: str, job: Callable[[list[Stored]], object]) -> None:
        out = [task for task in self.tasks if isinstance(task, StoredTask)]
        alike = [task for task in out if task.condition == condition]
        running = sum(task.future in self._running for task in alike)
        # Removals go first, but so few at a time that a mass deletion holds up nothing else.
        urgent = condition == LEAVING and self._pace.live
        seats = max(self._workers - 1, 1) if urgent else 3 * self._workers
        room = min(seats - running, 8 * self._workers - len(alike))
        if room <= 0:
            return
        taken = [entry.id for task in (alike if urgent else out) for entry in task.entries]
        entries = documents.waiting(self._db, condition, room * self._pace.batch_documents, taken)
        for batch in self._batches(entries)[:room]:
            call = partial(job, list(map(self._stored, batch)))
            lane = self._lane(slow=condition == UNCOUNTED)
            future = lane.schedule(call, _FIRST if urgent else _LAST, _STORED_SECONDS)
            self._track(StoredTask(future, condition, batch, self._keeper.epoch))

    def _batches(self, entries: list[Entry]) -> list[list[Entry]]:
        batches: list[list[Entry]] = []
        size = 0
        for entry in entries:
            # A document that was with a dying worker goes alone, so that blame falls rightly.
            weight = _BATCH_CHARACTERS if entry.id in self.outcomes.document_deaths else entry.size
            size += weight
            full = batches and len(batches[-1]) >= self._pace.batch_documents
            if not batches or full or size > _BATCH_CHARACTERS:
                batches.append([])
                size = weight
            batches[-1].append(entry)
        return batches

    def _track(self, task: Task) -> None:
        self.tasks.append(task)
        self._running[task.future] = task
        task.future.add_done_callback(self._finished)

    def _finished(self, future: Future[Any]) -> None:
        del self._running[future]
        # Waking the writer for every small result would cost more than the result.
        self._since_waking += 1
        if len(self._running) <= max(2 * self._since_waking, 4 * self._workers):
            self._since_waking = 0
            self._wake()
