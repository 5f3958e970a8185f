"""Two ways to make a block of code fail with MemoryError when it takes too much memory."""

import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_SAMPLE_SECONDS = 0.01

# The peak before this process first went over a limit. A peak never falls, so measuring from a
# later one would allow each greedy file more than the last.
_ordinary_peak: int | None = None


@contextmanager
def limited(extra_bytes: int) -> Iterator[None]:
    """Call it from the main thread."""
    try:
        before = _lower_kernel_limit(extra_bytes)
    except (AttributeError, OSError, ValueError):  # no RLIMIT_DATA, or no /proc
        before = None
    if before is None:
        with _sampled_limit(extra_bytes):
            yield
        return
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


def _lower_kernel_limit(extra_bytes: int) -> tuple[int, int]:
    """Gives the limits as they were."""
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    with open("/proc/self/statm", "rb", buffering=0) as sizes:
        cap = int(sizes.read(256).split()[5]) * resource.getpagesize() + extra_bytes
    unlimited = soft == resource.RLIM_INFINITY
    resource.setrlimit(resource.RLIMIT_DATA, (cap if unlimited else min(cap, soft), hard))
    return soft, hard


@contextmanager
def _sampled_limit(extra_bytes: int) -> Iterator[None]:
    """Looser: it acts only between calls into C, and does not bind a converter."""
    start = _peak_bytes()
    cap = max(start, (_ordinary_peak or start) + extra_bytes)

    def sample(*_: object) -> None:
        global _ordinary_peak
        if _peak_bytes() > cap:
            _ordinary_peak = _ordinary_peak or start
            signal.setitimer(signal.ITIMER_PROF, 0)
            raise MemoryError

    previous = signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, _SAMPLE_SECONDS, _SAMPLE_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        # A last signal may be on its way, and by default it would end the process.
        signal.signal(signal.SIGPROF, previous or signal.SIG_IGN)


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
