import random
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest

import keadaemon
from keadaemon._store import locks, writer
from keadaemon._store.reader import open_reader
from tests.daemon import faults
from tests.support import COMMAND, QUICK, fetch, marker, paper, until


@pytest.mark.parametrize("phase", faults.PHASES)
def test_sigkill_at_a_random_moment_loses_nothing(site, phase):
    rng = random.Random(phase)
    site.configure(faults.CONFIG)
    faults.churn(site, rng, 60)
    site.build()
    faults.kill_during(site, phase, rng)
    site.run("check")
    site.start()
    site.assert_like_fresh()


def stuck_converter(site):
    started, gate = site.home / "started", site.home / "gate"
    script = f"touch {started}; until [ -e {gate} ]; do sleep 0.05; done; cat"
    site.configure(f'[converters]\nnote = ["sh", "-c", "{script}"]\n{QUICK}')
    site.write("a.note", paper(1))
    return started, gate


def test_a_converter_does_not_outlive_a_killed_daemon(site):
    started, _ = stuck_converter(site)
    daemon = site.start(site.folder, "--port", "0")
    until(started.exists)
    assert len(daemon.children()) >= 3
    daemon.kill()


def test_killed_workers_and_a_killed_web_server_are_replaced(site):
    started, gate = stuck_converter(site)
    daemon = site.start(site.folder, "--port", "0")
    until(started.exists)
    for child in daemon.children("worker") + daemon.children("web"):
        child.kill()
    gate.touch()
    site.fill([2])
    site.settle(documents=2, failed=0)
    assert fetch(f"{daemon.url}/healthz").status == 200
    site.assert_like_fresh()


def test_a_training_that_keeps_dying_is_reported_and_not_retried_in_a_loop(site):
    site.fill(range(5), labelled=True)
    daemon = site.start()

    def kill_trainers():
        for trainer in daemon.children("trainer"):
            with suppress(psutil.NoSuchProcess):
                trainer.kill()
        return site.status()["model"]["training_error"]

    assert "cut short" in until(kill_trainers, "training to be given up")
    site.fill([9])
    site.settle(documents=6)
    assert daemon.log.count("training on") == 2
    site.run("train")
    assert site.status()["model"]["training_error"] is None


def test_a_failed_file_is_retried_after_a_wait_that_grows(site):
    runs, mended = site.home / "runs", site.home / "mended"
    script = f"echo >> {runs}; test -e {mended} && cat"
    site.configure(f'[converters]\nnote = ["sh", "-c", "{script}"]\n{QUICK}')
    site.write("a.note", paper(1))
    site.start()

    def next_attempt():
        db = open_reader(str(site.database))
        row = db.execute("SELECT attempts, retry_at FROM files").fetchone()
        db.close()
        return row

    site.settle(failed=1)
    _, first = next_attempt()
    until(lambda: next_attempt()[0] == 2, "a retry")
    assert next_attempt()[1] - first >= 15
    assert len(runs.read_text()) == 2
    mended.touch()
    site.write("a.note", paper(2))
    site.settle(documents=1, failed=0)


def test_index_resumes_after_ctrl_c(site):
    started, gate = stuck_converter(site)
    site.fill(range(2, 30))
    command = [*COMMAND, "index", site.folder]
    # A test run that was started in the background would pass on its deafness to SIGINT.
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"env": site.env, "stderr": subprocess.PIPE, "text": True, "preexec_fn": hear}
    with subprocess.Popen(command, **options) as index:
        until(lambda: started.exists() and site.status()["work"]["files"] == 1, "the other files")
        index.send_signal(signal.SIGINT)
        assert (index.wait(), "carries on" in index.stderr.read()) == (130, True)
    assert site.status()["work"]["files"] == 1
    gate.touch()
    site.build()
    site.assert_like_fresh()


def test_readers_and_backups_see_whole_documents_during_heavy_writing(site):
    site.configure(faults.CONFIG)
    site.start()
    done = threading.Event()

    def read():
        seen = 0
        while not done.is_set():
            for hit in site.index.search("named", 20).results:
                assert len(hit.keyphrases) == 10
                assert hit.highlights
                seen += 1
        return seen

    def back_up():
        while not done.is_set():
            site.run("backup", "copy.db")
            site.run("check", "--db", "copy.db")
            copy = keadaemon.open_index(site.home / "copy.db")
            assert all(len(document.keyphrases) == 10 for document in copy.documents())

    with ThreadPoolExecutor() as threads:
        reader, copier = threads.submit(read), threads.submit(back_up)
        try:
            rng = random.Random(0)
            for round_ in range(6):
                faults.churn(site, rng, 40)
                site.write("last.txt", paper(20_000 + round_))
                until(lambda: site.finds(marker(20_000 + round_)))  # noqa: B023
            site.run("reextract")
        finally:
            done.set()
        assert reader.result() > 0
        copier.result()
    site.assert_like_fresh()


def test_the_wal_stays_bounded_under_readers_that_always_overlap(site, monkeypatch):
    monkeypatch.setattr(writer, "_WAL_LIMIT", 1 << 20)
    path = str(site.database)
    lock = locks.writer_lock(path)
    assert lock.acquire()
    own = writer.Writer(path, lock)
    done = threading.Event()

    def overlap():
        first, second = open_reader(path), open_reader(path)
        reads = 0
        # A reader that failed with its snapshot open would hold up every commit.
        with closing(first), closing(second):
            while not done.wait(0.005):
                first.execute("BEGIN")
                first.execute("SELECT * FROM state").fetchall()
                second.rollback()
                first, second, reads = second, first, reads + 1
        return reads

    with ThreadPoolExecutor() as threads:
        reader = threads.submit(overlap)
        sizes = []
        sql = "INSERT INTO frequencies (bucket, entries) VALUES (?, zeroblob(100000))"
        try:
            for number in range(200):
                with own.transaction() as db:
                    db.execute(sql, (number,))
                sizes.append(site.database.with_name("index.db-wal").stat().st_size)
        finally:
            done.set()
        assert reader.result() > 1
    own.close()
    assert max(sizes) < 5_000_000
