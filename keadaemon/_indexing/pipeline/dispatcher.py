"""Chooses what the workers do next, and keeps what is out with them bounded."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from keadaemon._catalogues.record import catalogue_format
from keadaemon._indexing import labels
from keadaemon._indexing.load import name_of
from keadaemon._indexing.pipeline import worker
from keadaemon._indexing.pipeline.tasks import LabelTask, Outcomes, ReadTask, StoredTask, Task
from keadaemon._indexing.pipeline.worker import ReadJob, Stored
from keadaemon._indexing.ranking_context import RankingContext
from keadaemon._indexing.scan import roots
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.session import IndexSession
from keadaemon._processes.pool import GROUP_BYTES, WorkerPool
from keadaemon._reading import FORMATS, kind_of
from keadaemon._store import catalogues, documents, files, state, stats
from keadaemon._store.documents import PENDING_DELETE, STALE, UNCOUNTED, DocumentRow
from keadaemon._store.files import File

_BYTES_OUT = 64_000_000
_QUICK_TEXT_BYTES, _QUICK_LIST_BYTES = 2_000_000, 50_000
# Each worker that ranks holds the journal in memory, so in bulk a longer one is merged first.
_SMALL_JOURNAL = 2_000_000
# Work on stored text is not held to the limit on a file, only kept from hanging for ever.
_STORED_SECONDS = 3600
# Lower goes first. Files stand between, at minus their queue position: the latest leads.
_FIRST, _LAST = -(2**63), 1


@dataclass(frozen=True)
class BatchSettings:
    """`index` counts everything before it ranks. The daemon publishes each file as it comes."""

    live: bool
    commit_seconds: float
    commit_documents: int
    reads_per_worker: int
    batches_per_worker: int
    batch_documents: int
    batch_characters: int
    # The largest file that goes to a worker with others, for which a newcomer might have to wait.
    grouped_bytes: int = GROUP_BYTES


BULK = BatchSettings(
    False,
    commit_seconds=1,
    commit_documents=1024,
    reads_per_worker=512,
    batches_per_worker=6,
    batch_documents=128,
    batch_characters=2_000_000,
)
LIVE = BatchSettings(
    True,
    commit_seconds=0.2,
    commit_documents=256,
    reads_per_worker=32,
    batches_per_worker=3,
    batch_documents=64,
    batch_characters=500_000,
    grouped_bytes=10_000,
)


class RemoteReaders(Protocol):
    """Somewhere other than the local workers to read new files."""

    capacity: int

    def submit(self, job: ReadJob) -> Future[Any]: ...


def _is_slow(file: File) -> bool:
    if file.format in (files.LABELS, files.CATALOGUE):
        return file.size > _QUICK_LIST_BYTES
    is_quick = file.format in FORMATS and FORMATS[file.format].is_quick
    return not is_quick or file.size > _QUICK_TEXT_BYTES


def context_of(session: IndexSession, session_id: str) -> RankingContext:
    now = state.read(session.db)
    return RankingContext(
        session.writer.path,
        session_id,
        now.model_id,
        session.settings,
        now.vocabulary,
        now.subject_model_id,
        session.config.worker_count,
    )


class Dispatcher:
    def __init__(
        self,
        session: IndexSession,
        pool: WorkerPool,
        batching: BatchSettings,
        wake: Callable[[], None],
        readers: RemoteReaders | None,
    ) -> None:
        self._session, self._db = session, session.db
        self._pool, self._batching, self._wake, self._readers = pool, batching, wake, readers
        self._workers = session.config.worker_count
        # Takes quick work while slow files hold every other worker. It starts only then.
        self._spare = WorkerPool(1)
        self._read_labels = partial(
            worker.read_labels, options=session.options, memory_mb=session.config.limits.memory_mb
        )
        self._session_id = os.urandom(8).hex()
        self._running: dict[Future[Any], Task] = {}
        self._slow: set[Future[Any]] = set()
        self._were_running: set[Future[Any]] = set()
        self._since_waking = 0
        self.tasks: list[Task] = []
        self.outcomes = Outcomes(session.settings)

    def context(self) -> RankingContext:
        return context_of(self._session, self._session_id)

    def warm_up(self) -> None:
        """Starts the workers, so that the first file to arrive does not wait for them."""
        for _ in range(self._workers):
            self._pool.schedule(partial(worker.rerank, [], self.context()), _LAST, _STORED_SECONDS)

    def dispatch(self) -> None:
        self._send_awaited()
        drained = self._send_files()
        self._send_stored(
            PENDING_DELETE, partial(worker.recompute_terms, settings=self._session.settings)
        )
        self._send_stored(UNCOUNTED, partial(worker.count, settings=self._session.settings))
        if drained and self._may_rank():
            self._send_stored(STALE, partial(worker.rerank, context=self.context()))

    def abandon(self) -> None:
        while self.tasks:
            self.tasks.pop().future.cancel()

    def drop_unreachable(self) -> None:
        """Frees the workers that wait for a disk which does not answer. Call it now and then."""
        running = [t for t in self.tasks if not isinstance(t, StoredTask) and t.future.running()]
        overdue = [task.file.path for task in running if task.future in self._were_running]
        self._were_running = {task.future for task in running}
        for folder in roots.check_reachable(self._session, overdue) if overdue else ():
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
        if self._batching.live:
            return True
        is_merging = stats.journal_size(db)[1] > _SMALL_JOURNAL
        return not (stats.is_ingesting(db) or state.read(db).training_due or is_merging)

    def _running_files(self) -> list[File]:
        return [t.file for t in list(self._running.values()) if not isinstance(t, StoredTask)]

    def _lane(self, *, slow: bool) -> WorkerPool:
        if slow or not self._batching.live:
            return self._pool
        return self._spare if len(self._slow) >= self._workers else self._pool

    def _send_files(self) -> bool:
        """True if no queued file is left to send."""
        out = [task.file for task in self.tasks if not isinstance(task, StoredTask)]
        running = self._running_files()
        capacity = self._readers.capacity if self._readers else self._workers
        window = capacity * self._batching.reads_per_worker
        room, newer_than = window - len(running), -1
        if room <= window // 4:  # topping up in bulk spares the queries, but a newcomer overtakes
            room, newer_than = window, max(file.queue_position or 0 for file in running)
        room = min(room, 2 * (window + self._batching.commit_documents) - len(out))
        if room <= 0:
            return False
        queued = files.queued(self._db, room, [file.id for file in out], newer_than)
        size, retrying = (
            sum(file.size for file in out),
            any(not file.queue_position for file in running),
        )
        context = self.context()
        for number, file in enumerate(queued, len(out)):
            crowded = size > _BYTES_OUT or len(self._running) >= 2 * window
            if crowded and number >= self._workers and _is_slow(file):
                return False
            if not file.queue_position and retrying and self._batching.live:
                return True  # files that failed before may well hang again, so they go one by one
            size, retrying = size + file.size, retrying or not file.queue_position
            self._track(self._file_task(file, context))
        return newer_than < 0 and len(queued) < room

    def _file_task(self, file: File, context: RankingContext) -> Task:
        session = self._session
        if file.format == files.LABELS:
            return LabelTask(self._schedule(file, self._read_labels, file), file)
        row = documents.find(self._db, file.document_id) if file.document_id else None
        # An edited document is ranked at once even in bulk, so that it never drops out of sight.
        rank_now = self._batching.live or row is not None
        may_list = catalogue_format(name_of(file.path))
        job = ReadJob(
            file,
            session.options,
            session.settings,
            session.config.limits.memory_mb,
            given=labels.given_for(self._db, file if rank_now else None),
            previous=Stored.read(self._db, row) if row else None,
            context=context if rank_now else None,
            known_records=catalogues.digests(self._db, file.id) if may_list else frozenset(),
        )
        known = FORMATS.get(kind_of(file.format))
        is_local = file.format == files.CATALOGUE or (known and known.has_parts)
        if self._readers and not rank_now and not is_local:
            return ReadTask(self._readers.submit(job), file, None)
        future = self._schedule(file, worker.read, job)
        final = self._batching.live and not documents.any_are(self._db, UNCOUNTED)
        return ReadTask(future, file, session.ranking_version if final else None)

    def _schedule(
        self, file: File, function: Callable[[list[Any]], Sequence[object]], item: object
    ) -> Future[Any]:
        seconds = self._session.config.limits.seconds
        is_slow, priority = _is_slow(file), -(file.queue_position or 0)
        size = None if is_slow or file.size > self._batching.grouped_bytes else file.size
        return self._lane(slow=is_slow).schedule_item(function, item, priority, seconds, size)

    def _send_awaited(self) -> None:
        session = self._session
        if not session.awaited or documents.any_are(self._db, UNCOUNTED):
            return
        rows = documents.stale_among(self._db, session.awaited)
        session.awaited.clear()
        for row in rows:
            call = partial(worker.rerank, [Stored.read(self._db, row)], self.context())
            future = self._lane(slow=False).schedule(call, _FIRST, _STORED_SECONDS)
            self._track(StoredTask(future, STALE, [row], session.ranking_version))

    def _send_stored(self, condition: str, job: Callable[[list[Stored]], object]) -> None:
        out = [task for task in self.tasks if isinstance(task, StoredTask)]
        alike = [task for task in out if task.condition == condition]
        running = sum(task.future in self._running for task in alike)
        # Removals go first, but so few at a time that a mass deletion holds up nothing else.
        urgent = condition == PENDING_DELETE and self._batching.live
        ahead = self._batching.batches_per_worker * self._workers
        capacity = max(self._workers - 1, 1) if urgent else ahead
        # Results wait for their commit, and the workers must not run dry before it is due.
        waiting = self._batching.commit_documents // self._batching.batch_documents
        room = min(capacity - running, ahead + self._workers + waiting - len(alike))
        if room <= 0:
            return
        taken = [row.id for task in (alike if urgent else out) for row in task.rows]
        rows = documents.waiting(self._db, condition, room * self._batching.batch_documents, taken)
        for batch in self._batches(rows)[:room]:
            call = partial(job, [Stored.read(self._db, row) for row in batch])
            lane = self._lane(slow=condition == UNCOUNTED)
            future = lane.schedule(call, _FIRST if urgent else _LAST, _STORED_SECONDS)
            self._track(StoredTask(future, condition, batch, self._session.ranking_version))

    def _batches(self, rows: list[DocumentRow]) -> list[list[DocumentRow]]:
        batches: list[list[DocumentRow]] = []
        size, most = 0, self._batching.batch_characters
        for row in rows:
            # A document that was with a dying worker goes alone, so that blame falls rightly.
            weight = most if row.id in self.outcomes.document_deaths else row.size
            size += weight
            full = batches and len(batches[-1]) >= self._batching.batch_documents
            if not batches or full or size > most:
                batches.append([])
                size = weight
            batches[-1].append(row)
        return batches

    def _track(self, task: Task) -> None:
        self.tasks.append(task)
        self._running[task.future] = task
        if not isinstance(task, StoredTask) and _is_slow(task.file):
            self._slow.add(task.future)
        task.future.add_done_callback(self._finished)

    def _finished(self, future: Future[Any]) -> None:
        del self._running[future]
        self._slow.discard(future)
        # Waking the writer for every small result would cost more than the result.
        self._since_waking += 1
        if len(self._running) <= max(2 * self._since_waking, 4 * self._workers):
            self._since_waking = 0
            self._wake()
