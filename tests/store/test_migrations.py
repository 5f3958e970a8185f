import shutil
import sqlite3
from contextlib import closing

import pytest

from keadaemon import DatabaseError
from keadaemon._store import consistency, locks, migrations
from keadaemon._store.writer import Writer


@pytest.fixture
def schema(tmp_path, monkeypatch):
    """A copy of the schema folder, in its place."""
    folder = tmp_path / "schema"
    folder.mkdir()
    for script in migrations.scripts():
        shutil.copy(script, folder)
    monkeypatch.setattr(migrations, "_schema_folder", lambda: str(folder))
    return folder


@pytest.fixture
def database(library, tmp_path):
    library.run("backup", tmp_path / "copy.db")
    return str(tmp_path / "copy.db")


def open_writer(database):
    lock = locks.writer_lock(database)
    assert lock.acquire()
    return closing(Writer(database, lock))


def dump(database):
    with closing(sqlite3.connect(database)) as db:
        return migrations.version(db), list(db.iterdump())


def test_a_later_migration_is_applied_once_and_keeps_the_data(schema, database):
    version, _ = dump(database)
    (schema / "9000_next.sql").write_text(
        "CREATE TABLE shelves (name TEXT); -- a comment; with a semicolon\n"
        "INSERT INTO shelves\n  SELECT title || ';' FROM documents;\n"
    )
    for _ in range(2):
        with open_writer(database) as writer:
            assert migrations.version(writer.db) == version + 1
            assert writer.db.execute("SELECT count(*) FROM shelves").fetchone() == (16,)


def test_a_migration_can_rebuild_a_table_that_others_refer_to(schema, database):
    with open_writer(database) as writer:
        sql = "SELECT sql FROM sqlite_master WHERE tbl_name = 'documents' ORDER BY type DESC"
        table, *indexes = (statement for (statement,) in writer.db.execute(sql))
        before = writer.db.execute("SELECT * FROM texts").fetchall()
    steps = [
        table.replace("documents", "new_documents", 1),
        "INSERT INTO new_documents SELECT * FROM documents",
        "DROP TABLE documents",
        "ALTER TABLE new_documents RENAME TO documents",
    ]
    (schema / "9000_rebuild.sql").write_text("".join(f"{step};\n" for step in steps + indexes))
    with open_writer(database) as writer:
        assert writer.db.execute("SELECT * FROM texts").fetchall() == before != []
        assert consistency.faults(writer.db) == []
        assert writer.db.execute("PRAGMA foreign_keys").fetchone() == (1,)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("DELETE FROM phrases;\nUPDATE nowhere SET a = 1;\n", "no such table: nowhere"),
        ("DELETE FROM documents WHERE id = 1;\n", "refer to rows that are not there"),
    ],
)
def test_a_migration_that_fails_leaves_the_index_as_it_was(schema, database, script, cause):
    before = dump(database)
    (schema / "9000_good.sql").write_text("CREATE TABLE shelves (name TEXT);\n")
    (schema / "9001_bad.sql").write_text(script)
    with pytest.raises(DatabaseError, match=rf"9001_bad\.sql: .*{cause}.*unchanged"):
        open_writer(database)
    assert dump(database) == before
