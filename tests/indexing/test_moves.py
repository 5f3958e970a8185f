"""A document that moves keeps its id, and a folder that is replaced loses nothing."""

import os
import shutil

import pytest

from tests.support import marker, paper


def indexed(site, seeds=range(8)):
    site.fill(seeds[:2], "in", labelled=True)
    site.fill(seeds[2:])
    site.write("photo.jpg", "x")
    site.write("empty.txt", "")
    site.build()
    return site.ids()


def roots(site):
    return [(folder["path"], folder["offline"]) for folder in site.status()["folders"]]


@pytest.mark.parametrize("copy", [shutil.copy2, shutil.copyfile], ids=["cp -a", "cp -r"])
@pytest.mark.parametrize("left", ["nothing", "an empty folder"])
def test_a_collection_that_is_copied_and_then_deleted_keeps_its_ids(site, copy, left):
    ids, old = indexed(site), site.folder
    models = site.run("models", "--json").records
    site.folder = shutil.copytree(old, site.home / "new", copy_function=copy)
    site.write("p7.txt", paper(77))
    shutil.rmtree(old)
    if left == "an empty folder":
        old.mkdir()
    site.build()
    assert (site.ids(), site.finds(marker(77))) == (ids, ["p7.txt"])
    assert roots(site) == [(str(path), False) for path in (site.folder, old) if path.exists()]
    assert site.run("models", "--json").records[-1]["trained_on"] == models[-1]["trained_on"]
    site.assert_like_fresh()


def test_files_that_were_copied_out_of_a_folder_that_stays_keep_their_ids(site):
    site.fill([1, 2, 3], "old")
    site.run("index", site.folder / "old")
    ids = site.ids()
    site.write("new/renamed.txt", paper(1))
    site.write("new/copy.txt", paper(2))
    (site.folder / "old/p1.txt").unlink()
    site.run("index", site.folder / "new")
    ids["new/renamed.txt"] = ids.pop("old/p1.txt")
    assert site.ids() == ids | {"new/copy.txt": 4}


def test_a_link_in_place_of_a_moved_folder_doubles_nothing(site):
    ids, old = indexed(site), site.folder
    site.folder = old.rename(site.home / "new")
    old.symlink_to("new")
    site.run("index", old)
    assert (site.ids(), roots(site)) == (ids, [(str(site.folder), False)])
    site.assert_like_fresh()


def test_forgetting_a_name_that_is_now_a_link_spares_the_folder_that_it_leads_to(site):
    site.fill([1], "old")
    site.fill([2], "new")
    site.run("index", site.folder / "old", site.folder / "new")
    shutil.rmtree(site.folder / "old")
    (site.folder / "old").symlink_to("new")
    site.run("forget", site.folder / "old")
    assert list(site.ids()) == ["new/p2.txt"]


def test_files_with_one_name_size_and_time_are_told_apart_by_content(site):
    def write(top, order):
        for place, seed in enumerate(order):
            path = site.write(f"{top}/{place}/a.txt", paper(1).replace(marker(1), marker(seed)))
            os.utime(path, (1e9, 1e9))

    write("old", [2, 3, 4])
    site.build()
    before = {seed: site.ids()[site.finds(marker(seed))[0]] for seed in (2, 3, 4)}
    write("new", [4, 2, 3])
    shutil.rmtree(site.folder / "old")
    site.build()
    assert {seed: site.ids()[site.finds(marker(seed))[0]] for seed in (2, 3, 4)} == before


def test_a_file_that_comes_back_later_has_its_id_again_unless_it_was_forgotten(site):
    site.fill([1, 2, 3])
    site.build()
    (site.folder / "p1.txt").unlink()
    site.build()
    site.write("back/one.txt", paper(1))
    site.write("back/two.txt", paper(1))
    site.build()
    assert sorted(site.ids().values()) == [1, 2, 3, 4]
    site.assert_like_fresh()
    site.run("forget", site.folder)
    site.build()
    assert min(site.ids().values()) == 5


@pytest.mark.parametrize("inside", [".keep", "p2.txt", "other.txt"])
@pytest.mark.parametrize("inode", ["new", "reused"])
def test_a_replaced_folder_is_held_until_it_is_back(site, inside, inode):
    ids = indexed(site)
    if inode == "new":
        site.folder.rename(site.home / "away")
    else:
        shutil.copytree(site.folder, site.home / "away")
        shutil.rmtree(site.folder)
    site.write(inside, paper(2))
    for _ in range(2):
        assert "forget --missing" in site.run("index", site.folder, status=2).err
        assert (site.ids(), site.status()["folders"][0]["held"]) == (ids, 8)
    shutil.rmtree(site.folder)
    (site.home / "away").rename(site.folder)
    site.build()
    assert (site.ids(), roots(site)) == (ids, [(str(site.folder), False)])


