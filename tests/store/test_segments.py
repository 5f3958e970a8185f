import random
import sqlite3
from contextlib import closing

import pytest

from keadaemon._store import fts, metadata_index, migrations, segments


@pytest.fixture
def db(monkeypatch):
    monkeypatch.setattr(segments, "_LEAST_TEXT_PAGES", 20)
    monkeypatch.setattr(segments, "_PAGES_A_SLICE", 4)
    db = sqlite3.connect(":memory:", isolation_level=None)
    migrations.migrate(db, metadata_index.fill)
    db.execute("INSERT INTO text_index (text_index, rank) VALUES ('pgsz', 200)")
    yield db
    db.close()


def add(db, ids):
    for id_ in ids:
        words = " ".join(f"w{n}" for n in random.Random(id_).sample(range(9000), 400))
        db.execute("INSERT INTO text_index (rowid, terms) VALUES (?, ?)", (id_, f"all {words}"))


def count(db):
    return db.execute("SELECT count(DISTINCT segid) FROM text_index_idx").fetchone()[0]


def merge(db):
    is_first = True
    while segments.merge_slice(db, "text_index", is_first=is_first):
        is_first = False


def test_segments_become_one_and_a_small_addition_does_not_start_another_merge(db):
    add(db, range(1, 22))
    assert count(db) > 3
    assert segments.index_to_merge(db) == "text_index"
    merge(db)
    assert count(db) == 1
    assert fts.matches(db, "text_index", "all") == set(range(1, 22))
    add(db, [22, 23])
    assert segments.index_to_merge(db) is None


def test_a_merge_that_was_cut_off_is_due_until_it_is_done(db):
    add(db, range(1, 22))
    while segments.index_to_merge(db):
        assert segments.merge_slice(db, "text_index", is_first=True)
    assert count(db) == 1


def test_indexing_ends_with_the_segments_merged(site, monkeypatch):
    site.fill([0])
    site.build()
    with closing(sqlite3.connect(site.database)) as db:
        db.executescript("INSERT INTO text_index (text_index, rank) VALUES ('pgsz', 64)")
    for seed in (1, 2):
        site.fill([seed])
        site.scan()
    monkeypatch.setattr(segments, "_LEAST_TEXT_PAGES", 2)
    monkeypatch.setattr(segments, "_PAGES_A_SLICE", 1)
    site.fill([3])
    site.scan()
    with closing(sqlite3.connect(site.database)) as db:
        assert count(db) == 1
    site.run("check")


def test_the_file_shrinks_when_documents_go(site):
    rng = random.Random(0)
    site.fill([0])
    site.write("long.txt", " ".join(f"w{rng.randrange(10**9)}" for _ in range(60_000)))
    site.scan()
    before = site.database.stat().st_size
    (site.folder / "long.txt").unlink()
    site.scan()
    with closing(sqlite3.connect(site.database)) as db:
        assert db.execute("PRAGMA freelist_count").fetchone()[0] <= 32
    assert site.database.stat().st_size < before - 300_000
