import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._extraction import Analyser, FrequencyTable, analyser_for, builtin_model, learn, rank
from keadaemon._extraction.kea.bayes import TABLE_2
from keadaemon._extraction.kea.discretisation import cut_points
from keadaemon._extraction.kea.lovins import iterated_lovins, lovins
from keadaemon._extraction.stopwords import stop_list
from tests.extraction import reference
from tests.extraction.samples import KEA, example, extract, frequencies, is_candidate, phrases

WORDS = "proof proofs net nets Net cut elimination logic Girard C4.5 the of by author's 42 3.5 é"
GAPS = [" "] * 8 + ["\n", "\n\n", ", ", ". ", "-", " (", ") ", " - ", " + "]
pairs = st.tuples(st.sampled_from(WORDS.split()), st.sampled_from(GAPS))
texts = st.lists(pairs, max_size=60).map(
    lambda found: "some lower case " + "".join(map("".join, found))
)


@pytest.mark.parametrize(
    ("word", "stem"),
    [
        ("nationally", "nat"), ("sitting", "sit"), ("matrix", "matric"), ("matrices", "matric"),
        ("absorption", "absorb"), ("believed", "belief"), ("magnet", "magnet"), ("metal", "metal"),
        ("crystal", "crystal"), ("sending", "send"), ("extended", "extens"), ("is", "is"),
    ],
)  # fmt: skip
def test_one_pass_of_lovins(word, stem):
    assert lovins(word) == stem


def test_cut_elimination_becomes_cut_elim():
    assert [iterated_lovins(word) for word in ("cut", "elimination")] == ["cut", "elim"]


@given(st.text("aeinostlrcx", max_size=14))
def test_iterated_stems_do_not_change_again(word):
    assert lovins(iterated_lovins(word)) == iterated_lovins(word)


def test_the_stop_list_is_as_long_as_the_papers():
    assert len(stop_list()) == 425


def test_variants_in_table_1_are_one_phrase():
    key = analyser_for(KEA).phrase_key
    assert key("cut-elimination") == key("Cut Elimination") != key("elimination cut")
    assert key("proof nets") == key("proof net") != key("proof")


def test_programming_by_demonstration_gives_the_papers_six_candidates():
    analyser = Analyser(KEA, longest=4)
    expected = [
        "programming", "demonstration", "method", "programming by demonstration",
        "demonstration method", "programming by demonstration method",
    ]  # fmt: skip
    found = analyser.analyse("the programming by demonstration method").keys
    assert found.tolist() == analyser.phrase_keys(expected).tolist()


@pytest.mark.parametrize(
    ("phrase", "text", "expected"),
    [
        ("C4.5 trees", "we grew C4.5 trees.", True),
        ("C4", "we grew C4.5 trees.", False),
        ("grew trees", "we grew 45 trees", False),
        ("proof nets", "proof, nets", False),
        ("proof nets", "proof\nnets", True),
        ("proof nets", "proof\n \nnets", False),
        ("authors choice", "the author's choice", True),
        ("Girard", "as Girard showed", False),
        ("Girard showed", "as Girard showed", True),
        ("logic", "Logic is what logics share", True),
        ("größe", "the größe of it", True),
    ],
)
def test_input_cleaning_and_the_candidate_rules(phrase, text, expected):
    assert is_candidate(phrase, text, KEA) is expected


def test_the_worked_example_scores_as_in_the_paper():
    text = "the " * 130 + "cut elimination, " * 16 + "the " * (5114 - 162)
    keys = analyser_for(KEA).phrase_keys(["cut elimination", "cut", "elimination"])
    corpus = FrequencyTable(132, keys, np.ones(3, np.uint32))
    analysis = analyser_for(KEA).analyse(text)
    ((best,),) = rank(builtin_model(KEA), [analysis], corpus, counted=False, limit=5, explain=True)
    assert best.phrase == "cut elimination"
    assert best.score == pytest.approx(0.0805, abs=0.0005)
    assert dict(best.evidence) == {
        "occurrences": "16",
        "document frequency": "2 of 133",
        "TF×IDF": "0.0189",
        "first occurrence": "2.5% of the way in",
    }


def test_a_subphrase_stays_only_if_it_outranks_its_superphrase():
    assert phrases("cut elimination, cut, cut, cut elimination", KEA) == ["cut", "cut elimination"]


def test_the_commonest_spelling_is_shown():
    assert phrases("Proof Nets, proof nets, proof net, proof nets", KEA) == ["proof nets"]


def test_without_any_idf_the_more_frequent_phrase_wins():
    assert phrases("the " * 50 + "logic, heap, heap", KEA) == ["heap", "logic"]
    assert extract("the " * 50 + "logic, heap, heap", KEA)[0].score > 0


def test_discretisation_cuts_between_classes_and_not_through_noise():
    values = np.arange(90.0)
    assert cut_points(values, (values >= 30) & (values < 60)).tolist() == [29.5, 59.5]
    assert cut_points(values, values % 2 == 0).tolist() == []


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 4)), min_size=1, max_size=80))
def test_discretisation_agrees_with_the_reference(draws):
    rows = sorted((float(value), value // 4 == 1 or not noise) for value, noise in draws)
    values, classes = map(np.array, zip(*rows, strict=True))
    assert cut_points(values, classes).tolist() == reference.cut_points(rows)


def assert_agrees(model, probability, text, corpus, counted):
    table = frequencies([example(other) for other in corpus], KEA)
    (found,) = rank(model, [analyser_for(KEA).analyse(text)], table, counted=counted, limit=999)
    expected = reference.extract(text, corpus, counted, probability)
    assert [ranked.phrase for ranked in found] == [phrase for phrase, _ in expected]
    assert [ranked.score for ranked in found] == pytest.approx([score for _, score in expected])


@given(texts, st.lists(texts, max_size=4), st.booleans())
def test_extraction_agrees_with_the_reference(text, others, counted):
    def probability(tfidf, distance):
        return TABLE_2.probability(np.array([tfidf]), np.array([distance]))[0]

    corpus = [*others, text] if counted else others
    assert_agrees(builtin_model(KEA), probability, text, corpus, counted)


@pytest.mark.parametrize("seed", range(3))
def test_training_agrees_with_the_reference(seed):
    draw = random.Random(seed)
    vocabulary = [f"w{n}x" for n in range(40)]
    labels = [draw.sample(vocabulary, 2) for _ in range(12)]
    corpus = [", ".join(own + draw.choices(vocabulary + own * 4, k=40)) for own in labels]
    examples = [example(text, *own) for text, own in zip(corpus, labels, strict=True)]
    base = builtin_model(KEA)
    model = learn(base, base, examples, frequencies(examples, KEA)).model
    assert len(model.scorer.tfidf.cuts) > 0
    assert len(model.scorer.distance.cuts) > 0
    assert_agrees(model, reference.train(corpus, labels), corpus[0], corpus, counted=True)
