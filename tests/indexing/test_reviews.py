"""Decisions take effect, and outlive whatever happens to the file or the index."""

import json
import shutil

import pytest

from keadaemon._config import load_config
from keadaemon._errors import ConflictError, InvalidDecisionError, NotFoundError
from keadaemon._indexing import reviews
from keadaemon._store import decisions, decisions_file, documents
from keadaemon._store.reader import read_snapshot
from tests.support import paper, subject, until

ADDED, TURNED_DOWN = "tidal marsh", subject(1)


def config_of(site):
    return load_config(str(site.config), str(site.database))


def decide(site, name, **asked):
    site.perform(reviews.request_for(site.ids()[name], asked))


def phrases(site, name):
    return {k.phrase.lower(): k.origin for k in site.index.document(site.folder / name).keyphrases}


def is_reviewed(site, name):
    listed = phrases(site, name)
    return listed.get(ADDED) == "label" and TURNED_DOWN not in listed


def log_of(site):
    return site.database.parent / "decisions-index.jsonl"


def delete_index(site):
    for path in site.database.parent.glob("index.db*"):
        path.unlink()


@pytest.fixture
def reviewed(site):
    site.configure("keyphrases = 3\nworkers = 1")
    site.fill([1, 2])
    site.scan()
    assert TURNED_DOWN in phrases(site, "p1.txt")
    decide(site, "p1.txt", accept=[ADDED], reject=[f"{TURNED_DOWN.title()}s"])
    return site


def test_the_command_shows_the_next_best_phrase_in_place_of_a_rejected_one(reviewed):
    site, path = reviewed, reviewed.folder / "p1.txt"
    assert is_reviewed(site, "p1.txt")
    assert list(phrases(site, "p1.txt").values()) == ["label", *["extracted"] * 3]
    assert site.finds(ADDED) == ["p1.txt"]
    assert site.status()["work"]["training"]

    undo = ("--undo", TURNED_DOWN, "--undo", "tidal marshes")
    (document,) = site.run("review", path, *undo, "--json").records
    assert document["keyphrases"][0]["phrase"].lower() == TURNED_DOWN
    assert not site.finds(ADDED)
    lines = [json.loads(line) for line in log_of(site).read_text().splitlines()]
    assert [line["action"] for line in lines] == ["accept", "reject", "undo", "undo"]
    assert {line["path"] for line in lines} == {str(path)}


def test_decisions_follow_a_rename_and_an_edit_into_a_new_index(reviewed):
    site = reviewed
    (site.folder / "p1.txt").rename(site.folder / "moved.txt")
    site.scan()
    site.write("moved.txt", paper(1) + "An erratum.")
    site.write("p1.txt", paper(11))
    site.scan()
    assert is_reviewed(site, "moved.txt")

    delete_index(site)
    (site.folder / "moved.txt").rename(site.folder / "again.txt")
    (site.folder / "p2.txt").rename(site.folder / "moved.txt")
    site.scan()
    assert site.finds(ADDED) == ["again.txt"]
    assert is_reviewed(site, "again.txt")

    for change in (
        lambda: (site.folder / "again.txt").rename(site.folder / "last.txt"),
        lambda: site.write("last.txt", "Corrected. " + paper(1)),
        lambda: (site.folder / "last.txt").rename(site.folder / "final.txt"),
    ):
        delete_index(site)
        change()
        site.scan()
    assert site.finds(ADDED) == ["final.txt"]
    site.run("check")


def test_a_new_index_does_not_bring_back_the_decisions_of_a_file_that_was_overwritten(reviewed):
    site = reviewed
    decide(site, "p2.txt", accept=["salt grass"])
    (site.folder / "p1.txt").rename(site.folder / "p2.txt")
    site.scan()
    delete_index(site)
    site.write("p2.txt", paper(1) + "An erratum.")
    site.scan()
    assert is_reviewed(site, "p2.txt")
    assert not site.finds("salt grass")

    site.write("restored.txt", paper(2))
    site.scan()
    assert site.finds("salt grass") == ["restored.txt"]


