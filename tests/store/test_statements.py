"""Runs the SQL that the store's other tests do not reach, so that old SQLite is tried on it."""

from contextlib import closing

import pytest

from keadaemon._store import documents, files, fts, queries, stats
from keadaemon._store.connection import connect
from keadaemon._store.reader import read_snapshot
from tests.support import marker

# Outside the Basic Multilingual Plane, so JSON holds it as a pair of escapes.
LABEL = '𝜆 "calculus" à la carte'


@pytest.fixture
def db(library, tmp_path):
    library.run("backup", tmp_path / "copy.db")
    with closing(connect(str(tmp_path / "copy.db"), "rw")) as db:
        yield db


def test_an_index_is_sound_after_every_kind_of_change(site):
    site.fill([1, 2, 3], "inner")
    site.write("empty.txt", "")
    site.run("index", site.folder / "inner")
    (site.folder / "inner/p1.txt").unlink()
    site.write("inner/p2.txt", "")
    site.build()
    site.run("label", site.folder / "inner/p3.txt", LABEL)
    site.run("reextract", "--rebuild")
    (document,) = site.index.documents()
    assert document.keyphrases[0].phrase == LABEL
    assert site.finds(marker(3)) == ["inner/p3.txt"]
    assert sorted(site.errors()) == ["empty.txt", "inner/p2.txt"]
    assert site.status()["failed"] == 2
    assert any(model["active"] for model in site.run("models", "--json").records)
    site.run("check")
    site.run("forget", site.folder)
    assert site.ids() == {}


def test_listings(library):
    with read_snapshot(str(library.database)) as db:
        assert sorted(queries.latest_ids(db, 99, 0)) == sorted(library.ids().values())
        others = stats.other_languages(db, "dutch")
        assert len(stats.in_other_languages(db, "dutch", 99)) == others["english"] > 0


def test_a_word_of_most_documents_is_told_from_a_rarer_one(db):
    db.execute("UPDATE documents SET id = 4000 WHERE id = 16")
    db.execute("BEGIN")
    documents.index_texts(db, [(n, f"common rare{n % 3}") for n in range(17, 4000)], [])
    db.commit()
    assert fts.is_in_most(db, fts.quoted("common"))
    assert not fts.is_in_most(db, fts.quoted("rare0"))


def test_the_queue(db):
    file = files.of_document(db, 1)
    files.mark_failed(db, file, "unreadable", 5)
    files.enqueue_retries(db, 6)
    assert files.queued_under(db, file.path, 0)
    assert files.waiting_under(db, file.path) == [files.at(db, file.path)]
    files.park(db, [file])
    assert not files.queued_under(db, file.path, 0)
    db.execute("UPDATE documents SET ranked_among = 15 WHERE id = 1")
    documents.mark_stale_since(db, 0)
    assert [entry.id for entry in documents.waiting(db, documents.STALE, 99)] == [1]
