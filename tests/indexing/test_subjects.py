"""With a vocabulary, every document gets subjects, and they follow labels and the vocabulary."""

import pytest

from keadaemon._errors import InvalidDecisionError, VocabularyError
from keadaemon._indexing.reviews import request_for
from keadaemon._store import subjects
from keadaemon._store.reader import read_snapshot
from tests.subjects.samples import BASE, PREFIXES
from tests.support import QUICK, subject, until

CONFIG = 'workers = 1\nvocabulary = "terms.ttl"\nsubjects = 3\n'


def write_vocabulary(site, seeds=range(20), more=""):
    concepts = "".join(
        f':c{n} a skos:Concept; skos:prefLabel "{subject(n)}"@en; skos:broader :all .\n'
        for n in seeds
    )
    top = ':all a skos:Concept; skos:prefLabel "everything"@en .\n'
    (site.home / "terms.ttl").write_text(PREFIXES + top + concepts + more)


def subjects_of(site, name):
    document = site.index.document(site.folder / name)
    return [(each.uri.removeprefix(BASE), each.origin) for each in document.subjects]


@pytest.fixture
def library(site):
    site.configure(CONFIG)
    write_vocabulary(site)
    site.fill(range(1, 4))
    site.scan()
    return site


def test_subjects_come_from_the_text_and_from_labels_and_go_with_the_vocabulary(library):
    site = library
    assert subjects_of(site, "p1.txt")[0] == ("c1", "suggested")

    site.write("p2.tsv", f"<{BASE}c7>\n<{BASE}gone>\n")
    site.write("p3.key", f"{subject(3).title()}s\nmudflats\n")
    site.scan()
    assert subjects_of(site, "p2.txt")[:2] == [("c7", "label"), ("c2", "suggested")]
    assert subjects_of(site, "p3.txt")[0] == ("c3", "label")
    assert site.errors() == {"p2.txt": f"its subject {BASE}gone is not in the vocabulary"}
    assert site.status()["labelled"] == 2
    facts = site.status()["vocabulary"]
    assert (facts["concepts"], facts["unknown_labels"], facts["trained_on"]) == (21, 2, 2)

    (site.folder / "p1.txt").unlink()
    site.scan()
    with read_snapshot(str(site.database)) as db:
        assert subjects.counts(db, [f"{BASE}all"])[f"{BASE}all"].with_narrower == 2
    site.run("check")

    site.configure("workers = 1")
    site.scan()
    assert (subjects_of(site, "p2.txt"), site.status()["vocabulary"]) == ([], None)
    assert not list(site.database.parent.glob("*vocabulary*"))


def test_training_is_no_failure_when_labels_teach_subjects_and_no_phrases(library):
    library.write("p1.tsv", f"<{BASE}c1>\tstraight reasoning\n")
    library.scan()
    status = library.status()
    assert (status["model"]["training_error"], status["vocabulary"]["trained_on"]) == (None, 1)


def test_the_reason_is_kept_while_labels_give_no_subject_model(library):
    for name in ("p1.key", "p2.key"):
        library.write(name, "mudflats\n")
        library.scan()
    (record,) = library.run("models", "--subjects", "--json").records
    assert (record["trained_on"], record["active"]) == (0, False)
    assert "no document is labelled with a subject of the vocabulary" in record["reason"]
    assert f"No subject model is in use: {record['reason']}" in library.run("status").out
    for name in ("p1.key", "p2.key"):
        (library.folder / name).unlink()
    library.scan()
    assert library.status()["vocabulary"]["no_model_reason"] is None


def test_a_reviewer_accepts_and_rejects_subjects_by_uri(library):
    site, id_ = library, library.ids()["p1.txt"]
    site.perform(request_for(id_, {"accept": [f"<{BASE}c19>"], "reject": [f"{BASE}c1"]}))
    listed = subjects_of(site, "p1.txt")
    assert listed[0] == ("c19", "label")
    assert "c1" not in dict(listed)
    with pytest.raises(InvalidDecisionError, match="not a concept of the vocabulary"):
        site.perform(request_for(id_, {"accept": [f"{BASE}nothing"]}))
    site.perform(request_for(id_, {"undo": [f"{BASE}c19", f"{BASE}c1"]}))
    assert subjects_of(site, "p1.txt")[0] == ("c1", "suggested")


def test_the_daemon_follows_an_edited_vocabulary_and_keeps_it_when_the_file_breaks(library):
    site = library
    site.configure(CONFIG + QUICK)
    site.start()
    write_vocabulary(site, range(2, 20))
    until(lambda: "c1" not in dict(subjects_of(site, "p1.txt")), "the concept to go")

    write_vocabulary(site, more=":broken a")
    until(lambda: site.status()["vocabulary"]["error"], "the error")
    assert "line " in site.errors()["../terms.ttl"]
    site.fill([4])
    site.settle(documents=4)
    assert subjects_of(site, "p4.txt")[0] == ("c4", "suggested")


def test_a_missing_vocabulary_fails_the_run_and_loses_no_document(site):
    site.configure(CONFIG)
    site.fill([1])
    with pytest.raises(VocabularyError, match=r"terms\.ttl"):
        site.scan()
    assert subjects_of(site, "p1.txt") == []
    write_vocabulary(site)
    site.scan()
    site.database.with_name("index.db.vocabulary").unlink()
    site.fill([2])
    site.scan()
    assert [subjects_of(site, f"p{n}.txt")[0][0] for n in (1, 2)] == ["c1", "c2"]
