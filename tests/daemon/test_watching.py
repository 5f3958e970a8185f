import os
import shutil
import signal
import subprocess
import time

import pytest

from tests.support import QUICK, marker, paper, subject, until

POLLING = QUICK + 'mode = "polling"\npoll_seconds = 0.2\n'


def test_a_dropped_file_is_found_by_its_keyphrase(site):
    site.start()
    site.add_examples("new")
    site.settle(documents=16)
    for text in ("cut elimination", "Cut-Eliminations"):
        best = site.run("query", text, "--json").records[0]
        assert best["path"] == str(site.folder / "new/logic/cut-elimination.txt")
        assert best["match"] == "keyphrase"
    site.assert_like_fresh()


@pytest.mark.parametrize("config", [QUICK, POLLING], ids=["events", "polling"])
def test_edits_renames_swaps_and_moving_trees(site, config):
    site.configure(config)
    site.fill([1, 2, 3])
    site.fill([4, 5], "tree/deep")
    site.start()
    site.settle(documents=5)
    ids, at = site.ids(), site.folder

    site.write("p3.txt.tmp", paper(33)).rename(at / "p3.txt")  # an editor's save by replace
    for source, target in (("p1.txt", "x.txt"), ("p2.txt", "p1.txt"), ("x.txt", "p2.txt")):
        (at / source).rename(at / target)
    (at / "tree").rename(at / "moved")
    expected = {"p1.txt": ids["p2.txt"], "p2.txt": ids["p1.txt"], "p3.txt": ids["p3.txt"]}
    expected |= {f"moved/deep/p{n}.txt": ids[f"tree/deep/p{n}.txt"] for n in (4, 5)}
    until(lambda: site.ids() == expected and site.finds(marker(33)), "the renames")

    (at / "moved").rename(site.home / "out")
    site.settle(documents=3)
    (site.home / "out").rename(at / "back")
    site.settle(documents=5)
    site.fill([6], "back/deep")
    site.settle(documents=6)
    site.assert_like_fresh()


def test_a_rename_reads_nothing(site):
    from watchdog.events import FileOpenedEvent, FileSystemEventHandler
    from watchdog.observers import Observer

    site.fill([1])
    site.fill([2], "tree")
    site.start()
    site.settle(documents=2)
    opened, handler, observer = [], FileSystemEventHandler(), Observer()
    handler.on_opened = lambda event: opened.append(os.path.basename(event.src_path))
    observer.schedule(handler, site.folder, recursive=True, event_filter=[FileOpenedEvent])
    observer.start()
    (site.folder / "p1.txt").rename(site.folder / "q1.txt")
    (site.folder / "tree").rename(site.folder / "shrub")
    until(lambda: sorted(site.ids()) == ["q1.txt", "shrub/p2.txt"], "the renames")
    site.settle()
    site.write("last.jpg", "x")
    until(lambda: opened, "the observer")
    observer.stop()
    assert opened == ["last.jpg"]


def test_a_slow_upload_ends_whole(site):
    site.configure(QUICK + "upload_pause_seconds = 0.3\n")
    site.start()
    with (site.folder / "slow.txt").open("w") as upload:
        upload.write(paper(1))
        upload.flush()
        until(lambda: site.finds(marker(1)), "the part before a long pause")
        ids = site.ids()
        upload.write(paper(2))
    until(lambda: site.finds(marker(2)), "the rest")
    assert site.ids() == ids
    site.assert_like_fresh()


def test_a_file_that_is_still_open_waits_while_others_go_ahead(site):
    site.configure(QUICK + "upload_pause_seconds = 600\n")
    site.start()
    site.settle()
    with (site.folder / "slow.txt").open("w") as upload:
        upload.write(paper(1))
        upload.flush()
        site.fill([2])
        until(lambda: site.finds(marker(2)), "the complete file")
        assert (list(site.ids()), site.status()["pending"] > 0) == (["p2.txt"], True)
    site.settle(documents=2)


