"""A consistent copy of an index, taken while it is being written."""

import contextlib
import os
import sqlite3

from keadaemon._errors import KeadaemonError
from keadaemon._store import decisions, decisions_file, migrations, writer
from keadaemon._store.connection import connect, open_any_format, translate_errors


def back_up(database: str, target: str) -> None:
    """Writes one self-contained file. An earlier backup there is replaced only by a whole one."""
    with contextlib.closing(open_any_format(database)) as source:
        _require_replaceable(database, target)
        partial = f"{target}.{os.getpid()}.partial"
        try:
            # The copy holds every text, so it is no more readable than the index.
            mode = os.stat(database).st_mode & 0o666 | 0o600
            os.close(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode))
            with translate_errors(target), contextlib.closing(connect(partial, "rw")) as copy:
                _copy(source, copy)
            os.replace(partial, target)
        except OSError as error:
            raise KeadaemonError(f"cannot write {target}: {error.strerror}") from error
        finally:
            for suffix in ("", "-journal", "-wal", "-shm"):
                with contextlib.suppress(OSError):
                    os.unlink(partial + suffix)


def back_up_decisions(database: str, target: str) -> str | None:
    """Puts the decisions file beside a backup, which also holds them. None if there are none."""
    made = decisions_file.read(database)[0]
    with contextlib.closing(open_any_format(database)) as db, translate_errors(database):
        if migrations.version(db) > 1:
            made = sorted({*made, *decisions.list_all(db)}, key=lambda each: each.time)
    decisions_file.add_missing(target, made, decisions_file.read(target)[0])
    return decisions_file.path_for(target) if made else None


def _copy(source: sqlite3.Connection, copy: sqlite3.Connection) -> None:
    source.backup(copy)
    copy.execute("PRAGMA journal_mode = DELETE")


def _require_replaceable(database: str, target: str) -> None:
    if not os.path.exists(target):
        return
    if os.path.samefile(database, target) or os.path.exists(f"{os.path.realpath(target)}-wal"):
        raise KeadaemonError(f"{target} is an index in use; name a new file for the backup")
    try:
        writer.index_exists(target)
    except KeadaemonError as error:
        raise KeadaemonError(f"{target} exists and is not a backup; name a new file") from error
