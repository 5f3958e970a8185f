"""Files outside any index, for `extract`, `suggest`, `evaluate` and `train FOLDER`.

They are read in workers too, under the same limits. Only the workers load numpy.
"""

import os
import stat
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, TypeVar

from keadaemon._config import Config
from keadaemon._errors import UnreadableError
from keadaemon._indexing import catalogue_files, read_settings
from keadaemon._indexing.load import (
    ChangedError,
    Failure,
    failure_of,
    fetch,
    parse,
    read_label_file,
)
from keadaemon._indexing.scan.changes import scanned_file
from keadaemon._indexing.scan.walk import Exclusions, Scan, stat_of
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from keadaemon._reading import FORMATS, Content, LabelFile, NotADocumentError, ReadOptions
from keadaemon._records import Keyphrase, Subject
from keadaemon._settings import Settings
from keadaemon._standalone.model_source import ModelSource
from keadaemon._standalone.subject_source import SubjectSource
from keadaemon._store.catalogues import Entry
from keadaemon._store.files import CATALOGUE, LABELS, NOT_DOCUMENTS, ScannedFile

if TYPE_CHECKING:
    from keadaemon._standalone.extractor import Extractor
    from keadaemon._standalone.suggester import Suggester

_T = TypeVar("_T")
Report = Callable[[str, str], None]

_OUT_PER_WORKER = 128
_CHANGED = "it changed while it was being read"


@dataclass(frozen=True)
class Item:
    """A file to read, or with `data`, standard input."""

    seen: ScannedFile
    data: bytes | None = None
    # The user asked for this very file, and not for a folder that holds it.
    is_named: bool = False

    @property
    def path(self) -> str:
        return os.fsdecode(self.seen.path)

    @property
    def quick_size(self) -> int | None:
        """The size of a file that is quick enough to read for it to go to a worker with others."""
        known = FORMATS.get(self.seen.format or "")
        return self.seen.stat[0] if known and known.is_quick and self.data is None else None


class UnindexedFiles:
    """`report` is told the path of each file that cannot be used, and the reason."""

    def __init__(self, config: Config, settings: Settings, report: Report) -> None:
        self._config, self.settings, self._report = config, settings, report
        self._memory_mb = config.limits.memory_mb
        self.options = read_settings.read_options(config, settings)

    def in_folder(self, folder: str) -> list[ScannedFile]:
        root = os.fsencode(os.path.realpath(folder))
        scan = Scan(root, Exclusions(self._config), self._config.follow_symlinks)
        scan.look(root, enter=True)
        for path, reason in scan.scan_errors.items():
            self._report(os.fsdecode(path), reason)
        return [scanned_file(*item, self.options) for item in sorted(scan.found.items())]

    def named(self, path: str) -> list[Item]:
        """The documents at a path that the user gave."""
        if os.path.isdir(path):
            return [Item(s) for s in self.in_folder(path) if s.format not in NOT_DOCUMENTS]
        path = os.path.abspath(path)
        try:
            info = os.stat(path)
        except OSError as error:
            self._report(path, f"cannot be read: {error.strerror}")
            return []
        seen = scanned_file(os.fsencode(path), stat_of(info), self.options)
        if not stat.S_ISREG(info.st_mode):
            self._report(path, "not a regular file; pipe its text to - instead")
        elif seen.format in (None, CATALOGUE):
            self._report(path, "its type is not supported; configure a converter, or pipe it to -")
        elif seen.format != LABELS:  # a glob such as papers/* sweeps these in
            return [Item(seen, is_named=True)]
        return []

    def read(
        self,
        items: Iterable[Item],
        then: Callable[[list[Content]], Sequence[_T]],
        *,
        with_details: bool = True,
    ) -> Iterator[tuple[Item, _T]]:
        """Reads the items and applies `then` to a few at a time, in workers and in order."""
        options = replace(self.options, with_details=with_details)
        return self._each(items, partial(_read_then, then, options, self._memory_mb))

    def _each(
        self, items: Iterable[Item], job: Callable[[list[Item]], Sequence[_T | Failure]]
    ) -> Iterator[tuple[Item, _T]]:
        config = self._config
        out: deque[tuple[Item, Future[_T | Failure]]] = deque()

        def finished(keep: int) -> Iterator[tuple[Item, _T]]:
            while len(out) > keep:
                item, future = out.popleft()
                try:
                    result = future.result()
                except (WorkerDiedError, WorkerTimeoutError) as error:
                    result = failure_of(error)
                if not isinstance(result, Failure):
                    yield item, result
                elif item.is_named or not result.skip:
                    self._report(item.path, result.reason)

        with WorkerPool(config.worker_count) as pool:
            for item in items:
                future = pool.schedule_item(job, item, 0, config.limits.seconds, item.quick_size)
                out.append((item, future))
                yield from finished(_OUT_PER_WORKER * config.worker_count)
            yield from finished(0)

    def extract(
        self, items: Iterable[Item], source: ModelSource, limit: int
    ) -> Iterator[tuple[Item, list[Keyphrase]]]:
        return self.read(items, partial(_extract, source, limit), with_details=False)

    def suggest(
        self, items: Iterable[Item], source: SubjectSource, limit: int | None
    ) -> Iterator[tuple[Item, list[Subject]]]:
        return self.read(items, partial(_suggest, source, limit), with_details=False)

    def catalogues(self, files: Iterable[ScannedFile]) -> Iterator[tuple[bytes, list[Entry]]]:
        """The path and the sound entries of each file that proves to be a catalogue."""
        if not (items := [Item(seen) for seen in files]):
            return
        for item, found in self._each(
            items, partial(_read_catalogues, self.options, self._memory_mb)
        ):
            if found and found.fault:
                self._report(item.path, found.fault)
            if found:
                yield item.seen.path, found.entries

    def label_file(self, seen: ScannedFile) -> LabelFile | None:
        try:
            return read_label_file(seen.path, seen.stat, self.options)
        except NotADocumentError:
            pass
        except ChangedError:
            self._report(os.fsdecode(seen.path), _CHANGED)
        except (OSError, UnreadableError) as error:
            self._report(os.fsdecode(seen.path), failure_of(error).reason)
        return None


