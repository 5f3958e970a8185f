"""Work that is out with a worker, and what its outcome means for the index."""

import logging
import os
from collections import Counter
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from keadaemon._errors import KeadaemonError, UnreadableError
from keadaemon._indexing import preparing
from keadaemon._indexing.jobs import Parsed
from keadaemon._indexing.opening import ChangedError
from keadaemon._indexing.parsing import Failure, failure_of
from keadaemon._indexing.publishing import Publication
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._settings import Settings
from keadaemon._store import documents
from keadaemon._store.documents import Entry
from keadaemon._store.files import File

log = logging.getLogger(__name__)

# A worker may be killed from outside, which is not the fault of what it held.
_DEATHS_ALLOWED = 2


class StalledError(KeadaemonError):
    """Workers keep dying on text that is already stored."""


@dataclass
class Outcomes:
    """What tasks need to know, and to remember, when they are concluded."""

    settings: Settings
    epoch: int = 0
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
    epoch: int | None  # None if its ranking is only a stopgap

    def conclude(self, publication: Publication, outcomes: Outcomes) -> None:
        try:
            result = self.future.result()
        except ChangedError:
            publication.changed_meanwhile(self.file)
            return
        except WorkerTimeoutError as error:
            result = failure_of(error)
        except (WorkerDiedError, MemoryError) as error:
            if not (result := outcomes.blame(self.file, error)):
                return
        del outcomes.file_deaths[self.file.id]
        if isinstance(result, Parsed):
            if result.signature != preparing.signature(outcomes.settings):
                raise KeadaemonError(
                    "a worker analyses text differently from this process; give every machine "
                    "the same Python, keadaemon and PyStemmer, and restart after an upgrade"
                )
            publication.parsed(self.file, result, fresh=self.epoch == outcomes.epoch)
        elif isinstance(result, Failure):
            _fail(publication, self.file, result)
        else:
            publication.unchanged(self.file)


@dataclass(frozen=True)
class LabelTask:
    future: Future[Any]
    file: File

    def conclude(self, publication: Publication, outcomes: Outcomes) -> None:
        try:
            publication.labels_read(self.file, self.future.result())
        except ChangedError:
            publication.changed_meanwhile(self.file)
        except (OSError, UnreadableError, WorkerTimeoutError) as error:
            _fail(publication, self.file, failure_of(error))
        except (WorkerDiedError, MemoryError) as error:
            if failure := outcomes.blame(self.file, error):
                _fail(publication, self.file, failure)


def _fail(publication: Publication, file: File, failure: Failure) -> None:
    if failure.reason != file.error:
        log.warning("%s: %s", os.fsdecode(file.path), failure.reason)
    publication.failed(file, failure)


@dataclass(frozen=True)
class StoredTask:
    """A batch of stored documents that are LEAVING, UNCOUNTED or STALE."""

    future: Future[Any]
    condition: str
    entries: list[Entry]
    epoch: int

    def conclude(self, publication: Publication, outcomes: Outcomes) -> None:
        try:
            results = self.future.result()
        except (WorkerDiedError, WorkerTimeoutError, MemoryError) as error:
            outcomes.document_deaths.update(entry.id for entry in self.entries)
            worst, deaths = outcomes.document_deaths.most_common(1)[0]
            if deaths > 2 * _DEATHS_ALLOWED:
                raise StalledError(
                    f"cannot analyse document {worst}: {str(error) or 'memory ran out'}; "
                    "give the workers more memory"
                ) from error
            return
        for entry, result in zip(self.entries, results, strict=True):
            del outcomes.document_deaths[entry.id]
            if self.condition == documents.LEAVING:
                publication.left(result)
            elif self.condition == documents.UNCOUNTED:
                publication.counted(entry, result)
            else:
                publication.ranked(entry, result, fresh=self.epoch == outcomes.epoch)


Task = ReadTask | LabelTask | StoredTask