@pytest.mark.skipif(not shutil.which("rsync"), reason="needs rsync")
def test_rsync_renames_into_place_and_keeps_old_times(site):
    source = site.home / "source"
    source.mkdir()
    site.start()
    for seed in (1, 2):
        (source / "a.txt").write_text(paper(1).replace(marker(1), marker(seed)))
        os.utime(source / "a.txt", (1e9, 1e9))
        subprocess.run(["rsync", "-a", "--checksum", f"{source}/", site.folder], check=True)
        until(lambda: site.finds(marker(seed)), "the copy")  # noqa: B023
    assert site.ids() == {"a.txt": 1}
    site.assert_like_fresh()


def test_a_file_that_changes_while_it_is_being_parsed_is_read_again(site):
    started, gate = site.home / "started", site.home / "gate"
    script = f"touch {started}; until [ -e {gate} ]; do sleep 0.05; done; cat"
    site.configure(f'[converters]\nnote = ["sh", "-c", "{script}"]\n{QUICK}')
    site.start()
    site.write("a.note", paper(1))
    until(started.exists)
    site.write("a.note", paper(2))
    gate.touch()
    until(lambda: site.finds(marker(2)), "the second version")
    site.assert_like_fresh()


def test_a_file_rewritten_without_pause_ends_as_its_last_version(site):
    site.configure(POLLING.replace("0.1", "0.001"))
    site.start()
    for seed in range(60):
        site.write("a.txt", paper(seed, 2000))
        time.sleep(0.01)
    site.assert_like_fresh()


def test_a_link_follows_changes_to_its_target(site):
    site.fill([1])
    (site.folder / "soft.txt").symlink_to("p1.txt")
    os.link(site.folder / "p1.txt", site.folder / "hard.txt")
    site.start()
    site.settle(documents=3)
    site.write("p1.txt", paper(2))
    until(lambda: len(site.finds(marker(2))) == 3, "every name")


def test_a_burst_of_labels_retrains_once_and_removing_them_goes_back(site):
    site.configure('method = "kea"\n[watch]\nretrain_delay_seconds = 2')
    site.fill(range(8))
    site.start()
    site.settle(documents=8)
    for seed in range(6):
        site.write(f"p{seed}.key", subject(seed))
    site.settle(labelled=6)
    history = site.run("models", "--json").records
    assert [(m["trained_on"], m["active"]) for m in history] == [(0, False), (6, True)]
    for seed in range(6):
        (site.folder / f"p{seed}.key").unlink()
    site.settle(labelled=0)
    assert site.status()["model"]["id"] == 1


def test_either_file_of_a_pair_may_arrive_first(site):
    site.start()
    site.write("a.key", "quokka\n")
    site.settle(orphan_labels=1)
    site.write("a.txt", paper(1))
    site.settle(labelled=1, orphan_labels=0)
    (site.folder / "a.txt").rename(site.folder / "b.txt")
    site.settle(labelled=0, orphan_labels=1)
    (site.folder / "a.key").rename(site.folder / "b.txt.key")
    site.settle(labelled=1, orphan_labels=0)


def test_a_burst_of_20000_files_that_overflows_the_event_queue(site):
    daemon = site.start()
    site.settle()
    daemon.process.send_signal(signal.SIGSTOP)
    with open("/proc/sys/fs/inotify/max_queued_events") as limit:
        overflows = int(limit.read()) < 60_000
    # Most are of an unsupported type, to keep this quick. The soak run's are all documents.
    for number in range(19_800):
        site.write(f"{number}.dat", "x")
    site.fill(range(200))
    daemon.process.send_signal(signal.SIGCONT)
    site.settle(120, documents=200, unsupported=19_800)
    assert ("were lost" in daemon.log) == overflows
    site.assert_like_fresh()


