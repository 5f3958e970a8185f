"""Copies, snippets, orders and ways to narrow."""

from hashlib import sha256
from itertools import count
from urllib.parse import quote

import pytest
from selectolax.lexbor import LexborHTMLParser

from keadaemon._search.narrowing import specificity
from keadaemon._search.topics import topics
from keadaemon._store.reader import read_snapshot
from tests.search.conftest import stems
from tests.web.conftest import client_for


def test_copies_name_each_other_and_can_count_once(archive):
    one, other = (str(archive.folder / name) for name in ("eels.md", "spare/eels-again.md"))
    assert archive.index.document(one).copies == (other,)
    assert archive.index.document(other).copies == (one,)
    assert [archive.index.search("marsh", distinct=flag).total for flag in (False, True)] == [2, 1]
    assert stems(archive.index.search("file:again", distinct=True)) == ["eels-again"]
    assert stems(archive.index.similar(one)) == ["otters"]


def test_copies_do_not_inflate_topics(archive):
    with read_snapshot(str(archive.database)) as db:
        counts = {p.phrase: p.documents for t in topics(db, 50) for p in (t.lead, *t.companions)}
    assert counts["eel fishery"] == 2
    assert counts.get("salt marsh", 1) == 1


def test_copies_and_names_follow_edits_and_renames(site):
    for name in ("alder", "birch", "cedar"):
        site.write(f"{name}.txt", "Trees\n\nTrees stand by the river.")
    site.build()
    site.write("birch.txt", "Trees\n\nTrees fell.")
    (site.folder / "cedar.txt").rename(site.folder / "damson.txt")
    site.build()
    assert site.index.document(site.folder / "alder.txt").copies == (f"{site.folder}/damson.txt",)
    assert (site.finds("cedar"), site.finds("damson")) == ([], ["damson.txt"])


@pytest.mark.parametrize(
    ("query", "start"),
    [
        ("hydrology", "Drains change the hydrology"),
        ("marram", "We show that marram"),
        ("wind sand", "Wind shifts sand"),
        ("title:dunes", "We show that marram"),
        ("lichen", "[1] Lichen growth"),
    ],
)
def test_a_snippet_is_from_the_abstract_or_the_best_prose_that_has_the_words(archive, query, start):
    (hit,) = archive.index.search(query).results
    assert hit.snippet.startswith(start)


def test_results_can_be_ordered_by_year(archive):
    def years(sort):
        return [hit.year for hit in archive.index.search("weir", sort=sort).results]

    assert years("newest") == [2019, 2011, 2011, 2004, None, None]
    assert years("oldest") == [2004, 2011, 2011, 2019, None, None]
    with pytest.raises(ValueError, match="sort"):
        years("longest")


def test_each_facet_finds_as_many_as_it_says(archive):
    facets = archive.index.search("weir OR bog", facets=True).facets
    assert {(f.field, f.value) for f in facets} >= {
        ("year", "2011"),
        ("author", "Ida Pennywort"),
        ("language", "french"),
    }
    assert [archive.index.search(f.query).total for f in facets] == [f.documents for f in facets]


def test_narrowing_phrases_do_not_repeat_the_query(archive):
    assert "eel fishery" in [each.phrase for each in archive.index.search("weir").related]
    related = archive.index.search("fishery eel OR weir").related
    assert not {"eel fishery", "eels"} & {each.phrase.lower() for each in related}


def test_a_word_that_many_use_and_few_are_about_is_vague(archive):
    with read_snapshot(str(archive.database)) as db:
        worth = specificity(db, {"weir": 1, "heron": 1, "salt marsh": 1})
    assert worth["weir"] < worth["heron"] < worth["salt marsh"]


@pytest.fixture
def visit(archive):
    client = client_for(archive)
    return lambda url: LexborHTMLParser(client.get(url).text)


def test_the_page_falls_back_to_some_of_the_words_and_says_so(visit):
    page = visit("/search?q=weir+dry")
    assert "1 document has all the words" in " ".join(page.css_first(".notice").text().split())
    assert len(page.css(".document")) == 5
    assert len(visit(page.css_first(".notice a").attributes["href"]).css(".document")) == 1
    assert visit("/search?q=weir").css_first(".notice") is None


@pytest.mark.parametrize("query", ["weir at", "weir dry", "what stands at the weir?"])
def test_every_narrowing_link_leads_to_its_number_of_documents(visit, query):
    links = visit(f"/search?q={quote(query)}").css("aside a")
    assert len(links) > 3
    for link in links:
        found = visit(link.attributes["href"]).css(".document")
        assert len(found) == int(link.css_first(".count").text())


@pytest.mark.parametrize("url", ["/search?q=eels", "/phrases?with=eel+fishery", "/documents"])
def test_pages_show_copies_once(visit, url):
    (heading,) = [h3.text() for h3 in visit(url).css("h3") if "salt marsh" in h3.text()]
    assert "+1 copy" in heading


def test_an_authors_name_leads_to_their_documents(visit):
    link = visit("/search?q=otters").css_first(".byline a")
    titles = [a.text() for a in visit(link.attributes["href"]).css(".document h3 a")]
    assert titles == ["Otters and eels", "Eels of the salt marsh"]


def test_texts_whose_digests_only_begin_alike_are_no_copies(site):
    seen = {}
    for text in (f"Trees\n\nTree number {n} stands by the river." for n in count()):
        if (other := seen.setdefault(sha256(text.encode()).digest()[:4], text)) != text:
            break
    site.write("one.txt", text)
    site.write("other.txt", other)
    site.scan()
    assert [document.copies for document in site.index.documents()] == [(), ()]


def test_a_file_name_can_supply_one_word_of_a_query_whose_phrase_is_in_the_text(site):
    filler = "Gardens grow tulips. " * 700
    site.write("quoll-a.txt", f"Notes\n\n{filler}It was so on and on, once.")
    site.write("quoll-b.txt", f"Notes\n\n{filler}The quoll went on, and so on.")
    site.write("quoll-c.txt", f"Notes\n\n{filler}")
    site.scan()
    assert site.finds('quoll "on and on"') == ["quoll-a.txt"]
