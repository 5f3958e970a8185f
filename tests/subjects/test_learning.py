import math
import random
from dataclasses import replace

import numpy as np
import pytest

from keadaemon._errors import ModelError
from keadaemon._extraction import analyser_for
from keadaemon._subjects import (
    Request,
    dump_subject_model,
    evaluate_subjects,
    learn_subjects,
    load_subject_model,
    suggest,
)
from keadaemon._subjects.examples import read_examples
from keadaemon._subjects.labelled import LabelledDocuments
from keadaemon._subjects.model import featurise
from tests.subjects.samples import SETTINGS, counted, example, flat, suggested, suggestions, uri

# No text names its field, and every text names "Reports", which no indexer chooses.
FIELDS = {
    "Astronomy": (["Comets", "Planets", "Stars"], "orbit telescope night bright distant eclipse"),
    "Farming": (["Barley", "Sheep", "Tractors"], "field harvest manure fence meadow plough"),
    "Music": (["Flutes", "Choirs", "Drums"], "melody rhythm concert chord tempo rehearsal"),
}
LABELS = ["Reports", *FIELDS, *(topic for topics, _ in FIELDS.values() for topic in topics)]
VOCABULARY = flat(*LABELS)
NEW_TEXT = "Reports on comets\n\nThese reports tell of a bright eclipse, seen by telescope."


def collection(size):
    chance, examples = random.Random(1), []
    for n in range(size):
        field = list(FIELDS)[n % 3]
        topics, words = FIELDS[field]
        topic, filler = chance.choice(topics), ", ".join(chance.sample(words.split(), 4))
        text = f"Reports on {topic}\n\nThese reports tell of {filler}, and of item{n}."
        examples.append(example(text, field, topic))
    return examples


EXAMPLES = collection(30)
FREQUENCIES = counted(EXAMPLES)


def learn(examples, current=None, vocabulary=VOCABULARY):
    return learn_subjects(vocabulary, current, examples, FREQUENCIES, SETTINGS)


@pytest.fixture(scope="module")
def result():
    return learn(EXAMPLES)


def test_a_model_finds_subjects_that_the_text_never_names(result):
    assert result.adopted
    assert result.score > result.baseline_score
    assert "Astronomy" not in suggested(VOCABULARY, NEW_TEXT)
    found = suggestions(VOCABULARY, NEW_TEXT, result.model, frequencies=FREQUENCIES, explain=True)
    reasons = {VOCABULARY.label(s.concept): s.reason for s in found[:2]}
    assert set(reasons) == {"Astronomy", "Comets"}
    assert reasons["Astronomy"].startswith("The text does not name it. It is a subject of 10 ")


@pytest.mark.parametrize("text", ["", "the", "Zebras gallop."])
def test_a_text_like_no_other_gets_nothing(result, text):
    assert suggested(VOCABULARY, text, result.model) == []


def test_a_model_copes_with_a_text_far_shorter_than_those_it_learnt_from():
    padding = " Time went by, and much else was done and seen." * 100
    model = learn([replace(e, load=lambda e=e: e.load() + padding) for e in EXAMPLES[:12]]).model
    best = suggestions(VOCABULARY, "Comets return", model)[0]
    assert best.uri == uri("Comets")
    assert best.score > 0.1


def test_a_documents_own_labels_are_hidden_from_it(result):
    model, own = result.model, EXAMPLES[0]
    ((_, text),) = read_examples(VOCABULARY, [own], SETTINGS, FREQUENCIES, counted=True)
    others = [d for d in model.labelled.documents if d.identity != text.identities[0]]
    assert len(others) == len(EXAMPLES) - 1
    names, (hidden,) = featurise(text, model.labelled)
    _, (without,) = featurise(text, LabelledDocuments(others, text.evidence.tables))
    assert hidden.concepts.tolist() == without.concepts.tolist()
    for name, one, other in zip(names, hidden.features.T, without.features.T, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-5, err_msg=name)


@pytest.mark.parametrize("language", ["english", "french"])
def test_a_texts_features_do_not_depend_on_its_batch(result, language):
    texts = ["", "Comets", "stars", NEW_TEXT, "Flutes\n\nand drumsticks", "the", "Tractors. Sheep"]
    examples = [*(replace(example(text), language=language) for text in texts), *EXAMPLES[:3]]

    def candidates(examples):
        found = {}
        for numbers, batch in read_examples(
            VOCABULARY, examples, SETTINGS, FREQUENCIES, counted=False
        ):
            found.update(zip(numbers, featurise(batch, result.model.labelled)[1], strict=True))
        return [[part.tolist() for part in found[n]] for n in range(len(examples))]

    together = candidates(examples)
    assert together[3][0]
    assert together == [candidates([each])[0] for each in examples]


def test_each_text_of_a_batch_has_its_own_reasons(result):
    texts = ["Sheep and barley", NEW_TEXT, "", "Of a drum, and of tractorwheels"]
    requests = [Request(analyser_for(SETTINGS).analyse(text)) for text in texts]
    options = {"counted": True, "limit": 10, "least": 0, "explain": True}
    together = suggest(VOCABULARY, result.model, requests, FREQUENCIES, **options)
    assert together[3][0].reason.startswith('The text names it once, as "drum"')
    assert together == [
        suggestions(VOCABULARY, text, result.model, frequencies=FREQUENCIES, explain=True)
        for text in texts
    ]