def test_changes_that_give_no_event_are_found_by_the_periodic_rescan(site):
    site.configure(QUICK + "rescan_seconds = 0.3\n")
    outside = site.home / "outside.txt"
    outside.write_text(paper(1))
    os.link(outside, site.folder / "a.txt")
    site.start()
    site.settle(documents=1)
    outside.write_text(paper(2))
    until(lambda: site.finds(marker(2)), "the rescan")


def test_a_move_into_a_new_folder_or_to_another_root_keeps_the_id(site):
    site.fill([1, 2], "a")
    site.fill([3], "b")
    site.start(site.folder / "a", site.folder / "b", "--no-web")
    site.settle(documents=3)
    ids = site.ids()
    (site.folder / "a/new").mkdir()
    (site.folder / "a/p1.txt").rename(site.folder / "a/new/p1.txt")
    (site.folder / "a/p2.txt").rename(site.folder / "b/p2.txt")
    until(lambda: sorted(site.ids()) == ["a/new/p1.txt", "b/p2.txt", "b/p3.txt"], "the moves")
    assert [site.ids()[n] for n in ("a/new/p1.txt", "b/p2.txt")] == [
        ids["a/p1.txt"],
        ids["a/p2.txt"],
    ]


def test_slow_files_on_every_worker_hold_up_no_text_deletion_or_label(site):
    site.configure(f'workers = 2\n[converters]\nnote = ["sleep", "999"]\n{QUICK}')
    site.fill([1, 2])
    daemon = site.start()
    site.settle(documents=2)
    for number in range(40):
        site.write(f"{number}.note", "x")
    until(lambda: len(daemon.children()) >= 4, "both converters")
    (site.folder / "p1.txt").unlink()
    site.fill([3])
    until(lambda: sorted(site.ids()) == ["p2.txt", "p3.txt"], "the deletion and the new text")
    site.run("label", site.folder / "p2.txt", "quokka")
    assert site.finds("quokka") == ["p2.txt"]


def test_a_folder_moved_out_and_straight_back_is_still_watched(site):
    site.fill([1], "a/deep")
    site.start()
    site.settle(documents=1)
    for source, target, seed in (("a", "b", 2), ("b", "b", 3)):
        (site.folder / source).rename(site.home / "out").rename(site.folder / target)
        site.settle(documents=seed - 1)
        until(lambda: "b/deep/p1.txt" in site.ids(), "the move")
        site.settle()
        site.fill([seed], "b/deep")
        site.settle(documents=seed)
    assert site.ids()["b/deep/p1.txt"] == 1


def test_a_watched_folder_that_becomes_a_link_is_followed_to_its_new_place(site):
    site.fill([1, 2])
    site.start()
    site.settle(documents=2)
    ids, old = site.ids(), site.folder
    site.folder = old.rename(site.home / "new")
    old.symlink_to("new")
    until(lambda: [f["path"] for f in site.status()["folders"]] == [str(site.folder)], "the move")
    site.fill([3])
    site.settle(documents=3)
    assert site.ids().items() > ids.items()

    old.unlink()
    site.folder = site.folder.rename(old)
    until(lambda: [f["path"] for f in site.status()["folders"]] == [str(old)], "the move back")
    site.fill([4])
    site.settle(documents=4)
    assert site.ids().items() > ids.items()


def test_label_files_are_read_by_workers_and_their_phrases_are_limited(site):
    site.fill([1, 2])
    daemon = site.start()
    site.settle(documents=2)
    workers = daemon.children("worker")
    for worker in workers:
        worker.suspend()
    site.write("p1.key", "".join(f"phrase {number}\n" for number in range(70_000)))
    site.write("later.jpg", "x")
    until(lambda: site.status()["unsupported"], "the writer to carry on")
    assert (site.status()["failed"], site.status()["labelled"]) == (0, 0)
    for worker in workers:
        worker.resume()
    site.settle(failed=1)
    assert "70,000, and the limit is 2,000" in site.errors()["p1.key"]