def test_the_command_that_status_gives_removes_what_is_gone_and_no_more(site):
    site.folder = site.home / "the manager's papers"
    ids = indexed(site)
    site.folder.rename(site.home / "away")
    site.fill([2, 50])
    site.run("index", site.folder, status=2)
    assert "has 2 documents, and had 8" in site.confirm_removal().out
    assert site.ids() == {"p2.txt": ids["p2.txt"], "p50.txt": 10}
    site.assert_like_fresh()


def test_confirming_a_folder_that_is_missing_drops_it(site):
    indexed(site)
    shutil.rmtree(site.folder)
    site.run("index", site.folder, status=2)
    site.confirm_removal()
    assert (site.ids(), roots(site), site.status()["skipped"]) == ({}, [], 0)
    assert "not in the index" in site.run("forget", "--missing", site.folder, status=2).err


def test_a_folder_replaced_by_a_rearranged_copy_is_followed(site):
    ids = indexed(site)
    away = site.folder.rename(site.home / "away")
    for name in list(ids)[1:]:
        site.write(f"{ids[name]}.txt", (away / name).read_bytes())
    site.build()
    assert site.ids() == {f"{id_}.txt": id_ for id_ in list(ids.values())[1:]}


def test_deleting_most_or_all_of_a_folder_just_works(site):
    indexed(site)
    for path in site.folder.glob("*.txt"):
        path.unlink()
    site.build()
    assert sorted(site.ids()) == ["in/p0.txt", "in/p1.txt"]
    shutil.rmtree(site.folder / "in")
    site.build()
    assert site.ids() == {}


@pytest.mark.parametrize("linked", ["the folder", "each file"])
def test_documents_behind_links_are_held_while_their_disk_is_away(site, linked):
    site.configure("follow_symlinks = true")
    site.fill([1, 2, 3], "../disk")
    site.fill([4])
    targets = [site.home / "disk"] if linked == "the folder" else list(site.home.glob("disk/*"))
    links = [site.folder / target.name for target in targets]
    for link, target in zip(links, targets, strict=True):
        link.symlink_to(target)
    site.build()
    (site.home / "disk").rename(site.home / "away")
    site.run("index", site.folder, status=2)
    assert len(site.ids()) == 4
    (site.home / "away").rename(site.home / "disk")
    site.build()
    for link in links:
        link.unlink()
    site.build()
    assert (list(site.ids()), roots(site)) == (["p4.txt"], [(str(site.folder), False)])


def linked_site(site):
    site.configure("follow_symlinks = true")
    site.fill([1, 2], "../disk")
    site.fill(range(3, 9))
    (site.folder / "link").symlink_to(site.home / "disk")
    site.build()
    return site.ids()


@pytest.mark.parametrize("meanwhile", ["its folder is away too", "the link is renamed"])
def test_a_linked_disk_stays_held_whatever_else_happens(site, meanwhile):
    ids = linked_site(site)
    (site.home / "disk").rename(site.home / "away")
    if meanwhile == "its folder is away too":
        site.folder.rename(site.home / "root")
        site.folder.mkdir()
        site.run("index", site.folder, status=2)
        (site.home / "root").rename(site.folder)
    else:
        site.run("index", site.folder, status=2)
        (site.folder / "link").rename(site.folder / "other")
    site.run("index", site.folder, status=2)
    assert site.ids() == ids


def test_whether_a_link_is_followed_is_decided_at_every_scan(site):
    ids = linked_site(site)
    (site.home / "disk").rename(site.folder / "disk")
    (site.folder / "link").unlink()
    (site.folder / "link").symlink_to("disk")
    site.build()
    assert site.ids() == {path.replace("link", "disk"): id_ for path, id_ in ids.items()}

    (site.folder / "disk").rename(site.home / "disk")
    (site.folder / "link").unlink()
    (site.folder / "link").symlink_to(site.home / "disk")
    site.build()
    assert site.ids() == ids
    site.configure("follow_symlinks = false")
    site.fill([9], "../disk")
    site.build()
    assert sorted(site.ids()) == [f"p{seed}.txt" for seed in range(3, 9)]


def test_confirming_one_folder_spares_a_held_disk_inside_it(site):
    linked_site(site)
    (site.home / "disk").rename(site.home / "away")
    site.folder.rename(site.home / "root")
    site.fill([3])
    (site.folder / "link").symlink_to(site.home / "disk")
    site.run("index", site.folder, status=2)
    assert str(site.folder) in site.run("forget", "--missing", site.folder / "in", status=2).err
    site.run("forget", "--missing", site.folder)
    assert sorted(site.ids()) == ["link/p1.txt", "link/p2.txt", "p3.txt"]


def test_documents_that_were_doubled_behind_a_link_are_made_one_again(site):
    site.fill([1, 2], "old")
    shutil.copytree(site.folder / "old", site.folder / "new", copy_function=os.link)
    site.run("index", site.folder / "old")
    site.run("index", site.folder / "new")
    shutil.rmtree(site.folder / "old")
    (site.folder / "old").symlink_to("new")
    site.run("index", site.folder / "old")
    assert site.ids() == {"new/p1.txt": 1, "new/p2.txt": 2}
