"""Does an index's outstanding work, a bounded step at a time."""

import logging
import os
import time
from collections.abc import Callable

from keadaemon._indexing import descriptions, rebuild
from keadaemon._indexing.pipeline.commit import CommitBatch
from keadaemon._indexing.pipeline.dispatcher import (
    BatchSettings,
    Dispatcher,
    RemoteReaders,
    context_of,
)
from keadaemon._indexing.pipeline.tasks import StoredTask
from keadaemon._indexing.pipeline.trainer import Trainer
from keadaemon._indexing.pipeline.vocabulary_loader import VocabularyLoader
from keadaemon._indexing.pipeline.worker import Stored, rerank
from keadaemon._indexing.session import IndexSession
from keadaemon._processes.pool import WorkerPool
from keadaemon._processes.runtime import LONG_SECONDS, LONG_SECONDS_IF_BUSY, memory_returned
from keadaemon._store import (
    catalogues,
    documents,
    files,
    former_indexes,
    keyphrases,
    metadata_index,
    state,
    stats,
    subjects,
    texts,
)
from keadaemon._store.frequencies import StoredFrequencies
from keadaemon._store.segments import SegmentMerger
from keadaemon._store.texts import DamagedTextError

# The journal is merged at a third of the table's size, which keeps the cost of a document level,
# but within these bounds, as rankers hold it in memory and search each of its runs.
_MERGE_CHANGES = (3_000_000, 6_000_000)
_MERGE_RUNS = 64
_DISK_CHECK_SECONDS = 1
# The trainer takes as much memory as two or three of the daemon's workers.
_WORKERS_BESIDE_TRAINER = 2

log = logging.getLogger(__name__)


