"""Lock files beside the index: one writer at a time, and what a running daemon is doing."""

import contextlib
import json
import os
import time
from typing import Any

from keadaemon._errors import DatabaseError

# A note is rewritten in place at this size, so a full disk can still be reported through it.
_NOTE_BYTES = 4096


def beside(database: str, suffix: str) -> str:
    """A companion file's path, the same under every alias of the database."""
    return f"{os.path.realpath(database)}{suffix}"


def files_of(database: str) -> list[str]:
    """The database and every companion that it may have."""
    of_sqlite = ("", "-wal", "-shm", "-journal")
    ours = (".lock", ".daemon", ".sock", ".vocabulary", ".vocabulary.partial")
    return [beside(database, suffix) for suffix in (*of_sqlite, *ours)]


def give_to_owner(path: str, database: str) -> bool:
    """What root makes goes to the index's owner, or the service would be locked out.

    For a new index, that is the owner of its folder. True if `path` changed hands.
    """
    database = os.path.realpath(database)
    exists = path != database and os.path.exists(database)
    owner = os.stat(database if exists else os.path.dirname(database))
    if os.geteuid() != 0 or owner.st_uid == 0:
        return False
    try:
        os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)
    except OSError:  # root may lack the right, as on NFS, and then has not locked anyone out
        return False
    return True


def create(path: str, database: str, mode: int) -> None:
    """Makes an empty file, unless there is one."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    except FileExistsError:
        return
    try:
        if give_to_owner(path, database):
            os.fchmod(descriptor, mode & 0o640)  # root's umask must not shut out the readers
    finally:
        os.close(descriptor)


class LockFile:
    """An exclusive lock that dies with its process, and a short JSON note kept in its file."""

    def __init__(self, database: str, suffix: str, mode: int) -> None:
        path = beside(database, suffix)
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            create(path, database, mode)
            self._fd = os.open(path, os.O_RDWR | os.O_NOFOLLOW)
        except OSError as error:
            raise DatabaseError(
                f"cannot write to the index {database}: {error.strerror}; "
                "run this as the user who owns it, or name another with --db"
            ) from error

    def acquire(self, patience: float = 0) -> bool:
        deadline = time.monotonic() + patience
        while not _try_lock(self._fd, shared=False):
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.02)
        return True

    def read(self) -> dict[str, Any]:
        return _read_note(self._fd)

    def write(self, note: dict[str, Any]) -> None:
        # Notes are advice. Losing one to a full disk must not stop the work they describe.
        with contextlib.suppress(OSError):
            os.pwrite(self._fd, json.dumps(note).encode().ljust(_NOTE_BYTES), 0)

    def close(self) -> None:
        os.close(self._fd)


def writer_lock(database: str) -> LockFile:
    return LockFile(database, ".lock", 0o600)


def daemon_lock(database: str) -> LockFile:
    return LockFile(database, ".daemon", 0o644)


def daemon_note(database: str) -> dict[str, Any] | None:
    """What the daemon says of itself, or None if none is running on this index."""
    try:
        fd = os.open(beside(database, ".daemon"), os.O_RDONLY)
    except OSError:
        return None
    try:
        return None if _try_lock(fd, shared=True) else _read_note(fd)
    finally:
        os.close(fd)


def _try_lock(fd: int, *, shared: bool) -> bool:
    import fcntl  # not at the top, so that the API can be imported on Windows, and say why it fails

    try:
        fcntl.flock(fd, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _read_note(fd: int) -> dict[str, Any]:
    for _ in range(3):  # a read can overlap a rewrite
        with contextlib.suppress(ValueError):
            note, _end = json.JSONDecoder().raw_decode(os.pread(fd, 1 << 16, 0).decode())
            return dict(note)
    return {}
