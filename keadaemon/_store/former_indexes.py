"""Full-text indexes that were set aside by a rebuild, and answer until it is done.

Their terms came from another analyser, so nothing can be deleted from them. Each document instead
says which of them still speaks for it, and an index is dropped when none does.
"""

from keadaemon._store.connection import Connection


def table(index_id: int) -> str:
    return f"former_text_index_{index_id:d}"


def ids(db: Connection) -> list[int]:
    return [id_ for (id_,) in db.execute("SELECT id FROM former_indexes")]


def set_aside(db: Connection) -> None:
    """Leaves `text_index` empty. Call it before the documents' stages change."""
    if db.execute("SELECT 1 FROM documents WHERE stage = 2").fetchone() is None:
        db.execute("INSERT INTO text_index (text_index) VALUES ('delete-all')")
        return
    (create,) = db.execute("SELECT sql FROM sqlite_master WHERE name = 'text_index'").fetchone()
    options = db.execute("SELECT k, v FROM text_index_config WHERE k != 'version'").fetchall()
    index_id = db.execute("INSERT INTO former_indexes DEFAULT VALUES").lastrowid
    assert index_id is not None
    db.execute(f"ALTER TABLE text_index RENAME TO {table(index_id)}")
    db.execute(create)
    db.executemany("INSERT INTO text_index (text_index, rank) VALUES (?, ?)", options)
    db.execute("UPDATE documents SET former_index = ? WHERE stage = 2", (index_id,))


def drop_unused(db: Connection) -> None:
    for index_id in ids(db):
        sql = "SELECT 1 FROM documents WHERE former_index = ? LIMIT 1"
        if not db.execute(sql, (index_id,)).fetchall():
            db.execute(f"DROP TABLE {table(index_id)}")
            db.execute("DELETE FROM former_indexes WHERE id = ?", (index_id,))
