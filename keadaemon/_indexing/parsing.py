"""A file's bytes become its content, or a failure that costs that file alone."""

import os
from dataclasses import dataclass

from keadaemon import _reading
from keadaemon._errors import UnreadableError
from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.serving import memory_cap
from keadaemon._reading import Content, ConverterError, ReadOptions


@dataclass(frozen=True)
class Failure:
    reason: str
    # Whether the same bytes might fare better later.
    retry: bool = False
    # The file could not even be read, so there is no evidence against what the index holds.
    keep: bool = False


def name_of(path: bytes) -> str:
    return os.fsdecode(os.path.basename(path))


def parse(path: bytes, data: bytes, options: ReadOptions, memory_mb: int) -> Content | Failure:
    try:
        with memory_cap(memory_mb * 1_000_000):
            return _reading.read_document(name_of(path), data, options)
    except UnreadableError as error:
        return Failure(str(error), retry=isinstance(error, ConverterError))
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
    return Failure(str(error))
