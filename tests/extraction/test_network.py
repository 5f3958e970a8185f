"""Weights on the rows that a network learns from."""

import numpy as np

from keadaemon._extraction.plus.network import Sample, Schedule, train, untrained

FEATURES = np.random.RandomState(0).standard_normal((12, 3)).astype(np.float32)
WANTED = FEATURES[:, 0] > 0
START = untrained([Sample(FEATURES, WANTED)], (4, 4), seed=0)


def scores_after(*samples):
    return train(START, samples, Schedule(20, 0.01, 0, anchored=True)).log_odds(FEATURES)


def test_a_row_counts_as_often_as_its_weight_says():
    weights = np.array([0, 1, 2] * 4)
    rows = np.arange(12).repeat(weights)
    weighted = scores_after(Sample(FEATURES, WANTED, weights))
    assert np.allclose(weighted, scores_after(Sample(FEATURES[rows], WANTED[rows])), atol=1e-4)
    assert not np.allclose(weighted, scores_after(Sample(FEATURES, WANTED)), atol=1e-3)


def test_a_document_without_weight_teaches_nothing():
    assert np.array_equal(
        scores_after(Sample(FEATURES, WANTED, np.zeros(12))), START.log_odds(FEATURES)
    )
