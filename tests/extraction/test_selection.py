"""Which of several related phrases is chosen, and how it is spelt."""

import numpy as np
import pytest

from keadaemon._extraction import analyser_for
from keadaemon._extraction.plus.selection import select
from keadaemon._extraction.plus.spelling import best_spellings
from tests.extraction.samples import PLUS


def spelling(phrase, *mentions):
    analyser = analyser_for(PLUS)
    analysis = analyser.analyse(" ".join(f"It is the {mention}." for mention in mentions))
    candidates = analysis.candidates()
    row = candidates.keys.tolist().index(analyser.phrase_key(phrase))
    assert candidates.counts[row] == len(mentions)
    return best_spellings(
        analysis.tokens,
        candidates.all_starts_of(np.array([row])),
        candidates.counts[[row]],
        candidates.lengths[[row]],
        "english",
    )[0]


@pytest.mark.parametrize(
    ("stems", "share"),
    [([2, 1, 0], 0.3), ([1, 0, 0], 0.7), ([1, 2, 3], 0.8), ([2, 3, 0], 0.92), ([3, 4, 0], 1)],
    ids=["reworded", "part", "extension", "overlapping", "unrelated"],
)
def test_a_phrase_loses_score_by_its_likeness_to_a_chosen_one(stems, share):
    both = np.array([[1, 2, 0], stems], np.uint64)
    chosen = select(np.arange(2), np.array([0.9, 0.5]), both, 2)
    assert chosen == [(0, 0.9), (1, pytest.approx(0.5 * share))]


@pytest.mark.parametrize("compound", ["pre-filter", "filter-like"])
def test_a_spelling_is_not_taken_from_inside_a_compound(compound):
    assert spelling("filter", compound, compound, "Filters") == "Filters"


@pytest.mark.parametrize("capitalised", ["Write barrier", "write Barrier"])
def test_a_capital_on_either_outer_word_gives_way_to_none(capitalised):
    found = spelling("write barrier", capitalised, capitalised, "write barrier costs")
    assert found == "write barrier"


def test_a_name_keeps_its_capital_despite_one_slip():
    assert spelling("java", "java", *["Java"] * 9) == "Java"


def test_a_word_is_spelt_as_where_it_ends_a_phrase():
    assert spelling("parallel", "parallel code", "parallel loop", "parallelism") == "parallelism"


@pytest.mark.parametrize("mentions", [3, 13, 40])
def test_the_commonest_spelling_wins_however_many_mentions_there_are(mentions):
    assert spelling("heap", "heaps", *["heap"] * (mentions - 1)) == "heap"
