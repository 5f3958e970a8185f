"""Retraining: the training process, when it runs, and what becomes of the new model."""

import hashlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from keadaemon._errors import ModelError
from keadaemon._extraction import Example, dump_model, learn
from keadaemon._indexing import active_model, phrase_source
from keadaemon._indexing.ranking_context import RankingContext, reader_for
from keadaemon._indexing.session import IndexSession
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from keadaemon._settings import Settings
from keadaemon._store import documents, models, state, stats, texts
from keadaemon._store.connection import Connection, DiskError, translate_errors
from keadaemon._store.documents import DocumentRow
from keadaemon._store.signature import signature

log = logging.getLogger(__name__)

_ATTEMPTS = 2
_LONGEST_SECONDS = 3600
# A steady trickle of files or labels may put training off for this long, and no longer.
_PATIENCE_SECONDS = 300
# A reviewer pauses between documents, so after a decision the delay is this many times as long.
_REVIEW_DELAYS = 15


@dataclass(frozen=True)
class Trained:
    """A training result as the index stores it."""

    data: bytes
    trained_on: int
    source: str
    adopted: bool
    score: float | None
    rival_score: float | None
    reason: str
    current_outdated: bool


def _training_text(db: Connection, row: DocumentRow, settings: Settings) -> str:
    packed = texts.packed_text(db, row.id)
    now = documents.find(db, row.id)
    if packed is None or now is None or now.digest != row.digest:
        return ""
    return phrase_source.for_training(texts.unpack(packed), row.boilerplate, row.block, settings)


def learn_from_index(
    context: RankingContext, base_id: int, skip_source: str | None
) -> Trained | None:
    """None if there are no labels, or `skip_source` says that they have been learnt from."""
    with translate_errors(context.database):
        reader = reader_for(context)
        examples = [
            Example(
                e.digest,
                e.labelling.phrases,
                partial(_training_text, reader.db, e, context.settings),
                e.counted_language,
                rejected=e.labelling.rejected,
                is_partial=e.labelling.is_partial,
            )
            for e in documents.labelled(reader.db)
            if e.labelling.labels or e.labelling.rejected
        ]
        material = sorted((e.digest, e.labels, e.rejected, e.is_partial) for e in examples)
        source = repr((base_id, signature(context.settings), material))
        source = hashlib.sha256(source.encode()).hexdigest()
        if source == skip_source or not examples:
            return None
        base = reader.model(base_id, context.settings)
        current = reader.model(context.model_id, context.settings)
        result = learn(base, current, examples, reader.frequencies)
    return Trained(
        dump_model(result.model, base),
        result.model.trained_on,
        source,
        result.adopted,
        result.score,
        result.baseline_score,
        result.reason,
        result.current_outdated,
    )


@dataclass(frozen=True)
class _Run:
    pool: WorkerPool
    future: Future[Trained | None]
    revision: int
    base_id: int
    context: RankingContext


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
                self._activate(base_id)
                self._mark_trained(now.label_revision, None)
            return
        pool = WorkerPool(1, _LONGEST_SECONDS, role="trainer")
        skip_source = None if now.training_asked else active.source
        future = pool.submit(learn_from_index, context, base_id, skip_source)
        future.add_done_callback(lambda _: self._wake())
        self._run = _Run(pool, future, now.label_revision, base_id, context)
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
        with self._session.writer.transaction() as db:
            now = state.read(db)
            # If the user chose a model meanwhile, it was judged against the wrong baseline.
            if not now.model_held and now.model_id == run.context.model_id:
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
            method=run.context.settings.method,
            language=run.context.settings.language,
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
