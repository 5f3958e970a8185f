"""The tables that a ranking rests on: its candidates and the paper's model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._extraction.arrays import HashDirectory, find, next_among
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.kea.bayes import TABLE_2
from keadaemon._extraction.plus.groups import Groups
from tests.extraction.samples import KEA, PAPER, extract


@pytest.mark.parametrize("feature", [TABLE_2.tfidf, TABLE_2.distance], ids=["tfidf", "distance"])
def test_the_papers_model_has_ascending_ranges_whose_likelihoods_sum_to_one(feature):
    assert (np.diff([0, *feature.cuts, 1]) > 0).all()
    assert feature.likelihoods.shape == (len(feature.cuts) + 1, 2)
    assert feature.likelihoods.sum(axis=0).tolist() == pytest.approx([1, 1], abs=0.01)


def test_phrases_whose_keys_differ_only_in_the_last_bit_are_counted_apart():
    keys = np.array([0, *[7, 6] * 300], np.uint64)
    candidates = Candidates.group([(keys, np.arange(601))])
    assert (candidates.keys.tolist(), candidates.counts.tolist()) == ([0, 6, 7], [1, 300, 300])
    assert candidates.all_starts_of(np.array([1])).tolist() == list(range(2, 601, 2))


HASHES = st.integers(0, 2**32 - 1) | st.integers(0, 12) | st.just(2**32 - 1)


@given(st.sets(HASHES, min_size=1), st.lists(HASHES))
def test_a_directory_of_hashes_answers_as_bisection_does(held, others):
    ordered, wanted = np.array(sorted(held), np.uint32), np.array([*others, *held], np.uint32)
    assert np.array_equal(HashDirectory(ordered).find(wanted), find(ordered, wanted))


@given(st.sets(st.integers(0, 9)))
def test_the_next_of_some_places_is_what_bisection_finds(chosen):
    places = np.array(sorted(chosen), np.int64)
    assert next_among(places, 10).tolist() == places.searchsorted(np.arange(10)).tolist()


@given(st.lists(st.floats(-3, 3) | st.sampled_from([0.0, -0.0, 1.0, 1 + 2**-52]), min_size=1))
def test_the_best_rows_are_those_of_a_stable_sort(values):
    best = Groups(np.zeros(len(values), np.int64)).best(np.array(values), len(values))
    assert best.tolist() == sorted(range(len(values)), key=lambda row: -values[row])


def test_evidence_is_given_only_on_request():
    assert {ranked.evidence for ranked in extract(PAPER, KEA)} == {()}
