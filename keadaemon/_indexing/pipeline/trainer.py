"""Retraining: when it runs, and what becomes of the new models."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass

from keadaemon._indexing import active_model
from keadaemon._indexing.pipeline.training_jobs import Outcome, Plan, Trained, learn_from_index
from keadaemon._indexing.ranking_context import RankingContext
from keadaemon._indexing.session import IndexSession
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import documents, models, state, stats, subject_models, texts
from keadaemon._store.connection import Connection, DiskError

log = logging.getLogger(__name__)

_ATTEMPTS = 2
_LONGEST_SECONDS = 3600
# A steady trickle of files or labels may put training off for this long, and no longer.
_PATIENCE_SECONDS = 300
# A reviewer pauses between documents, so after a decision the delay is this many times as long.
_REVIEW_DELAYS = 15


@dataclass(frozen=True)
class _Run:
    pool: WorkerPool
    future: Future[Outcome]
    revision: int
    plan: Plan


class Trainer:
    """Trains once the labels have been left alone for `delay` seconds."""

    def __init__(self, session: IndexSession, delay: float, wake: Callable[[], None]) -> None:
        self._session = session
        self._delay = delay
        self._wake = wake
        self._run: _Run | None = None
        self._deaths = 0
        self._revision = -1
        self._changed_at = self._due_since = time.monotonic()

    @property
    def is_running(self) -> bool:
        return self._run is not None

    def step(self, context: RankingContext) -> None:
        if self._run:
            if self._run.future.done():
                self._conclude(self._run)
            return
        now, clock = state.read(self._session.db), time.monotonic()
        if not now.training_due:
            self._due_since = clock
            return
        if now.label_revision != self._revision:
            self._revision, self._changed_at = now.label_revision, clock
        rested = now.training_asked or (
            clock - self._changed_at >= self._delay
            and clock - self._session.reviewed_at >= _REVIEW_DELAYS * self._delay
        )
        quiet = rested and not stats.is_ingesting(self._session.db)
        overdue = self._delay > 0 and clock - self._due_since > _PATIENCE_SECONDS
        if quiet or (overdue and not documents.any_are(self._session.db, documents.UNCOUNTED)):
            self._start(now, context)

    def _start(self, now: state.State, context: RankingContext) -> None:
        db = self._session.db
        base_id = active_model.builtin_id(db, self._session.settings)
        active = models.record(db, now.model_id)
        assert base_id is not None
        assert active is not None
        if not documents.any_are(db, documents.LABELLED):
            with self._session.writer.transaction():
                if not now.model_held:
                    self._activate(base_id)
                self._activate_subjects(None)
                self._mark_trained(now.label_revision, None)
            return
        pool = WorkerPool(1, _LONGEST_SECONDS, role="trainer")
        for_subjects = subject_models.record(db, now.subject_model_id)
        plan = Plan(
            context,
            base_id,
            with_phrases=not now.model_held,
            skip_phrases=None if now.training_asked else active.source,
            skip_subjects=for_subjects.source if for_subjects and not now.training_asked else None,
        )
        future = pool.submit(learn_from_index, plan)
        future.add_done_callback(lambda _: self._wake())
        self._run = _Run(pool, future, now.label_revision, plan)
        log.info("training on the collection's labels")

    def _conclude(self, run: _Run) -> None:
        outcome = Outcome()
        try:
            outcome = run.future.result()
            error = outcome.error
        except (DiskError, texts.DamagedTextError):
            self.close()
            raise
        except (WorkerDiedError, WorkerTimeoutError) as death:
            self._deaths += 1
            if self._deaths < _ATTEMPTS:
                self.close()
                return
            error = f"training was cut short: {death}; `keadaemon train` tries again"
        except Exception as bug:  # raising would restart the service into the same training
            log.exception("training failed")
            error = f"training failed ({type(bug).__name__}: {bug}); the log has the details"
        with self._session.writer.transaction() as db:
            now = state.read(db)
            # If the user chose a model meanwhile, it was judged against the wrong baseline.
            if (
                now.model_id == run.plan.context.model_id
                and now.model_held != run.plan.with_phrases
            ):
                if outcome.phrases:
                    self._store(db, run.plan, outcome.phrases)
                if outcome.subjects:
                    self._store_subjects(db, outcome.subjects)
                elif outcome.no_subjects:
                    subject_models.add_failure(
                        db, f"Nothing was learnt, since {outcome.no_subjects}."
                    )
                    self._activate_subjects(None)
                self._mark_trained(run.revision, error)
        if error:
            log.warning("the model is unchanged: %s", error)
        self._deaths = 0
        self._due_since = time.monotonic()
        self.close()

    def _store(self, db: Connection, plan: Plan, trained: Trained) -> None:
        active_model.preserve(db, plan.base_id)
        model_id = models.add(
            db,
            trained.data,
            method=plan.context.settings.method,
            language=plan.context.settings.language,
            trained_on=trained.trained_on,
            base_id=plan.base_id,
            source=trained.source,
            score=trained.score,
            rival_score=trained.rival_score,
            adopted=trained.adopted,
            reason=trained.reason,
        )
        if trained.adopted or trained.current_outdated:
            self._activate(model_id if trained.adopted else plan.base_id)
        log.info("trained model %d: %s", model_id, trained.reason)

    def _store_subjects(self, db: Connection, trained: Trained) -> None:
        names = ("trained_on", "source", "score", "rival_score", "adopted", "reason")
        columns = {name: getattr(trained, name) for name in names}
        model_id = subject_models.add(db, data=trained.data if trained.adopted else None, **columns)
        if trained.adopted or trained.current_outdated:
            self._activate_subjects(model_id if trained.adopted else None)
        log.info("trained subject model %d: %s", model_id, trained.reason)

    def _activate_subjects(self, model_id: int | None) -> None:
        db = self._session.db
        if state.read(db).subject_model_id != model_id:
            subject_models.activate(db, model_id)
            documents.mark_all_stale(db)
            self._session.ranking_version += 1

    def _activate(self, model_id: int) -> None:
        active_model.activate(self._session.db, model_id)
        self._session.ranking_version += 1

    def _mark_trained(self, revision: int, error: str | None) -> None:
        db = self._session.db
        state.write(db, trained_revision=revision, training_error=error)
        if state.read(db).training_asked <= revision:
            state.write(db, training_asked=0)

    def close(self) -> None:
        """Ends the training process, which gives its memory back."""
        if self._run:
            self._run.pool.shutdown()
            self._run = None
