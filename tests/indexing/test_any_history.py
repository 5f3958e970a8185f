"""Whatever happens to a folder, the index ends as a fresh one would be."""

import os
import shutil
import tempfile
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import keadaemon
from keadaemon._config import Config
from keadaemon._extraction import AnalyserSettings, analyser_for
from keadaemon._indexing import active_model, requests, runner
from keadaemon._indexing.request import Request
from keadaemon._indexing.session import open_session
from keadaemon._processes.pool import WorkerPool
from keadaemon._store import consistency, locks, models, state
from keadaemon._store.frequencies import DocumentKeys, StoredFrequencies
from tests.support import marker, paper, subject

NAMES = st.sampled_from(["a", "b", "c", "in/a", "in/d", "out/e"])
SEEDS = st.integers(0, 30)
LANGUAGES = st.sampled_from(["english", "french", "german"])
CATALOGUES = st.sampled_from(["library", "in/more"])
FIELDS = st.one_of(
    NAMES.map("file = {{{}.txt}}".format),
    NAMES.map("file = {{/home/someone/{}.txt}}".format),
    st.sampled_from([11, 12, 1]).map(lambda seed: f"title = {{On the {subject(seed)}}}"),
)
RECORDS = st.tuples(FIELDS, st.integers(1, 3))
OLD_TIME = (1_000_000_000, 1_000_000_000)


