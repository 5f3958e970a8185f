"""From a file to its content: the bytes of one state of it, parsed within the limits.

A failure costs that file alone.
"""

import hashlib
import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import BinaryIO, TypeVar

from keadaemon import _reading
from keadaemon._errors import UnreadableError
from keadaemon._indexing.scan.timeouts import Progress
from keadaemon._indexing.scan.walk import is_under, name_matcher, stat_of
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.serving import memory_cap
from keadaemon._reading import (
    MAX_LABEL_BYTES,
    Content,
    ConverterError,
    LabelFile,
    NotADocumentError,
    ReadOptions,
    check_size,
)
from keadaemon._store.files import Stat

_T = TypeVar("_T")

# File times advance in ticks. A write within the tick of the one before would leave no trace.
_TICK_SECONDS = 0.02
_MOST_PARTS = 2000


@dataclass(frozen=True)
class Failure:
    reason: str
    # Whether the same bytes might fare better later.
    retry: bool = False
    # The file could not even be read, so there is no evidence against what the index holds.
    keep: bool = False
    # It turned out to be no document at all, which is not an error.
    skip: bool = False
    # The other files that its reader asked for, if it got that far.
    included: frozenset[bytes] | None = None


def name_of(path: bytes) -> str:
    return os.fsdecode(os.path.basename(path))


class _PartReader:
    """Reads the files that a document includes, from its own folder and below only."""

    def __init__(self, main: bytes, options: ReadOptions) -> None:
        self._main, self._folder, self._options = main, os.path.dirname(main), options
        self.asked: set[bytes] = set()

    def __call__(self, name: str) -> bytes | None:
        if "\0" in name or len(self.asked) >= _MOST_PARTS:
            return None
        path = os.path.normpath(os.path.join(self._folder, os.fsencode(name)))
        if path == self._main or not self._is_allowed(path, self._folder):
            return None
        self.asked.add(path)
        try:
            if not self._is_allowed(os.path.realpath(path), os.path.realpath(self._folder)):
                return None
            limit = self._options.max_text_bytes + 1
            return read_as_scanned(path, stat_of(os.stat(path)), limit)
        except (ChangedError, OSError):
            return None

    def _is_allowed(self, path: bytes, folder: bytes) -> bool:
        names = os.fsdecode(path[len(folder) :]).split("/")
        is_ignored = name_matcher(self._options.ignore)
        return is_under(path, folder) and not any(is_ignored(name) for name in names if name)


def parse(
    path: bytes, data: bytes, options: ReadOptions, memory_mb: int
) -> tuple[Content, frozenset[bytes]] | Failure:
    """The content, and the paths of the other files that were asked for."""
    parts = _PartReader(path, options)
    options = replace(options, read_part=parts if os.path.isabs(path) else None)
    content = within_limits(lambda: _reading.read_document(name_of(path), data, options), memory_mb)
    if isinstance(content, Failure):
        return replace(content, included=frozenset(parts.asked))
    return content, frozenset(parts.asked)


def within_limits(read: Callable[[], _T], memory_mb: int) -> _T | Failure:
    try:
        with memory_cap(memory_mb * 1_000_000):
            return read()
    except UnreadableError as error:
        return failure_of(error)
    except MemoryError:
        return Failure(f"reading it needs more than {memory_mb} MB (limits.memory_mb)", retry=True)
    except Exception as error:  # no fault in one format's parser may stop the other files
        return Failure(f"its reader failed ({type(error).__name__}: {error})", retry=True)


def failure_of(error: OSError | UnreadableError | WorkerDiedError | WorkerTimeoutError) -> Failure:
    match error:
        case OSError():
            return Failure(f"cannot be read: {error.strerror}", retry=True, keep=True)
        case WorkerTimeoutError():
            return Failure(f"reading it {error} (limits.seconds)", retry=True)
        case WorkerDiedError():
            return Failure(f"while reading it, {error}", retry=True)
    skip = isinstance(error, NotADocumentError)
    return Failure(str(error), retry=isinstance(error, ConverterError), skip=skip)


class ChangedError(Exception):
    """The file is no longer as the scan found it."""


def open_as_scanned(path: bytes, expected: Stat) -> BinaryIO:
    try:
        # Non-blocking, in case a FIFO has taken the file's place since the scan.
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
    except (FileNotFoundError, NotADirectoryError):
        raise ChangedError from None
    info = os.fstat(descriptor)
    if not stat.S_ISREG(info.st_mode) or stat_of(info) != expected:
        os.close(descriptor)
        raise ChangedError
    return open(descriptor, "rb")


@contextmanager
def _unchanging(path: bytes, expected: Stat) -> Iterator[BinaryIO]:
    age = time.time() - expected[2] / 1e9
    if abs(age) < _TICK_SECONDS:
        time.sleep(_TICK_SECONDS - age)
    with open_as_scanned(path, expected) as file:
        yield file
        if stat_of(os.fstat(file.fileno())) != expected:
            raise ChangedError


def read_as_scanned(path: bytes, expected: Stat, limit: int | None = None) -> bytes:
    with _unchanging(path, expected) as file:
        return file.read(min(expected[0], limit or expected[0]))


def digest_as_scanned(path: bytes, expected: Stat, progress: Progress) -> bytes | None:
    """None if the file has changed or cannot be read."""
    digest = hashlib.sha256()
    try:
        with _unchanging(path, expected) as file:
            while not progress.abandoned and (block := file.read(1 << 18)):
                digest.update(block)
                progress.steps += 1
    except (ChangedError, OSError):
        return None
    return digest.digest()


def fetch(path: bytes, expected: Stat, options: ReadOptions) -> bytes | Failure:
    try:
        check_size(name_of(path), expected[0], options)
        return read_as_scanned(path, expected)
    except (OSError, UnreadableError) as error:
        return failure_of(error)


def read_label_file(path: bytes, expected: Stat, options: ReadOptions) -> LabelFile:
    data = read_as_scanned(path, expected, MAX_LABEL_BYTES + 1)
    return _reading.read_labels(name_of(path), data, options)
