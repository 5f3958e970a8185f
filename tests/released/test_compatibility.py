"""What a release wrote or offered must work in every later one. Never edit its folder.

Ids, paths, labels, decisions, the model history and every field stay exact. What is derived from a
text may improve, within these bounds: most extracted phrases, suggested subjects and metadata stay,
a search still finds what it found, and the order of results is free. A field may be added anywhere.
"""

import json
import os
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from keadaemon._store import languages, locks, migrations
from keadaemon._store.reader import read_snapshot
from tests.daemon.conftest import READER, READERS, SERVICE, as_user, needs_root, server  # noqa: F401
from tests.released import answers
from tests.support import marker

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# Release 1 had no reviews, catalogues or subjects.
every_later_release = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
every_method = pytest.mark.parametrize("method", answers.METHODS)
PHRASES_KEPT, TITLES_KEPT = 0.6, 0.9


def unpack(release, name, target):
    target.parent.mkdir(exist_ok=True)
    with tarfile.open(release / "files.tar.xz") as archive:
        target.write_bytes(archive.extractfile(name).read())
    return target


def unpack_papers(release, site):
    with tarfile.open(release / "files.tar.xz") as archive:
        for member in archive:
            if member.isfile() and member.name.startswith("papers/"):
                site.write(member.name.removeprefix("papers/"), archive.extractfile(member).read())


def recorded(release, method):
    return json.loads((release / "answers.json").read_text())[method]


