"""Sends outstanding work to the workers and commits what comes back, a bounded step at a time."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Protocol

from keadaemon._indexing import jobs
from keadaemon._indexing.basis import Basis
from keadaemon._indexing.jobs import ReadJob, Stored
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.publishing import Publication
from keadaemon._indexing.tasks import LabelTask, Outcomes, ReadTask, StoredTask, Task
from keadaemon._indexing.training import Trainer
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import documents, files, health, state, texts
from keadaemon._store.documents import Entry
from keadaemon._store.files import File
from keadaemon._store.frequencies import StoredFrequencies

# What may be out at once, and what one batch may hold, whatever the number of documents.
_BYTES_OUT = 64_000_000
_BATCH_CHARACTERS = 2_000_000
# The journal is merged at a third of the table's size, which keeps the cost of a document level,
# but within these bounds, as rankers hold it in memory and search each of its runs.
_MERGE_CHANGES = (3_000_000, 6_000_000)
_MERGE_RUNS = 64


@dataclass(frozen=True)
class Pace:
    """`index` counts everything before it ranks. The daemon publishes each file as it comes."""

    rank_on_arrival: bool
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


class Pipeline:
    """Holds nothing that the index does not: it can be dropped and made anew at any moment."""

    def __init__(
        self,
        keeper: Keeper,
        pool: WorkerPool,
        pace: Pace,
        wake: Callable[[], None],
        readers: Readers | None = None,
    ) -> None:
        self._keeper, self._db = keeper, keeper.db
        self._pool, self._pace, self._wake, self._readers = pool, pace, wake, readers
        self._workers = keeper.config.worker_count
        self._opening = os.urandom(8).hex()
        self._frequencies = StoredFrequencies(keeper.db)
        self._outcomes = Outcomes(keeper.settings)
        delay = keeper.config.watch.retrain_delay_seconds if pace.rank_on_arrival else 0
        self._trainer = Trainer(keeper, delay, wake)
        self._tasks: list[Task] = []
        self._committed_at = 0.0
        self._since_waking = 0
        # Files that changed under their reader. Whoever drives the pipeline scans them again.
        self.unsettled: list[bytes] = []

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    def warm_up(self) -> None:
        """Starts the workers, so that the first file to arrive does not wait for them."""
        for _ in range(self._workers):
            self._pool.submit_background(jobs.rerank, [], self._basis())

    def step(self) -> bool:
        """Does what can be done without waiting. True if there is more of that at once."""
        self._dispatch()
        committed = self._commit_if_due()
        merged = self._merge_if_due()
        self._trainer.step(
            self._basis(),
            files_waiting=self._files_waiting(),
            counts_waiting=self._any(documents.UNCOUNTED) or self._any(documents.LEAVING),
        )
        self._dispatch()
        return committed or merged

    def close(self) -> None:
        self._trainer.close()
        for task in self._tasks:
            task.future.cancel()

    def _basis(self) -> Basis:
        model_id = state.read(self._db).model_id
        return Basis(self._keeper.writer.path, self._opening, model_id, self._keeper.settings)

    def _files_waiting(self) -> bool:
        return bool(files.queued(self._db, 1))

    def _any(self, condition: str) -> bool:
        return bool(documents.waiting(self._db, condition, 1))

    def _dispatch(self) -> None:
        drained = self._dispatch_files()
        self._dispatch_stored(documents.LEAVING, jobs.trace, self._keeper.settings)
        self._dispatch_stored(documents.UNCOUNTED, jobs.count, self._keeper.settings)
        if drained and self._may_rank():
            self._dispatch_stored(documents.STALE, jobs.rerank, self._basis())

    def _may_rank(self) -> bool:
        if self._any(documents.UNCOUNTED):
            return False
        return self._pace.rank_on_arrival or not (
            self._files_waiting()
            or self._any(documents.LEAVING)
            or state.read(self._db).training_due
            or health.journal_size(self._db)[0]
        )

    def _dispatch_files(self) -> bool:
        """True if no queued file is left to send."""
        out = [task for task in self._tasks if not isinstance(task, StoredTask)]
        running = [task.file for task in out if not task.future.done()]
        window = (self._readers.capacity if self._readers else self._workers) * (
            self._pace.reads_per_worker
        )
        room = min(window - len(running), window + 2 * self._pace.commit_documents - len(out))
        if room <= window // 4:  # topping up in bulk spares the queries
            return False
        queued = files.queued(self._db, room, [task.file.id for task in out])
        size = sum(task.file.size for task in out)
        basis = self._basis()
        for number, file in enumerate(queued, len(out)):
            if size > _BYTES_OUT and number >= self._workers:
                return False
            size += file.size
            self._start(self._file_task(file, basis))
        return len(queued) < room

    def _file_task(self, file: File, basis: Basis) -> Task:
        keeper = self._keeper
        if file.format == files.LABELS:
            return LabelTask.run(file, keeper.options)
        entry = documents.entry(self._db, file.document_id) if file.document_id else None
        # An edited document is ranked at once even in bulk, so that it never drops out of sight.
        rank_now = self._pace.rank_on_arrival or entry is not None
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
        final = self._pace.rank_on_arrival and not self._any(documents.UNCOUNTED)
        return ReadTask(self._pool.submit(jobs.read, job), file, keeper.epoch if final else None)

    def _stored(self, entry: Entry) -> Stored:
        packed = texts.packed_text(self._db, entry.id)
        assert packed is not None
        return Stored(entry, packed)

    def _dispatch_stored(self, condition: str, job: Callable[..., object], context: object) -> None:
        out = [task for task in self._tasks if isinstance(task, StoredTask)]
        running = sum(not task.future.done() for task in out if task.condition == condition)
        room = min(3 * self._workers - running, 8 * self._workers - len(out))
        if room <= 0:
            return
        taken = [entry.id for task in out for entry in task.entries]
        entries = documents.waiting(self._db, condition, room * self._pace.batch_documents, taken)
        for batch in self._batches(entries)[:room]:
            future = self._pool.submit_background(job, list(map(self._stored, batch)), context)
            self._start(StoredTask(future, condition, batch, self._keeper.epoch))

    def _batches(self, entries: list[Entry]) -> list[list[Entry]]:
        batches: list[list[Entry]] = []
        size = 0
        for entry in entries:
            # A document that was with a dying worker goes alone, so that blame falls rightly.
            weight = _BATCH_CHARACTERS if entry.id in self._outcomes.document_deaths else entry.size
            size += weight
            full = batches and len(batches[-1]) >= self._pace.batch_documents
            if not batches or full or size > _BATCH_CHARACTERS:
                batches.append([])
                size = weight
            batches[-1].append(entry)
        return batches

    def _start(self, task: Task) -> None:
        self._tasks.append(task)
        task.future.add_done_callback(self._finished)

    def _finished(self, _: Future[Any]) -> None:
        # Waking the writer for every small result would cost more than the result.
        self._since_waking += 1
        running = sum(not task.future.done() for task in self._tasks)
        if self._since_waking >= running // 2 or running <= 4 * self._workers:
            self._since_waking = 0
            self._wake()

    def _commit_if_due(self) -> bool:
        done = [task for task in self._tasks if task.future.done()]
        count = sum(len(task.entries) if isinstance(task, StoredTask) else 1 for task in done)
        due = (
            len(done) == len(self._tasks)
            or count >= self._pace.commit_documents
            or time.monotonic() - self._committed_at >= self._pace.commit_seconds
        )
        if not done or not due:
            return False
        finished = set(map(id, done))
        self._tasks = [task for task in self._tasks if id(task) not in finished]
        self._outcomes.epoch = self._keeper.epoch
        with self._keeper.writer.transaction() as db:
            publication = Publication(db, self._keeper.settings)
            # Files first: a new text overrides whatever was derived from the old one.
            for task in sorted(done, key=lambda task: isinstance(task, StoredTask)):
                task.conclude(publication, self._outcomes)
            publication.finish()
        self.unsettled += publication.unsettled
        self._committed_at = time.monotonic()
        return True

    def _merge_if_due(self) -> bool:
        runs, changes = health.journal_size(self._db)
        if not runs:
            return False
        now = state.read(self._db)
        least, most = _MERGE_CHANGES
        due = (
            now.merge_through
            or runs >= _MERGE_RUNS
            or changes >= min(max(now.phrases // 3, least), most)
            or not (
                self._files_waiting()
                or self._any(documents.LEAVING)
                or self._any(documents.UNCOUNTED)
            )
        )
        if due:
            with self._keeper.writer.transaction():
                self._frequencies.merge_slice()
        return bool(due)
