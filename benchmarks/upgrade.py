"""Upgrades a real index of an earlier release, with kills on the way, and with its folder away.

python -m benchmarks.upgrade CORPORA EARLIER_COMMAND WORK_FOLDER

EARLIER_COMMAND is the `keadaemon` of the earlier release, installed in an environment of its own.
The index that it makes is kept in WORK_FOLDER, and used again by later runs.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

import psutil

import keadaemon
from benchmarks.corpora import texts_in
from benchmarks.processes import delete_index
from keadaemon._store import migrations, state
from keadaemon._store.reader import read_snapshot
from tests.support import Site, contents, differences, until

# Of each corpus's `train` split. Every second text keeps its labels.
_TEXTS = {"montreal": 1200, "inspec": 400, "montreal-fr": 250, "dhd": 100, "acm": 50}
_SETTINGS = {"keyphrases": 12, "stopwords": ("thesis",)}
_CONFIG = "workers = 2\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in _SETTINGS.items())
_QUERIES = 60
_PATIENCE_SECONDS = 3600

Record = dict[str, Any]


def _fill(site: Site, corpora: Path) -> None:
    shutil.copytree(corpora / "papers", site.folder / "papers", dirs_exist_ok=True)
    for corpus, most in _TEXTS.items():
        for number, path in enumerate(texts_in(corpora / corpus / "train")[:most]):
            for source in (path, path.with_suffix(".key"))[: 1 + number % 2]:
                site.write(f"{corpus}/{source.name}", source.read_bytes())


def _ask_earlier(site: Site, command: str, *arguments: str | Path) -> list[Record]:
    env = {name: value for name, value in site.env.items() if name != "PYTHONPATH"}
    done = subprocess.run([command, *arguments], env=env, cwd=site.home, stdout=subprocess.PIPE)
    if done.returncode > 1:
        raise SystemExit(f"the earlier release's {arguments[0]} exited with {done.returncode}")
    return list(map(json.loads, done.stdout.splitlines())) if "--json" in arguments else []


def _make_earlier_index(site: Site, command: str) -> Record:
    """What the earlier release says of its index, with queries that each find one known text."""
    delete_index(site.database)
    _ask_earlier(site, command, "index", site.folder)
    _ask_earlier(site, command, "train")
    said = {name: _ask_earlier(site, command, name, "--json") for name in ("export", "models")}
    texts = [each for each in said["export"] if each["path"].endswith(".txt")]
    queries = {}
    for document in random.Random(0).sample(texts, _QUERIES):
        run = re.search(r"(?<= )[a-z]{4,}( [a-z]{4,}){3}(?= )", Path(document["path"]).read_text())
        hits = _ask_earlier(site, command, "query", f'"{run[0]}"', "--json") if run else []
        if document["id"] in [hit["id"] for hit in hits]:
            queries[f'"{run[0]}"'] = document["id"]
    _ask_earlier(site, command, "backup", "earlier.db")
    return said | {"queries": queries}


def _restore(site: Site) -> None:
    delete_index(site.database)
    shutil.copy(site.home / "earlier.db", site.database)


@contextmanager
def _searching(site: Site, queries: dict[str, int]) -> Iterator[None]:
    """Searches for as long as the block lasts. Every search must find its document."""
    done, index = threading.Event(), site.index

    def search() -> int:
        rng, answered = random.Random(0), 0
        while not done.wait(0.1):
            query = rng.choice(list(queries))
            found = [hit.id for hit in index.search(query, 50).results]
            assert queries[query] in found, f"{query} lost its document at {site.status()['work']}"
            answered += 1
        return answered

    with ThreadPoolExecutor() as threads:
        searcher = threads.submit(search)
        try:
            yield
        finally:
            done.set()
    print(f"  each of {searcher.result():,} searches found its document")


def _kill_during_migration(site: Site, command: str, documents: int) -> None:
    """Kills the daemon later and later after it has opened the index, until it has migrated it."""
    wal = Path(f"{site.database}-wal")
    for kills in count():
        daemon = site.start(wait=False)
        opened = psutil.Process(daemon.process.pid).open_files
        until(lambda opened=opened: str(wal) in [file.path for file in opened()], "the index")
        time.sleep(0.01 * 2**kills)
        daemon.kill()
        with read_snapshot(str(site.database), allow_older=True) as db:
            if migrations.version(db) > 1:
                break
        assert _ask_earlier(site, command, "status", "--json")[0]["documents"] == documents
    print(f"  {kills} kills before the migration was done left it usable by the earlier release")


def _kill_halfway(site: Site, kind: str) -> None:
    """Kills the daemon once half of one kind of work is done."""
    daemon, most = site.start(), 0

    def is_halfway() -> bool:
        nonlocal most
        time.sleep(0.1)
        now = site.status()
        most = max(most, now["work"][kind])
        return 2 * now["work"][kind] < most or not now["pending"]

    until(is_halfway, f"half of the {kind}", _PATIENCE_SECONDS)
    daemon.kill()
    print(f"  killed with {site.status()['work'][kind]:,} of {most:,} left ({kind})")
    site.run("check")


def _finish(site: Site) -> None:
    daemon = site.start()
    until(lambda: time.sleep(1) or not site.status()["pending"], "the end", _PATIENCE_SECONDS)
    daemon.stop()
    site.run("check")


def _labels(document: Record) -> list[str]:
    return [each["phrase"] for each in document["keyphrases"] if each["origin"] == "label"]


def _assert_kept(site: Site, then: Record) -> None:
    now = {document.id: asdict(document) for document in site.index.documents()}
    # A LaTeX file that another includes is now a part of that one's document.
    gone = [each["path"] for each in then["export"] if each["id"] not in now]
    assert all(path.endswith(".tex") for path in gone), gone
    kept = [(each, now[each["id"]]) for each in then["export"] if each["id"] in now]
    assert [old["path"] for old, new in kept if old["path"] != new["path"]] == []
    changed = [(_labels(old), _labels(new)) for old, new in kept if _labels(old) != _labels(new)]
    assert changed == [], changed
    history = site.run("models", "--json").records
    for old, new in zip(then["models"], history, strict=False):
        assert old.items() - new.items() <= {("active", True), ("active", False)}, (old, new)
    assert len(history) >= len(then["models"])
    with read_snapshot(str(site.database)) as db:
        assert _SETTINGS.items() <= vars(state.read_settings(db)).items()
    print(
        f"  kept {len(kept):,} ids, {sum(len(_labels(old)) for old, _ in kept):,} labels,"
        f" {len(then['models'])} models and the settings;"
        f" {len(gone)} LaTeX files became parts of others, and {len(now) - len(kept)} are new"
    )


def _assert_like(site: Site, fresh: Path) -> None:
    if found := differences(contents(site.database), contents(fresh)):
        raise SystemExit("\n".join(found))
    site.run("reextract")
    ours, theirs = (
        {d.path: asdict(d) | {"id": None} for d in keadaemon.open_index(database).documents()}
        for database in (site.database, fresh)
    )
    unlike = Counter(name for p in ours for name in ours[p] if ours[p][name] != theirs[p][name])
    assert not unlike, unlike
    print("  it equals a fresh index, and after `reextract` so do its keyphrases")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("earlier_command", type=os.path.abspath)
    parser.add_argument("work_folder", type=Path)
    options = parser.parse_args()
    with closing(Site(options.work_folder, _CONFIG)) as site:
        recorded, fresh, away = (site.home / name for name in ("earlier.json", "fresh.db", "away"))
        if not recorded.exists():
            _fill(site, options.corpora)
            recorded.write_text(json.dumps(_make_earlier_index(site, options.earlier_command)))
        then = json.loads(recorded.read_text())
        delete_index(fresh)
        site.run("index", site.folder, "--db", fresh)

        print("With its folder:")
        _restore(site)
        _kill_during_migration(site, options.earlier_command, len(then["export"]))
        with _searching(site, then["queries"]):
            for kind in ("recounting", "files", "ranking"):
                _kill_halfway(site, kind)
            _finish(site)
        _assert_kept(site, then)
        _assert_like(site, fresh)

        print("With its folder away:")
        _restore(site)
        site.folder.rename(away)
        try:
            with _searching(site, then["queries"]):
                _kill_halfway(site, "recounting")
                _finish(site)
            assert site.status()["folders"][0]["held"] == len(then["export"])
            _assert_kept(site, then)
        finally:
            away.rename(site.folder)
        print("With its folder back:")
        with _searching(site, then["queries"]):
            _finish(site)
        _assert_kept(site, then)
        _assert_like(site, fresh)


if __name__ == "__main__":
    main()
