"""Compiles the vocabulary in a process of its own whenever its file changes."""

import logging
import os
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple

from keadaemon._errors import VocabularyError
from keadaemon._indexing import vocabulary_file
from keadaemon._indexing.session import IndexSession
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import documents, locks, state
from keadaemon._store.compiled_vocabulary import compiled_path, open_compiled
from keadaemon._store.connection import DiskError

log = logging.getLogger(__name__)

_CHECK_SECONDS = 1
_LONGEST_SECONDS = 1800


def compile_to(target: str, database: str, source: str, language: str) -> None:
    from keadaemon._subjects import compile_vocabulary

    try:
        compiled = compile_vocabulary(source, language=language)
    except MemoryError:
        raise VocabularyError(f"{source}: memory ran out while it was being read") from None
    try:
        locks.create(target, database, os.stat(database).st_mode & 0o666)
        with open(target, "wb") as file:
            file.write(compiled)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise DiskError(f"cannot write {target}: {error.strerror}") from error


class _Run(NamedTuple):
    pool: WorkerPool
    future: Future[None]
    stamp: str


class VocabularyLoader:
    def __init__(self, session: IndexSession, wake: Callable[[], None]) -> None:
        self._session, self._wake = session, wake
        self._target = f"{compiled_path(session.writer.path)}.partial"
        self._run: _Run | None = None
        self._checked_at = time.monotonic()

    def step(self) -> bool:
        """True if another vocabulary has just come into force."""
        session = self._session
        source = session.settings.vocabulary
        if self._run or not source:
            return bool(self._run and self._run.future.done() and self._conclude(self._run))
        if time.monotonic() - self._checked_at >= _CHECK_SECONDS:
            self._checked_at = time.monotonic()
            if vocabulary_file.is_behind(session.db, session.settings):
                with session.writer.transaction() as db:
                    vocabulary_file.check(db, session.settings)
        if state.read(session.db).vocabulary_due:
            stamp = vocabulary_file.stamp(session.settings) or "unreachable"
            pool = WorkerPool(1, _LONGEST_SECONDS, role="vocabulary")
            language = session.settings.language
            future = pool.submit(compile_to, self._target, session.writer.path, source, language)
            future.add_done_callback(lambda _: self._wake())
            self._run = _Run(pool, future, stamp)
        return False

    def _conclude(self, run: _Run) -> bool:
        error = None
        try:
            run.future.result()
            os.replace(self._target, compiled_path(self._session.writer.path))
        except VocabularyError as failure:
            error = str(failure)
        except (WorkerDiedError, WorkerTimeoutError) as death:
            error = f"{self._session.settings.vocabulary}: reading it was cut short: {death}"
        finally:
            self.close()
        with self._session.writer.transaction() as db:
            before = state.read(db).vocabulary
            now = before if error else open_compiled(self._session.writer.path).fingerprint
            state.write(db, vocabulary=now, vocabulary_stamp=run.stamp, vocabulary_error=error)
            state.write(db, vocabulary_due=0)
            vocabulary_file.check(db, self._session.settings)
            if now != before:
                documents.mark_all_stale(db)
                state.increase(db, "label_revision")
        if error:
            log.warning("%s%s", error, "; keeping the last good vocabulary" if before else "")
        return now != before

    def close(self) -> None:
        if self._run:
            self._run.pool.shutdown()
            self._run = None
            if os.path.exists(self._target):
                os.unlink(self._target)
