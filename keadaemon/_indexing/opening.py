"""Reads a file's bytes, and proves that they belong to one state of it."""

import os
import stat
import time
from typing import BinaryIO

from keadaemon import _reading
from keadaemon._errors import UnreadableError
from keadaemon._indexing.parsing import Failure, failure_of, name_of
from keadaemon._indexing.scanning import stat_of
from keadaemon._reading import MAX_LABEL_BYTES, ReadOptions, check_size
from keadaemon._store.files import Stat

# File times advance in ticks. A write within the tick of the one before would leave no trace.
_TICK_SECONDS = 0.02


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


def _read_as_scanned(path: bytes, expected: Stat, limit: int | None = None) -> bytes:
    size, _, ctime, _ = expected
    age = time.time() - ctime / 1e9
    if abs(age) < _TICK_SECONDS:
        time.sleep(_TICK_SECONDS - age)
    with open_as_scanned(path, expected) as file:
        data = file.read(min(size, limit or size))
        if stat_of(os.fstat(file.fileno())) != expected:
            raise ChangedError
    return data


def fetch(path: bytes, expected: Stat, options: ReadOptions) -> bytes | Failure:
    try:
        check_size(name_of(path), expected[0], options)
        return _read_as_scanned(path, expected)
    except (OSError, UnreadableError) as error:
        return failure_of(error)


def read_label_file(path: bytes, expected: Stat, options: ReadOptions) -> tuple[str, ...] | None:
    data = _read_as_scanned(path, expected, MAX_LABEL_BYTES + 1)
    return _reading.read_labels(name_of(path), data, options)
