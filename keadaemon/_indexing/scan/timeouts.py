"""File system calls that give up on a disk that does not answer.

A call into a hung mount cannot be interrupted. So it is made in a thread, which is left behind if
it stops making progress, and that place is not touched again until it has answered.
"""

import contextlib
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

_T = TypeVar("_T")

NOT_ANSWERING = "its disk does not answer"
# A command can wait for a disk to spin up. The daemon has other folders to serve, and tries again.
COMMAND_SECONDS, DAEMON_SECONDS = 15, 4
_TICK_SECONDS = 0.1

_MOST_THREADS_A_PLACE = 20


class DiskTimeoutError(Exception):
    """A place did not answer in time, now or in an earlier call that is still waiting."""


@dataclass
class Progress:
    """Long work raises `steps` after each system call, and stops once it is `abandoned`."""

    steps: int = 0
    abandoned: bool = False
    # While the work may be waiting for another disk: the place to blame, and the path it asked for.
    elsewhere: tuple[bytes, bytes] | None = None


@dataclass
class _Stuck:
    path: bytes
    threads: list[threading.Thread]
    mounts: int


_stuck: dict[bytes, _Stuck] = {}


def _mounts_fingerprint() -> int:
    with contextlib.suppress(OSError), open("/proc/self/mountinfo", "rb") as listing:
        return hash(listing.read())
    return 0


def _try_again(path: bytes) -> None:
    with contextlib.suppress(OSError):
        os.statvfs(path)


def any_stuck() -> bool:
    return bool(_stuck)


def is_stuck(place: bytes) -> bool:
    if (stuck := _stuck.get(place)) is None:
        return False
    # A hung mount that was detached or replaced never answers, and what is there now may.
    if stuck.mounts != _mounts_fingerprint() and len(stuck.threads) < _MOST_THREADS_A_PLACE:
        stuck.mounts = _mounts_fingerprint()
        stuck.threads.append(threading.Thread(target=_try_again, args=(stuck.path,), daemon=True))
        stuck.threads[-1].start()
    if not all(thread.is_alive() for thread in stuck.threads):
        del _stuck[place]
    return place in _stuck


def call(
    place: bytes,
    work: Callable[[Progress], _T],
    seconds: float = COMMAND_SECONDS,
    heartbeat: Callable[[], None] = lambda: None,
) -> _T:
    """Runs `work`, which touches `place`, unless it goes for `seconds` without a step."""
    if is_stuck(place):
        raise DiskTimeoutError(place)
    progress = Progress()
    results: list[_T] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            results.append(work(progress))
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    # Ticks are counted, not clock time, so that a suspended machine is not taken for a hung disk.
    steps, idle_ticks = 0, 0
    try:
        thread.join(_TICK_SECONDS)
        while thread.is_alive():
            heartbeat()
            steps, idle_ticks = progress.steps, idle_ticks + 1 if progress.steps == steps else 0
            if idle_ticks * _TICK_SECONDS >= seconds:
                place, path = progress.elsewhere or (place, place)
                _stuck[place] = _Stuck(path, [thread], _mounts_fingerprint())
                raise DiskTimeoutError(place)
            thread.join(_TICK_SECONDS)
    finally:
        progress.abandoned = True
    if errors:
        raise errors[0]
    return results[0]
