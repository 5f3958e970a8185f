import os
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest

from tests.support import marker, paper


def test_renames_keep_ids_and_parse_nothing_again(site):
    count = site.home / "runs"
    script = f"import sys; open({str(count)!r}, 'a').write('.'); print(sys.stdin.read())"
    site.configure(f"[converters]\nnote = [{sys.executable!r}, '-c', \"{script}\"]\n")
    for name, seed in (("a", 1), ("b", 2), ("old/c", 3)):
        site.write(f"{name}.note", paper(seed))
    site.build()
    ids = site.ids()

    for source, target in (("a.note", "x"), ("b.note", "a.note"), ("x", "b.note"), ("old", "new")):
        (site.folder / source).rename(site.folder / target)
    site.build()
    assert site.ids() == {
        "b.note": ids["a.note"],
        "a.note": ids["b.note"],
        "new/c.note": ids["old/c.note"],
    }
    assert count.read_text() == "..."
    assert site.finds(marker(1)) == ["b.note"]


def test_an_edit_that_keeps_size_and_mtime_is_noticed(site):
    path = site.write("a.txt", paper(1))
    site.build()
    before, ids = path.stat(), site.ids()
    path.write_text(paper(1).replace(marker(1), marker(2)))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    site.build()
    assert (site.finds(marker(1)), site.finds(marker(2)), site.ids()) == ([], ["a.txt"], ids)


def test_a_document_returns_with_its_id_after_a_spell_as_a_bad_file(site):
    site.fill([1, 2])
    site.build()
    ids = site.ids()
    site.write("p1.txt", "")
    site.build()
    assert list(site.ids()) == ["p2.txt"]
    site.fill([1])
    site.build()
    assert (site.ids(), site.errors()) == (ids, {})


def test_what_is_not_a_document(site):
    site.fill([1])
    junk = ".hidden.txt a.txt.part b.pdf.crdownload ~$c.docx .d.txt.swp e.txt~ @eaDir/f.txt"
    for name in [*junk.split(), ".git/g.txt"]:
        site.write(f"deep/er/{name}", paper(2))
    os.mkfifo(site.folder / "pipe.txt")
    site.write("photo.jpg", b"\xff\xd8")
    site.write("table.tsv", "a\tb\tc\n1\t2\t3\n")
    site.write("p1.key", "-----BEGIN PRIVATE KEY-----\nMIIEvQ\n-----END PRIVATE KEY-----\n")
    site.write("empty.txt", "")
    site.write("noise.txt", bytes(range(256)) * 20)
    site.write("alone.key", "proof nets\n")

    assert "empty.txt" in site.build().err
    status, errors = site.status(), site.errors()
    counts = [
        status[k] for k in ("documents", "labelled", "unsupported", "failed", "orphan_labels")
    ]
    assert counts == [1, 0, 3, 2, 1]
    assert sorted(errors) == ["alone.key", "empty.txt", "noise.txt"]
    assert "without a document" in errors["alone.key"]
    assert b"MIIEvQ" not in site.database.read_bytes()


def test_the_ignore_list_can_be_replaced(site):
    site.write(".notes.txt", paper(1))
    site.write("Drafts/a.txt", paper(2))
    site.build()
    assert list(site.ids()) == ["Drafts/a.txt"]
    site.configure('ignore = ["drafts"]')
    site.build()
    assert list(site.ids()) == [".notes.txt"]


def test_links_that_leave_the_folder_are_followed_only_if_configured(site):
    outside = site.home / "outside"
    outside.mkdir()
    (outside / "secret.txt").write_text(paper(1))
    (outside / "loop").symlink_to(outside)
    site.fill([2])
    links = {"file.txt": outside / "secret.txt", "tree": outside, "same.txt": "p2.txt", "up": ".."}
    for name, target in (links | {"dangling.txt": "nowhere"}).items():
        (site.folder / name).symlink_to(target)
    site.build()
    assert sorted(site.ids()) == ["p2.txt", "same.txt"]
    site.configure("follow_symlinks = true")
    site.build()
    assert sorted(site.ids()) == ["file.txt", "p2.txt", "same.txt", "tree/secret.txt"]


