"""When to retrain, in a process of its own, and what to do with the new model."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass

from keadaemon._errors import ModelError
from keadaemon._indexing import preparing
from keadaemon._indexing.basis import Basis
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.learning import Trained, learn_from_index
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import documents, health, models, state, texts
from keadaemon._store.connection import Connection, DiskError

log = logging.getLogger(__name__)

_ATTEMPTS = 2
_LONGEST_SECONDS = 3600
# A steady trickle of files or labels may put training off for this long, and no longer.
_PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class _Run:
    pool: WorkerPool
    future: Future[Trained | None]
    revision: int
    base_id: int
    basis: Basis


class Trainer:
    """Trains once the labels have been left alone for `delay` seconds."""

    def __init__(self, keeper: Keeper, delay: float, wake: Callable[[], None]) -> None:
        self._keeper = keeper
        self._delay = delay
        self._wake = wake
        self._run: _Run | None = None
        self._deaths = 0
        self._revision = -1
        self._changed_at = self._due_since = time.monotonic()

    def step(self, basis: Basis) -> None:
        if self._run:
            if self._run.future.done():
                self._conclude(self._run)
            return
        now, clock = state.read(self._keeper.db), time.monotonic()
        if not now.training_due:
            self._due_since = clock
            return
        if now.label_revision != self._revision:
            self._revision, self._changed_at = now.label_revision, clock
        rested = now.training_asked or clock - self._changed_at >= self._delay
        quiet = rested and not health.counts_will_change(self._keeper.db)
        overdue = self._delay > 0 and clock - self._due_since > _PATIENCE_SECONDS
        if quiet or (overdue and not documents.any_are(self._keeper.db, documents.UNCOUNTED)):
            self._start(now, basis)

    def _start(self, now: state.State, basis: Basis) -> None:
        db = self._keeper.db
        base_id = preparing.builtin_id(db, self._keeper.settings)
        active = models.record(db, now.model_id)
        assert base_id is not None
        assert active is not None
        if not documents.any_are(db, documents.LABELLED):
            with self._keeper.writer.transaction():
                self._activate(base_id)
                self._mark_trained(now.label_revision, None)
            return
        pool = WorkerPool(1, _LONGEST_SECONDS, role="trainer")
        skip_source = None if now.training_asked else active.source
        future = pool.submit(learn_from_index, basis, base_id, skip_source)
        future.add_done_callback(lambda _: self._wake())
        self._run = _Run(pool, future, now.label_revision, base_id, basis)
        log.info("training on the collection's labels")

    def _conclude(self, run: _Run) -> None:
        trained, error = None, None
        try:
            trained = run.future.result()
        except (DiskError, texts.DamagedTextError):
            self.close()
            raise
        except (WorkerDiedError, WorkerTimeoutError) as death:
            self._deaths += 1
            if self._deaths < _ATTEMPTS:
                self.close()
                return
            error = f"training was cut short: {death}; `keadaemon train` tries again"
        except ModelError as failure:
            error = str(failure)
        except Exception as bug:  # raising would restart the service into the same training
            log.exception("training failed")
            error = f"training failed ({type(bug).__name__}: {bug}); the log has the details"
        with self._keeper.writer.transaction() as db:
            now = state.read(db)
            # If the user chose a model meanwhile, the verdict is on the wrong rival.
            if not now.model_held and now.model_id == run.basis.model_id:
                if trained:
                    self._store(db, run, trained)
                self._mark_trained(run.revision, error)
        if error:
            log.warning("the model is unchanged: %s", error)
        self._deaths = 0
        self._due_since = time.monotonic()
        self.close()

    def _store(self, db: Connection, run: _Run, trained: Trained) -> None:
        model_id = models.add(
            db,
            trained.data,
            method=run.basis.settings.method,
            language=run.basis.settings.language,
            trained_on=trained.trained_on,
            base_id=run.base_id,
            source=trained.source,
            score=trained.score,
            rival_score=trained.rival_score,
            adopted=trained.adopted,
            reason=trained.reason,
        )
        if trained.adopted or trained.current_outdated:
            self._activate(model_id if trained.adopted else run.base_id)
        log.info("trained model %d: %s", model_id, trained.reason)

    def _activate(self, model_id: int) -> None:
        preparing.activate(self._keeper.db, model_id)
        self._keeper.epoch += 1

    def _mark_trained(self, revision: int, error: str | None) -> None:
        db = self._keeper.db
        state.write(db, trained_revision=revision, training_error=error)
        if state.read(db).training_asked <= revision:
            state.write(db, training_asked=0)

    def close(self) -> None:
        """Ends the training process, which gives its memory back."""
        if self._run:
            self._run.pool.shutdown()
            self._run = None
