import os

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from keadaemon import KeadaemonError
from keadaemon._language.terms import normaliser
from keadaemon._search import ranking
from keadaemon._store import fts
from keadaemon._store.reader import read_snapshot


def marked(hit):
    return [hit.snippet[start:end] for start, end in hit.highlights]


def test_keyphrases_come_first_then_their_words_then_the_text(shelf):
    found = shelf.index.search("proof net")
    assert [(os.path.basename(hit.path), hit.match) for hit in found.results] == [
        ("key.txt", "keyphrase"),
        ("partial.txt", "partial"),
        ("together.txt", "text"),
        ("apart.txt", "text"),
    ]
    scores = [hit.score for hit in found.results]
    assert scores == sorted(scores, reverse=True)
    assert shelf.index.search("proof net", keyphrases_only=True).results == found.results[:2]


@pytest.mark.parametrize("scored", [500, 3, 1])
def test_pages_tile_the_whole_result(shelf, monkeypatch, scored):
    monkeypatch.setattr(ranking, "_SCORED", scored)
    whole = shelf.index.search("proof net")
    pages = [shelf.index.search("proof net", 1, offset=n) for n in range(5)]
    assert [hit.id for page in pages for hit in page.results] == [hit.id for hit in whole.results]
    assert {page.total for page in pages} == {4}


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("Proof-Nets", "key together"),
        ('"proof nets"', "key together"),
        ("“proof nets”", "key together"),
        ("proof net -petri", "key together apart"),
        ('proof net -"linear logic"', "together apart"),
        ("petri OR cafe", "partial accents"),
        ("proof search OR C#", "partial sharp"),
        ("proof AND search", "partial"),
        ("the petri net", "partial"),
        ('"the" petri net', ""),
        ("elim*", "accents"),
        ("eliminat*", "accents"),
        ("elimination*", "accents"),
        ('"petri ne"*', "partial"),
        ("GODEL naive strasse", "accents"),
        ("cafe\u0301", "accents"),
        ("analysis matrix gpu", "sharp"),
        ("C++", "cpp"),
        ("c#", "sharp"),
        ("it's", "cpp"),
        ("3.5", "cpp"),
        ("e-mail", "cpp"),
        ("AND", "cpp together apart"),
        ("OR", ""),
        ('"petri', "partial"),
        ("petri\0", "partial"),
        ("petri OR", ""),
        ("-petri", "partial"),
        ("terms:petri", ""),
        ("NEAR(petri net)", ""),
        ("'; DROP TABLE documents; --", ""),
        ("*", ""),
        ("", ""),
    ],
)
def test_what_a_query_finds(shelf, query, names):
    assert sorted(shelf.finds(query)) == sorted(f"{name}.txt" for name in names.split())


@given(
    st.lists(
        st.sampled_from(["OR", "AND", "NOT", *'"*-^():|+#.\0 ', " ", "proof", "net", "\udc80"])
        | st.characters(),
        max_size=12,
    ).map("".join)
)
@example("ﾟ")
@example("ﾞ* -ﾟ")
def test_no_input_is_a_syntax_error(shelf, text):
    found = shelf.index.search(text, having=[text][: len(text) % 2])
    assert len(found.results) == min(found.total, 10)
    assert shelf.index.phrases(text).total >= len(shelf.index.phrases(text).results)
    assert shelf.index.phrase(text).documents <= 7


def test_a_query_past_the_limit_is_refused(shelf):
    with pytest.raises(KeadaemonError, match="most allowed is 500"):
        shelf.index.search("a" * 501)


@pytest.mark.parametrize(
    ("query", "name", "expected"),
    [
        ("proof nets", "together.txt", ["proof-net"]),
        ("godel", "accents.txt", ["Gödel"]),
        ("strasse elim*", "accents.txt", ["Straße elimination"]),
        ("c++", "cpp.txt", ["C++"]),
        ("its", "cpp.txt", ["it's"]),
        ("runtime", "sharp.txt", ["Runtimes"]),
    ],
)
def test_the_snippet_highlights_the_match_as_the_text_has_it(shelf, query, name, expected):
    (hit,) = [h for h in shelf.index.search(query).results if h.path.endswith(name)]
    assert marked(hit) == expected


def test_related_phrases_narrow_the_result_to_their_count(shelf):
    found = shelf.index.search("proof net")
    assert (found.related[0].phrase, found.related[0].documents) == ("linear logic", 2)
    for related in found.related:
        narrowed = shelf.index.search("proof net", having=[related.phrase])
        assert narrowed.total == related.documents < found.total


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("lineer logic", "linear logic"), ('"ptri net"', '"petri net"'), ("utlips", "tulips")],
)
def test_near_spellings_are_offered_when_nothing_matches(shelf, typed, meant):
    found = shelf.index.search(typed)
    assert (found.total, found.suggestions[0]) == (0, meant)


