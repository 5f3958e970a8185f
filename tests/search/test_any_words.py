import pytest

from keadaemon._language.terms import normaliser
from keadaemon._search import any_words, extension
from keadaemon._search.syntax import parse
from tests.search.conftest import stems

QUESTION = "what do herons eat at a weir?"


def test_a_question_finds_the_documents_that_have_some_of_its_words(archive):
    assert archive.index.search(QUESTION).total == 0
    found = archive.index.search(QUESTION, any_words=True)
    assert set(stems(found)[:2]) == {"herons", "otters"}
    assert (found.total, found.with_all_words) == (6, 0)
    assert {hit.match for hit in found.results} == {"some"}


def test_documents_with_all_the_words_lead(archive):
    found = archive.index.search("weir dry", any_words=True)
    assert (stems(found)[0], found.with_all_words, found.total) == ("Hartwell_FieldNotes", 1, 6)
    scores = [hit.score for hit in found.results]
    assert scores == sorted(scores, reverse=True)


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("herons bog -deeper", "herons"),
        ("herons otters year:2019", "otters"),
        ('"stand weir" bog', "page"),
        ("ALS bog", "als page"),
        ("bog-herons", "herons page"),
    ],
)
def test_fields_exclusions_quotes_and_acronyms_still_hold(archive, query, names):
    assert sorted(stems(archive.index.search(query, any_words=True))) == names.split()


@pytest.mark.parametrize(("scored", "compared"), [(500, 50), (4, 2)])
def test_pages_tile_the_whole_result(archive, monkeypatch, scored, compared):
    monkeypatch.setattr(any_words, "_SCORED", scored)
    monkeypatch.setattr(any_words, "_COMPARED", compared)
    query = "weir herons tulips marram"
    whole = archive.index.search(query, 20, any_words=True)
    pages = [archive.index.search(query, 1, offset=n, any_words=True) for n in range(whole.total)]
    assert [name for page in pages for name in stems(page)] == stems(whole)
    assert len(set(stems(whole))) == whole.total == 10


def test_a_result_gains_by_being_like_the_best_ones(monkeypatch):
    topics = ["moor"] * 5 + ["reef"] * 6 + ["moor"]
    monkeypatch.setattr(extension, "_vectors", lambda _, ids: [{topics[n]: 1.0} for n in ids])
    scores = extension.rescored(None, {n: 1 - n / 20 for n in range(12)}, 2)
    assert sorted(scores, key=scores.get, reverse=True)[:6] == [0, 1, 2, 3, 4, 11]


def test_a_chinese_question_is_taken_two_characters_at_a_time():
    words = normaliser("chinese")
    (atom,) = parse("水稻产量GPS", words).atoms
    assert [each.typed for each in any_words._pieces(atom, words)] == [
        "水稻",
        "稻产",
        "产量",
        "GPS",
    ]


def test_the_command_suggests_the_flag_and_then_finds_something(archive):
    assert "--any" in archive.run("query", "herons bog", status=1).err
    records = archive.run("query", "herons bog", "--any", "--json").records
    assert [record["match"] for record in records] == ["some", "some"]