def assert_same(now, then, where="answers"):
    """Objects may have gained fields, and scores may differ with the processor's arithmetic."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_same(now[name], value, f"{where}.{name}")
    elif isinstance(then, list | tuple):
        assert len(now) == len(then), where
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_same(*pair, f"{where}[{number}]")
    else:
        assert now == (pytest.approx(then, rel=1e-3) if isinstance(then, float) else then), where


def share_kept(now, then):
    return len(set(now) & set(then)) / len(set(then))


def assert_mostly_the_same_phrases(now, then):
    """Lists of keyphrases, one for each document."""
    assert {tuple(k) for each in then for k in each} <= {tuple(k) for each in now for k in each}
    numbered = [
        [(number, k["phrase"].lower()) for number, each in enumerate(lists) for k in each]
        for lists in (now, then)
    ]
    assert share_kept(*numbered) >= PHRASES_KEPT


def fixed(documents):
    return [
        (d["id"], d["path"], [k for k in d["keyphrases"] if k["origin"] != "extracted"])
        for d in documents
    ]


def assigned(document):
    return [each["uri"] for each in document["subjects"] if each["origin"] == "label"]


def assert_descriptions_are_kept(now, then):
    """Lists of documents in the same order, of a release that had metadata and subjects."""
    assert list(map(assigned, now)) == list(map(assigned, then))
    suggested = [
        [(number, s["uri"]) for number, d in enumerate(each) for s in d["subjects"]]
        for each in (now, then)
    ]
    assert share_kept(*suggested) >= PHRASES_KEPT
    for field in ("authors", "year", "doi", "abstract", "language"):
        values = [[(n, json.dumps(d[field])) for n, d in enumerate(each)] for each in (now, then)]
        assert share_kept(*values) >= TITLES_KEPT, field


def assert_decisions_stand(site):
    documents = site.run("export").records
    for name, decisions in answers.DECISIONS.items():
        (document,) = [d for d in documents if os.path.splitext(name)[0] in d["path"]]
        origins = {k["phrase"].lower(): k["origin"] for k in document["keyphrases"]}
        origins |= {s["uri"]: s["origin"] for s in document["subjects"]}
        for action, value in decisions:
            assert origins.get(value.lower()) == ("label" if action == "accept" else None), value


def assert_within_bounds(now, then):
    assert_same(fixed(now["documents"]), fixed(then["documents"]))
    for name in ("text lengths", "errors"):
        assert_same(now[name], then[name], name)
    pair = now["documents"], then["documents"]
    assert_mostly_the_same_phrases(*([d["keyphrases"] for d in each] for each in pair))
    assert share_kept(*([(d["id"], d["title"]) for d in each] for each in pair)) >= TITLES_KEPT
    assert_mostly_the_same_phrases(*([each["extracted"][0]["keyphrases"]] for each in (now, then)))
    for query, hits in then["matches"].items():
        assert {id_ for id_, _ in hits} <= {id_ for id_, _ in now["matches"][query]}, query
    assert now["frequencies"] == then["frequencies"]
    history = [{k: v for k, v in model.items() if k != "active"} for model in then["models"]]
    assert_same(now["models"][: len(history)], history, "models")
    if "subjects" in then:
        assert_descriptions_are_kept(*pair)
        assert_same(now["reviews"], then["reviews"], "reviews")
        assert_same(now["status"]["catalogues"], then["status"]["catalogues"], "catalogues")
        history = [{k: v for k, v in m.items() if k != "active"} for m in then["subject models"]]
        assert_same(now["subject models"][: len(history)], history, "subject models")


def configure(site, release, method):
    site.configure(answers.config(method, has_vocabulary=release != RELEASES[0]))
    if release != RELEASES[0]:
        unpack(release, "vocabulary.ttl", site.home / "vocabulary.ttl")


def released_index(site, release, method):
    configure(site, release, method)
    unpack(release, f"{method}.db", site.database)
    if release != RELEASES[0]:
        unpack(release, f"{method}.db.vocabulary", Path(f"{site.database}.vocabulary"))
    return recorded(release, method)["index"]


@every_release
@every_method
def test_a_reading_command_migrates_a_released_index_and_changes_nothing_in_it(
    site, release, method
):
    then = released_index(site, release, method)
    assert "cut-elimination.txt" in site.run("query", "cut elimination").out
    now = answers.of_index(site)
    assert_within_bounds(now, then)
    assert now["status"]["pending"] == now["status"]["work"]["upgrade"]
    now["status"]["pending"] = 0
    exact = ("status", "documents", "commonest", "models", "subjects", "subject", "unknown labels")
    assert_same(now, {name: then[name] for name in exact if name in then})


@every_release
@every_method
def test_a_released_index_is_upgraded_within_the_bounds_while_its_folder_is_away(
    site, release, method
):
    then = released_index(site, release, method)
    assert "offline" in site.run("index", status=2).err
    assert_within_bounds(answers.of_index(site), then)
    assert site.status()["pending"] == 0
    site.run("check")


def test_an_older_index_that_an_earlier_daemon_holds_is_left_alone(site):
    released_index(site, RELEASES[0], "kea")
    before = site.database.read_bytes()
    with closing(locks.writer_lock(str(site.database))) as lock:
        assert lock.acquire()
        assert "systemctl restart" in site.run("query", "logic", status=2).err
    site.run("backup", "copy.db")
    assert site.database.read_bytes() == before


@needs_root
def test_a_reader_who_may_not_migrate_is_told_the_command(server):  # noqa: F811
    released_index(server, RELEASES[0], "kea")
    os.chown(server.database, SERVICE, READERS)
    reader = as_user(READER, READER, READERS)
    assert "run `keadaemon status`" in server.run("query", "logic", prefix=reader, status=2).err
    server.run("status", prefix=as_user(SERVICE, READERS))
    server.run("query", "logic", prefix=reader)


@every_release
@every_method
def test_a_released_index_goes_on_gaining_losing_and_learning(site, release, method):
    def labelled(documents):
        return {
            (d["id"], d["path"], k["phrase"])
            for d in documents
            for k in d["keyphrases"]
            if k["origin"] != "extracted"
        }

    then = released_index(site, release, method)
    site.fill([7])
    site.build()
    site.run("train")
    assert site.finds(marker(7)) == ["p7.txt"]
    assert labelled(site.run("export").records) == labelled(then["documents"]) != set()
    site.run("models", "use", str(then["status"]["model"]["id"]))
    site.run("check")

    site.run("forget", then["status"]["folders"][0]["path"])
    site.assert_like_fresh()


@every_later_release
def test_a_released_backup_alone_keeps_its_reviews_and_records_when_its_folder_turns_up(
    site, release
):
    then = recorded(release, "kea-plus")["index"]
    configure(site, release, "kea-plus")
    unpack(release, "kea-plus.db", site.database)
    unpack_papers(release, site)
    site.build()
    now = site.run("export").records
    assert [(id_, labels) for id_, _, labels in fixed(now)] == [
        (id_, labels) for id_, _, labels in fixed(then["documents"])
    ]
    assert_descriptions_are_kept(now, then["documents"])
    assert_decisions_stand(site)
    assert site.finds("10.5555/example.2019.4") == ["university/leader-election.pdf"]
    written = unpack(release, "decisions-kea-plus.jsonl", site.home / "released.jsonl").read_text()
    restored = site.database.with_name("decisions-index.jsonl").read_text()
    assert_same(
        [json.loads(line) for line in restored.splitlines()[: written.count("\n")]],
        [json.loads(line) for line in written.splitlines()],
    )
    site.run("check")


@every_later_release
def test_a_released_decisions_file_alone_gives_a_new_index_its_reviews(site, release):
    configure(site, release, "kea")
    unpack_papers(release, site)
    unpack(release, "decisions-kea.jsonl", site.database.with_name("decisions-index.jsonl"))
    site.build()
    assert_decisions_stand(site)
    assert_same(site.run("review", "--json").records, recorded(release, "kea")["index"]["reviews"])
    assert list(site.errors()) == ["damaged.pdf"]


@every_release
@every_method
def test_a_released_model_file_gives_mostly_the_same_phrases(tmp_path, release, method):
    model = unpack(release, f"{method}.model", tmp_path / "model")
    assert_mostly_the_same_phrases([answers.of_model(model)], [recorded(release, method)["model"]])


@every_release
def test_nothing_that_a_release_offered_is_gone(release):
    offered = (release / "interface.txt").read_text().splitlines()
    assert set(offered) - set(answers.interface()) == set()


def test_nothing_is_offered_by_accident():
    """A new public name is listed in unreleased.txt, until a release's own list has it."""
    lists = [release / "interface.txt" for release in RELEASES]
    lists += Path(__file__).parent.glob("unreleased.txt")
    listed = {name for path in lists for name in path.read_text().splitlines()}
    assert sorted(set(answers.interface()) - listed) == []