@pytest.mark.parametrize(
    ("language", "one", "other"),
    [
        ("spanish", "Redes neuronales", "red neuronal"),
        ("spanish", "información", "informaciones"),
        ("french", "l'analyse des réseaux", "l’analyse des reseau"),
        ("german", "Häuser", "haus"),
        ("portuguese", "informações", "informacao"),
        ("italian", "dell'algoritmo", "dell algoritmi"),
        ("dutch", "netwerken", "netwerk"),
    ],
)
def test_terms_ignore_accents_and_plurals_in_each_language(language, one, other):
    assert normaliser(language).term(one) == normaliser(language).term(other) != ""


@given(st.text())
def test_a_term_never_holds_what_the_indexes_would_split_on(text):
    for word in normaliser("english").term(text).split():
        assert all(c.isalnum() or c in "+#." or not c.isascii() for c in word)
        assert not any("A" <= c <= "Z" for c in word)


def test_an_old_document_with_the_phrase_leads_however_many_have_its_words(site, monkeypatch):
    site.configure('keyphrases = 1\nblocked_phrases = ["proof net", "proof", "net"]')
    for n in range(6):
        words = "a proof net" if n == 0 else "a net, a net, a proof and a proof"
        site.write(f"{n}.txt", f"Tulips\n\nTulips grow. Tulips fade. It is {words}.")
    site.build()
    monkeypatch.setattr(ranking, "_SCORED", 2)
    hits = site.index.search("proof net").results
    assert [(hit.id, hit.match) for hit in hits] == [(n, "text") for n in (1, 6, 5, 4, 3, 2)]
    assert hits[0].score > 0.5 > hits[1].score


def test_skipping_words_that_most_documents_have_keeps_the_order(site, monkeypatch):
    for n in range(70):
        rare = " ".join(["lattice,"] * (n % 7)) * (n % 5 == 0)
        site.write(f"{n:02}.txt", f"Note {n}\n\n{'Common, ' * (1 + n % 3)} and so on. {rare}")
    site.build()
    expected = [hit.id for hit in site.index.search("common lattice", 70).results]
    monkeypatch.setattr(fts, "_STRETCH", 2)
    with read_snapshot(str(site.database)) as db:
        assert [fts.is_in_most(db, word) for word in ("common", "lattic")] == [True, False]
    assert [hit.id for hit in site.index.search("common lattice", 70).results] == expected
    assert len(expected) == 12


@pytest.mark.parametrize("scored", [500, 2])
@pytest.mark.parametrize("query", ["on demand", "on the demand", "the on demand"])
def test_a_leading_preposition_belongs_to_the_phrase(site, monkeypatch, scored, query):
    site.configure('keyphrases = 1\nblocked_phrases = ["demand"]')
    for n in range(4):
        words = query.removeprefix("the ") if n == 0 else "demand, demand and more demand"
        site.write(f"{n}.txt", f"Tulips\n\nTulips grow. Tulips fade. It is {words}.")
    site.build()
    monkeypatch.setattr(ranking, "_SCORED", scored)
    hits = site.index.search(query).results
    assert (len(hits), hits[0].id) == (4, 1)
    assert hits[0].score > 0.5 > hits[1].score


def test_a_leading_article_does_not_hide_a_keyphrase(shelf):
    assert shelf.index.search("the petri net").results[0].match == "keyphrase"


def test_related_phrases_are_the_same_on_every_page(site):
    for n in range(40):
        site.write(f"{n:02}.txt", f"Note {n}\n\nTulips grow. Tulips fade. It is a lattice.")
        site.write(f"{n:02}.key", f"subject {n if n < 20 else 99}")
    site.configure('keyphrases = 1\nblocked_phrases = ["lattice"]\nmethod = "kea"')
    site.build()
    pages = [(1, 0), (10, 0), (10, 25), (40, 0)]
    related = {site.index.search("lattice", n, offset=start).related for n, start in pages}
    assert len(related) == 1
    assert related.pop()


@pytest.mark.parametrize("query", ["of the", "proof net", "proof net -petri", "net", "pro* net"])
def test_pages_tile_a_long_text_tier(site, monkeypatch, query):
    site.configure('keyphrases = 1\nblocked_phrases = ["proof net", "proof", "net"]')
    for n in range(12):
        words = ("a proof net", "a net, a net and a proof", "a petri proof net")[n % 3]
        site.write(f"{n:02}.txt", f"Tulips\n\nTulips of the {n}. Tulips fade. It is {words}.")
    site.build()
    monkeypatch.setattr(ranking, "_SCORED", 5)
    whole = [hit.id for hit in site.index.search(query, 20).results]
    assert whole == [h.id for n in range(12) for h in site.index.search(query, 1, offset=n).results]
    assert sorted(whole) == [n for n in range(1, 13) if n % 3 or "-" not in query]
    if query == "of the":
        assert whole == sorted(whole, reverse=True)