@pytest.mark.parametrize("name", [b"two words", b"line\nbreak", b"caf\xe9", b"-x", b"%41?#'\""])
def test_awkward_names_work_everywhere(site, name):
    name = os.fsdecode(name)
    site.database = site.home / name / f"{name}.db"
    path = site.write(f"{name}/{name}.txt", paper(1))
    site.write(f"{name}/{name}.md", "")
    site.build()
    site.run("label", path, "own phrase")
    (shown,) = site.run("show", path, "--json").records
    assert (shown["path"], shown["keyphrases"][0]["phrase"]) == (str(path), "own phrase")
    assert list(site.errors()) == [f"{name}/{name}.md"]
    assert site.run("extract", path, "--json").records[0]["path"] == str(path)
    site.run("export", "--key-files", "keys")
    assert (site.home / "keys" / name / f"{name}.key").read_text().startswith("own phrase\n")
    for command in ("status", "errors", "export --csv", f"query {marker(1)}"):
        site.run(*command.split())


def test_an_index_inside_its_own_folder_ignores_itself(site):
    site.database = site.folder / "index.db"
    site.fill([1])
    site.build()
    assert site.status()["unsupported"] == 0


def test_indexing_one_folder_never_drops_another_and_forget_drops_one(site):
    site.fill([1], "a")
    site.fill([2], "ab")
    site.run("index", site.folder / "a")
    site.run("index", site.folder / "ab")
    assert sorted(site.ids()) == ["a/p1.txt", "ab/p2.txt"]
    site.run("forget", site.folder / "a")
    assert list(site.ids()) == ["ab/p2.txt"]
    assert (site.folder / "a/p1.txt").exists()
    assert "not in the index" in site.run("forget", site.folder / "a", status=2).err
    site.run("check")


def test_a_deleted_subfolder_is_removed_even_if_it_was_once_indexed_by_name(site):
    site.fill([1], "first")
    site.fill([2], "second")
    site.run("index", site.folder / "first")
    site.build()
    site.run("index", site.folder / "second")
    shutil.rmtree(site.folder / "first")
    shutil.rmtree(site.folder / "second")
    site.build()
    assert site.ids() == {}


def test_a_missing_folder_is_an_error_and_purges_nothing(site):
    assert "not a folder" in site.run("index", "typo", status=2).err
    site.fill([1])
    site.build()
    assert "not a folder" in site.run("index", "typo", status=2).err
    site.folder.rename(site.home / "away")
    assert "offline" in site.run("index", site.folder, status=2).err
    assert list(site.ids()) == ["p1.txt"]


def test_the_order_of_files_does_not_matter(site):
    site.fill(range(12))
    site.build()
    first = {d.title: d.keyphrases for d in site.index.documents()}
    for seed in range(12):
        (site.folder / f"p{seed}.txt").rename(site.folder / f"q{99 - seed}.txt")
    site.database = site.home / "other.db"
    site.build()
    assert {d.title: d.keyphrases for d in site.index.documents()} == first


def test_a_new_extension_keeps_the_id_and_is_read_as_the_new_format(site):
    path = site.write("a.txt", f"{paper(1)}\n<!-- {marker(2)} -->\n")
    site.build()
    assert site.finds(marker(2)) == ["a.txt"]
    path.rename(site.folder / "a.md")
    site.build()
    assert (site.ids(), site.finds(marker(2))) == ({"a.md": 1}, [])


def test_a_folder_that_has_moved_keeps_its_documents_and_is_not_doubled(site):
    site.fill([1, 2])
    site.build()
    ids = site.ids()
    site.folder = site.folder.rename(site.home / "relocated")
    site.build()
    assert site.ids() == ids
    assert [folder["path"] for folder in site.status()["folders"]] == [str(site.folder)]


def test_a_subfolder_that_is_mistyped_or_offline_is_an_error(site):
    site.fill([1], "inner")
    site.build()
    assert "not a folder" in site.run("index", site.folder / "typo", status=2).err
    site.folder.rename(site.home / "away")
    assert "offline" in site.run("index", site.folder / "inner", status=2).err


