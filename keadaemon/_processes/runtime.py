"""What every one of the program's processes needs of the system and of the interpreter."""

import gc
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from keadaemon._errors import KeadaemonError

# The work is spread over processes already, and one thread keeps sums in one order: with more, a
# model would depend on the number of cores.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# Work that took this long may have needed much memory, and giving it back costs little beside it.
LONG_SECONDS = 0.25
# While more work is waiting, it would only have to be taken again.
LONG_SECONDS_IF_BUSY = 1.5


def require_posix() -> None:
    try:
        import fcntl  # noqa: F401
    except ImportError:
        raise KeadaemonError(
            "this system has no POSIX file locks (Python's fcntl), so it is not supported; "
            "use Linux or macOS, or WSL on Windows"
        ) from None


def tune_process() -> None:
    """Call it before numpy is imported."""
    os.environ.update(ONE_THREAD)
    # Hardly anything here makes cycles, yet by default imports and caches set off long passes.
    gc.set_threshold(200_000, 5, 5)


def return_memory() -> None:
    """Has glibc give the system what was freed, which it would keep for ever."""
    import ctypes

    with suppress(AttributeError, OSError):
        ctypes.CDLL(None).malloc_trim(0)


@contextmanager
def memory_returned(after_seconds: float) -> Iterator[None]:
    start = time.thread_time()
    yield
    if time.thread_time() - start > after_seconds:
        return_memory()
