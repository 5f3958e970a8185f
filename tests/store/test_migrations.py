import shutil
import sqlite3
from contextlib import closing

import pytest

from keadaemon import DatabaseError
from keadaemon._store import migrations


@pytest.fixture
def schema(tmp_path):
    folder = tmp_path / "schema"
    folder.mkdir()
    for script in migrations.scripts():
        shutil.copy(script, folder)
    return folder


@pytest.fixture
def db(library, tmp_path):
    library.run("backup", tmp_path / "copy.db")
    with closing(sqlite3.connect(tmp_path / "copy.db", isolation_level=None)) as db:
        yield db


def test_a_later_migration_is_applied_once_and_keeps_the_data(schema, db):
    version = migrations.version(db)
    (schema / "9000_next.sql").write_text(
        "CREATE TABLE shelves (name TEXT); -- a comment; with a semicolon\n"
        "INSERT INTO shelves\n  SELECT title || ';' FROM documents;\n"
    )
    migrations.migrate(db, str(schema))
    migrations.migrate(db, str(schema))
    assert migrations.version(db) == version + 1
    assert db.execute("SELECT count(*) FROM shelves").fetchone() == (16,)


def test_a_migration_that_fails_halfway_leaves_the_index_as_it_was(schema, db):
    version, before = migrations.version(db), list(db.iterdump())
    (schema / "9000_good.sql").write_text("CREATE TABLE shelves (name TEXT);\n")
    (schema / "9001_bad.sql").write_text("DELETE FROM keyphrases;\nUPDATE nowhere SET a = 1;\n")
    with pytest.raises(DatabaseError, match=r"9001_bad\.sql: no such table: nowhere.*unchanged"):
        migrations.migrate(db, str(schema))
    assert (migrations.version(db), list(db.iterdump())) == (version, before)