def test_the_first_schema_file_still_makes_the_first_releases_tables(tmp_path):
    def tables(db):
        return db.execute("SELECT name, sql FROM sqlite_schema ORDER BY name").fetchall()

    database = str(unpack(RELEASES[0], "kea.db", tmp_path / "released.db"))
    with (
        read_snapshot(database, allow_older=True) as released,
        closing(sqlite3.connect("")) as fresh,
    ):
        fresh.executescript(Path(migrations.scripts()[0]).read_text())
        assert tables(fresh) == tables(released)


def test_a_released_index_in_another_language_keeps_it_until_the_upgrade_detects_each_one(site):
    then = released_index(site, RELEASES[0], "kea")
    with closing(sqlite3.connect(site.database)) as db, db:
        db.execute("UPDATE state SET settings = json_set(settings, '$.language', 'dutch')")
    assert site.status()["languages"] == {"dutch": len(then["documents"])}
    with read_snapshot(str(site.database)) as db:
        # Release 1 stored every language's keys unmasked.
        assert languages.counted(db) == {"dutch": (len(then["documents"]), 0)}
    assert site.index.search("proof").total > 0
    site.run("reextract")
    assert site.status()["languages"] == {"english": len(then["documents"])}
    assert site.status()["language"] == "dutch"
    site.run("check")