class Pipeline:
    """Holds nothing that the index does not: it can be dropped and made anew at any moment."""

    def __init__(
        self,
        session: IndexSession,
        pool: WorkerPool,
        batching: BatchSettings,
        wake: Callable[[], None],
        readers: RemoteReaders | None = None,
    ) -> None:
        self._session, self._db, self._batching = session, session.db, batching
        self._pool = pool
        self._dispatcher = Dispatcher(session, pool, batching, wake, readers)
        self._frequencies = StoredFrequencies(session.db)
        delay = session.config.watch.retrain_delay_seconds if batching.live else 0
        self._trainer = Trainer(session, delay, wake)
        self._vocabulary = VocabularyLoader(session, wake)
        self._committed_at = self._disks_checked_at = 0.0
        self._segments = SegmentMerger()
        self._is_untidy = True
        # Files that changed under their reader. Whoever drives the pipeline scans them again.
        self.unsettled: list[bytes] = []
        if batching.live:
            self._dispatcher.warm_up()

    @property
    def busy(self) -> bool:
        return bool(self._dispatcher.tasks)

    def step(self) -> bool:
        """Does what can be done without waiting. True if there may be more of that at once."""
        if time.monotonic() - self._disks_checked_at >= _DISK_CHECK_SECONDS:
            self._dispatcher.drop_unreachable()
            self._disks_checked_at = time.monotonic()
        if self._vocabulary.step():
            self._trainer.close()
            self._session.ranking_version += 1
        self._dispatcher.dispatch()
        try:
            with memory_returned(LONG_SECONDS if self._batching.live else LONG_SECONDS_IF_BUSY):
                committed = self._commit_if_due() | self._match_records()
            self._train()
        except DamagedTextError:
            self._trainer.close()
            self._dispatcher.abandon()
            repair_texts(self._session)
            return True
        if committed:
            self._dispatcher.dispatch()
            self._is_untidy = True
        return self._merge_if_due() or committed or self._tidy()

    def close(self) -> None:
        self._vocabulary.close()
        self._trainer.close()
        self._dispatcher.close()

    def _train(self) -> None:
        was_running = self._trainer.is_running
        self._trainer.step(self._dispatcher.context())
        if not self._batching.live:
            return
        if self._trainer.is_running and not self.busy:
            self._pool.end_idle(keep=_WORKERS_BESIDE_TRAINER)
        elif was_running and not self._trainer.is_running:
            self._dispatcher.warm_up()

    def _commit_if_due(self) -> bool:
        tasks, outcomes = self._dispatcher.tasks, self._dispatcher.outcomes
        done = [task for task in tasks if task.future.done()]
        count = sum(len(task.rows) if isinstance(task, StoredTask) else 1 for task in done)
        # Once half of what was sent is back, it is written while the workers still have the rest.
        is_ending = not self._batching.live and len(done) >= len(tasks) - len(done)
        due = (
            len(done) == len(tasks)
            or (is_ending and count >= self._batching.commit_documents // 4)
            or count >= self._batching.commit_documents
            or time.monotonic() - self._committed_at >= self._batching.commit_seconds
        )
        if not done or not due:
            return False
        finished = {task.future for task in done}
        tasks[:] = [task for task in tasks if task.future not in finished]
        outcomes.ranking_version = self._session.ranking_version
        with self._session.writer.transaction() as db:
            batch = CommitBatch(db, self._session.settings)
            # Files first: a new text overrides whatever was derived from the old one.
            for task in sorted(done, key=lambda task: isinstance(task, StoredTask)):
                task.conclude(batch, outcomes)
                if error := task.future.exception():
                    # Its frames refer to the task, and that cycle would keep the whole batch.
                    error.__traceback__ = None
            batch.finish()
        self.unsettled += batch.unsettled
        self._committed_at = time.monotonic()
        return True

    def _match_records(self) -> bool:
        if not catalogues.outstanding(self._db):
            return False
        with self._session.writer.transaction() as db:
            descriptions.step(db, self._session.settings)
        return True

    def _merge_if_due(self) -> bool:
        runs, changes = stats.journal_size(self._db)
        if not runs:
            return False
        now = state.read(self._db)
        least, most = _MERGE_CHANGES
        large = runs >= _MERGE_RUNS or changes >= min(max(now.phrases // 3, least), most)
        if not (now.merge_through or large) and stats.counts_will_change(self._db):
            return False
        with self._session.writer.transaction():
            self._frequencies.merge_slice()
        return True

    def _tidy(self) -> bool:
        """Merges segments and then shrinks the file, once nothing else is left to do."""
        if self.busy or not self._is_untidy or stats.counts_will_change(self._db):
            return False
        writer = self._session.writer
        self._is_untidy = self._segments.step(writer) or writer.shrink()
        return self._is_untidy


def rank_awaited(session: IndexSession) -> None:
    """Ranks the awaited documents in this process, which for one or two is quicker than workers."""
    rows = documents.stale_among(session.db, session.awaited)
    if not rows or documents.any_are(session.db, documents.UNCOUNTED):
        return
    stored = [Stored.read(session.db, row) for row in rows]
    rankings = rerank(stored, context_of(session, os.urandom(8).hex()))
    with session.writer.transaction() as db:
        batch = CommitBatch(db, session.settings)
        for row, ranking in zip(rows, rankings, strict=True):
            batch.ranked(row, ranking, fresh=True)
        batch.finish()


def repair_texts(session: IndexSession) -> None:
    """Reads again the files whose stored text is damaged. What such a text added to the counts
    cannot be subtracted, so all of them are rebuilt."""
    with session.writer.transaction() as db:
        for row in documents.list_all(db):
            session.heartbeat()
            if texts.is_intact(texts.packed_text(db, row.id), row.digest):
                continue
            log.warning("the stored text of document %d is damaged; reading it again", row.id)
            keyphrases.replace(db, {row.id: {}})
            subjects.replace(db, {row.id: None})
            documents.remove(db, row.id)
            metadata_index.refresh(db, [row.id])
            descriptions.follow(db, [row.id], session.settings)
            if file := files.of_document(db, row.id):
                files.enqueue(db, [file], files.new_queue_position(db), reparse=True)
        rebuild.start(db)
        former_indexes.drop_unused(db)
