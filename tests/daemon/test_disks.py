"""What administrators do to disks: swap them, unmount them, roll them back and hang them."""

import json
import shutil
import signal
from contextlib import closing

import psutil
import pytest

from tests.daemon import mounts
from tests.daemon.conftest import needs_root, works
from tests.daemon.mounts import FuseMount, ext4_image, mounted, needs_fuse, needs_loop_devices
from tests.support import QUICK, fetch, marker, paper, until

pytestmark = needs_root


def offline(site):
    return {f["path"]: f["reason"] for f in site.status()["folders"] if f["offline"]}


@needs_loop_devices
@pytest.mark.parametrize("other", ["another file system", "an older snapshot"])
def test_another_image_on_the_same_device_purges_nothing(site, other):
    right, wrong = ext4_image(site.home / "right"), ext4_image(site.home / "wrong")
    if other == "an older snapshot":
        shutil.copy(right, wrong)
    with mounted(site.folder, "-o", "loop", right):
        site.fill(range(6))
        site.build()
    ids = site.ids()
    with mounted(site.folder, "-o", "loop", wrong):
        assert "6 of its 6 documents" in site.run("index", site.folder, status=2).err
        site.fill([9])
        site.run("index", site.folder, status=2)
    assert site.ids() == ids
    with mounted(site.folder, "-o", "loop", right):
        site.build()
        assert (site.ids(), offline(site)) == (ids, {})
        for path in site.folder.glob("*.txt"):
            path.unlink()
        site.build()
        assert site.ids() == {}


def test_a_bare_mount_point_with_one_known_file_purges_nothing(site):
    site.fill([1])
    with mounts.tmpfs(site.folder):
        site.fill(range(6))
        site.build()
    site.run("index", site.folder, status=2)
    assert len(site.ids()) == 6


@pytest.mark.parametrize("kind", ["another disk", "a bind mount", "a removed mount point"])
def test_a_disk_inside_a_folder_is_held_while_the_rest_carries_on(site, kind):
    point = site.folder / "usb"
    with mounts.tmpfs(site.home / "tmpfs"):
        disk = site.home / ("disk" if kind == "a bind mount" else "tmpfs/disk")
        site.fill([1, 2], disk)
        site.fill(range(3, 9))
        site.start()
        with mounted(point, "--bind", disk):
            site.settle(documents=8)
        ids = site.ids()
        if kind == "a removed mount point":
            point.rmdir()
        until(lambda: list(offline(site)) == [str(point)], "the disk to go offline")
        site.fill([9])
        site.settle(documents=9)
        with mounted(point, "--bind", disk):
            site.fill([10], "usb")
            site.settle(documents=10)
            assert (site.ids().items() > ids.items(), offline(site)) == (True, {})
        until(lambda: "empty folder" in offline(site).get(str(point), ""), "the bare mount point")
        site.confirm_removal()
        site.fill([11], "usb")
        site.settle(documents=8)
        assert offline(site) == {}
        site.assert_like_fresh()


def unmount_unseen(daemon, point):
    """Leaves the daemon stopped, unless it had the mount open at that instant."""
    daemon.process.send_signal(signal.SIGSTOP)
    return works("umount", point) or daemon.process.send_signal(signal.SIGCONT)


@needs_loop_devices
@pytest.mark.parametrize("place", [".", "usb"])
def test_a_folder_is_still_watched_after_a_quick_unmount_and_mount(site, place):
    point = (site.folder / place).resolve()
    device = mounts.run("losetup", "--find", "--show", ext4_image(site.home / "image"))
    try:
        with mounted(point, device):
            site.fill([1], f"{place}/deep")
            daemon = site.start()
            site.settle(documents=1)
            until(lambda: unmount_unseen(daemon, point), "the unmount")
            mounts.run("mount", device, point)
            daemon.process.send_signal(signal.SIGCONT)
            for seed in (2, 3):
                site.fill([seed], f"{place}/deep")
                site.settle(documents=seed)
    finally:
        mounts.run("losetup", "--detach", device)


