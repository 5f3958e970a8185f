"""The ids of documents whose files went lately, kept in case the same bytes come back."""

import time
from collections.abc import Collection

from keadaemon._store.connection import Connection
from keadaemon._store.files import File
from keadaemon._store.folders import UNDER, under

_KEPT_SECONDS = 90 * 24 * 3600


def update(db: Connection, gone: Collection[File], returned: Collection[int]) -> None:
    now = time.time()
    db.executemany("DELETE FROM removed_documents WHERE id = ?", zip(returned))
    db.execute("DELETE FROM removed_documents WHERE removed_at < ?", (now - _KEPT_SECONDS,))
    db.executemany(
        "INSERT OR REPLACE INTO removed_documents VALUES (?, ?, ?, ?, ?)",
        ((f.document_id, f.path, f.size, f.digest, now) for f in gone if f.digest),
    )


def any_exist(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM removed_documents").fetchone() is not None


def any_of_size(db: Connection, size: int) -> bool:
    sql = "SELECT 1 FROM removed_documents WHERE size = ?"
    return db.execute(sql, (size,)).fetchone() is not None


def with_content(db: Connection, size: int, digest: bytes) -> dict[bytes, int]:
    """Ids, by the last path of each."""
    sql = "SELECT path, id FROM removed_documents WHERE size = ? AND digest = ?"
    return dict(db.execute(sql, (size, digest)))


def forget_under(db: Connection, top: bytes) -> None:
    db.execute(f"DELETE FROM removed_documents WHERE {UNDER}", under(top))
