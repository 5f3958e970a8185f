"""Learning from documents that are only partly labelled."""

from dataclasses import replace

import numpy as np
import pytest

from keadaemon._extraction import builtin_model, dump_model, learn, load_model, training_data
from keadaemon._extraction.adoption import accepted_above_rejected, judge
from keadaemon._extraction.plus import ranker
from keadaemon._extraction.plus.ranker import Ranker
from tests.extraction.samples import (
    KEA,
    PAPER,
    PLUS,
    collection,
    example,
    extract,
    frequencies,
    phrases,
)

BASE = builtin_model(PLUS)
FILLER = collection(12)
# Twelve texts that all have the paper's phrases.
PAPERS = [example(f"{PAPER}\n{e.load()[:80]}") for e in FILLER]
TABLE = frequencies(PAPERS + collection(60, seed=1))


def reviewed(given, accept=(), reject=()):
    return [replace(e, labels=accept, rejected=reject, is_partial=True) for e in given]


def learnt(given, base=BASE):
    return learn(base, base, given, TABLE).model


def score_of(phrase, model):
    model = replace(model, frequencies=TABLE)
    return {r.phrase.lower(): r.score for r in extract(PAPER, limit=100, model=model)}[phrase]


def test_rejections_alone_lower_a_phrase_in_any_inflection_and_the_model_file_keeps_that():
    once = learnt(reviewed(PAPERS[:1], reject=("Garbage Collections",)))
    often = learnt(reviewed(PAPERS, reject=("Garbage Collections",)))
    scores = [score_of("garbage collection", model) for model in (BASE, once, often)]
    assert scores[0] > scores[1] > 2 * scores[2]
    assert score_of("garbage collection", load_model(dump_model(often, BASE), BASE)) == scores[2]
    ranked = {r.phrase.lower(): r for r in extract(PAPER, limit=100, model=often, explain=True)}
    assert "rejections" in dict(ranked["garbage collection"].evidence)["lowered by"]


def test_a_phrase_that_nobody_judged_is_not_evidence_against_itself(monkeypatch):
    monkeypatch.setattr(ranker, "LABELS_FOR_FULL_RATE", 12)
    accepted = reviewed(PAPERS, accept=("write barrier",))
    partly, fully = learnt(accepted), learnt([replace(e, is_partial=False) for e in accepted])
    before = score_of("garbage collection", BASE)
    assert score_of("garbage collection", partly) > 0.95 * before
    assert score_of("garbage collection", fully) < 0.9 * before
    assert score_of("write barrier", partly) > score_of("write barrier", BASE)
    assert (partly.scorer.labels.documents, fully.scorer.labels.documents) == (0, 12)


def test_a_fully_labelled_document_may_have_rejections_too():
    labelled = [replace(e, labels=("write barrier",)) for e in PAPERS]
    both = learnt([replace(e, rejected=("garbage collection",)) for e in labelled])
    assert both.scorer.labels.documents == 12
    assert score_of("garbage collection", both) < score_of("garbage collection", learnt(labelled))


def test_the_papers_method_keeps_its_belief_in_phrases_that_nobody_judged():
    base, accepted = builtin_model(KEA), reviewed(PAPERS, ("write barrier",), ("heap",))
    partly = learnt(accepted, base)
    fully = learnt([replace(e, is_partial=False) for e in accepted], base)
    assert fully.scorer.instances[0] == 12 < partly.scorer.instances[0]
    assert partly.scorer.instances.sum() == fully.scorer.instances.sum()


@pytest.mark.parametrize(
    ("order", "score"), [("AARR", 2), ("ARAR", 1.5), ("RRAA", 0), ("AA", None), ("R", None)]
)
def test_a_review_scores_the_order_of_its_judged_phrases(order, score):
    found = accepted_above_rejected(np.array([letter == "A" for letter in order]))
    assert np.isnan(found) if score is None else found == score


def test_phrases_that_nobody_judged_do_not_count_against_a_model():
    *_, better, _, _, _, _, _, _, _, _, _, worse = phrases(PAPER, limit=32)
    result = learn(BASE, BASE, reviewed([example(PAPER)], (better,), (worse,)), frequencies([]))
    assert result.baseline_score == 1


@pytest.mark.parametrize(
    ("losses", "is_partial", "adopted"), [(11, True, True), (11, False, False), (18, True, False)]
)
def test_reviews_turn_a_model_down_only_for_more_than_chance(losses, is_partial, adopted):
    new, old = np.array([0.0] * losses + [2.0] * (20 - losses)), np.ones(20)
    assert judge(new, old, "current", is_partial=np.full(20, is_partial)).adopted is adopted


def test_undoing_a_rejection_outdates_the_model_that_learnt_from_it():
    given = reviewed(PAPERS[:3], ("write barrier",), ("heap",))
    model = learnt(given)
    assert not learn(BASE, model, given, TABLE).current_outdated
    assert learn(BASE, model, reviewed(PAPERS[:3], ("write barrier",)), TABLE).current_outdated


def test_copies_are_one_document_in_which_a_rejection_overrules_a_label():
    labelled = replace(PAPERS[0], labels=("heap", "write barrier"))
    (merged,) = training_data.by_content([*reviewed(PAPERS[:1], reject=("heaps",)), labelled])
    assert not merged.is_partial
    (prepared,) = training_data.prepare(BASE, [merged], TABLE)
    assert (prepared.is_label.sum(), prepared.is_rejected.sum(), len(prepared.labels)) == (1, 1, 1)


def test_copies_of_a_text_are_never_on_both_sides_of_a_fold(monkeypatch):
    fit, choose, taught, tested = Ranker.fit, Ranker.choose, {}, []

    def watched_fit(self, training_set, *labels):
        fitted = fit(self, training_set, *labels)
        taught[fitted] = {each.featurised.keys.tobytes() for each in training_set}
        return fitted

    def watched_choose(self, featurised, *rest):
        if self in taught:
            tested.append(featurised.keys.tobytes() in taught[self])
        return choose(self, featurised, *rest)

    monkeypatch.setattr(Ranker, "fit", watched_fit)
    monkeypatch.setattr(Ranker, "choose", watched_choose)
    learnt([*FILLER, *reviewed(FILLER[::-1], ("other",), ("wrong",)), *FILLER[:5]])
    assert tested == [False] * len(FILLER)


def test_a_review_is_read_even_when_most_labelled_texts_are_not(monkeypatch):
    monkeypatch.setattr(training_data, "MAX_TEXTS", 2)
    last = max(PAPERS, key=lambda e: e.digest)
    model = learnt([*FILLER, *reviewed([last], reject=("garbage collection",))])
    assert len(model.scorer.penalties.keys) == 1
