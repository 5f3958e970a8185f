"""The rules by which a newly trained model is judged."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from keadaemon._extraction import FrequencyTable, adoption, builtin_model, learn, training
from keadaemon._extraction.scorer import TrainingDocument
from tests.extraction.samples import KEA, PLUS, collection, example

GIVEN = [example("the heap, the heap, a stack", "heap")]


@pytest.mark.parametrize(
    ("place", "thirds"), [(1, 3), (5, 3), (6, 2), (10, 2), (11, 1), (15, 1), (16, 0)]
)
def test_a_score_is_the_mean_of_the_labels_among_the_first_5_10_and_15(place, thirds):
    keys = np.arange(1, 21, dtype=np.uint64)
    in_order = SimpleNamespace(choose=lambda _, dfs, limit, barred: [(n, 1) for n in range(limit)])
    document = TrainingDocument(SimpleNamespace(keys=keys), None, frozenset(), keys[[place - 1]])
    assert training._score(in_order, document) == pytest.approx(thirds / 3)


def test_a_model_that_does_as_well_as_the_baseline_is_adopted():
    base = builtin_model(PLUS)
    result = learn(base, base, GIVEN, FrequencyTable())
    assert result.adopted
    assert result.reason == (
        "It matched 1.00 labels a document on 1 held-out document, "
        "against the built-in model's 1.00."
    )


@pytest.mark.parametrize(("trained_on", "outdated"), [(0, False), (1, True)])
def test_an_earlier_analyser_outdates_only_a_model_that_learnt_from_labels(trained_on, outdated):
    base = builtin_model(KEA)
    current = replace(base, trained_on=trained_on, analyser=0)
    assert learn(base, current, GIVEN, FrequencyTable()).current_outdated is outdated


@pytest.mark.parametrize(("limit", "all_held_out"), [(10, True), (9, False)])
def test_every_fold_is_used_up_to_the_limit_and_not_past_it(monkeypatch, limit, all_held_out):
    monkeypatch.setattr(adoption, "CROSS_VALIDATE_UP_TO", limit)
    base = builtin_model(KEA)
    reason = learn(base, base, collection(10), FrequencyTable()).reason
    assert ("on 10 held-out documents" in reason) is all_held_out
