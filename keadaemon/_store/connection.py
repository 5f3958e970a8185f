"""Connections, transactions, and SQLite's failures in plain words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache

from keadaemon._errors import DatabaseError
from keadaemon._store import migrations

Connection = sqlite3.Connection

BUSY_SECONDS = 30
# Every statement must work on this release. `make test-old-sqlite` tries them.
_OLDEST_SQLITE = (3, 34)
_EXTENSIONS = {"FTS5": "fts5_source_id()", "JSON1": "json_valid('[]')"}
_START_AFRESH = "restore a backup, or move it aside and index the folders again"
_URI_ESCAPES = {byte: f"%{byte:02x}" for byte in (*b"%?#", *range(33), *range(127, 256))}


class NoIndexError(DatabaseError):
    """Nothing has been indexed at this path."""


class ForbiddenError(DatabaseError):
    """This user cannot open the index."""


class DamagedError(DatabaseError):
    """The file is not a sound SQLite database."""


class DiskError(DatabaseError):
    """The disk is full, failing or locked. The transaction was undone, and can be tried again."""


@cache
def require_sqlite() -> None:
    """Refuses an SQLite library that is too old, or was built without an extension in use."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise _unsuitable_sqlite("is too old")
    with closing(sqlite3.connect(":memory:")) as db:
        for name, call in _EXTENSIONS.items():
            try:
                db.execute(f"SELECT {call}")
            except sqlite3.OperationalError:
                raise _unsuitable_sqlite(f"was built without {name}") from None


def _unsuitable_sqlite(fault: str) -> DatabaseError:
    oldest = ".".join(map(str, _OLDEST_SQLITE))
    return DatabaseError(
        f"this Python's SQLite {sqlite3.sqlite_version} {fault}; "
        f"use a Python that has SQLite {oldest} or later, with {' and '.join(_EXTENSIONS)}"
    )


def connect(path: str, mode: str) -> Connection:
    require_sqlite()
    location = os.fsencode(os.path.abspath(path)).decode("latin-1").translate(_URI_ESCAPES)
    return sqlite3.connect(
        f"file://{location}?mode={mode}",
        uri=True,
        timeout=BUSY_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )


def database_path(db: Connection) -> str:
    sql = "SELECT CAST(file AS BLOB) FROM pragma_database_list WHERE name = 'main'"
    return os.fsdecode(db.execute(sql).fetchone()[0])


def open_any_format(path: str) -> Connection:
    """A connection that can neither create nor change the index, which may be an older one."""
    _require_file(path)
    with translate_errors(path):
        db = connect(path, "ro")
        try:
            _identify(db, path)
        except BaseException:
            db.close()
            raise
    return db


def _no_index(path: str) -> NoIndexError:
    return NoIndexError(
        f"no index at {path}; make one with `keadaemon index FOLDER`, or name another with --db"
    )


def _require_file(path: str) -> None:
    try:
        os.stat(path)
    except FileNotFoundError:
        raise _no_index(path) from None
    except OSError as error:
        raise _unreadable(path, error.strerror or str(error)) from error
    if not os.path.isfile(path):
        raise DatabaseError(f"{path} is not a file; name the index's file with --db")


def _unreadable(path: str, cause: str) -> ForbiddenError:
    return ForbiddenError(
        f"cannot open the index {path}: {cause}; check its permissions "
        "(a service's index is open to the members of its reader group)"
    )


def _identify(db: Connection, path: str) -> None:
    application = db.execute("PRAGMA application_id").fetchone()[0]
    tables = db.execute("SELECT count(*) FROM sqlite_schema").fetchone()[0]
    if application == 0 and tables == 0:
        raise _no_index(path)
    if application != migrations.APPLICATION_ID:
        raise DatabaseError(
            f"{path} is another program's database, not a keadaemon index; "
            "name a different file with --db"
        )
    found, known = migrations.version(db), len(migrations.scripts())
    if found > known:
        raise DatabaseError(
            f"{path} was written by a newer keadaemon (format {found}; this one reads up to "
            f"{known}); upgrade keadaemon, or restore a backup made by this release"
        )


def damaged(path: str, cause: str) -> DamagedError:
    return DamagedError(f"the index {path} is damaged ({cause}); {_START_AFRESH}")


@contextmanager
def translate_errors(path: str) -> Iterator[None]:
    """Turns the failures that SQLite's surroundings cause into errors with a remedy."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                raise DiskError(
                    f"the disk that holds {path} is full or failing ({error}); free some space"
                ) from error
            case sqlite3.SQLITE_CORRUPT:
                raise damaged(path, str(error)) from error
            case sqlite3.SQLITE_NOTADB:
                raise DamagedError(
                    f"{path} is not a keadaemon index, or is damaged; "
                    f"name a different file with --db, or {_START_AFRESH}"
                ) from error
            case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
                raise _unreadable(path, str(error)) from error
            case sqlite3.SQLITE_BUSY:
                raise DiskError(f"another program has locked {path}; close it") from error
        raise


@contextmanager
def snapshot(db: Connection) -> Iterator[None]:
    """Reads inside see one moment of the index. Snapshots may nest."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN")
    try:
        yield
    finally:
        db.rollback()
