"""Work that is out with a worker, and what its outcome means for the index."""

import logging
import os
from collections import Counter
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from keadaemon._errors import KeadaemonError, UnreadableError
from keadaemon._indexing.catalogue_files import Entries
from keadaemon._indexing.load import ChangedError, Failure, failure_of
from keadaemon._indexing.pipeline.commit import CommitBatch
from keadaemon._indexing.pipeline.worker import Parsed
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._settings import Settings
from keadaemon._store import documents
from keadaemon._store.documents import DocumentRow
from keadaemon._store.files import File
from keadaemon._store.signature import signature

log = logging.getLogger(__name__)

# A worker may be killed from outside, which is not the fault of what it held.
_DEATHS_ALLOWED = 2


class StalledError(KeadaemonError):
    """Workers keep dying on text that is already stored."""


@dataclass
class Outcomes:
    """What tasks need to know, and to remember, when they are concluded."""

    settings: Settings
    ranking_version: int = 0
    file_deaths: Counter[int] = field(default_factory=Counter)
    document_deaths: Counter[int] = field(default_factory=Counter)

    def blame(self, file: File, error: WorkerDiedError | MemoryError) -> Failure | None:
        """The file's failure, once it has been with too many dying workers."""
        self.file_deaths[file.id] += 1
        if self.file_deaths[file.id] <= _DEATHS_ALLOWED:
            return None
        del self.file_deaths[file.id]
        return failure_of(WorkerDiedError(str(error) or "memory ran out"))


@dataclass(frozen=True)
class ReadTask:
    future: Future[Any]
    file: File
    ranking_version: int | None  # None if its ranking is only a stopgap

    def conclude(self, batch: CommitBatch, outcomes: Outcomes) -> None:
        try:
            result = self.future.result()
        except ChangedError:
            batch.changed_meanwhile(self.file)
            return
        except WorkerTimeoutError as error:
            result = failure_of(error)
        except (WorkerDiedError, MemoryError) as error:
            if not (result := outcomes.blame(self.file, error)):
                return
        del outcomes.file_deaths[self.file.id]
        if isinstance(result, Parsed):
            if result.signature != signature(outcomes.settings):
                raise KeadaemonError(
                    "a worker analyses text differently from this process; give every machine "
                    "the same Python, keadaemon and PyStemmer, and restart after an upgrade"
                )
            batch.parsed(self.file, result, fresh=self.ranking_version == outcomes.ranking_version)
        elif isinstance(result, Entries):
            if batch.catalogue_read(self.file, result) and result.fault != self.file.error:
                log.warning("%s: %s", os.fsdecode(self.file.path), result.fault)
        elif isinstance(result, Failure):
            _fail(batch, self.file, result)
        else:
            batch.unchanged(self.file)


@dataclass(frozen=True)
class LabelTask:
    future: Future[Any]
    file: File

    def conclude(self, batch: CommitBatch, outcomes: Outcomes) -> None:
        try:
            batch.labels_read(self.file, self.future.result())
        except ChangedError:
            batch.changed_meanwhile(self.file)
        except (OSError, UnreadableError, WorkerTimeoutError) as error:
            _fail(batch, self.file, failure_of(error))
        except (WorkerDiedError, MemoryError) as error:
            if failure := outcomes.blame(self.file, error):
                _fail(batch, self.file, failure)


def _fail(batch: CommitBatch, file: File, failure: Failure) -> None:
    if batch.failed(file, failure) and failure.reason != file.error:
        log.warning("%s: %s", os.fsdecode(file.path), failure.reason)


@dataclass(frozen=True)
class StoredTask:
    """A batch of stored documents that are PENDING_DELETE, UNCOUNTED or STALE."""

    future: Future[Any]
    condition: str
    rows: list[DocumentRow]
    ranking_version: int

    def conclude(self, batch: CommitBatch, outcomes: Outcomes) -> None:
        try:
            results = self.future.result()
        except (WorkerDiedError, WorkerTimeoutError, MemoryError) as error:
            outcomes.document_deaths.update(row.id for row in self.rows)
            worst, deaths = outcomes.document_deaths.most_common(1)[0]
            if deaths > 2 * _DEATHS_ALLOWED:
                raise StalledError(
                    f"cannot analyse document {worst}: {str(error) or 'memory ran out'}; "
                    "give the workers more memory"
                ) from error
            return
        for row, result in zip(self.rows, results, strict=True):
            del outcomes.document_deaths[row.id]
            if self.condition == documents.PENDING_DELETE:
                batch.left(result)
            elif self.condition == documents.UNCOUNTED:
                batch.counted(row, result)
            else:
                batch.ranked(row, result, fresh=self.ranking_version == outcomes.ranking_version)


Task = ReadTask | LabelTask | StoredTask
