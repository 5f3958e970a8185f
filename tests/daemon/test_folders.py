import os
import shutil
import signal
import subprocess

import psutil
import pytest

from keadaemon._indexing.scan.disks import is_remote, mount_table
from tests.daemon.conftest import needs_root, works
from tests.daemon.mounts import tmpfs
from tests.support import QUICK, fetch, marker, paper, until


def wait_for_offline(site, offline=True):
    until(lambda: site.status()["folders"][0]["offline"] == offline, f"offline to be {offline}")


def test_a_missing_or_hollow_root_purges_nothing_and_recovers(site):
    site.fill([1, 2])
    daemon = site.start()
    site.settle(documents=2)
    ids = site.ids()

    site.folder.rename(site.home / "away")
    wait_for_offline(site)
    site.folder.mkdir()
    until(lambda: "empty folder" in site.status()["folders"][0]["reason"])
    daemon.stop()
    site.start()
    site.settle()
    assert (site.ids(), "offline" in site.run("status").out) == (ids, True)

    (site.home / "away").rename(site.folder)
    wait_for_offline(site, False)
    site.fill([3])
    site.settle(documents=3)
    assert site.ids().items() > ids.items()
    site.assert_like_fresh()


def test_a_root_that_does_not_exist_yet_is_picked_up(site):
    site.folder.rmdir()
    site.start()
    until(lambda: site.status()["folders"])
    wait_for_offline(site)
    site.fill([1])
    site.settle(documents=1)


def test_a_root_replaced_by_another_is_followed_once_the_removal_is_confirmed(site):
    site.fill([1])
    site.start()
    site.settle(documents=1)
    site.folder.rename(site.home / "old")
    site.fill([2])
    until(lambda: "another folder" in (site.status()["folders"][0]["reason"] or ""), "a hold")
    assert list(site.ids()) == ["p1.txt"]
    site.confirm_removal()
    until(lambda: list(site.ids()) == ["p2.txt"], "the new folder")
    site.fill([3])
    site.settle(documents=2)


def test_deleting_the_last_file_of_a_healthy_root_removes_it(site):
    site.fill([1])
    site.start()
    site.settle(documents=1)
    (site.folder / "p1.txt").unlink()
    site.settle(documents=0, phrases=0)
    site.assert_like_fresh()


def test_a_root_given_as_a_symbolic_link_is_watched(site):
    (site.home / "link").symlink_to(site.folder)
    site.start("link", "--no-web")
    site.settle()
    site.fill([1])
    until(lambda: list(site.ids()) == ["p1.txt"])


@needs_root
def test_an_unmounted_disk_purges_nothing_even_if_files_land_in_its_mount_point(site):
    disk = site.home / "disk"
    bind = ["mount", "--bind", disk, site.folder]
    with tmpfs(disk):
        subprocess.run(bind, check=True)
        site.fill([1, 2])
        site.start()
        site.settle(documents=2)
        subprocess.run(["umount", "--lazy", site.folder], check=True)
        wait_for_offline(site)
        site.fill([9])
        until(lambda: "another disk" in site.status()["folders"][0]["reason"])
        assert sorted(site.ids()) == ["p1.txt", "p2.txt"]
        subprocess.run(bind, check=True)
        try:
            site.fill([3])
            site.settle(documents=3)
            site.assert_like_fresh()
        finally:
            subprocess.run(["umount", "--lazy", site.folder], check=True)


@needs_root
def test_a_full_disk_pauses_work_answers_queries_and_resumes(site):
    with tmpfs(site.database.parent, "48m"):
        site.fill([1])
        daemon = site.start(site.folder, "--port", "0")
        site.settle(documents=1)
        until(lambda: not os.path.getsize(f"{site.database}-wal"), "a quiet moment")
        filler = site.database.parent / "filler"
        with pytest.raises(OSError, match="No space"), filler.open("wb", 0) as file:  # noqa: PT012
            while True:
                file.write(bytes(1 << 16))
        site.fill(range(2, 40))
        assert "free some space" in until(lambda: site.status()["daemon"]["paused"], "a pause")
        assert site.run("query", marker(1), "--json").records[0]["id"] == 1
        assert fetch(f"{daemon.url}/api/search?q={marker(1)}").status == 200
        assert fetch(f"{daemon.url}/healthz").status == 503
        assert "full" in site.run("reextract", status=2).err
        assert any(message.startswith("STATUS=Paused") for message in daemon.messages)
        filler.unlink()
        site.settle(documents=39, failed=0)
        assert site.status()["daemon"]["paused"] is None
        site.assert_like_fresh()
        daemon.stop()