def test_suggestion_hides_them_by_the_digest():
    odd = example("Reports on sheep\n\nA meadow, a fence and a harvest.", "Drums")
    model = learn([*(e for e in EXAMPLES if uri("Drums") not in e.subjects), odd]).model

    def drums(**options):
        found = suggestions(VOCABULARY, odd.load(), model, frequencies=FREQUENCIES, **options)
        return sum(s.score for s in found if s.uri == uri("Drums"))

    assert drums() > drums(digest=odd.digest) == 0


def test_order_and_copies_of_the_examples_do_not_matter(result):
    again = learn([*EXAMPLES[::-1], *EXAMPLES[:5], example("Other.", "Not in the vocabulary")])
    assert dump_subject_model(again.model) == dump_subject_model(result.model)


def test_a_worse_model_is_not_adopted(result):
    known = result.model.provenance
    perfect = replace(result.model, provenance=replace(known, scores=np.ones(len(known.scores))))
    verdict = learn(EXAMPLES, perfect)
    assert (verdict.adopted, verdict.baseline_score, verdict.current_outdated) == (False, 1, False)


def test_a_model_is_outdated_once_a_label_or_the_vocabulary_changes(result):
    assert learn(EXAMPLES[:4], result.model).current_outdated
    small = learn(EXAMPLES[:4]).model
    assert not learn(EXAMPLES[:5], small).current_outdated
    edited = flat("Acorns", *LABELS)
    moved = load_subject_model(dump_subject_model(small), edited)
    assert learn(EXAMPLES[:4], moved, edited).current_outdated


def test_a_saved_model_ranks_alike_even_with_an_edited_vocabulary(result):
    data = dump_subject_model(result.model)
    expected = suggestions(VOCABULARY, NEW_TEXT, result.model)
    assert suggestions(VOCABULARY, NEW_TEXT, load_subject_model(data, VOCABULARY)) == expected
    edited = flat("Acorns", "Aardvarks", *(label for label in LABELS if label != "Comets"))
    found = suggested(edited, NEW_TEXT, load_subject_model(data, edited), frequencies=FREQUENCIES)
    assert found[0] == "Astronomy"


def test_a_damaged_model_is_refused(result):
    data = dump_subject_model(result.model)
    for damaged in (b"", data[:-8], data[:-100] + bytes(100), data.replace(b"model ", b"model9")):
        with pytest.raises(ModelError, match="train it again"):
            load_subject_model(damaged, VOCABULARY)


def test_a_review_counts_against_only_what_was_rejected():
    def after(**review):
        reviewed = [
            example(f"{NEW_TEXT} It is item{n}.", "Music", is_partial=True, **review)
            for n in range(8)
        ]
        model = learn([*reviewed, *EXAMPLES[1:9:3], *EXAMPLES[2:9:3]]).model
        comets = np.array([VOCABULARY.find(uri("Comets"))])
        found = suggestions(VOCABULARY, NEW_TEXT, model, frequencies=FREQUENCIES, limit=50)
        proposed = model.labelled.totals(comets, None)[0][1, 0]
        return proposed, sum(s.score for s in found if s.uri == uri("Comets"))

    unjudged, rejected = after(), after(rejected=["Comets"])
    assert (unjudged[0], rejected[0]) == (0, 8)
    assert rejected[1] < 0.7 * unjudged[1]


def test_labels_that_the_vocabulary_lacks_teach_nothing():
    with pytest.raises(ModelError, match="no document is labelled"):
        learn([example("Reports on comets", "Not in the vocabulary")])


def test_evaluation_counts_the_documents_that_the_model_learnt_from(result):
    examples = [*EXAMPLES[:2], example(NEW_TEXT, "Comets")]
    found = evaluate_subjects(
        VOCABULARY, result.model, examples, FREQUENCIES, SETTINGS, counted=False
    )
    assert (found.documents, found.learned_from) == (3, 2)


def test_evaluation_averages_each_measure_over_the_documents():
    examples = [
        example("Comets and stars\n\nComets, comets and stars.", "Stars", "Music", "Unknown"),
        example("Nothing here.", "Sheep"),
        example("Comets with no subjects."),
    ]
    found = evaluate_subjects(VOCABULARY, None, examples, counted([]), SETTINGS, counted=False)
    assert (found.documents, found.assigned, found.unknown) == (2, 2, 1)
    first, five = found.cutoffs[0], found.cutoffs[2]
    assert (first.suggested, first.f1, five.suggested) == (1, 0, 5)
    ndcg = 1 / math.log2(3) / (1 + 1 / math.log2(3) + 1 / 2)
    expected = [1 / 2 / 2, 1 / 3 / 2, 2 / 5 / 2, ndcg / 2]
    assert [five.precision, five.recall, five.f1, five.ndcg] == pytest.approx(expected)
