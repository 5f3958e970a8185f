"""What a release wrote or offered must work in every later one. Never edit its folder."""

import json
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from keadaemon._store import locks, migrations
from keadaemon._store.connection import read_snapshot
from keadaemon._store.writer import Writer
from tests.released import answers
from tests.support import marker

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
every_method = pytest.mark.parametrize("method", answers.METHODS)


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
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_same(*pair, f"{where}[{number}]")
    else:
        assert now == (pytest.approx(then, rel=1e-3) if isinstance(then, float) else then), where


def migrated(site, release, method):
    """Puts a released index in `site`, and gives it this schema and no other work."""
    site.configure(f'method = "{method}"')
    database = str(unpack(release, f"{method}.db", site.database))
    lock = locks.writer_lock(database)
    assert lock.acquire()
    Writer(database, lock).close()


@every_release
@every_method
def test_a_released_index_opens_whole_and_answers_the_same(site, release, method):
    migrated(site, release, method)
    assert_same(answers.of_index(site), recorded(release, method)["index"])


@every_release
@every_method
def test_a_released_index_goes_on_gaining_losing_and_learning(site, release, method):
    def labelled(documents):
        return {
            (d["id"], d["path"], d["title"], k["phrase"])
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
def test_a_released_model_file_gives_the_same_phrases(tmp_path, release, method):
    model = unpack(release, f"{method}.model", tmp_path / "model")
    assert_same(answers.of_model(model), recorded(release, method)["model"])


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
