"""Documents made of several files: which file includes which, and which are only parts.

A file is a part if another of its format includes it, could be read, and is not included by it in
turn. That holds whatever the order in which they were read.
"""

from collections.abc import Collection, Iterable

from keadaemon._store import documents, files
from keadaemon._store.connection import Connection
from keadaemon._store.files import File


def any_exist(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM included_files").fetchone() is not None


def of(db: Connection, file: File) -> set[bytes]:
    rows = db.execute("SELECT path FROM included_files WHERE file_id = ?", (file.id,))
    return {path for (path,) in rows}


def replace(db: Connection, file: File, paths: Collection[bytes]) -> None:
    db.execute("DELETE FROM included_files WHERE file_id = ?", (file.id,))
    db.executemany("INSERT INTO included_files VALUES (?, ?)", ((file.id, path) for path in paths))


def includers(db: Connection, paths: Iterable[bytes]) -> list[File]:
    sql = "SELECT files.path FROM included_files AS i JOIN files ON id = file_id WHERE i.path = ?"
    found = {includer for path in paths for (includer,) in db.execute(sql, (path,))}
    return [file for path in found if (file := files.at(db, path))]


def main_file(db: Connection, file: File) -> bytes | None:
    """The path of a file that this one is a part of."""
    row = db.execute(
        """SELECT main.path FROM included_files AS i JOIN files AS main ON main.id = i.file_id
           WHERE i.path = :path AND main.format = :format AND main.error IS NULL
           AND NOT EXISTS (SELECT 1 FROM included_files WHERE file_id = :id AND path = main.path)
           ORDER BY main.is_part, main.path""",
        {"path": file.path, "format": file.format, "id": file.id},
    ).fetchone()
    return row[0] if row else None


def mark_part(db: Connection, file: File) -> None:
    db.execute(
        "UPDATE files SET is_part = 1, digest = NULL, error = NULL, retry_at = NULL WHERE id = ?",
        (file.id,),
    )
    documents.mark_pending_delete(db, file.document_id)


def reconsider(db: Connection, paths: Iterable[bytes]) -> None:
    """Drops the documents of those files that have become parts, and queues those that no longer
    are."""
    for file in filter(None, (files.at(db, path) for path in paths)):
        is_part = main_file(db, file) is not None
        if is_part and not file.is_part:
            mark_part(db, file)
        elif file.is_part and not is_part:
            db.execute("UPDATE files SET is_part = 0 WHERE id = ?", (file.id,))
            files.enqueue(db, [file], files.new_queue_position(db))
