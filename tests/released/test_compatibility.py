"""What a release wrote or offered must work in every later one. Never edit its folder.

Ids, paths, labels, the model history and every field stay exact. What is derived from a text may
improve, within these bounds: most extracted phrases and titles stay, a search still finds what it
found, and the order of results is free. A field may be added anywhere.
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
every_method = pytest.mark.parametrize("method", answers.METHODS)
PHRASES_KEPT, TITLES_KEPT = 0.6, 0.9


def unpack(release, name, target):
    target.parent.mkdir(exist_ok=True)
    with tarfile.open(release / "files.tar.xz") as archive:
        target.write_bytes(archive.extractfile(name).read())
    return target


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


def released_index(site, release, method):
    site.configure(f'method = "{method}"')
    unpack(release, f"{method}.db", site.database)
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
    for name in ("status", "documents", "commonest", "models"):
        assert_same(now[name], then[name], name)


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

    then = recorded(release, method)["index"]
    site.configure(f'method = "{method}"')
    unpack(release, f"{method}.db", site.database)
    site.fill([7])
    site.build()
    site.run("train")
    assert site.finds(marker(7)) == ["p7.txt"]
    assert labelled(site.run("export").records) == labelled(then["documents"]) != set()
    site.run("models", "use", str(then["status"]["model"]["id"]))
    site.run("check")

    site.run("forget", then["status"]["folders"][0]["path"])
    site.assert_like_fresh()


@every_release
@every_method
def test_a_released_model_file_gives_mostly_the_same_phrases(tmp_path, release, method):
    model = unpack(release, f"{method}.model", tmp_path / "model")
    assert_mostly_the_same_phrases([answers.of_model(model)], [recorded(release, method)["model"]])


@every_release
def test_nothing_that_a_release_offered_is_gone(release):
    offered = (release / "interface.txt").read_text().splitlines()
    assert set(offered) - set(answers.interface()) == set()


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
