"""Operators, fields, and the spellings that only the collection can settle."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon import KeadaemonError
from keadaemon._language.acronyms import mistakable
from keadaemon._language.terms import normaliser
from keadaemon._search.syntax import narrowed, parse
from tests.search.conftest import stems

EELS = "eels eels-again"


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("eels NOT otters", EELS),
        ("eels AND NOT otters", EELS),
        ("eels NOT(otters OR herons)", EELS),
        ("weir NOT eels NOT dry OR otters", "herons loutres otters"),
        ("herons OR eels -otters", f"herons {EELS}"),
        ("(eels -otters) OR (otters weir)", f"{EELS} otters"),
        ("weir (herons OR otters)", "herons otters"),
        ("(weir OR bog)(herons OR deeper)", "herons page"),
        ("the (bog OR herons)", "page herons"),
        ("((herons", "herons"),
        ("herons))", "herons"),
        ("herons ()", "herons"),
        ("herons\u00a0weir", "herons"),
        ("title:eels", f"{EELS} otters"),
        ("Title:counted", ""),
        ('title:"salt marsh"', EELS),
        ('title:"marsh salt"', ""),
        ("title:(herons OR otter*)", "herons otters"),
        ("weir -title:eels -language:fr", "herons Hartwell_FieldNotes"),
        ("author:Pennywort", f"{EELS} otters herons"),
        ("author: fenwick", "page"),
        ('author:"Pennywort, Ida"', f"{EELS} otters"),
        ('author:"T. Pennywort"', "herons"),
        ('author:"P. Pennywort"', ""),
        ("author:Mueller", "otters"),
        ("author:penny* year:2004", "herons"),
        ("author:Quills", ""),
        ("year:2005..2019", f"{EELS} otters"),
        ("year:2012..", "otters"),
        ("year:<2011", "herons"),
        ("year:(2004 OR 2019)", "herons otters"),
        ("year:deeper", ""),
        ("weir language:French", "loutres"),
        ("language:klingon", ""),
        ("file:html", "page"),
        ("file:hartwell", "Hartwell_FieldNotes"),
        ("field notes", "Hartwell_FieldNotes"),
        ("Fenwick bog", "page"),
        ("Fenwick herons", ""),
        ("peat gazette -Fenwick", ""),
        ("https://doi.org/10.5555/peat.77", "page"),
        ("HIV/AIDS", "cited"),
        ("ALS", "als"),
        ("als", "als cited"),
        ("WHO", "als"),
        ("who -WHO", "cited"),
        ("RATS", "cited"),
        ("ALS SOURCES", "cited"),
        ("PDE", "als"),
        ("pde", "als"),
        ("wildtype", "cited"),
        ("xray", "cited"),
        ("massage", ""),
        ("stable", "ringing"),
    ],
)
def test_what_a_query_finds(archive, query, names):
    assert sorted(stems(archive.index.search(query))) == sorted(names.split())


def test_not_alone_finds_the_other_documents(archive):
    assert archive.index.search("NOT eels").total == len(archive.ids()) - 3


@pytest.mark.parametrize("word", ["animal", "animation", "neighbour", "neighbor"])
def test_the_spelling_that_was_typed_ranks_first(archive, word):
    first, _ = archive.index.search(word).results
    assert [first.snippet[start:end] for start, end in first.highlights] == [word]


def test_only_acronyms_that_could_be_other_words_are_marked():
    text = "“SARS” on iOS in the U.S.; not NASA, BIOSes, Aids, éAIDS or THE PATIENTS. 用HTTPS的"
    assert mistakable(text, "english") == ["sars", "ios", "us", "https"]
    assert mistakable("le SIDA et le SRAS", "french") == ["sras"]


@pytest.mark.parametrize("text", ["poly(A) tail", "O(n log n)", "Sign language: a review"])
def test_brackets_and_colons_in_ordinary_text_are_text(text):
    (clause,) = parse(text, normaliser("english")).clauses
    assert " ".join(atom.terms for atom in clause) == normaliser("english").term(text)


def test_deep_brackets_are_refused_and_wide_ones_are_not(archive):
    assert archive.index.search("(" * 10 + "herons").total == 1
    assert archive.index.search("(herons OR bog) " * 31).total == 2
    with pytest.raises(KeadaemonError, match="more than 10 deep"):
        archive.index.search("(" * 11 + "herons")


PIECES = ["eels ", "weir ", "OR ", "NOT ", "AND ", "title:", "author:", "year:", "file:", "2011 "]
QUERIES = st.lists(st.sampled_from([*PIECES, *'()"-* \0é']), max_size=9).map("".join)


@given(QUERIES)
def test_any_mixture_of_operators_is_a_query_and_any_only_adds_to_it(archive, text):
    strict, loose = (archive.index.search(text, 20, any_words=flag) for flag in (False, True))
    assert {hit.id for hit in strict.results} == {h.id for h in loose.results if h.match != "some"}
    assert strict.total == loose.with_all_words


@pytest.mark.parametrize(
    "text", ["herons OR eels", "(herons OR eels", 'weir "eels', "-weir", "weir -otters"]
)
def test_a_narrowed_query_finds_only_what_the_query_did(archive, text):
    expected = {hit.id for hit in archive.index.search(text).results if hit.year == 2011}
    found = archive.index.search(narrowed(text, "year", "2011"))
    assert {hit.id for hit in found.results} == expected != set()