def _read_catalogue(
    item: Item, options: ReadOptions, memory_mb: int
) -> catalogue_files.Entries | Failure | None:
    try:
        return catalogue_files.read(item.seen.path, item.seen.stat, options, memory_mb)
    except ChangedError:
        return Failure(_CHANGED)


def _read_catalogues(
    options: ReadOptions, memory_mb: int, items: list[Item]
) -> list[catalogue_files.Entries | Failure | None]:
    return [_read_catalogue(item, options, memory_mb) for item in items]


def _read_then(
    then: Callable[[list[Content]], Sequence[_T]],
    options: ReadOptions,
    memory_mb: int,
    items: list[Item],
) -> list[_T | Failure]:
    read = [_read(item, options, memory_mb) for item in items]
    contents = [each for each in read if not isinstance(each, Failure)]
    results = iter(then(contents) if contents else ())
    return [each if isinstance(each, Failure) else next(results) for each in read]


def _read(item: Item, options: ReadOptions, memory_mb: int) -> Content | Failure:
    try:
        data = fetch(item.seen.path, item.seen.stat, options) if item.data is None else item.data
    except ChangedError:
        return Failure(_CHANGED)
    if isinstance(data, Failure):
        return data
    loaded = parse(item.seen.path if item.data is None else b"-.txt", data, options, memory_mb)
    return loaded if isinstance(loaded, Failure) else loaded[0]


@cache
def _extractor(source: ModelSource) -> "Extractor":
    from keadaemon._standalone.extractor import Extractor

    return Extractor(source)


def _extract(source: ModelSource, limit: int, contents: list[Content]) -> list[list[Keyphrase]]:
    return _extractor(source).from_contents(contents, limit)


@cache
def _suggester(source: SubjectSource) -> "Suggester":
    from keadaemon._standalone.suggester import Suggester

    return Suggester(source)


def _suggest(
    source: SubjectSource, limit: int | None, contents: list[Content]
) -> list[list[Subject]]:
    return _suggester(source).from_contents(contents, limit)
