"""While an index is being rebuilt, search answers from the terms that it had."""

import os
from contextlib import contextmanager
from dataclasses import replace

import pytest

from keadaemon._config import Config
from keadaemon._indexing import requests
from keadaemon._indexing.request import Request
from keadaemon._indexing.session import open_session
from keadaemon._store import former_indexes, locks
from keadaemon._store.reader import read_snapshot
from tests.support import marker, paper

QUERIES = ("measured", '"compared with"', f"{marker(1)} OR {marker(2)}", f"depends -{marker(3)}")


@contextmanager
def session_of(site, **settings):
    config = replace(Config(database=str(site.database)), **settings)
    lock = locks.writer_lock(config.database)
    assert lock.acquire()
    with open_session(config, lock) as session:
        yield session


def start_rebuild(site, **settings):
    """Leaves the index as a kill would, just after the rebuild has begun."""
    with session_of(site, **settings) as session:
        if not settings:
            requests.accept(session, Request("rebuild"))


def answers(site):
    return {query: sorted(site.finds(query)) for query in QUERIES}


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"language": "spanish"},
        {"method": "kea"},
        {"language": "spanish", "detect_language": False, "source": "a file"},
    ],
    ids=str,
)
def test_search_is_whole_from_the_first_moment_and_status_shows_the_progress(site, change):
    site.fill(range(5))
    site.build()
    before = answers(site)
    assert all(before.values())
    start_rebuild(site, **change)
    assert answers(site) == before
    assert site.index.phrase(marker(1)).document_frequency == 1
    assert "5 of 5 documents to recount" in site.run("status").out
    site.run("check")
    site.run("index")
    assert answers(site) == before
    with read_snapshot(str(site.database)) as db:
        assert former_indexes.ids(db) == []
    site.run("check")


@pytest.mark.parametrize("detect", [True, False])
def test_a_document_is_searched_in_its_former_language_until_it_is_ranked_again(site, detect):
    def found():
        return {hit.language for hit in site.index.search(f"{marker(1)} OR mesurons").results}

    site.configure(f"detect_language = {str(not detect).lower()}")
    site.write("en.txt", paper(1))
    site.write("fr.txt", paper(2, language="french"))
    site.build()
    before = found()
    site.configure(f"detect_language = {str(detect).lower()}")
    start_rebuild(site, detect_language=detect, source="a file")
    assert (found(), site.finds("mesurons")) == (before, ["fr.txt"])
    site.run("check")
    site.run("index")
    assert found() == ({"english", "french"} if detect else {"english"}) != before
    site.assert_like_fresh()


def test_edits_and_deletions_during_two_overlapping_rebuilds_show_at_once(site):
    site.fill(range(5))
    site.build()
    start_rebuild(site)
    with session_of(site) as session, session.writer.transaction() as db:
        # As the pipeline leaves a document that was edited, and one that was deleted.
        db.execute("UPDATE documents SET stage = 2, former_index = NULL WHERE id = 2")
        db.execute("INSERT INTO text_index (rowid, terms) VALUES (2, ?)", (marker(50),))
        db.execute("DELETE FROM phrase_documents WHERE document_id IN (2, 3)")
        db.execute("DELETE FROM keyphrase_index WHERE rowid IN (2, 3)")
        db.execute("DELETE FROM documents WHERE id = 3")
    start_rebuild(site)
    found = {seed: site.finds(marker(seed)) for seed in (0, 1, 2, 50)}
    assert found == {0: ["p0.txt"], 1: [], 2: [], 50: ["p1.txt"]}


def test_files_may_change_while_the_index_is_rebuilt(site):
    site.fill(range(5))
    site.build()
    start_rebuild(site)
    site.write("p1.txt", paper(50))
    os.unlink(site.folder / "p2.txt")
    site.build()
    site.assert_like_fresh()