class History(RuleBasedStateMachine):
    def __init__(self, method, pool):
        super().__init__()
        self.method, self.pool = method, pool
        self.stack = ExitStack()
        self.home = Path(self.stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        self.folder = self.home / "papers"
        self.folder.mkdir()
        self.session = self.open("index.db")
        self.synced = False
        self.numbers = count()

    def open(self, name):
        config = replace(Config(), database=str(self.home / name), method=self.method)
        lock = locks.writer_lock(config.database)
        assert lock.acquire()
        return self.stack.enter_context(open_session(config, lock))

    def run_request(self, session, kind):
        requests.accept(session, Request(kind, (str(self.folder),)))
        runner.drain(session, self.pool, lambda _: None)

    def place(self, name, suffix):
        self.synced = False
        path = self.folder / f"{name}{suffix}"
        path.parent.mkdir(exist_ok=True)
        return path

    @initialize(records=st.lists(RECORDS, max_size=4))
    def begin(self, records):
        if records:
            self.catalogue("library", records)
        self.write("a", 11, "english", keep_time=False)
        self.write("in/d", 12, "french", keep_time=False)
        self.index()

    @rule(name=NAMES, seed=SEEDS, language=LANGUAGES, keep_time=st.booleans())
    def write(self, name, seed, language, keep_time):
        path = self.place(name, ".txt")
        path.write_text(paper(seed, language=language) if seed else "")
        if keep_time:
            os.utime(path, OLD_TIME)

    @rule(language=LANGUAGES, seed=st.integers(1, 30))
    def translate(self, language, seed):
        self.index()
        for path in sorted(self.folder.rglob("*.txt"))[:1]:
            path.write_text(paper(seed, language=language))
            self.index()
            index = keadaemon.open_index(self.session.config.database)
            assert index.document(path).language == language

    @rule(name=NAMES, seeds=st.lists(SEEDS, max_size=2))
    def label(self, name, seeds):
        path = self.place(name, ".key")
        path.write_text("".join(f"{subject(seed)}\n" for seed in [11, *seeds]))

    @rule(name=CATALOGUES, records=st.lists(RECORDS, max_size=4))
    def catalogue(self, name, records):
        entries = [
            f"@misc{{k{seed}, {field}, year = {1990 + seed}, keywords = {{{subject(seed)}}}}}\n"
            for field, seed in records
        ]
        self.place(name, ".bib").write_text("@comment{saved}\n" + "".join(entries))

    @rule(name=CATALOGUES, new=st.none() | CATALOGUES)
    def move_or_delete_a_catalogue(self, name, new):
        if (path := self.place(name, ".bib")).exists():
            path.rename(self.place(new, ".bib")) if new else path.unlink()

    @rule(name=NAMES, suffix=st.sampled_from([".txt", ".key"]))
    def delete(self, name, suffix):
        self.place(name, suffix).unlink(missing_ok=True)

    @rule(source=NAMES, new=NAMES, suffix=st.sampled_from([".txt", ".txt", ".key"]))
    def rename(self, source, new, suffix):
        if self.place(source, suffix).exists():
            self.place(source, suffix).rename(self.place(new, suffix))

    @rule()
    def move_a_folder(self):
        shutil.rmtree(self.place("out/e", "").parent)
        self.place("in/a", "").parent.rename(self.folder / "out")

    @rule(copy=st.sampled_from([shutil.copy2, shutil.copyfile]))
    def copy_a_folder(self, copy):
        shutil.rmtree(self.place("out/e", "").parent)
        shutil.copytree(self.place("in/a", "").parent, self.folder / "out", copy_function=copy)

    @rule(how=st.sampled_from(["mv", "mv and link", "cp -a", "cp -r"]), in_place=st.booleans())
    def move_the_collection(self, how, in_place):
        self.index()
        ids, old, new = self.ids(), self.folder, self.unused_path()
        if how.startswith("mv"):
            old.rename(new)
        else:
            copy = shutil.copy2 if how == "cp -a" else shutil.copyfile
            shutil.copytree(old, new, copy_function=copy)
            shutil.rmtree(old)
        self.folder = new.rename(old) if in_place else new
        if how == "mv and link" and not in_place:
            old.symlink_to(new)
        self.index()
        assert self.ids() == ids

    @rule(comes_back=st.booleans())
    def replace_the_collection(self, comes_back):
        self.index()
        ids, away = self.ids(), self.folder.rename(self.unused_path())
        self.folder.mkdir()
        (self.folder / ".keep").touch()
        self.run_request(self.session, "index")
        assert self.ids() == ids
        if comes_back:
            shutil.rmtree(self.folder)
            away.rename(self.folder)
        else:
            self.run_request(self.session, "forget-missing")
        self.index()
        assert self.ids() == (ids if comes_back else {})

    def unused_path(self):
        return self.home / f"papers{next(self.numbers)}"

    def ids(self):
        documents = keadaemon.open_index(self.session.config.database).documents()
        return {os.path.relpath(document.path, self.folder): document.id for document in documents}

    @rule()
    def scan_without_finishing(self):
        requests.accept(self.session, Request("index", (str(self.folder),)))
        self.synced = False

    @rule()
    def index(self):
        self.run_request(self.session, "index")
        self.synced = True

    @invariant()
    def frequencies_equal_a_fresh_count(self):
        index = keadaemon.open_index(self.session.config.database)
        texts = {d.path: index.text(d.id) for d in index.documents()}
        if self.synced:
            on_disk = {str(p): p.read_text() for p in self.folder.rglob("*.txt") if p.read_text()}
            assert {p: t.strip() for p, t in texts.items()} == {
                p: t.strip() for p, t in on_disk.items()
            }
        fresh = Counter()
        for document in index.documents():
            analyser = analyser_for(AnalyserSettings(self.method, document.language))
            keys = analyser.analyse(texts[document.path]).keys
            fresh.update(DocumentKeys(keys, document.language).as_stored())
        (keys, counts), *_ = StoredFrequencies(self.session.db).slices(1)
        assert dict(zip(keys, counts.astype(np.int64), strict=True)) == fresh
        assert consistency.faults(self.session.db) == []

    def teardown(self):
        with self.stack:
            self.index()
            self.frequencies_equal_a_fresh_count()
            self.run_request(self.session, "reextract")
            fresh = self.open("fresh.db")
            self.give_the_same_model(fresh)
            self.run_request(fresh, "index")
            assert self.answers(self.session) == self.answers(fresh)

    def give_the_same_model(self, fresh):
        active = models.record(self.session.db, state.read(self.session.db).model_id)
        with fresh.writer.transaction() as db:
            if active.base_id:
                names = [
                    "method",
                    "language",
                    "trained_on",
                    "base_id",
                    "source",
                    "adopted",
                    "reason",
                ]
                columns = {name: getattr(active, name) for name in names}
                data = models.data(self.session.db, active.id)
                active_model.activate(db, models.add(db, data, **columns))
            state.write(db, model_held=1)

    @staticmethod
    def answers(session):
        index = keadaemon.open_index(session.config.database)
        return (
            {d.path: (d.language, d.title, d.year, d.keyphrases) for d in index.documents()},
            index.status()["catalogues"],
            [{hit.path for hit in index.search(marker(seed)).results} for seed in range(31)],
        )


@pytest.mark.parametrize("method", ["kea", "kea-plus"])
def test_frequencies_and_keyphrases_equal_those_of_a_fresh_index(method):
    with WorkerPool(2) as pool:
        run_state_machine_as_test(
            lambda: History(method, pool),
            settings=settings(max_examples=12, stateful_step_count=20),
        )
