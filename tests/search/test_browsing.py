import os

import pytest

import keadaemon
from keadaemon import PhraseCount
from keadaemon._search import browsing
from keadaemon._search.topics import topics
from keadaemon._store.reader import read_snapshot


def test_phrases_that_contain_a_word_come_commonest_first(shelf):
    assert PhraseCount("linear logic", 2) in shelf.index.phrases(limit=2).results
    counts = [phrase.documents for phrase in shelf.index.phrases().results]
    assert counts == sorted(counts, reverse=True)
    assert {p.phrase for p in shelf.index.phrases("NETS").results} >= {"proof nets", "Petri net"}
    for typed in ("petri n", "pet", "petr*"):
        assert [p.phrase for p in shelf.index.phrases(typed).results] == ["Petri net"]
    assert shelf.index.phrases("logic linear").total == 0


def test_the_alphabetical_index_holds_every_phrase_once(library):
    with read_snapshot(str(library.database)) as db:
        pages = [
            browsing.alphabetical(db, letter, 1000) for letter in "abcdefghijklmnopqrstuvwxyz#"
        ]
    listed = [phrase.phrase for page in pages for phrase in page.results]
    assert sorted(listed) == sorted(p.phrase for p in library.index.phrases("", 1000).results)
    assert "cut elimination" in [phrase.phrase for phrase in pages[2].results]


def test_a_phrase_reports_its_frequency_whether_or_not_it_is_a_keyphrase(shelf):
    report = shelf.index.phrase("Proof-Net")
    assert (report.phrase, report.document_frequency, report.documents) == ("proof nets", 2, 1)
    assert PhraseCount("linear logic", 1) in report.related
    plain = shelf.index.phrase("spring")
    assert (plain.document_frequency, plain.documents, plain.related) == (2, 0, ())


def test_a_rare_shared_phrase_counts_for_more_than_a_common_one(site):
    site.configure("keyphrases = 1")
    labels = {"a": "rare\ncommon", "b": "common", "c": "common", "d": "rare", "e": "other"}
    for name, phrases in labels.items():
        site.write(f"{name}.txt", name)
        site.write(f"{name}.key", phrases)
    site.build()
    found = site.index.similar(site.folder / "a.txt")
    assert [(os.path.basename(d.path), d.shared) for d in found.results] == [
        ("d.txt", ("rare",)),
        ("b.txt", ("common",)),
        ("c.txt", ("common",)),
    ]
    assert found.results[0].score + found.results[1].score == pytest.approx(1)


def test_topics_are_disjoint_groups_of_phrases_that_occur_together(library):
    with read_snapshot(str(library.database)) as db:
        found = topics(db, 12)
        for topic in found:
            for each in topic.companions:
                page, _ = browsing.documents_with_phrases(db, [topic.lead.phrase, each.phrase], 1)
                assert page.total == each.documents > 0
    phrases = [p.phrase for topic in found for p in (topic.lead, *topic.companions)]
    assert len(found) >= 3
    assert len(phrases) == len(set(phrases))


def test_the_python_api_extracts_from_a_string_and_reports_what_is_missing(library, tmp_path):
    text = (library.folder / "logic/cut-elimination.txt").read_text()
    assert keadaemon.extract(text, 3)[0].phrase.lower() == "cut elimination"
    assert len(keadaemon.extract(text, 3, method="kea")) == 3
    assert keadaemon.extract("") == []
    with pytest.raises(keadaemon.NotFoundError):
        library.index.document(10**30)
    with pytest.raises(keadaemon.DatabaseError, match="no index"):
        keadaemon.open_index(tmp_path / "absent.db")
    with pytest.raises(keadaemon.ModelError, match="cannot read"):
        keadaemon.extract(text, model=tmp_path / "absent.model")
