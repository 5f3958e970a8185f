"""The scores and the query rules that docs/search.md promises."""

import pytest

from keadaemon._language.terms import normaliser
from keadaemon._search import ranking
from keadaemon._search.syntax import parse


def test_a_score_shows_its_tier_and_whether_the_words_are_together(shelf):
    scores = [hit.score for hit in shelf.index.search("proof net").results]
    assert [int(2 * score) / 2 for score in scores] == [2.5, 1, 0.5, 0]


def test_the_index_counts_nine_tenths_text_and_one_tenth_keyphrase_score():
    bm25 = ranking._Halves(together={1: 8.0, 2: 4.0}, apart={3: 20.0, 4: 5.0})
    scores = ranking._blended([1, 2, 3, 4], bm25, {2: 0.6}, set())
    shares = {id_: score % 0.5 / scores[3] * 0.9 for id_, score in scores.items()}
    assert shares == pytest.approx({1: 0.9, 2: 0.51, 3: 0.9, 4: 0.225})


@pytest.mark.parametrize(("scored", "unscored"), [(1, [0]), (2, [])])
def test_documents_past_those_that_are_scored_get_their_tiers_lowest_score(
    shelf, monkeypatch, scored, unscored
):
    monkeypatch.setattr(ranking, "_SCORED", scored)
    text = [hit.score for hit in shelf.index.search("proof net").results if hit.match == "text"]
    assert (len(text), text[scored:]) == (2, unscored)


def test_a_prefix_is_taken_as_typed_and_not_as_its_stem(shelf):
    assert shelf.finds("run*") == ["sharp.txt"]
    assert shelf.finds("running*") == []


@pytest.mark.parametrize("query", ['"search in a pet"*', '"pet"*', "petri-ne*"])
def test_a_phrase_of_any_length_may_end_in_a_prefix(shelf, query):
    assert shelf.finds(query) == ["partial.txt"]


@pytest.mark.parametrize("query", ['"search in no pet"*', '"tulips ne"*'])
def test_every_word_before_a_prefix_must_be_there(shelf, query):
    assert shelf.finds(query) == []


@pytest.mark.parametrize(("word", "optional"), [("of", True), ("for", True), ("with", False)])
def test_only_function_words_of_up_to_three_letters_are_optional(shelf, word, optional):
    assert shelf.finds(f"petri {word}") == ["partial.txt"] * optional


def test_a_query_of_exactly_the_limit_is_taken():
    assert parse("a" * 500, normaliser("english")).clauses


def test_words_that_stand_apart_are_weighed_by_the_rare_one(site):
    site.configure('keyphrases = 1\nblocked_phrases = ["common", "lattice"]')
    for n, times in enumerate([2, 3, 1, 0, 0, 0, 0, 0]):
        words = ", ".join(["lattice"] * times + ["common"] * (4 - times))
        site.write(f"{n}.txt", f"Tulips\n\nTulips grow. Tulips fade. It is {words}.")
    site.build()
    assert site.finds("common lattice") == ["1.txt", "0.txt", "2.txt"]