def test_a_command_without_the_configuration_purges_and_exposes_nothing(site):
    site.configure('ignore = ["private"]\n[converters]\nnote = ["cat"]')
    site.write("a.note", paper(1))
    site.fill([2], "private")
    site.build()
    site.write("b.note", paper(3))
    bare = {k: v for k, v in site.env.items() if k != "KEADAEMON_CONFIG"}
    site.run("index", site.folder, env=bare | {"XDG_CONFIG_HOME": str(site.home)})
    assert (site.ids(), "--config" in site.errors()["b.note"]) == ({"a.note": 1}, True)
    site.build()
    assert site.ids() == {"a.note": 1, "b.note": 2}


def test_a_new_fallback_encoding_applies_to_files_already_read(site):
    site.write("a.txt", b"The work of M\xf8ller on the proof of the theorem.")
    for encoding, name in (("cp1252", "Møller"), ("cp1250", "Mřller")):
        site.configure(f'fallback_encoding = "{encoding}"')
        site.build()
        assert name in site.index.text(1)


def test_nothing_is_passed_over_silently(site):
    site.fill([1])
    for name in ("a.jpg", "b.JPG", "in/c.csv.gz", "README"):
        site.write(name, "x")
    site.write("p1.key", "-----BEGIN PRIVATE KEY-----\nMIIEvQ\n-----END PRIVATE KEY-----\n")
    site.write("empty.txt", "")
    os.mkfifo(site.folder / "pipe.txt")
    (site.folder / "out.txt").symlink_to(site.config)
    (site.folder / "dangling.txt").symlink_to("nowhere")
    summary = site.build().out.splitlines()[-1]
    assert summary.startswith("Skipped 8 files: ")
    assert all(part in summary for part in (".jpg (2)", "symbolic link (2)", ".csv.gz (1)"))

    def listed():
        records = site.run("errors", "--skipped", "--json").records
        assert all(set(record) == {"path", "reason"} for record in records)
        return {os.path.basename(record["path"]): record["reason"] for record in records}

    causes = {"a.jpg": "type .jpg", "b.JPG": "type .jpg", "c.csv.gz": "type .csv.gz"}
    causes |= {"README": "no extension", "p1.key": "not taken for labels", "empty.txt": "empty"}
    causes |= {"pipe.txt": "not a regular", "out.txt": "follow_symlinks", "dangling.txt": "nothing"}
    reasons = listed()
    assert {name: causes[name] in reasons[name] for name in reasons} == dict.fromkeys(causes, True)
    assert (list(site.errors()), site.status()["skipped"]) == (["empty.txt"], 8)
    for name in causes.keys() - {"c.csv.gz"}:
        (site.folder / name).unlink()
    site.build()
    assert list(listed()) == ["c.csv.gz"]


def test_a_skipped_file_is_told_the_converter_that_would_read_it(site):
    site.write("old.doc", b"\xd0\xcf\x11\xe0")
    site.write("data.xml", "<readings><reading>4</reading></readings>")
    site.build()
    reasons = [record["reason"] for record in site.run("errors", "--skipped", "--json").records]
    assert ("JATS" in reasons[0], "[converters]: doc = [" in reasons[1]) == (True, True)
    assert (site.errors(), site.status()["unsupported"]) == ({}, 2)


def test_files_that_older_readers_read_are_read_again_and_keep_ids_and_labels(site):
    site.write("eels.md", f"---\nauthor: Maren Oakhollow\nyear: 2019\n---\n\n{paper(1)}")
    site.write("eels.key", "salt marsh")
    site.build()
    before = site.run("export").records
    with closing(sqlite3.connect(site.database)) as db, db:
        db.execute("UPDATE documents SET year = NULL")
        db.execute("UPDATE state SET policy = json_remove(policy, '$.readers')")
    assert site.run("export").records[0]["year"] is None
    site.build()
    assert site.run("export").records == before
    assert before[0]["year"] == 2019