def test_a_file_that_was_away_takes_its_decisions_back_from_its_copy(reviewed):
    site = reviewed
    site.write("copy.txt", paper(1))
    site.scan()
    (site.folder / "p1.txt").unlink()
    site.scan()
    assert site.finds(ADDED) == ["copy.txt"]
    site.write("p1.txt", paper(1))
    site.scan()
    assert site.finds(ADDED) == ["p1.txt"]


def test_a_rejection_overrules_a_label_file_and_a_review_alone_is_partial(reviewed):
    site = reviewed

    def labelling():
        with read_snapshot(str(site.database)) as db:
            return documents.find(db, site.ids()["p1.txt"]).labelling

    assert labelling().is_partial
    site.write("p1.key", f"{TURNED_DOWN}\nsalt grass\n")
    site.scan()
    assert labelling().phrases == ("salt grass", ADDED)
    assert not labelling().is_partial


def test_a_backup_alone_restores_the_decisions_file(reviewed):
    site, before = reviewed, log_of(reviewed).read_bytes()
    site.run("backup", site.home / "copy.db")
    assert (site.home / "decisions-copy.jsonl").read_bytes() == before
    shutil.rmtree(site.database.parent)
    site.database.parent.mkdir()
    shutil.copy(site.home / "copy.db", site.database)
    decide(site, "p1.txt", accept=[ADDED])
    assert log_of(site).read_bytes() == before


def test_a_phrase_with_a_zero_byte_is_no_decision(tmp_path):
    said = '{"time": "2026-01-02T03:04:05Z", "action": "block", "phrase": "salt%sgrass"}\n'
    (tmp_path / "decisions-a.jsonl").write_text(said % " " + said % "\\u0000")
    decisions, faulty = decisions_file.read(str(tmp_path / "a.db"))
    assert ([each.value for each in decisions], faulty) == (["salt grass"], [2])


def test_a_damaged_line_is_reported_and_a_line_cut_short_harms_no_later_one(reviewed):
    site, log = reviewed, log_of(reviewed)
    log.write_bytes(b'{"action": 3}\n' + log.read_bytes() + b'{"time": "2026-01-0')
    decide(site, "p2.txt", accept=["salt grass"])
    delete_index(site)
    site.scan()
    assert is_reviewed(site, "p1.txt")
    assert site.finds("salt grass") == ["p2.txt"]
    assert list(site.errors().values()) == [
        "line 1 is not a decision in JSON and UTF-8; the other lines are in force"
    ]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"accept": ["fine", "?!"]}, "has no words"),
        ({"accept": ["salt marsh"], "reject": ["Salt marshes"]}, "cannot both accept and reject"),
        ({"accept": ["a\x1b[2Jb"]}, "not text"),
        ({"reject": ["x" * 301]}, "longer than 300"),
        ({"block": ["https://example.org/c1"]}, "only a phrase can be blocked"),
    ],
)
def test_a_request_with_a_bad_decision_records_nothing(site, asked, cause):
    site.configure("workers = 1")
    site.fill([1])
    site.scan()
    with pytest.raises(InvalidDecisionError, match=cause):
        decide(site, "p1.txt", **asked)
    assert not log_of(site).exists()


def test_the_daemon_takes_decisions_and_refuses_one_that_is_out_of_date(site):
    site.fill([1, 2])
    site.write("twin.txt", paper(1) + "More.")
    site.start()
    site.settle(documents=3)
    config, id_ = config_of(site), site.ids()["p2.txt"]
    reviews.submit(config, id_, accept=[ADDED, subject(2)], expected=0)
    assert site.finds(ADDED) == ["p2.txt"]
    with pytest.raises(ConflictError):
        reviews.submit(config, id_, reject=[ADDED], expected=0)
    with pytest.raises(NotFoundError):
        reviews.submit(config, 999, accept=[ADDED])

    reviews.submit(config, None, block=[TURNED_DOWN])
    assert site.index.phrase(TURNED_DOWN).documents == 0
    with read_snapshot(str(site.database)) as db:
        assert decisions.progress(db) == (3, 1, 1, 0, 1)
    reviews.submit(config, None, unblock=[f"{TURNED_DOWN}s"])
    until(lambda: site.index.phrase(TURNED_DOWN).documents >= 2)
