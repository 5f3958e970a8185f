import sqlite3
from contextlib import closing

import pytest

from tests.support import marker

DAMAGE = {
    "DELETE FROM frequencies WHERE bucket = (SELECT min(bucket) FROM frequencies)": "frequencies",
    "UPDATE languages SET counted = 3": "language's size",
    "UPDATE state SET phrases = 3": "number of phrases",
    "INSERT INTO text_index (rowid, terms) VALUES (99, 'stray')": "right documents",
    "INSERT INTO text_index (text_index, rowid, terms) VALUES ('delete', 1, 'the');"
    "INSERT INTO text_index (rowid, terms) VALUES (1, 'stray')": "full-text|text_index",
    "UPDATE keyphrase_index SET terms = 'stray' WHERE rowid = 1": "keyphrase index",
    "UPDATE phrase_documents SET phrase = 'stray' WHERE origin = 0": "wrong term",
    "UPDATE phrases SET documents = documents + 1": "document counts",
    "DELETE FROM phrase_words WHERE word = 'logic'": "words of the phrases",
    "DELETE FROM spellings WHERE word = 'logic'": "the words of the",
    "INSERT INTO phrase_documents VALUES ('stray', 1, NULL, 1, 0)": "missing from the keyphrase",
    "INSERT INTO keyphrase_index (rowid, terms) VALUES (99, 'stray')": "keyphrases belong",
    "UPDATE texts SET text = x'00' WHERE document_id = 1": "stored text of document 1",
    "UPDATE documents SET path = x'2f' WHERE id = 1": "another path",
    "UPDATE documents SET labels = NULL": "labels",
}


def damaged_copy(library, tmp_path, sql):
    library.run("backup", tmp_path / "copy.db")
    with closing(sqlite3.connect(tmp_path / "copy.db")) as db:
        db.executescript(sql)
    return tmp_path / "copy.db"


@pytest.mark.parametrize(("sql", "named"), DAMAGE.items(), ids=DAMAGE.values())
def test_check_names_each_kind_of_damage(library, tmp_path, sql, named):
    copy = damaged_copy(library, tmp_path, sql)
    (report,) = library.run("check", "--json", "--db", copy, status=1).records
    assert any(name in fault for fault in report["faults"] for name in named.split("|"))


def test_a_rebuild_mends_frequencies_and_the_full_text_index(library, tmp_path):
    sql = "DELETE FROM frequencies; INSERT INTO text_index (text_index) VALUES ('delete-all')"
    copy = damaged_copy(library, tmp_path, sql)
    library.run("reextract", "--rebuild", "--db", copy)
    library.run("check", "--db", copy)


@pytest.mark.parametrize("command", ["reextract", "reextract --rebuild", "index papers"])
def test_a_damaged_text_is_an_error_to_read_and_is_read_again_by_the_writer(site, command):
    site.fill([1, 2, 3])
    site.build()
    with closing(sqlite3.connect(site.database)) as db:
        db.executescript("UPDATE texts SET text = x'7801ffff' WHERE document_id = 1")
    assert "damaged" in site.run("query", marker(1), status=2).err
    if command.startswith("index"):
        (site.folder / "p1.txt").unlink()
    assert "reading it again" in site.run(*command.split()).err
    site.assert_like_fresh()
