"""Brings a database to this release's schema, wholly or not at all."""

import os
import sqlite3
from collections.abc import Callable, Iterator

from keadaemon._errors import DatabaseError

APPLICATION_ID = int.from_bytes(b"KEAd", "big")


def _schema_folder() -> str:
    here = os.path.dirname(__file__)
    packaged = os.path.join(here, "schema")
    return packaged if os.path.isdir(packaged) else os.path.join(here, "..", "..", "schema")


def scripts() -> list[str]:
    """The migration files in order. A database's version is the number it has had applied."""
    folder = _schema_folder()
    return [os.path.join(folder, n) for n in sorted(os.listdir(folder)) if n.endswith(".sql")]


def version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def migrate(
    db: sqlite3.Connection, fill_metadata_index: Callable[[sqlite3.Connection], None]
) -> None:
    """Release 1 had no metadata index, and its terms cannot be made in SQL."""
    wanted = scripts()
    current = version(db)
    if current >= len(wanted):
        return
    # SQLite's procedure for changing a table: with foreign keys on, dropping the old table would
    # delete the rows that refer to it. The setting cannot change inside a transaction.
    (enforced,) = db.execute("PRAGMA foreign_keys").fetchone()
    db.execute("PRAGMA foreign_keys = OFF")
    try:
        db.execute("BEGIN IMMEDIATE")
        for script in wanted[current:]:
            _apply(db, script)
        if current == 1:
            fill_metadata_index(db)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(wanted)}")
        db.commit()
    finally:
        db.rollback()
        db.execute(f"PRAGMA foreign_keys = {enforced}")


def _apply(db: sqlite3.Connection, script: str) -> None:
    try:
        broken = _broken_references(db)
        for statement in _statements(script):
            db.execute(statement)
        if _broken_references(db) > broken:
            raise sqlite3.IntegrityError("it leaves rows that refer to rows that are not there")
    except sqlite3.Error as error:
        raise DatabaseError(
            f"cannot upgrade the index with {os.path.basename(script)}: {error}; "
            "it is unchanged, and the release that wrote it can still use it"
        ) from error


def _broken_references(db: sqlite3.Connection) -> int:
    return sum(1 for _ in db.execute("PRAGMA foreign_key_check"))


def _statements(script: str) -> Iterator[str]:
    # executescript() would commit first, and a failure would leave half a migration.
    statement = ""
    with open(script, encoding="utf-8") as lines:
        for line in lines:
            statement += line
            if sqlite3.complete_statement(statement):
                yield statement
                statement = ""
    yield statement
