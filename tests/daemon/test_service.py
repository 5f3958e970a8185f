import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from keadaemon._config import Config, Web
from keadaemon._daemon.reporting import outstanding
from keadaemon._daemon.web_process import WebProcess
from keadaemon._store.stats import Backlog
from tests.support import QUICK, ROOT, fetch, free_port, marker, until

needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")


def test_sigterm_stops_cleanly_and_a_restart_redoes_nothing(site):
    site.fill(range(5), labelled=True)
    site.write("empty.txt", "")
    daemon = site.start()
    site.settle(documents=5, failed=1)
    daemon.stop()
    assert daemon.messages[-1] == "STOPPING=1"
    assert site.status()["daemon"].items() >= {"running": False, "url": None}.items()
    before = site.database.read_bytes()
    again = site.start("--no-web")  # with no folder named, those in the index
    site.settle()
    again.stop()
    assert site.database.read_bytes() == before


def test_changes_made_while_it_was_down_are_caught_up_with(site):
    site.fill([1, 2, 3])
    site.build()
    ids = site.ids()
    (site.folder / "p1.txt").unlink()
    (site.folder / "p2.txt").rename(site.folder / "moved.txt")
    site.write("p3.txt", "Other words altogether.")
    site.fill([4], labelled=True)
    site.start()
    site.assert_like_fresh()
    assert site.ids()["moved.txt"] == ids["p2.txt"]


def test_a_second_daemon_is_refused_under_any_name_for_the_index(site):
    first = site.start()
    (site.home / "alias.db").symlink_to(site.database)
    error = site.run("run", site.folder, "--db", "alias.db", status=2).err
    assert f"already running on {site.home}/alias.db (process {first.process.pid})" in error


def test_a_busy_port_is_a_clear_error(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        error = site.run("run", site.folder, "--port", port, status=2).err
    assert f"port {port} on 127.0.0.1 is already in use; choose another with --port" in error


def test_readiness_comes_before_the_first_scan_and_status_follows_the_work(site):
    site.fill(range(3))
    daemon = site.start()
    until(lambda: "STATUS=3 documents, up to date" in daemon.messages, "a final status")
    before = daemon.messages[: daemon.messages.index("READY=1")]
    assert all(message.startswith("STATUS=0 documents") for message in before)


def test_the_watchdog_ping_stops_when_the_main_loop_does(site):
    daemon = site.start(env={"WATCHDOG_USEC": "300000"})
    site.settle()
    until(lambda: daemon.messages.count("WATCHDOG=1") > 3, "pings")
    # Opening a FIFO blocks the main loop, and no other thread.
    site.config.unlink()
    os.mkfifo(site.config)
    daemon.process.send_signal(signal.SIGHUP)
    with site.config.open("w"):
        until(lambda: "RELOADING=1" in daemon.messages)
        pings = daemon.messages.count("WATCHDOG=1")
        subprocess.run(["sleep", "0.6"], check=True)  # absence can only be shown by waiting
        assert daemon.messages.count("WATCHDOG=1") == pings
    until(lambda: daemon.messages.count("WATCHDOG=1") > pings, "pings to resume")


def test_sighup_reloads_and_a_bad_configuration_keeps_the_old_one(site):
    site.fill([1], "a")
    site.fill([2], "b")
    site.configure('folders = ["papers/a"]\n' + QUICK)
    daemon = site.start("--port", "0")
    site.settle(documents=1)

    site.configure('folders = ["papers/b"]\nkeyphrses = 2')
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: daemon.messages.count("READY=1") == 2)
    assert re.search("keeping the old configuration.*'keyphrses'", daemon.log)
    site.fill([3], "a")
    site.settle(documents=2)

    site.configure('folders = ["papers/a", "papers/b"]\nkeyphrases = 2\n[web]\ntitle = "Annex"')
    daemon.process.send_signal(signal.SIGHUP)
    site.settle(documents=3)
    assert {len(d.keyphrases) for d in site.index.documents()} == {2}
    assert b"Annex" in fetch(daemon.url).read()