@needs_fuse
@pytest.mark.parametrize("place", ["a root", "inside a root", "behind a link"])
def test_a_hung_mount_goes_offline_and_the_other_folders_carry_on(site, place):
    site.fill([1, 2], "../source")
    site.fill([3], "sound")
    point = site.folder / ("sound/fuse" if place == "inside a root" else "fuse")
    watched = [site.folder / "sound", *[point] * (place == "a root")]
    site.configure(QUICK + "rescan_seconds = 0.5\npoll_seconds = 0.5\n")
    if place == "behind a link":
        site.configure("follow_symlinks = true\n" + site.config.read_text())
        (site.folder / "sound/link.txt").symlink_to(point / "p1.txt")
    with closing(FuseMount(site.home / "source", point)) as fuse:
        daemon = site.start(*watched, "--port", "0")
        site.settle(documents=2 if place == "behind a link" else 3)
        ids = site.ids()
        fuse.stop()
        if place == "behind a link":
            until(lambda: "does not answer" in site.errors().get("sound/link.txt", ""), "an error")
        else:
            until(lambda: "does not answer" in offline(site).get(str(point), ""), "offline")
            name = next(name for name in ids if "fuse" in name)
            assert fetch(f"{daemon.url}/documents/{ids[name]}/original").status == 409
        site.fill([4], "sound")
        until(lambda: site.finds(marker(4)), "a file in the sound folder")
        assert site.ids().items() > ids.items()
        daemon.stop()

        site.start(*watched, "--no-web")
        site.fill([5], "sound")
        until(lambda: site.finds(marker(5)), "a file, after a start beside the hung mount")
        fuse.resume()
        until(lambda: not offline(site) and not site.status()["failed"], "the recovery")
        assert site.ids().items() > ids.items()


@needs_fuse
def test_workers_that_wait_for_a_hung_mount_are_replaced(site):
    site.fill(range(10, 30), "../source")
    site.fill([1], "sound")
    point = site.folder / "fuse"
    with closing(FuseMount(site.home / "source", point)) as fuse:
        fuse.hang_on_first_read()
        site.start()
        until(lambda: offline(site), "the mount to go offline")
        site.fill([2], "sound")
        site.settle(documents=2, failed=0)
        fuse.resume()
        site.settle(documents=22, failed=0)
        site.assert_like_fresh()


@needs_fuse
def test_a_linked_fuse_mount_is_polled_and_can_be_replaced_while_it_hangs(site):
    site.configure("follow_symlinks = true\n" + QUICK + "poll_seconds = 0.2\n")
    site.fill([1], "../source")
    point = site.home / "fuse"
    (site.folder / "link").symlink_to(point)
    with closing(FuseMount(site.home / "source", point)) as fuse:
        site.start()
        site.settle(documents=1)
        site.fill([2], "../source")
        site.settle(documents=2)
        fuse.stop()
        until(lambda: offline(site), "the mount to go offline")
        mounts.run("umount", "--lazy", "--no-canonicalize", point)
        mounts.run("mount", "--bind", site.home / "source", point)
        site.fill([3], "../source")
        site.settle(documents=3, failed=0)


def test_a_mounted_file_is_an_ordinary_document(site):
    site.fill([1], "..")
    point = site.write("a.txt", "")
    mounts.run("mount", "--bind", site.home / "p1.txt", point)
    try:
        site.build()
        site.build()
    finally:
        mounts.run("umount", point)
    assert (site.finds(marker(1)), offline(site)) == (["a.txt"], {})


def test_a_copy_does_not_take_the_id_of_a_file_on_a_disk_behind_a_link(site):
    site.configure("follow_symlinks = true")
    (site.home / "outside").mkdir()
    (site.folder / "link").symlink_to(site.home / "outside")
    with mounts.tmpfs(site.home / "outside/disk"):
        site.fill([1], "link/disk")
        site.build()
        site.fill([1])
        site.build()
    assert site.ids() == {"link/disk/p1.txt": 1, "p1.txt": 2}


def test_healthz_and_status_notice_a_writer_that_has_stopped(site):
    site.write("a.txt", paper(1))
    daemon = site.start(site.folder, "--port", "0")
    site.settle(documents=1)
    health = f"{daemon.url}/healthz"
    psutil.Process(daemon.process.pid).suspend()
    until(lambda: fetch(health).status == 503, "the alarm")
    assert "writer has not run" in json.load(fetch(health))["detail"]
    assert "stalled" in site.run("status").out
    psutil.Process(daemon.process.pid).resume()
    until(lambda: fetch(health).status == 200, "the all-clear")
