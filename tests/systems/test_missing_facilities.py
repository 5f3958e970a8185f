import gzip
import signal
import stat
import subprocess
import sys

import psutil
import pytest

from tests.support import fetch, free_port, is_running, marker, paper, until
from tests.systems.facilities import LINUX_ONLY


def python(site, script):
    done = subprocess.run(
        [sys.executable, "-c", script], env=site.env, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_commands_give_the_same_answers_without_any_linux_facility(site):
    site.configure('[converters]\nnote = ["cat", "{}"]')
    site.fill(range(3), labelled=True)
    site.write("a.note", paper(7))
    expected = site.run("extract", site.folder).out
    site.without = LINUX_ONLY
    assert site.run("extract", site.folder).out == expected
    site.build()
    assert (site.errors(), site.finds(marker(7))) == ({}, ["a.note"])
    site.run("check")


def test_the_daemon_watches_serves_reloads_and_replaces_a_dead_worker(site):
    site.without = LINUX_ONLY
    port = free_port()
    site.configure(f"[watch]\npoll_seconds = 0.2\n[web]\nport = {port}")
    daemon = site.start(site.folder, wait=False)
    until(lambda: site.database.with_suffix(".db.sock").exists() or daemon.process.poll())
    site.fill([1])
    site.settle(documents=1)
    assert "no inotify" in until(lambda: site.status()["daemon"]["polling"], "polling")
    for worker in daemon.children("worker"):
        worker.kill()
        until(lambda: not is_running(worker))  # noqa: B023
    site.fill([2])
    site.settle(documents=2)
    site.configure(f'[web]\nhost = "localhost"\nport = {port}')
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: daemon.url == f"http://localhost:{port}")
    assert b"p2.txt" in fetch(f"{daemon.url}/api/search?q={marker(2)}").read()
    children = daemon.children()
    daemon.stop()
    assert not any(map(is_running, children))


HAND_OVER = """
import os, select, threading
from keadaemon._indexing.ipc import Listener, send_to_daemon
from keadaemon._indexing.request import Request

def answer():
    select.select([listener.socket], [], [])
    listener.accept().answer()

os.umask(0)
listener = Listener(os.environ["KEADAEMON_DB"])
threading.Thread(target=answer, daemon=True).start()
print(send_to_daemon(os.environ["KEADAEMON_DB"], Request("look"), lambda: None))
"""


@pytest.mark.parametrize("without", [(), ("proc",), LINUX_ONLY], ids=["linux", "proc", "all"])
@pytest.mark.parametrize("name", ["a", "d" * 120 + "/a", "n" * 120], ids=["short", "deep", "long"])
def test_the_command_socket_is_private_and_works_at_any_path(site, without, name):
    site.without, site.database = without, site.home / "s" / name
    site.database.parent.mkdir(parents=True)
    assert python(site, HAND_OVER) == "True\n"
    (made,) = site.database.parent.iterdir()
    assert (made.name, made.stat().st_mode) == (f"{site.database.name}.sock", stat.S_IFSOCK | 0o600)
    assert not list(site.temporary.iterdir())


def test_the_port_is_taken_again_once_a_starting_worker_closes_its_copy(site):
    site.without, port = ("listener_shutdown",), free_port()
    script = f"""
import time
from keadaemon._config import Config, Web
from keadaemon._daemon.web_process import WebProcess

website = WebProcess()
website.configure(Config(web=Web(port={port})))
copy = website._socket.dup()
time.sleep = lambda seconds: copy.close()
website.configure(Config(web=Web(host="localhost", port={port})))
print(website.url)
"""
    assert python(site, script) == f"http://localhost:{port}\n"


def test_a_worker_stuck_in_c_and_its_converter_die_with_a_killed_parent(site):
    site.without, stuck = LINUX_ONLY, site.home / "stuck"
    # PyDLL keeps the GIL, so nothing in the worker itself could end it.
    call = f"import ctypes; ctypes.PyDLL(None).system(b'touch {stuck}; exec sleep 999')"
    script = (
        "from keadaemon._processes.pool import WorkerPool\n"
        f"WorkerPool(1).submit(exec, {call!r}).result()"
    )
    with subprocess.Popen([sys.executable, "-c", script], env=site.env) as parent:
        try:
            until(lambda: stuck.exists() or parent.poll())
            assert stuck.exists()
            children = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    assert len(children) >= 2
    until(lambda: not any(map(is_running, children)), "the children to die", 20)


@pytest.mark.parametrize("without", ["proc", "rlimit_data"])
def test_parsing_is_still_held_under_the_memory_cap(site, without):
    site.without = (without,)
    site.configure("workers = 1\n[limits]\nmemory_mb = 100\ntext_mb = 400\n")
    for name in "ab":
        site.write(f"{name}.txt.gz", gzip.compress(b"word " * 200_000) * 300)
    site.fill([1])
    site.build()
    assert ["limits.memory_mb" in reason for reason in site.errors().values()] == [True, True]
    assert list(site.ids()) == ["p1.txt"]


@pytest.mark.parametrize("command", ["--help", "query x", "extract papers", "index papers", "run"])
def test_without_posix_a_command_prints_one_line(site, command):
    site.without = ("posix",)
    (line,) = site.run(*command.split(), status=2).err.splitlines()
    assert "WSL on Windows" in line


@pytest.mark.parametrize("call", ["extract('proof nets')", "open_index()", "Index('a.db')"])
def test_without_posix_the_api_can_be_imported_and_raises_its_own_error(site, call):
    site.without = ("posix",)
    script = f"from keadaemon import *\ntry: {call}\nexcept KeadaemonError as error: print(error)"
    assert "WSL on Windows" in python(site, script)


@pytest.mark.parametrize(
    ("without", "fault"),
    [("recent_sqlite", "3.33.0 is too old"), ("fts5", "without FTS5"), ("json1", "without JSON1")],
)
def test_an_unsuitable_sqlite_is_refused_before_anything_is_made(site, library, without, fault):
    site.without = (without,)
    site.fill([1])
    reading = [(command, "--db", library.database) for command in ("status", "check")]
    for command in [("index", "papers"), *reading, ("run", "papers", "--no-web")]:
        (line,) = site.run(*command, status=2).err.splitlines()
        assert fault in line
        assert "3.34 or later" in line
    assert not site.database.parent.exists()
    assert site.run("extract", "papers").out
