"""The one writing connection: how it opens, commits, keeps the WAL short and closes."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator

from keadaemon._errors import DatabaseError
from keadaemon._store import locks, metadata_index, migrations
from keadaemon._store.connection import (
    BUSY_SECONDS,
    Connection,
    NoIndexError,
    connect,
    damaged,
    open_any_format,
    require_sqlite,
    translate_errors,
)

_WAL_LIMIT = 64 << 20
_FOR_NEW_FILES = ("page_size = 8192", "auto_vacuum = INCREMENTAL")
# A few free pages are kept, since the next commits will use them.
_KEPT_PAGES, _KEPT_SHARE = 32, 0.01
_PAGES_A_SLICE = 1024
_PRAGMAS = (
    "journal_mode = WAL",
    # A power cut may undo the last commits but cannot tear one; the folders then restore them.
    "synchronous = NORMAL",
    "foreign_keys = ON",
    "secure_delete = OFF",
    "cache_size = -32768",
    "temp_store = MEMORY",
    "wal_autocheckpoint = 4096",
    f"journal_size_limit = {_WAL_LIMIT}",
)


def index_exists(path: str) -> bool:
    """Whether an index is there. Refuses anything else before a file is made beside it."""
    require_sqlite()
    try:
        open_any_format(path).close()
    except NoIndexError:
        return False
    return True


def _is_refused_write(verdict: str) -> bool:
    """SQLite 3.44.0 to 3.45.0 check an FTS5 table by an INSERT, which fails when read-only.

    The table's pages are checked all the same, and that is all that earlier releases do.
    """
    return verdict.startswith("unable to validate the inverted index") and "readonly" in verdict


class Writer:
    """Takes over an acquired writer lock, and releases it on closing."""

    def __init__(self, path: str, lock: locks.LockFile) -> None:
        self.path = os.path.realpath(path)
        self._lock = lock
        try:
            with translate_errors(self.path):
                self.db = self._open()
            self._inode = os.stat(self.path).st_ino
        except BaseException:
            lock.close()
            raise

    def _open(self) -> Connection:
        if is_new := not index_exists(self.path):
            locks.create(self.path, self.path, 0o644)
        elif self._lock.read().get("closed") != self._fingerprint():
            self._verify()
        self._lock.write({})
        db = connect(self.path, "rw")
        try:
            for pragma in (_FOR_NEW_FILES if is_new else ()) + _PRAGMAS:
                db.execute(f"PRAGMA {pragma}")
            migrations.migrate(db, metadata_index.fill)
        except BaseException:
            db.close()
            raise
        return db

    def _fingerprint(self) -> list[int]:
        stat = os.stat(self.path)
        return [stat.st_ino, stat.st_size, stat.st_ctime_ns]

    def _verify(self) -> None:
        """Reads every page, so it is spared a file that is just as this class last left it."""
        with contextlib.closing(connect(self.path, "ro")) as db:
            for (verdict,) in db.execute("PRAGMA quick_check(10)"):
                if verdict != "ok" and not _is_refused_write(verdict):
                    raise damaged(self.path, verdict.splitlines()[-1])

    @contextlib.contextmanager
    def transaction(self) -> Iterator[Connection]:
        with translate_errors(self.path):
            self.db.execute("BEGIN IMMEDIATE")
            try:
                yield self.db
                self.db.commit()
            except BaseException:
                self.db.rollback()
                raise
        if self._wal_bytes() > _WAL_LIMIT:
            # Readers that always overlap would let the WAL grow for ever; this waits them out.
            self.empty_wal()

    def shrink(self) -> bool:
        """Gives some free pages back to the disk, if it can. An index of release 1 keeps them."""
        sql = """SELECT auto_vacuum AND freelist_count > max(?, ? * page_count)
                 FROM pragma_auto_vacuum, pragma_freelist_count, pragma_page_count"""
        if not self.db.execute(sql, (_KEPT_PAGES, _KEPT_SHARE)).fetchone()[0]:
            return False
        with translate_errors(self.path):
            # `execute` would stop after the first page.
            self.db.executescript(f"PRAGMA incremental_vacuum({_PAGES_A_SLICE})")
        return True

    def displaced(self) -> bool:
        """Whether the path has stopped leading to the file that is open."""
        try:
            return os.stat(self.path).st_ino != self._inode
        except FileNotFoundError:
            return True

    def _wal_bytes(self) -> int:
        try:
            return os.path.getsize(f"{self.path}-wal")
        except FileNotFoundError:
            return 0

    def empty_wal(self) -> None:
        """Moves the WAL into the database, unless a long read or a full disk prevents it."""
        self.db.execute("PRAGMA busy_timeout = 250")
        with contextlib.suppress(sqlite3.OperationalError):
            self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self.db.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")

    def close(self, *, sound: bool = True) -> None:
        """Closes the index. Unless it is known to be `sound`, the next writer verifies it."""
        with contextlib.ExitStack() as stack:
            stack.callback(self._lock.close)
            self.empty_wal()
            # The last connection to close deletes -wal and -shm, without which a user who cannot
            # write the folder cannot read the index. A read-only one leaves them.
            with contextlib.suppress(DatabaseError):
                stack.callback(open_any_format(self.path).close)
            self.db.close()
            if sound and not self.displaced():
                self._lock.write({"closed": self._fingerprint()})
