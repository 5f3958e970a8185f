"""Browsing the vocabulary, and finding documents by their subjects."""

import os

import pytest

from keadaemon import UnknownSubjectError, VocabularyError
from keadaemon._search.subject_matches import SubjectMatches
from tests.subjects.samples import BASE


def names(found):
    return sorted(os.path.basename(hit.path) for hit in found.results)


def counts(subjects):
    return [(each.label, each.documents, each.with_narrower) for each in subjects]


def test_subjects_in_use_are_counted_and_a_text_finds_unused_ones_too(farm):
    index = farm.index
    assert counts(index.subjects(limit=1).results) == [("Maize", 3, 3)]
    assert index.subjects(limit=1, offset=1).results == index.subjects().results[1:2]
    assert "Cereals" not in [each.label for each in index.subjects().results]
    assert counts(index.subjects("cere").results) == [("Cereals", 0, 5)]
    assert counts(index.subjects("corn ind").results) == [("Maize", 3, 3)]
    assert index.subjects("spelt").total == 0


def test_a_subject_is_reported_with_those_around_it(farm):
    maize = farm.index.subject("indian corns")
    assert (maize.uri, maize.notation) == (f"{BASE}maize", "633.15")
    assert maize.alternative_labels == ("Indian corn",)
    assert counts(maize.broader + maize.related) == [("Cereals", 0, 5), ("Silage", 0, 0)]
    narrower = farm.index.subject(f"<{BASE}cereals>").narrower
    assert [each.label for each in narrower] == ["Maize", "Barley", "Oats"]


def test_labels_that_name_no_one_concept_are_listed(farm):
    joinery, cranes = farm.index.unknown_labels().results
    assert (joinery.label, joinery.documents, joinery.meanings) == ("joinery", 2, ())
    assert cranes.meanings == (f"{BASE}bird", f"{BASE}machine")
    assert cranes.path == str(farm.folder / "coop.txt")


@pytest.mark.parametrize(
    ("text", "subject", "expected"),
    [
        ("", "crops", ["barley.txt", "barn.txt", "copy.txt", "harvest.md", "maize.txt"]),
        ("", f"{BASE}zea", ["copy.txt", "harvest.md", "maize.txt"]),
        ("", ["crops", "Orge"], ["barley.txt"]),
        ("", "eggs", ["coop.txt"]),
        ("", "silage", []),
        ("roof OR flint", "cereals", ["barn.txt"]),
        ("indian corn", "barley", []),
    ],
)
def test_a_search_is_narrowed_to_a_subject_and_those_below_it(farm, text, subject, expected):
    found = farm.index.search(text, subject=subject)
    assert (names(found), found.total) == (expected, len(expected))


def test_a_subjects_documents_are_paged_with_the_surest_first(farm, subject_library):
    index = subject_library.index
    (commonest,) = index.subjects(limit=1).results
    whole = index.search("", 100, subject=commonest.uri).results
    scores = [hit.score for hit in whole]
    assert len(scores) == commonest.with_narrower
    assert scores == sorted(scores, reverse=True) != scores[::-1]
    assert index.search("", 1, offset=1, subject=commonest.uri).results == whole[1:2]
    assert farm.index.search("", subject="maize", distinct=True).total == 2
    assert farm.index.search("", subject="maize", sort="oldest").total == 3


@pytest.mark.parametrize(
    ("subject", "words"),
    [
        ("cranes", f"names 2 concepts.*Cranes .birds. <{BASE}bird>"),
        ("cere", 'not in the vocabulary; did you mean "Cereals"'),
        ("barlye", 'not in the vocabulary; did you mean "Barley"'),
        (f"{BASE}spelt", "is deprecated"),
    ],
)
def test_a_subject_that_names_no_one_concept_is_an_error(farm, subject, words):
    with pytest.raises(UnknownSubjectError, match=words):
        farm.index.search("spring", subject=subject)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Indian corn", ["copy.txt", "harvest.md", "maize.txt"]),
        ('"indian corn"', ["copy.txt", "harvest.md", "maize.txt"]),
        ("mealies", ["copy.txt", "harvest.md", "maize.txt"]),
        ("orge", ["barley.txt"]),
        ("indian corn year:2019", ["harvest.md"]),
        ("indian corn -cobs", ["copy.txt", "maize.txt"]),
        ("indian -corn", []),
        ("indian corn meal", []),
    ],
)
def test_a_label_finds_its_concepts_documents_whatever_words_they_use(farm, text, expected):
    found = farm.index.search(text)
    assert (names(found), found.total) == (expected, len(expected))
    assert {hit.match for hit in found.results} <= {"subject"}


def test_a_document_found_by_its_subject_obeys_filters_and_shows_the_preferred_label(farm):
    index = farm.index
    assert index.search("mealies", keyphrases_only=True).total == 0
    assert index.search("maize", distinct=True).total == 2
    (hit,) = index.search("orge", any_words=True, facets=True).results
    assert {hit.snippet[start:end].lower() for start, end in hit.highlights} == {"barley"}


def test_likely_subjects_go_above_the_text_on_every_page_and_unlikely_ones_last():
    ranked = [(1, "keyphrase", 2.5), (2, "text", 0.9), (3, "text", 0.5), (4, "text", 0.1)]
    found = SubjectMatches({1: 1.0, 5: 0.9, 3: 0.5, 4: 0.1, 6: 0.05})
    whole = found.merged_with(ranked)
    assert [id_ for id_, _, _ in whole] == [1, 5, 3, 2, 4, 6]
    assert [score for *_, score in whole] == [2.5, 1, 1, 0.9, 0.1, 0]
    assert all(found.merged_with(ranked[:end])[:end] == whole[:end] for end in range(5))


def test_without_a_vocabulary_the_error_says_what_to_set(library):
    index = library.index
    for ask in (index.subjects, lambda: index.search("", subject="x"), lambda: index.suggest("x")):
        with pytest.raises(VocabularyError, match="set `vocabulary`"):
            ask()
