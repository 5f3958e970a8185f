"""The pages and the routes for subjects."""

import html
import re

import pytest

from tests.subjects.farm import MAIZE, MARKUP
from tests.subjects.samples import BASE
from tests.web.conftest import client_for


@pytest.fixture(scope="module")
def browser(farm):
    return client_for(farm)


def tally(page):
    pattern = r'<span dir="auto">([^<]*).*?</span> <span class="count">(\d+)'
    return [(html.unescape(label), int(count)) for label, count in re.findall(pattern, page.text)]


def concept(browser, name, **more):
    return browser.get("/subjects", query_string={"uri": BASE + name, **more})


def test_top_concepts_count_the_documents_below_them_and_copies_once(browser):
    listed = tally(browser.get("/subjects"))
    assert listed[0] == ("Crops", 4)
    assert ("Silage", 0) in listed
    assert {"Cereals", "Spelt"}.isdisjoint(dict(listed))
    assert tally(browser.get("/subjects?q=corn")) == [("Maize", 2)]
    assert ("Maize", 2) in tally(browser.get("/subjects?view=used"))
    assert tally(browser.get("/subjects?view=all&letter=C"))[::3] == [("Cereals", 4), ("Crops", 4)]
    assert tally(browser.get("/subjects?view=unknown")) == [("joinery", 2), ("cranes ", 1)]


def test_a_large_vocabulary_is_counted_in_another_way_with_the_same_result(browser, monkeypatch):
    expected = tally(browser.get("/subjects"))
    monkeypatch.setattr("keadaemon._search.subjects._MOST_LOOKUPS", 0)
    assert tally(browser.get("/subjects")) == expected


def test_a_concepts_page_has_its_labels_links_and_documents(browser):
    page = concept(browser, "maize")
    assert tally(page) == [("Cereals", 4), ("Silage", 0)]
    assert all(text in page.text for text in ("Indian corn", "Maïs", "633.15", "The harvest"))
    assert page.text.count("Growing maize") == 1
    assert "mealies" not in page.text
    assert "The barn" in concept(browser, "crops").text
    assert "The barn" not in concept(browser, "crops", view="own").text
    assert concept(browser, "nothing").status_code == 404


def test_every_link_works_even_in_a_cycle_and_labels_stay_text(browser):
    waiting, seen = ["/subjects", "/search?subject=crops&subject=maize"], set()
    while waiting:
        page = browser.get(url := waiting.pop())
        assert page.status_code == 200, url
        assert MARKUP not in page.text
        assert 'href="javascript' not in page.text
        links = set(
            map(html.unescape, re.findall(r'href="(/subjects[^"]*|/documents/\d+)"', page.text))
        )
        waiting += links - seen
        seen |= links
    assert sum("uri=" in url and "view" not in url for url in seen) == 11


def test_the_status_page_points_to_the_labels_that_the_vocabulary_lacks(browser):
    assert 'href="/subjects?view=unknown">2 labels' in browser.get("/status").text


def test_a_search_shows_its_subject_and_can_drop_it(browser):
    page = browser.get("/search", query_string={"q": "roof", "subject": f"{BASE}crops"}).text
    assert 'href="/search?q=roof">Subject: <bdi>Crops</bdi>' in page
    assert browser.get("/search?q=roof&subject=cranes").status_code == 400


def test_a_flat_vocabulary_is_paged(site):
    rows = "".join(f"<{BASE}{n}>\tterm {999 - n}\n" for n in range(100))
    (site.home / "flat.tsv").write_text(f"{rows}<{BASE}maize>\tMaize\n")
    site.configure('workers = 1\nvocabulary = "flat.tsv"')
    site.write("a.txt", MAIZE)
    site.scan()
    flat = client_for(site)
    assert tally(flat.get("/subjects")) == [("Maize", 1)]
    (link,) = re.findall(r'rel="next" href="(.*?)"', flat.get("/subjects?view=all").text)
    assert tally(flat.get(html.unescape(link))) == [(f"term {n}", 0) for n in range(989, 1000)]


def test_the_api_gives_what_python_does(farm, browser):
    suggested = browser.post("/api/suggest", json={"text": MAIZE}).json["subjects"]
    assert suggested == [vars(each) for each in farm.index.suggest(MAIZE)] != []
    assert browser.get("/api/subjects?q=corn").json["results"][0]["documents"] == 3
    assert browser.get("/api/subject?q=crops").json["narrower"][0]["label"] == "Cereals"
    assert browser.get("/api/search?subject=crops").json["total"] == 5
    assert browser.get("/api/unknown-labels").json["total"] == 2
    assert browser.get("/api/search?q=x&subject=cranes").status_code == 400


def test_without_a_vocabulary_nothing_links_to_subjects(client, browser):
    assert 'href="/subjects"' in browser.get("/").text
    assert "/subjects" not in client.get("/documents/1").text
    assert client.get("/subjects").status_code == 404
    for answer in (client.get("/api/subjects"), client.post("/api/suggest", json={"text": "x"})):
        assert (answer.status_code, "set `vocabulary`" in answer.json["detail"]) == (503, True)
