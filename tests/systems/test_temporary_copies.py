import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support import COMMAND, is_running, paper, until


class SlowConverter:
    """It makes a temporary file of its own, and prints its input once the gate is open."""

    def __init__(self, site, config=""):
        self.site, self.trail, self.gate = site, site.home / "trail", site.home / "gate"
        script = (
            f"mktemp >/dev/null; echo $$ $PPID $0 >> {self.trail}; "
            f"until [ -e {self.gate} ]; do sleep 0.05; done; cat $0"
        )
        site.configure(f'{config}\n[converters]\nnote = ["sh", "-c", "{script}", "{{}}"]')
        site.write("a.note", paper(1))

    def started(self):
        """The converter, its worker and the copy that it was given."""
        line = until(lambda: self.trail.exists() and self.trail.read_text(), "the converter")
        converter, worker, copy = line.split()[:3]
        return psutil.Process(int(converter)), psutil.Process(int(worker)), Path(copy)


def start(site, *arguments):
    return subprocess.Popen([*COMMAND, *arguments], env=site.env, cwd=site.home)


def leftovers(site):
    return list(site.temporary.iterdir())


def extract_a_plain_file(site):
    site.run("extract", site.write(".plain.txt", paper(2)))


def abandon_a_copy(site, converter):
    with start(site, "extract", "papers") as command:
        try:
            *processes, copy = converter.started()
        finally:
            command.kill()
    until(lambda: not any(map(is_running, processes)), "the converter to die")
    assert copy.exists()
    (folder,) = leftovers(site)
    return folder


@pytest.mark.parametrize(
    ("command", "without"), [("index", ()), ("extract", ()), ("index", ("setsig",))]
)
def test_a_converter_that_times_out_leaves_nothing(site, command, without):
    site.without = without
    converter = SlowConverter(site, "[limits]\nseconds = 4")
    assert "limits.seconds" in site.run(command, "papers", status=None).err
    assert str(site.temporary) in converter.trail.read_text()
    assert leftovers(site) == []


def test_a_killed_worker_leaves_nothing(site):
    converter = SlowConverter(site)
    with start(site, "index", "papers"):
        try:
            _, worker, copy = converter.started()
            worker.kill()
            # Another worker may already have made a copy of its own.
            until(lambda: not copy.parents[1].exists(), "the copy to go", 20)
        finally:
            converter.gate.touch()
    assert str(site.temporary) in converter.trail.read_text()
    assert leftovers(site) == []


def test_a_daemon_that_is_stopped_leaves_nothing(site):
    converter = SlowConverter(site)
    daemon = site.start()
    assert converter.started()[2].exists()
    daemon.stop()
    assert leftovers(site) == []


def test_what_a_killed_daemon_leaves_is_removed_at_the_next_start(site):
    converter = SlowConverter(site)
    daemon = site.start()
    copy = converter.started()[2]
    daemon.kill()
    assert copy.exists()
    (site.folder / "a.note").unlink()
    site.start()
    until(lambda: not leftovers(site), "the copy to go", 20)


def test_a_dask_workers_pool_leaves_nothing(site):
    pytest.importorskip("distributed")
    converter = SlowConverter(site, "[limits]\nseconds = 4")
    script = f"""
import os, subprocess
from distributed import LocalCluster

with LocalCluster(
    n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
) as cluster:
    subprocess.run([*{COMMAND}, "index", "papers", "--scheduler", cluster.scheduler_address])
    print(os.listdir(os.environ["TMPDIR"]))
"""
    env = site.env | {"DASK_TEMPORARY_DIRECTORY": str(site.home)}
    out = subprocess.check_output([sys.executable, "-c", script], env=env, cwd=site.home)
    assert out.splitlines()[-1] == b"[]"
    assert "limits.seconds" in site.errors()["a.note"]
    assert str(site.temporary) in converter.trail.read_text()


def test_a_copy_stays_for_as_long_as_its_converter_lives(site):
    converter = SlowConverter(site)
    # In a process group of its own, as under `timeout`, it survives its worker.
    site.configure(site.config.read_text().replace('["sh"', '["setsid", "sh"'))
    with start(site, "extract", "papers") as command:
        try:
            process, worker, copy = converter.started()
            command.kill()
            until(lambda: not is_running(worker))
            extract_a_plain_file(site)
            assert copy.exists()
        finally:
            converter.gate.touch()
    until(lambda: not is_running(process))
    extract_a_plain_file(site)
    assert leftovers(site) == []


def test_only_our_own_abandoned_folders_are_removed(site):
    abandoned = abandon_a_copy(site, SlowConverter(site))
    unmarked, link, foreign = (Path(f"{abandoned}{letter}") for letter in "abc")
    renamed = shutil.copytree(abandoned, site.temporary / "kept")
    link.symlink_to(renamed)
    shutil.copytree(abandoned, unmarked, ignore=shutil.ignore_patterns("*.lock"))
    kept = {renamed, link, unmarked}
    if os.geteuid() == 0:
        os.chown(shutil.copytree(abandoned, foreign), 12345, 12345)
        kept.add(foreign)
    extract_a_plain_file(site)
    assert set(leftovers(site)) == kept
    assert all(list(folder.rglob("document.note")) for folder in kept)
