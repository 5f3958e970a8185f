"""Temporary folders that are removed even if the process that made them is killed.

Each holds a locked file. Its name shows that the folder is ours, and its lock that some process
still uses the folder, which a process id cannot show: ids are reused, and differ in a container.
"""

import fcntl
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

_PREFIX = "keadaemon-scratch-"
_LOCK = "keadaemon-in-use.lock"
_FILES = "files"
# Killed processes release their locks a moment after the signal.
_DYING_SECONDS = 2


class Scratch(NamedTuple):
    path: str
    # A process that inherits this descriptor keeps the folder from being taken for abandoned.
    lock: int


@contextmanager
def scratch_folder() -> Iterator[Scratch]:
    """An empty folder that only this user can enter."""
    remove_abandoned()
    top = tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-")
    unlocked = os.path.join(top, f"{_LOCK}.new")
    try:
        with open(unlocked, "xb") as lock:
            # It gets its name only once it is locked, or a folder just made would look abandoned.
            with suppress(OSError):  # on a disk without locks, the folder is still usable
                fcntl.flock(lock, fcntl.LOCK_EX)
                os.rename(unlocked, os.path.join(top, _LOCK))
            os.mkdir(os.path.join(top, _FILES))
            try:
                yield Scratch(os.path.join(top, _FILES), lock.fileno())
            finally:
                with suppress(OSError):
                    _remove_files(top)
    finally:
        with suppress(OSError):
            _remove_emptied(top)


def remove_abandoned(killed: int | None = None) -> None:
    """Removes this user's folders that no process holds. It waits for those of process `killed`."""
    try:
        root = tempfile.gettempdir()
        names = [name for name in os.listdir(root) if name.startswith(_PREFIX)]
    except OSError:
        return
    for name in names:
        patience = _DYING_SECONDS if name.startswith(f"{_PREFIX}{killed}-") else 0
        with suppress(OSError):  # not ours, or another process is removing it too
            _remove_if_abandoned(os.path.join(root, name), patience)


def _remove_if_abandoned(top: str, patience: float) -> None:
    info = os.lstat(top)
    if not stat.S_ISDIR(info.st_mode) or info.st_uid != os.geteuid():
        return
    deadline = time.monotonic() + patience
    lock = os.open(os.path.join(top, _LOCK), os.O_RDWR | os.O_NOFOLLOW)
    try:
        while not _try_lock(lock):
            if time.monotonic() >= deadline:
                return
            time.sleep(0.01)
        _remove_files(top)
    finally:
        os.close(lock)
    _remove_emptied(top)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _remove_files(top: str) -> None:
    files = os.path.join(top, _FILES)
    shutil.rmtree(files, ignore_errors=True)
    if os.path.lexists(files):
        # A converter that unpacks an archive can leave folders that are read-only.
        for parent, folders, _ in os.walk(top):
            for folder in (os.path.join(parent, name) for name in folders):
                if not os.path.islink(folder):
                    os.chmod(folder, 0o700)
        shutil.rmtree(files)


def _remove_emptied(top: str) -> None:
    """The lock file goes last, so that a removal that was cut short is finished by the next."""
    if os.path.lexists(os.path.join(top, _FILES)):
        return
    for name in (_LOCK, f"{_LOCK}.new"):
        with suppress(FileNotFoundError):
            os.unlink(os.path.join(top, name))
    os.rmdir(top)
