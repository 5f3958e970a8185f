import dataclasses
import json

import numpy as np
import pytest

from benchmarks.knowledge import count_background, count_prior, summarise
from keadaemon._errors import ModelError
from keadaemon._extraction import (
    Example,
    adoption,
    analyser_for,
    builtin_model,
    dump_model,
    evaluate,
    learn,
    train_standalone,
    training_data,
)
from keadaemon._extraction.plus.background import HOLDING
from keadaemon._extraction.plus.keyphraseness import IS
from keadaemon._extraction.plus.prior import CHOSEN, PROMINENT
from tests.extraction.samples import KEA, PAPER, PLUS, collection, example, frequencies, phrases

BASE = builtin_model(PLUS)
EXAMPLES = collection(60)
UNSEEN = collection(20, seed=1)
TABLE = frequencies(EXAMPLES + UNSEEN)


@pytest.fixture(scope="module")
def result():
    return learn(BASE, BASE, EXAMPLES, TABLE)


def matches(model):
    return evaluate(model, UNSEEN, TABLE, counted=True).cutoffs[0].matches


def test_a_collections_habit_is_learnt_and_adopted(result):
    assert result.adopted
    assert not result.current_outdated
    assert result.score > result.baseline_score
    assert "60 held-out documents" in result.reason
    assert result.model.trained_on == 60
    assert matches(result.model) > matches(BASE) + 0.5


def test_order_and_copies_of_the_examples_do_not_matter(result):
    again = learn(BASE, BASE, EXAMPLES[::-1] + EXAMPLES[:5], TABLE)
    assert dump_model(again.model) == dump_model(result.model)


def test_the_current_model_is_judged_by_its_twins_on_documents_it_has_seen(result):
    assert learn(BASE, result.model, EXAMPLES, TABLE).baseline_score == result.score


def test_a_model_that_does_worse_than_the_current_one_is_not_adopted(result):
    # The current model knows the habit, and claims to have seen none of these documents.
    current = dataclasses.replace(result.model, provenance=BASE.provenance)
    worse = learn(BASE, current, UNSEEN[:3], TABLE)
    assert not worse.adopted
    assert worse.score < worse.baseline_score
    assert "current model" in worse.reason
    assert worse.reason.endswith("so it was not adopted.")
    assert "not adopted" not in result.reason


def test_removing_a_label_removes_its_influence(result):
    after = learn(BASE, result.model, EXAMPLES[:10], TABLE)
    fresh = learn(BASE, BASE, EXAMPLES[:10], TABLE)
    assert after.current_outdated
    assert after.baseline_score == fresh.baseline_score
    assert dump_model(after.model) == dump_model(fresh.model)


def test_labels_that_nothing_predicts_do_not_look_learnable():
    # Each label is a word of that document alone, so only a leak could lift its held-out score.
    arbitrary = [example(e.load(), e.load().split()[40].strip(".")) for e in EXAMPLES]
    result = learn(BASE, BASE, arbitrary, TABLE)
    assert result.score < 0.5


def test_one_label_leaves_the_weights_alone():
    model = learn(BASE, BASE, EXAMPLES[:1], TABLE).model
    assert np.array_equal(model.scorer.network.first, BASE.scorer.network.first)


def test_kea_always_takes_the_newest_model():
    # Only a model that has learnt the habit finds a label that comes last.
    filler = ", ".join(f"word{n}, word{n}" for n in range(40))
    given = [example(f"{filler}, last{n}, last{n}", f"last{n}") for n in range(20)]
    base, table = builtin_model(KEA), frequencies([example("other")] * 20, KEA)
    good = learn(base, base, given, table).model
    current = dataclasses.replace(good, provenance=base.provenance)
    result = learn(base, current, given[:1], table)
    assert result.score < result.baseline_score
    assert result.adopted


@pytest.mark.parametrize("settings", [KEA, PLUS], ids=["kea", "kea-plus"])
@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([], "no labelled documents"),
        ([example(PAPER, "volcanoes")], "no label occurs"),
        ([example("", "heap")], "no label occurs"),
    ],
)
def test_labels_that_cannot_train_say_why(settings, given, cause):
    base = builtin_model(settings)
    with pytest.raises(ModelError, match=cause):
        learn(base, base, given, frequencies(given, settings))


