import csv
import io
from contextlib import closing

import pytest
from selectolax.lexbor import LexborHTMLParser

from keadaemon._indexing.reviews import request_for
from tests.catalogues.samples import (
    ARCHIVE_ITEM,
    BIBTEX,
    CSV,
    DESCRIPTION,
    ITEM,
    KEYWORDS,
    TITLE,
    description,
    records,
)
from tests.support import Site, paper
from tests.web.conftest import client_for


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """One imported record, which is document 1, and a document that has none."""
    with closing(Site(tmp_path_factory.mktemp("imported"))) as site:
        text = BIBTEX.replace("shelf ", "annote") + "\n@misc{broken, title = {A}\n"
        (site.home / "library.bib").write_text(text)
        outcome = site.run("import", "library.bib", site.folder, status=2)
        assert "wrote 1 document" in outcome.out
        assert "library.bib: line 18: " in outcome.err
        site.write("plain.txt", paper(1))
        site.build()
        yield site


def test_an_export_that_is_dropped_back_changes_no_keyphrase(imported):
    before = list(imported.index.documents())
    exported = imported.run("export", "--format", "ris").out
    assert exported == imported.index.export("ris")
    assert f"KW  - {before[1].keyphrases[0].phrase}" in exported
    dropped = imported.write("export.ris", exported)
    imported.build()
    assert list(imported.index.documents()) == before
    assert f"{dropped}" in imported.run("show", "--explain", before[1].path).out
    dropped.unlink()


def test_reviewed_exports_have_only_labels(imported):
    rows = list(csv.DictReader(io.StringIO(imported.run("export", "--csv", "--reviewed").out)))
    assert [row["phrase"] for row in rows] == [*KEYWORDS, ""]
    assert [*rows[0].values()][7:10] == ["Inés Muñoz; Jan van der Berg", "2019", "10.1000/run_7"]


def test_documents_that_dspace_does_not_know_are_counted(imported):
    outcome = imported.run("export", "--format", "dspace-csv")
    assert len(outcome.out.splitlines()) == 1
    assert "Left out 2 documents" in outcome.err


def test_an_archive_item_finds_its_id_in_dspaces_csv_by_its_handle(site):
    site.write("1/dublin_core.xml", ARCHIVE_ITEM)
    site.write("1/thesis.txt", paper(1))
    site.write("1/appendix.txt", paper(2))
    site.write("1/appendix.key", "merge policy")
    site.write("metadata.csv", CSV)
    site.build()
    (row,) = csv.DictReader(io.StringIO(site.index.export("dspace-csv", reviewed=True)))
    assert row == {"id": ITEM, "dc.subject[en]": "compaction||trees, binary||merge policy"}

    site.perform(request_for(site.ids()["1/thesis.txt"], {"reject": ["Compactions"]}))
    assert "compaction||" in site.index.export("dspace-csv", reviewed=True)
    for format, name in {
        "bibtex": "a.bib",
        "ris": "a.ris",
        "csl-json": "a.json",
        "dc": "a.xml",
    }.items():
        (record,) = records(name, site.index.export(format, reviewed=True))
        assert "compaction" not in record.keywords
        assert "merge policy" in record.keywords


def test_a_page_has_its_citation_without_the_records_notes_and_paths(imported):
    client = client_for(imported)
    page = LexborHTMLParser(client.get(f"/documents/{imported.ids()['munoz2019.md']}").text)
    tags = [(tag.attrs["name"], tag.attrs["content"]) for tag in page.css("meta[name^=citation_]")]
    assert tags[:5] == [
        ("citation_title", TITLE),
        ("citation_author", "Muñoz, Inés"),
        ("citation_author", "van der Berg, Jan"),
        ("citation_publication_date", "2019"),
        ("citation_journal_title", "Journal of Storage"),
    ]
    assert f"(2019). {TITLE}. Journal of Storage, 7, 11–19." in page.css_first(".citation").text()
    links = [link.attrs["href"] for link in page.css(".citation a")]
    assert len(links) == 3
    for link in links:
        (record,) = records(link, client.get(link).data)
        assert (description(record), record.key, record.files) == (DESCRIPTION, "munoz2019", ())
        assert "12" not in str(record.fields)
    assert client.get(links[0] + "x").status_code == 404
