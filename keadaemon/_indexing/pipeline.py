"""Does an index's outstanding work, a bounded step at a time."""

import time
from collections.abc import Callable

from keadaemon._indexing.dispatching import Dispatcher, Pace, Readers
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.mending import mend
from keadaemon._indexing.publishing import Publication
from keadaemon._indexing.tasks import StoredTask
from keadaemon._indexing.training import Trainer
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import health, state
from keadaemon._store.frequencies import StoredFrequencies
from keadaemon._store.texts import DamagedTextError

# The journal is merged at a third of the table's size, which keeps the cost of a document level,
# but within these bounds, as rankers hold it in memory and search each of its runs.
_MERGE_CHANGES = (3_000_000, 6_000_000)
_MERGE_RUNS = 64
_DISK_CHECK_SECONDS = 1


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
        self._keeper, self._db, self._pace = keeper, keeper.db, pace
        self._dispatcher = Dispatcher(keeper, pool, pace, wake, readers)
        self._frequencies = StoredFrequencies(keeper.db)
        delay = keeper.config.watch.retrain_delay_seconds if pace.live else 0
        self._trainer = Trainer(keeper, delay, wake)
        self._committed_at = self._disks_checked_at = 0.0
        # Files that changed under their reader. Whoever drives the pipeline scans them again.
        self.unsettled: list[bytes] = []
        if pace.live:
            self._dispatcher.warm_up()

    @property
    def busy(self) -> bool:
        return bool(self._dispatcher.tasks)

    def step(self) -> bool:
        """Does what can be done without waiting. True if there may be more of that at once."""
        if time.monotonic() - self._disks_checked_at >= _DISK_CHECK_SECONDS:
            self._dispatcher.drop_unreachable()
            self._disks_checked_at = time.monotonic()
        self._dispatcher.dispatch()
        try:
            committed = self._commit_if_due()
            self._trainer.step(self._dispatcher.basis())
        except DamagedTextError:
            self._trainer.close()
            self._dispatcher.abandon()
            mend(self._keeper)
            return True
        if committed:
            self._dispatcher.dispatch()
        return self._merge_if_due() or committed

    def close(self) -> None:
        self._trainer.close()
        self._dispatcher.close()

    def _commit_if_due(self) -> bool:
        tasks, outcomes = self._dispatcher.tasks, self._dispatcher.outcomes
        done = [task for task in tasks if task.future.done()]
        count = sum(len(task.entries) if isinstance(task, StoredTask) else 1 for task in done)
        due = (
            len(done) == len(tasks)
            or count >= self._pace.commit_documents
            or time.monotonic() - self._committed_at >= self._pace.commit_seconds
        )
        if not done or not due:
            return False
        finished = {task.future for task in done}
        tasks[:] = [task for task in tasks if task.future not in finished]
        outcomes.epoch = self._keeper.epoch
        with self._keeper.writer.transaction() as db:
            publication = Publication(db, self._keeper.settings)
            # Files first: a new text overrides whatever was derived from the old one.
            for task in sorted(done, key=lambda task: isinstance(task, StoredTask)):
                task.conclude(publication, outcomes)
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
        large = runs >= _MERGE_RUNS or changes >= min(max(now.phrases // 3, least), most)
        if not (now.merge_through or large) and health.counts_will_change(self._db):
            return False
        with self._keeper.writer.transaction():
            self._frequencies.merge_slice()
        return True
