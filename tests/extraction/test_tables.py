"""The tables that a ranking rests on: its candidates and the paper's model."""

import numpy as np
import pytest

from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.kea.bayes import TABLE_2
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


def test_evidence_is_given_only_on_request():
    assert {ranked.evidence for ranked in extract(PAPER, KEA)} == {()}