def test_a_document_that_has_gone_does_not_stop_training():
    assert learn(BASE, BASE, [*EXAMPLES[:6], example("", "heap")], TABLE).model.trained_on == 7


@pytest.mark.parametrize(("bound", "value"), [("MAX_TEXTS", 15), ("MAX_CHARACTERS", 10_000)])
def test_only_so_many_texts_are_read_but_every_label_counts(monkeypatch, bound, value):
    monkeypatch.setattr(training_data, bound, value)
    monkeypatch.setattr(adoption, "CROSS_VALIDATE_UP_TO", 5)
    read = []
    watched = [
        Example(e.digest, e.labels, lambda e=e: read.append(e) or e.load()) for e in EXAMPLES
    ]
    model = learn(BASE, BASE, watched, TABLE).model
    assert 10 <= len(read) <= 15
    assert model.scorer.labels.documents == 60
    assert 0 < np.isfinite(model.provenance.scores).sum() < len(read)


def test_a_document_of_the_background_is_recognised_and_taken_out_of_it():
    analyser = analyser_for(PLUS)
    texts = [f"{e.load()} The heap." for e in EXAMPLES[:6]]
    labels = frozenset({tuple(analyser.stems("heap"))})
    background = count_background([summarise(analyser.analyse(text), labels) for text in texts])

    def recognise(text):
        analysis = analyser.analyse(text)
        return background.recognise(analysis.tokens, analysis.candidates(), labels)

    own_share, key = recognise(f"A new title\n\n{texts[2][20:]}"), analyser.phrase_keys(["heap"])
    assert own_share.number == 2
    assert recognise(UNSEEN[0].load()) is None
    assert [background.lookup(key, who)[0, HOLDING] for who in (None, own_share)] == [6, 5]
    assert [background.label_counts(key, who)[0, IS] for who in (None, own_share)] == [6, 5]


def test_a_document_of_the_prior_is_recognised_and_taken_out_of_it():
    analyser = analyser_for(PLUS)
    analyses = [analyser.analyse(f"The heap. {example.load()}") for example in EXAMPLES[:20]]
    labels = frozenset({tuple(analyser.stems("heap"))})
    prior = count_prior([summarise(each, labels) for each in analyses], with_contexts=True)
    own, key = prior.recognise(analyses[2].candidates(), labels), analyser.phrase_keys(["heap"])
    assert prior.recognise(analyser.analyse(PAPER).candidates(), labels) is None
    for who, count in ((None, 20), (own, 19)):
        assert prior.lookup(key, who)[0, [IS, PROMINENT, CHOSEN]].tolist() == [count] * 3
        assert prior.by_field(key, who)[0].sum(axis=0).tolist() == [count] * 2


@pytest.mark.parametrize("settings", [KEA, PLUS], ids=["kea", "kea-plus"])
def test_a_standalone_model_carries_its_frequencies(settings):
    model = train_standalone(settings, EXAMPLES)
    assert model.frequencies.documents == 60
    assert UNSEEN[0].labels[0] in phrases(UNSEEN[0].load(), settings, limit=5, model=model)


def test_evaluation_counts_matches_and_the_three_ceilings():
    given = [
        example("proof nets, the logic of it", "Proof-Net", "proof nets", "logic of it", "absent"),
        example("heap", "stack"),
    ]
    result = evaluate(builtin_model(KEA), given, frequencies(given, KEA), counted=True)
    plain = json.loads(json.dumps(dataclasses.asdict(result)))
    assert plain["documents"] == 2
    assert plain["ceilings"] == {"assigned": 2, "in_text": 1, "among_candidates": 0.5}
    assert [cutoff["extracted"] for cutoff in plain["cutoffs"]] == [5, 10, 15, 20]
    assert plain["cutoffs"][0] == {
        "extracted": 5,
        "matches": 0.5,
        "interval": [0, pytest.approx(1.48)],
        "precision": 0.1,
        "recall": 0.25,
        "f": pytest.approx(1 / 7),
    }
    blocked = evaluate(builtin_model(KEA), given, TABLE, counted=False, blocked=["proof net"])
    assert blocked.cutoffs[0].matches == 0
