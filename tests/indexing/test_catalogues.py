"""A catalogue in the folder describes the documents beside it, and they follow it."""

import json
import unicodedata

import pytest

from keadaemon._store.reader import read_snapshot
from tests.support import paper, subject


def entry(key, **fields):
    return f"@article{{{key},\n" + "".join(f"  {k} = {{{v}}},\n" for k, v in fields.items()) + "}\n"


MARSH = entry(
    "marsh",
    title="Salt marshes",
    author="Dune, Ada and Reed, Ben",
    year=2011,
    keywords=f"salt grass, {subject(1)}",
    file="/home/someone/pdfs/p1.txt",
)
BY_TITLE = entry("second", title=f"On the {subject(2)}", year=1999)
ABSENT = entry("absent", title="A paper that nobody has")


@pytest.fixture
def library(site):
    site.configure('workers = 1\nmethod = "kea"')
    site.fill([1, 2, 3])
    site.write("library.bib", MARSH + BY_TITLE + ABSENT)
    site.scan()
    return site


def described(site, name):
    document = site.index.document(site.folder / name)
    labels = [k.phrase for k in document.keyphrases if k.origin == "label"]
    return document.title, document.authors, document.year, labels


AS_CATALOGUED = ("Salt marshes", ("Ada Dune", "Ben Reed"), 2011, ["salt grass", subject(1)])
AS_READ = (f"On the {subject(1)}", (), None, [])


def test_a_record_beats_the_file_and_a_label_file_beats_the_record(library):
    site = library
    assert described(site, "p1.txt") == AS_CATALOGUED
    assert described(site, "p2.txt")[2] == 1999
    assert site.run("models", "--json").records[-1]["trained_on"] == 1
    counts = {"files": 1, "records": 3, "unmatched": 1, "ambiguous": 0}
    assert site.status()["catalogues"] == counts
    assert site.errors() == {"library.bib": 'line 12: the record "absent" matches no document'}

    site.write("p1.key", "mudflats\n")
    site.write("p1.txt", paper(1) + "An erratum.")
    site.scan()
    assert described(site, "p1.txt") == (*AS_CATALOGUED[:3], ["mudflats"])
    (shown,) = site.run("show", site.folder / "p1.txt", "--explain", "--json").records
    assert shown["sources"]["title"].startswith(f"{site.folder}/library.bib, line 1")
    assert "p1.key" in shown["keyphrases"][0]["evidence"]["chosen by"]


def test_only_the_document_whose_record_changed_is_written(library):
    site = library

    def rows():
        with read_snapshot(str(site.database)) as db:
            return set(db.execute("SELECT * FROM documents"))

    before = rows()
    site.write("library.bib", ABSENT + MARSH + BY_TITLE.replace("1999", "2000"))
    site.scan()
    assert [row[0] for row in rows() - before] == [site.ids()["p2.txt"]]
    assert "line 1: " in site.errors()["library.bib"]


@pytest.mark.parametrize("remains", ["", MARSH[:40]])
def test_a_half_written_catalogue_keeps_its_records_and_a_deleted_one_does_not(library, remains):
    site = library
    site.write("library.bib", remains)
    site.scan()
    assert described(site, "p1.txt") == AS_CATALOGUED
    assert site.status()["failed"] == 1
    assert site.run("errors", "--json").records[0]["reason"].startswith("line 1")
    (site.folder / "library.bib").unlink()
    site.scan()
    assert described(site, "p1.txt") == AS_READ
    assert not site.errors()


def test_files_that_are_no_catalogues_are_unsupported_and_an_archive_item_is_described(site):
    site.configure("workers = 1")
    site.write("data.json", json.dumps([{"x": 1}]))
    site.write("data.csv", "a,b\n1,2\n")
    site.write("pom.xml", "<project><name>x</name></project>")
    site.write("item_1/thesis.txt", paper(1))
    value = '<dcvalue element="title" qualifier="none">Salt marshes</dcvalue>'
    handle = "http://hdl.handle.net/123/9"
    value += f'<dcvalue element="identifier" qualifier="uri">{handle}</dcvalue>'
    site.write("metadata.csv", f"id,dc.title,dc.identifier.uri\n7,Marshes,{handle}\n")
    site.write("item_1/dublin_core.xml", f"<dublin_core>{value}</dublin_core>")
    site.scan()
    status = site.status()
    assert (status["documents"], status["unsupported"], status["failed"]) == (1, 3, 0)
    assert described(site, "item_1/thesis.txt")[0] == "Salt marshes"
    assert status["catalogues"] == {"files": 2, "records": 2, "unmatched": 0, "ambiguous": 0}

    site.write("item_1/dublin_core.xml", "<project><name>x</name></project>")
    site.scan()
    assert described(site, "item_1/thesis.txt") == AS_READ


@pytest.mark.parametrize(("document", "labels"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_a_label_file_pairs_with_a_name_whose_accents_are_composed_differently(
    site, document, labels
):
    site.configure('workers = 1\nmethod = "kea"')
    for seed, name in enumerate(["thèse.txt", "été.txt"], 1):
        site.write(unicodedata.normalize(document, name), paper(seed))
    site.scan()
    for name in ("thèse.key", "été.txt.key"):
        site.write(unicodedata.normalize(labels, name), "salt grass\n")
    site.scan()
    assert (site.status()["labelled"], site.status()["orphan_labels"]) == (2, 0)