def test_a_reload_can_change_the_host_and_keeps_the_old_address_if_the_new_is_taken(site):
    port = free_port()
    site.configure(f"[web]\nport = {port}")
    daemon = site.start(site.folder)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for number, new_port in enumerate((port, taken.getsockname()[1]), 2):
            site.configure(f'[web]\nhost = "localhost"\nport = {new_port}')
            daemon.process.send_signal(signal.SIGHUP)
            until(lambda: daemon.messages.count("READY=1") == number)  # noqa: B023
            until(lambda: daemon.url == f"http://localhost:{port}")
            assert fetch(f"{daemon.url}/healthz").status == 200
    assert daemon.log.count("already in use") == 1


def test_the_port_is_released_even_if_a_starting_worker_holds_a_copy_of_the_socket():
    website, port = WebProcess(), free_port()
    website.configure(Config(web=Web(port=port)))
    with website._socket.dup(), closing(website):
        website.configure(Config(web=Web(host="localhost", port=port)))
        assert website.url == f"http://localhost:{port}"


def test_log_lines_carry_a_priority_for_journald_and_no_raw_control_characters(site):
    site.write("evil\n<0>\x1b[2J.txt", "")
    script = 'JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2) exec "$@"'
    daemon = site.start(prefix=("sh", "-c", script, "sh"))
    site.settle(failed=1)
    lines = daemon.log.splitlines()
    assert all(re.match("<[46]>", line) for line in lines)
    assert any(line.startswith("<4>") and r"evil\n<0>\x1b[2J.txt" in line for line in lines)


def test_writing_commands_are_handed_to_the_daemon(site):
    site.configure('method = "kea"\n' + QUICK)
    site.fill(range(4), "watched")
    site.fill([5], "other")
    site.start(site.folder / "watched", "--no-web")
    site.settle(documents=4)
    site.run("index", site.folder / "other")
    assert site.finds(marker(5)) == ["other/p5.txt"]
    site.run("label", site.folder / "watched/p1.txt", "sparse logic")
    assert site.status()["model"]["trained_on"] == 1
    for command in ("models use 1", "reextract", "reextract --rebuild", "train"):
        site.run(*command.split())
    assert site.status()["model"]["id"] == 3
    assert "no model 99" in site.run("models", "use", "99", status=2).err
    site.run("check")


@pytest.fixture
def unit(tmp_path):
    text = (ROOT / "systemd/keadaemon.service").read_text()
    path = tmp_path / "keadaemon.service"
    path.write_text(text.replace("/opt/keadaemon/bin/keadaemon", sys.executable))
    return path


@needs_systemd
def test_the_unit_verifies_cleanly(unit):
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


@needs_systemd
def test_the_units_exposure_is_at_most_two(unit):
    command = ["systemd-analyze", "security", "--offline=true", unit]
    score = re.search(r"exposure level .*: (\d+\.\d)", subprocess.check_output(command, text=True))
    assert float(score[1]) <= 2.0


@needs_systemd
def test_sysusers_makes_the_user_and_group_that_the_unit_names(unit, tmp_path):
    (tmp_path / "etc").mkdir()
    command = ["systemd-sysusers", "--dry-run", "--root", tmp_path, ROOT / "systemd/keadaemon.conf"]
    plan = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    names = dict(re.findall(r"^(User|Group)=(.*)", unit.read_text(), re.MULTILINE))
    assert f"user '{names['User']}'" in plan
    assert f"group '{names['Group']}'" in plan


def test_the_daemon_does_not_say_up_to_date_while_any_answer_waits_for_work():
    idle = Backlog(*[0] * len(Backlog._fields))
    silent = [name for name in idle._fields if not outstanding(idle._replace(**{name: 1}), 0)]
    assert silent == ["merging"]