LIMIT_WATCHES = "echo 3 > /proc/sys/user/max_inotify_watches"
LIMITED = ("unshare", "--map-root-user", "sh", "-c", f'{LIMIT_WATCHES}; exec "$@"', "sh")
needs_user_namespaces = pytest.mark.skipif(
    not works("unshare", "--map-root-user", "sh", "-c", LIMIT_WATCHES),
    reason="needs a user namespace, which has an inotify limit of its own",
)


@needs_user_namespaces
@pytest.mark.parametrize("folders_at_start", [6, 0], ids=["at start", "later"])
def test_past_the_inotify_limit_it_polls_and_names_the_limit(site, folders_at_start):
    site.configure(QUICK + "poll_seconds = 0.2\n")
    for number in range(folders_at_start):
        (site.folder / f"d{number}").mkdir()
    daemon = site.start(prefix=LIMITED)
    site.settle()
    for number in range(6):
        (site.folder / f"d{number}").mkdir(exist_ok=True)
    assert "max_user_watches" in until(lambda: site.status()["daemon"]["polling"], "polling")
    site.settle()
    for number in range(6):
        site.write(f"d{number}/a.txt", paper(number))
    site.settle(documents=6)
    assert "fs.inotify.max_user_watches" in daemon.log
    site.assert_like_fresh()


def test_network_mounts_are_recognised(tmp_path):
    mounts = tmp_path / "mounts"
    mounts.write_text(
        "/dev/sda / ext4 rw 0 0\n"
        "nas:/x /mnt/the\\040nas nfs4 rw 0 0\n"
        "/dev/sdb /mnt/the\\040nas/local xfs rw 0 0\n"
    )
    table = mount_table(str(mounts))
    assert is_remote(b"/mnt/the nas/papers", table)
    assert not is_remote(b"/mnt/the nas/local/papers", table)
    assert not is_remote(b"/mnt/the nasty", table)


def test_a_forgotten_folder_is_not_watched_until_it_is_indexed_again(site):
    site.fill([1], "a")
    site.fill([2], "b")
    daemon = site.start(site.folder / "a", site.folder / "b", "--no-web")
    site.settle(documents=2)
    site.run("forget", site.folder / "a")
    until(lambda: "no longer watching" in daemon.log)
    shutil.copy(site.folder / "a/p1.txt", site.folder / "a/again.txt")
    site.fill([3], "b")
    until(lambda: site.finds(marker(3)))
    site.settle(documents=2)
    site.run("index", site.folder / "a")
    site.fill([4], "a")
    site.settle(documents=5)


def test_watching_a_folder_absorbs_a_subfolder_that_was_indexed_before(site):
    site.fill([1], "inner")
    site.run("index", site.folder / "inner")
    site.fill([2])
    site.start()
    site.settle(documents=2)
    shutil.rmtree(site.folder / "inner")
    site.settle(documents=1)


@needs_user_namespaces
def test_watches_that_fail_to_start_leak_nothing(site):
    site.configure(QUICK + "poll_seconds = 0.2\n")
    site.fill([1], "a/b/c/d")
    daemon = site.start(prefix=LIMITED)
    site.settle(documents=1)
    process = psutil.Process(daemon.process.pid)

    def held():  # a scan or a probe holds a little more for an instant
        return min((process.num_threads(), process.num_fds()) for _ in range(2000))

    before = held()
    for _ in range(4):
        reloads = daemon.log.count("reloaded")
        daemon.process.send_signal(signal.SIGHUP)
        until(lambda: daemon.log.count("reloaded") > reloads, "a reload")  # noqa: B023
        until(lambda: site.status()["daemon"]["polling"], "polling")
        site.settle()
    until(lambda: held() <= before, "threads and descriptors to be released", 10)
