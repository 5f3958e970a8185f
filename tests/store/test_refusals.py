import sqlite3
from contextlib import closing

import pytest

COMMANDS = [("index", "papers"), ("run", "papers", "--no-web"), ("reextract",)]


def execute(path, sql):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(sql)


def assert_refused_untouched(site, commands, *words):
    before = site.database.read_bytes()
    for command in commands:
        (line,) = site.run(*command, status=2).err.splitlines()
        assert all(word in line for word in words), line
    assert site.database.read_bytes() == before


def test_a_newer_index_is_refused(site):
    site.build()
    execute(site.database, "PRAGMA user_version = 99")
    assert_refused_untouched(site, [*COMMANDS, ("query", "x")], "newer", "upgrade keadaemon")


def test_another_programs_database_is_refused(site):
    site.database.parent.mkdir()
    execute(site.database, "CREATE TABLE ledger (sum)")
    assert_refused_untouched(site, [*COMMANDS, ("status",)], "another program", "--db")
    assert list(site.database.parent.iterdir()) == [site.database]


def test_a_file_that_is_no_database_is_refused(site):
    site.database.parent.mkdir()
    site.database.write_text("Dear diary, " * 100)
    assert_refused_untouched(site, [*COMMANDS, ("status",)], "not a keadaemon index", "backup")


def test_damage_deep_in_the_file_is_found_before_anything_is_written(site):
    site.fill(range(5))
    site.build()
    with closing(sqlite3.connect(site.database)) as db:
        (page,) = db.execute("SELECT rootpage FROM sqlite_schema WHERE name = 'texts'").fetchone()
    with site.database.open("r+b") as file:
        file.seek((page - 1) * 8192)
        file.write(b"\xff" * 8192)
    assert_refused_untouched(site, COMMANDS, "damaged", "restore a backup")
    assert "Damage" in site.run("check", status=1).out


@pytest.mark.parametrize("command", ["query x", "status", "export", "check", "train", "backup b"])
def test_only_indexing_creates_an_index(site, command):
    assert "no index at" in site.run(*command.split(), status=2).err
    assert not site.database.parent.exists()


def test_reading_commands_change_nothing(library):
    before = library.database.read_bytes()
    for command in ("query logic", "phrase logic", "show 1 --explain", "check", "extract papers"):
        library.run(*command.split())
    assert library.database.read_bytes() == before


def test_a_backup_replaces_only_an_earlier_backup(library, tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work " * 100)
    assert "not a backup" in library.run("backup", tmp_path / "thesis.txt", status=2).err
    assert "in use" in library.run("backup", library.database, status=2).err
    for _ in range(2):
        library.run("backup", tmp_path / "copy.db")
    assert library.run("export", "--db", tmp_path / "copy.db").out == library.run("export").out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy.db", "thesis.txt"]


def test_a_sound_backup_is_verified_and_accepted(site):
    site.fill([1, 2])
    site.build()
    site.run("backup", "copy.db")
    site.database = site.home / "copy.db"
    site.fill([3])
    site.build()
    assert len(site.ids()) == 3
    site.run("check")


@pytest.mark.parametrize("table", ["documents", "phrase_documents", "phrases", "files", "models"])
def test_damage_is_found_whether_it_is_reported_before_or_after_the_fts5_tables(site, table):
    site.fill([1])
    site.build()
    # A new column that forbids the NULL which every row has in it.
    execute(
        site.database,
        f"""ALTER TABLE {table} ADD COLUMN stray BLOB; PRAGMA writable_schema = ON;
            UPDATE sqlite_schema SET sql = replace(sql, 'stray BLOB', 'stray BLOB NOT NULL')""",
    )
    assert_refused_untouched(site, COMMANDS[:1], "damaged", f"{table}.stray")
