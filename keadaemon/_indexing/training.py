"""Retraining beside the other work, in a process of its own."""

import hashlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from keadaemon._errors import ModelError
from keadaemon._extraction import Example, Verdict, dump_model, learn
from keadaemon._indexing import labels, preparing
from keadaemon._indexing.basis import Basis, view_of
from keadaemon._indexing.keeper import Keeper
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import documents, health, models, state, texts
from keadaemon._store.connection import Connection, DiskError, explained
from keadaemon._store.documents import Entry

log = logging.getLogger(__name__)

_ATTEMPTS = 2
_LONGEST_SECONDS = 3600
# A steady trickle of files or labels may put training off for this long, and no longer.
_PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class _Lesson:
    """A verdict as the index stores it."""

    data: bytes
    trained_on: int
    source: str
    adopted: bool
    score: float | None
    rival_score: float | None
    reason: str
    current_outdated: bool


def _training_text(db: Connection, entry: Entry) -> str:
    packed = texts.packed_text(db, entry.id)
    now = documents.entry(db, entry.id)
    if packed is None or now is None or now.digest != entry.digest:
        return ""
    return labels.without_block(texts.unpack(packed), entry.block)


def _learn(basis: Basis, base_id: int, skip_source: str | None) -> _Lesson | None:
    with explained(basis.database):
        view = view_of(basis)
        examples = [
            Example(e.digest, tuple(p for p, _ in e.labels), partial(_training_text, view.db, e))
            for e in documents.labelled(view.db)
        ]
        material = sorted((example.digest, example.labels) for example in examples)
        source = repr((base_id, preparing.signature(basis.settings), material))
        source = hashlib.sha256(source.encode()).hexdigest()
        if source == skip_source or not examples:
            return None
        base = view.model(base_id, basis.settings)
        current = view.model(basis.model_id, basis.settings)
        verdict: Verdict = learn(base, current, examples, view.frequencies)
    return _Lesson(
        dump_model(verdict.model, base),
        verdict.model.trained_on,
        source,
        verdict.adopted,
        verdict.score,
        verdict.rival_score,
        verdict.reason,
        verdict.current_outdated,
    )


@dataclass(frozen=True)
class _Run:
    pool: WorkerPool
    future: Future[_Lesson | None]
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
        future = pool.submit(_learn, basis, base_id, skip_source)
        future.add_done_callback(lambda _: self._wake())
        self._run = _Run(pool, future, now.label_revision, base_id, basis)
        log.info("training on the collection's labels")

    def _conclude(self, run: _Run) -> None:
        lesson, error = None, None
        try:
            lesson = run.future.result()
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
                if lesson:
                    self._store(db, run, lesson)
                self._mark_trained(run.revision, error)
        if error:
            log.warning("the model is unchanged: %s", error)
        self._deaths = 0
        self._due_since = time.monotonic()
        self.close()

    def _store(self, db: Connection, run: _Run, lesson: _Lesson) -> None:
        model_id = models.add(
            db,
            lesson.data,
            method=run.basis.settings.method,
            language=run.basis.settings.language,
            trained_on=lesson.trained_on,
            base_id=run.base_id,
            source=lesson.source,
            score=lesson.score,
            rival_score=lesson.rival_score,
            adopted=lesson.adopted,
            reason=lesson.reason,
        )
        if lesson.adopted or lesson.current_outdated:
            self._activate(model_id if lesson.adopted else run.base_id)
        log.info("trained model %d: %s", model_id, lesson.reason)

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
