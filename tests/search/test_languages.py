"""A query finds documents in any language, and each language's reading finds only its own."""

import os
from contextlib import closing

import pytest
from selectolax.lexbor import LexborHTMLParser

from keadaemon._search import browsing, ranking
from keadaemon._search.topics import topics
from keadaemon._store.reader import read_snapshot
from tests.support import Site, marker, paper
from tests.web.conftest import client_for

ARABIC = (
    "زراعة الزيتون في الجبال\n\n"
    "تنمو أشجار الزيتون في الجبال التي تقع على الساحل من الشمال إلى الجنوب."
)
DOCUMENTS = {
    "hat": ("english", "The felt hat is from Canada.", "Canada\nfelt hats"),
    "felt": ("english", "The felt is in the running for a prize.", "Canada\nrunning"),
    "cheval": ("french", "Les chevaux du Canada sont dans le pré.", "Canada\nchevaux de trait"),
    "poney": ("french", "Un cheval de trait tire la charrue.", "cheval de trait\ncharrue"),
    "run": ("german", "Der Run auf die Häuser hat begonnen.", "Run\nHäuser"),
}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("mixed"))) as site:
        for seed, (name, (language, sentence, labels)) in enumerate(DOCUMENTS.items()):
            site.write(f"{name}.txt", f"{paper(seed, language=language)}\n{sentence}")
            site.write(f"{name}.key", labels)
        site.write("olive.txt", ARABIC)
        site.build()
        yield site


def names(documents):
    return sorted(os.path.basename(d.path).removesuffix(".txt") for d in documents)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("felt hat", ["hat"]),
        ("running", ["felt"]),
        ("chevaux", ["cheval", "poney"]),
        ("Haus", ["run"]),
        ("Canada", ["cheval", "felt", "hat"]),
        ("Canada -cheval", ["felt", "hat"]),
        ("Canada -hats", ["cheval", "felt"]),
        ("Haus -running", ["run"]),
        ("charr* OR priz*", ["felt", "poney"]),
        ("الزيتون", ["olive"]),
    ],
)
def test_each_reading_matches_only_its_own_language(mixed, query, expected):
    found = mixed.index.search(query)
    assert (names(found.results), found.total) == (expected, len(expected))


def test_snippets_are_highlighted_in_each_documents_language(mixed):
    hits = mixed.index.search("charrues OR Haus OR prizes").results
    marked = {hit.language: hit.snippet[slice(*hit.highlights[0])] for hit in hits}
    assert marked == {"french": "charrue", "german": "Häuser", "english": "prize"}


@pytest.mark.parametrize("scored", [1, 500])
def test_the_ranking_is_one_list_however_it_is_paged(mixed, monkeypatch, scored):
    monkeypatch.setattr(ranking, "_SCORED", scored)
    query = f"Canada OR charrues OR {marker(4)}"
    whole = mixed.index.search(query).results
    assert [hit.match for hit in whole] == [*["keyphrase"] * 4, whole[-1].match]
    assert [hit.score for hit in whole] == sorted((hit.score for hit in whole), reverse=True)
    assert tuple(mixed.index.search(query, 1, offset=n).results[0] for n in range(5)) == whole


def test_suggestions_come_from_any_language(mixed):
    assert mixed.index.search("charue").suggestions[0] == "charrue"
    assert mixed.index.search("running Canadda").suggestions[0] == "running canada"


def test_one_spelling_is_one_phrase_whatever_each_language_makes_of_it(mixed):
    for text in ("", "canada", "canad*"):
        listed = mixed.index.phrases(text, 200)
        assert [p.documents for p in listed.results if p.phrase == "Canada"] == [3]
        assert listed.total == len(listed.results)
    report = mixed.index.phrase("canada")
    assert (report.phrase, report.documents, report.document_frequency) == ("Canada", 3, 2)
    assert names(mixed.index.search("logic", having="Canada").results) == ["cheval", "felt", "hat"]
    similar = mixed.index.similar(mixed.folder / "cheval.txt").results
    assert names(d for d in similar if "Canada" in d.shared) == ["felt", "hat"]
    assert names(d for d in similar if "chevaux de trait" in d.shared) == ["poney"]


def test_one_languages_stem_is_not_anothers_keyphrase(mixed):
    listed = {p.phrase: p.documents for p in mixed.index.phrases("running").results}
    assert listed["running"] == 1
    assert "Run" not in listed
    assert mixed.index.phrase("running").documents == 1
    similar = mixed.index.similar(mixed.folder / "felt.txt").results
    assert not [d for d in similar if "running" in d.shared]


def test_every_listed_phrase_leads_to_as_many_documents_as_it_says(mixed):
    with read_snapshot(str(mixed.database)) as db:
        found = topics(db, 12)
        chosen = [([], p) for p in browsing.phrases(db, "", 200).results]
        chosen += [([], topic.lead) for topic in found]
        chosen += [([t.lead.phrase], p) for t in found for p in t.companions]
        chosen += [(["Canada"], p) for p in browsing.phrase(db, "Canada").related]
        assert found
        for before, listed in chosen:
            page, _ = browsing.documents_with_phrases(db, [*before, listed.phrase], 0)
            assert page.total == listed.documents > 0, (before, listed)
    related = mixed.index.search("Canada").related
    assert related
    for listed in related:
        assert mixed.index.search("Canada", having=listed.phrase).total == listed.documents


@pytest.mark.parametrize(
    ("name", "query", "marks"),
    [("poney", "charrue", ("fr", "auto")), ("olive", "الزيتون", ("ar", "rtl"))],
)
def test_pages_name_each_documents_language_and_direction(mixed, name, query, marks):
    client, id_ = client_for(mixed), mixed.ids()[f"{name}.txt"]
    for url, selectors in [
        (f"/documents/{id_}", ["h1", ".chip", "article p"]),
        (f"/search?q={query}", ["h3 a", ".chip", ".snippet span:last-child"]),
    ]:
        page = LexborHTMLParser(client.get(url).text)
        for selector in selectors:
            nodes = page.css(selector)
            assert {(n.attributes["lang"], n.attributes["dir"]) for n in nodes} == {marks}
        assert page.css("mark")
