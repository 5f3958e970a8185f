"""Searches with very many matches, on a small index with the bounds scaled down."""

import random

import pytest

from keadaemon._cli import running
from keadaemon._config import load_config
from keadaemon._search import any_words, common_words, ranking, searching
from keadaemon._search.filters import Filters
from keadaemon._store import fts
from keadaemon._store.reader import read_snapshot
from keadaemon._web.app import create_app
from tests.support import Site

SIZE = 240
WORDS = {"river": 0.9, "bank": 0.8, "silt": 0.7, "heron": 0.6, "otter": 0.04}
FRENCH = "Les loutres\n\n" + "Les loutres de la river sont dans le bank avec nous. " * 5


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    site, rng = (
        Site(tmp_path_factory.mktemp("survey"), 'keyphrases = 1\nmethod = "kea"'),
        random.Random(0),
    )
    for number in range(SIZE):
        words = [w for w, share in WORDS.items() if rng.random() < share for _ in range(2)]
        rng.shuffle(words)
        title = "River notes" if number % 40 == 0 else "Notes"
        topic = f"Plot{'x' * (number % 50)}"
        site.write(f"{number}.txt", f"{title}\n\n{topic}, {topic}. The {' '.join(words)} {number}.")
        if number % 60 == 1:
            site.write(f"{number}.key", "river\n" if number < 120 else "river bank\n")
    site.write("french.txt", FRENCH)
    site.build()
    return site


@pytest.fixture
def search(survey, monkeypatch):
    for module, bounds in {
        common_words: {"MOST_COUNTED": 80, "LATEST": 30, "DEEPEST": 14},
        ranking: {"_SCORED": 15},
        any_words: {"_SCORED": 15},
        fts: {"_STRETCH": 10, "_STRATA": 4},
    }.items():
        for name, value in bounds.items():
            monkeypatch.setattr(module, name, value)
    with read_snapshot(str(survey.database)) as db:

        def find(text, offset=0, *, may_estimate=True, order="relevance", **filters):
            return searching.search(
                db, text, 7, offset, Filters(**filters), order=order, may_estimate=may_estimate
            )

        yield find


@pytest.mark.parametrize("offset", [0, 7])
@pytest.mark.parametrize("any_words", [False, True])
@pytest.mark.parametrize("text", ["river", "silt", "the", "river bank", "silt heron", "riv*"])
def test_an_estimated_search_has_the_same_first_pages(search, text, any_words, offset):
    quick = search(text, offset, any_words=any_words)
    exact = search(text, offset, any_words=any_words, may_estimate=False)
    assert (quick.is_estimate, exact.is_estimate) == (True, False)
    assert quick.results == exact.results
    assert len(quick.results) == 7
    assert len(str(quick.total).rstrip("0")) <= 2
    assert quick.total == pytest.approx(exact.total, rel=0.25)
    assert quick.with_all_words == pytest.approx(exact.with_all_words, rel=0.25)
    for each in quick.related:
        assert each.documents <= search(text, any_words=any_words, having=[each.phrase]).total


def test_a_rare_word_leads_a_question_whose_other_words_are_too_common_to_list(search):
    exact = search("otter river bank unheardof", any_words=True, may_estimate=False)
    quick = search("otter river bank unheardof", any_words=True)
    assert quick.is_estimate
    assert quick.results == exact.results
    assert "otter" in quick.results[0].snippet
    assert exact.total == search("otter OR river OR bank").total


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("otter river", {}),
        ("river -otter", {}),
        ("river OR otter", {}),
        ("river language:english", {}),
        ("river", {"offset": 8}),
        ("river", {"order": "newest"}),
        ("river", {"keyphrases_only": True}),
        ("river", {"having": ["river bank"]}),
        ("river bank -otter", {"any_words": True}),
    ],
)
def test_any_other_search_is_counted_exactly(search, text, settings):
    found = search(text, **settings)
    assert found.total
    assert found == search(text, may_estimate=False, **settings)


def test_every_output_says_when_its_total_is_an_estimate(survey, search):
    client = create_app(load_config(None, str(survey.database))).test_client()
    exact = client.get("/api/search?q=river").json
    assert (exact["total"], exact["is_estimate"]) == (survey.index.search("river").total, False)
    assert client.get("/api/search?q=river&estimate=1").json["is_estimate"] is True
    assert survey.index.search("river", estimate=True).is_estimate
    assert "<h1>About " in client.get("/search?q=river").text
    assert "About " not in client.get("/search?q=otter").text


def test_the_command_says_when_its_total_is_an_estimate(survey, search, capsys):
    assert running.run(["--db", str(survey.database), "query", "river"]) == 0
    assert "10 of about " in capsys.readouterr().out
