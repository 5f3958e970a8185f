import numpy as np
import pytest

from keadaemon._extraction import (
    AnalyserSettings,
    FrequencyTable,
    analyser_for,
    builtin_model,
    rank,
)
from keadaemon._extraction.plus.features import GROUPS, PARTS
from keadaemon._extraction.plus.featurise import SHORTLIST
from keadaemon._extraction.plus.selection import select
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
from tests.support import paper

both_methods = pytest.mark.parametrize("settings", [KEA, PLUS], ids=["kea", "kea-plus"])


class Recording:
    def __init__(self, table):
        self.table, self.documents, self.asked = table, table.documents, []

    def in_language(self, language):
        return self

    def lookup(self, keys):
        self.asked.append(keys.tolist())
        return self.table.lookup(keys)


def test_the_first_document_of_an_empty_index_gets_its_subject():
    found = phrases(PAPER, limit=5)
    assert found[0] == "garbage collection"
    assert {"real-time systems", "memory management"} <= set(found)


@both_methods
def test_scores_are_probabilities_that_never_rise(settings):
    scores = [ranked.score for ranked in extract(PAPER, settings, limit=30)]
    assert len(scores) == 30
    assert scores == sorted(scores, reverse=True)
    assert 0 < scores[-1] < scores[0] < 1


@both_methods
def test_a_shorter_list_is_the_start_of_a_longer_one(settings):
    assert extract(PAPER, settings, limit=4) == extract(PAPER, settings, limit=20)[:4]
    assert extract(PAPER, settings, limit=0) == []


@both_methods
def test_a_batch_takes_one_look_up_and_its_members_do_not_affect_each_other(settings):
    examples = [example(PAPER), example(""), *collection(3)]
    table, model = Recording(frequencies(examples, settings)), builtin_model(settings)
    analyses = [analyser_for(settings).analyse(e.load()) for e in examples]
    together = rank(model, analyses, table, counted=True, limit=10)
    (asked,) = table.asked
    assert asked == sorted(set(asked))
    assert together == [rank(model, [one], table, counted=True, limit=10)[0] for one in analyses]


@both_methods
def test_an_uncounted_document_ranks_as_if_it_were_counted(settings):
    others = [example("garbage collection and the heap"), example("the heap")]
    model, analyses = builtin_model(settings), [analyser_for(settings).analyse(PAPER)]
    with_it = frequencies([*others, example(PAPER)], settings)
    outside = rank(model, analyses, frequencies(others, settings), counted=False, limit=10)
    assert outside == rank(model, analyses, with_it, counted=True, limit=10)


@both_methods
def test_labels_and_blocked_phrases_give_way_to_others(settings):
    first, second, *_ = phrases(PAPER, settings)
    found = phrases(PAPER, settings, avoid=[[first.upper()]], blocked=[second, ""])
    assert len(found) == 10
    assert not {first, second} & set(found)


def test_a_long_document_asks_only_about_its_shortlist():
    text = " ".join(e.load() for e in collection(60))
    table = Recording(FrequencyTable())
    rank(builtin_model(PLUS), [analyser_for(PLUS).analyse(text)], table, counted=False, limit=10)
    assert SHORTLIST <= len(table.asked[0]) <= len(PARTS) * SHORTLIST


def test_a_phrase_that_the_whole_collection_uses_scores_lower():
    def score(other):
        table = frequencies([example(other)] * 200)
        (found,) = rank(
            builtin_model(PLUS), [analyser_for(PLUS).analyse(PAPER)], table, counted=False, limit=30
        )
        return next(ranked.score for ranked in found if ranked.phrase == "write barrier")

    assert score("a write barrier") < score("a sorting network")


@pytest.mark.parametrize(
    "phrase",
    [
        "on-line algorithms", "k-means", "IL-6", "type 2 diabetes", "C++", "C#", "TCP/IP", "C4.5",
        "T cells", "Alzheimer's disease", "quality of service", "NF-κB", "Hopfield networks",
    ],
)  # fmt: skip
def test_phrases_are_shown_as_the_text_has_them(phrase):
    assert phrases(f"On {phrase}. We study {phrase}, because {phrase} is here.")[0] == phrase


def test_c_plus_plus_and_c_sharp_are_different():
    assert len(set(map(analyser_for(PLUS).phrase_key, ["C++", "C#", "C"]))) == 3


@pytest.mark.parametrize("second", ["linear", "q" * 70])
def test_half_a_hyphenated_word_is_never_shown(second):
    found = phrases(f"The non-{second} filter. A non-{second} filter.", limit=99)
    assert "filter" in found
    assert set(found) <= {"filter", "non-linear", "non-linear filter"}


def test_a_papers_furniture_is_never_shown():
    found = {phrase.lower() for phrase in phrases(f"Abstract\n\nKeywords: {PAPER}", limit=999)}
    assert "heap" in found
    assert not found & {"et al", "al", "figure", "table", "introduction", "abstract", "keywords"}


def test_a_headings_capitals_go_and_a_names_stay():
    text = "Write Barriers\n\nWrite Barriers in Java. Java has write barriers."
    assert {"write barriers", "Java"} <= set(phrases(text))


def test_a_lost_space_between_sentences_does_not_join_their_words():
    assert set(phrases("It is the heap.The collector is here.")) == {"heap", "collector"}


def test_english_passages_in_another_language_lose_their_articles():
    assert phrases("the kernel, the kernel", AnalyserSettings(language="spanish")) == ["kernel"]


def test_variations_of_a_chosen_phrase_give_way_to_a_new_subject():
    stems = np.array([[1, 2], [1, 0], [2, 1], [3, 4]], np.uint64)
    chosen = select(np.arange(4), np.array([0.5, 0.45, 0.44, 0.4]), stems, 4)
    assert [row for row, _ in chosen] == [0, 3, 1, 2]


def test_explanations_give_counts_and_reasons_and_change_nothing():
    explained = extract(PAPER, explain=True)
    evidence = dict(explained[0].evidence)
    assert (evidence["occurrences"], evidence["document frequency"]) == ("4", "1 of 1")
    assert set(evidence["raised by"].split(", ")) <= set(GROUPS)
    assert [(r.phrase, r.score) for r in explained] == [(r.phrase, r.score) for r in extract(PAPER)]


@both_methods
def test_a_documents_phrases_and_scores_do_not_depend_on_the_others_in_its_batch(settings):
    defined = "A support vector machine (SVM) is trained. The SVM is small."
    texts = [PAPER, "", "cut", defined, PAPER * 30, "of the", defined + PAPER, "x " * 2000 + PAPER]
    analyses = [analyser_for(settings).analyse(text) for text in texts]
    for language in ("french", "german"):
        analyser = analyser_for(settings.in_language(language))
        papers = [paper(1, language=language), paper(2, language=language).lower()]
        analyses[3:3] = map(analyser.analyse, papers)
    analyses += [analyser_for(settings).analyse(paper(seed, 2)) for seed in range(260)]
    model, table = builtin_model(settings), FrequencyTable.count(each.keys for each in analyses)
    together = rank(model, analyses, table, counted=True, limit=12)
    for number in [*range(14), *range(250, len(analyses))]:
        assert [together[number]] == rank(model, [analyses[number]], table, counted=True, limit=12)
    assert sum(map(bool, together)) == len(analyses) - 2
