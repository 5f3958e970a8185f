import random
import subprocess
import sys
import textwrap
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._errors import ConfigError
from keadaemon._extraction import (
    Analyser,
    AnalyserSettings,
    FrequencyTable,
    analyse_all,
    analyser_for,
    analysis,
    batch,
    builtin_model,
    frequencies,
    keys_of,
    rank,
    tokeniser,
)
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.versions import analyser_signature
from keadaemon._language import chunks
from tests.extraction.samples import KEA, PAPER, PLUS, extract, is_candidate, phrases

both_methods = pytest.mark.parametrize("settings", [KEA, PLUS], ids=["kea", "kea-plus"])
awkward = st.text("ab AB1-/&.'’+#(),:@_\n\0é–İß", max_size=60) | st.text(max_size=40)


@both_methods
def test_keys_are_sorted_distinct_and_fit_in_56_bits(settings):
    keys = analyser_for(settings).analyse(PAPER).keys
    assert keys.dtype == np.uint64
    assert keys.tolist() == sorted(set(keys.tolist()))
    assert set((keys >> 53).tolist()) == set(range(8))


# Each kind of text that is treated as a whole: shouted, bilingual, foreign, and empty.
UNUSUAL = [
    "THE CUT RULE IS ADMISSIBLE IN THE SEQUENT CALCULUS",
    f"{PAPER}\n\nLa preuve est dans les règles et sur le calcul. Les coupures",
    "La preuve est dans les règles et sur le calcul des séquents.",
    "A",
    "",
]


@both_methods
@given(st.lists(st.tuples(st.sampled_from(UNUSUAL) | awkward, st.booleans()), max_size=6))
def test_texts_that_are_analysed_together_come_out_as_they_do_alone(settings, documents):
    def described(analysis):
        tokens = analysis.tokens
        forms = [tokens.spellings[n] for n in tokens.forms]
        return tokens.stems.tolist(), tokens.flags.tolist(), forms, analysis.words

    texts = [text for text, _ in documents]
    languages = ["french" if is_french else "english" for _, is_french in documents]
    together = analyse_all(texts, languages, settings)
    for text, language, found, keys in zip(
        texts, languages, together, keys_of(together), strict=True
    ):
        alone = analyser_for(settings.in_language(language)).analyse(text)
        assert described(found) == described(alone)
        assert keys.tolist() == alone.keys.tolist()


def test_keys_are_the_same_in_another_process():
    code = "from keadaemon._extraction import *\n"
    code += "print(analyser_for(AnalyserSettings()).phrase_key('proof net'))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert int(printed) == analyser_for(PLUS).phrase_key("Proof-Nets")


@both_methods
@pytest.mark.parametrize("phrase", ["", " ... ", "one two three four five"])
def test_what_cannot_be_a_candidate_has_no_key(settings, phrase):
    assert analyser_for(settings).phrase_key(phrase) is None


@both_methods
@pytest.mark.parametrize("width", [25, 72, 10_000])
def test_wrapping_changes_nothing(settings, width):
    paragraphs = (textwrap.fill(p, width, break_on_hyphens=False) for p in PAPER.split("\n\n"))
    assert extract("\n\n".join(paragraphs), settings) == extract(PAPER, settings)


@both_methods
def test_an_all_caps_document_is_read_as_lower_case(settings):
    assert extract(PAPER.upper(), settings) == extract(PAPER.lower(), settings)


@both_methods
@pytest.mark.parametrize(
    "text",
    [
        "", " \n\n ", "12 3.5 (7)", "the of and", "x" * 5000,
        "https://example.org/write-barrier", "<someone@example.org>", "www.example.net",
        "{ann,bob}@cs.example.ac.nz", "doi:10.1000/heap",
    ],
    ids=lambda text: text[:20],
)  # fmt: skip
def test_wordless_text_and_addresses_yield_no_phrases(settings, text):
    assert phrases(text, settings, explain=True) == []


@both_methods
@given(awkward)
def test_any_text_gives_phrases_that_are_its_candidates(settings, text):
    analyser = analyser_for(settings)
    keys = analyser.analyse(text).keys.tolist()
    assert keys == analyser.analyse(text).candidates().keys.tolist()
    for ranked in extract(text, settings, explain=True):
        assert 0 <= ranked.score <= 1
        assert analyser.phrase_key(ranked.phrase) in keys


@both_methods
def test_results_do_not_depend_on_the_cache_or_on_block_edges(settings, monkeypatch):
    expected = extract(PAPER, settings)
    monkeypatch.setattr(tokeniser, "CACHE_ENTRIES", 5)
    monkeypatch.setattr(tokeniser, "SLOT_BITS", 2)
    monkeypatch.setattr(chunks, "_BLOCK_BYTES", 7)
    analyser = Analyser(settings)
    with ThreadPoolExecutor(4) as pool:
        analyses = list(pool.map(analyser.analyse, [PAPER] * 8))
    found = rank(builtin_model(settings), analyses, FrequencyTable(), counted=False, limit=10)
    assert found == [expected] * 8
    assert len(analyses[-1].tokens.spellings) < 2 * len(PAPER.split())


@both_methods
def test_a_long_run_without_spaces_is_read_like_short_ones(settings):
    assert extract("write-barrier,heap;" * 40, settings) == extract(
        "write-barrier,heap; " * 40, settings
    )


def test_a_huge_document_is_ranked_by_its_opening_and_counted_whole(monkeypatch):
    monkeypatch.setattr(analysis, "MOST_RANKED_TOKENS", 6)
    text = "the heap, non-linear filters"
    assert phrases(text) == ["heap"]
    assert is_candidate("non-linear filters", text, PLUS)


def test_a_text_in_sections_is_counted_whole_and_ranked_by_the_first(monkeypatch):
    text = "The heap grows. " * 4 + "A write barrier helps. " * 9 + "The nursery fills."
    whole = analysis.Analyser(PLUS).analyse(text)
    monkeypatch.setattr(analysis, "LONGEST_WHOLE_TEXT", 50)
    short, parted = analysis.Analyser(PLUS).analyse_all(["A short text.", text])
    assert batch.keys_of([short, parted])[1].tolist() == whole.keys.tolist()
    assert set(phrases(text)) == set(phrases("The heap grows."))


def test_keys_that_differ_only_in_their_low_bits_stay_apart():
    keys = np.array([5, 4] * 600, np.uint64)
    found = Candidates.group([(keys, np.arange(1200))])
    assert (found.keys.tolist(), found.counts.tolist()) == ([4, 5], [600, 600])
    assert found.all_starts_of(np.array([0])).tolist() == list(range(1, 1200, 2))


@pytest.mark.parametrize("method", ["kea", "kea-plus"])
@pytest.mark.parametrize(
    ("language", "text", "phrase", "variant"),
    [
        ("french", "C'est l'apprentissage.", "apprentissage", "apprentissages"),
        (
            "french",
            "Voici une base d'apprentissage.",
            "base d'apprentissage",
            "bases d’apprentissage",
        ),
        ("italian", "Uno dell'algoritmo.", "algoritmo", "algoritmi"),
        ("german", "Wir haben eine Datenbank.", "Datenbank", "Datenbanken"),
        ("spanish", "Es una base de datos.", "base de datos", "bases de datos"),
        ("portuguese", "É uma rede neural.", "rede neural", "redes neural"),
        ("dutch", "Het is een netwerk.", "netwerk", "netwerken"),
    ],
)
def test_other_languages(method, language, text, phrase, variant):
    settings = AnalyserSettings(method, language)
    assert phrase in phrases(text, settings)
    assert is_candidate(variant, text, settings)


@pytest.mark.parametrize("method", ["kea", "kea-plus"])
def test_extra_stopwords_remove_candidates_and_change_the_signature(method):
    plain, extra = AnalyserSettings(method), AnalyserSettings(method, stopwords=("Barrier",))
    assert is_candidate("write barrier", PAPER, plain)
    assert not is_candidate("write barrier", PAPER, extra)
    assert analyser_signature(plain) != analyser_signature(extra)


@pytest.mark.parametrize("wrong", [{"method": "rake"}, {"language": "klingon"}])
def test_unknown_settings_are_named(wrong):
    with pytest.raises(ConfigError, match=next(iter(wrong.values()))):
        AnalyserSettings(**wrong)


@given(st.lists(st.sets(st.integers(0, 20))))
def test_frequency_tables_count_documents(documents):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frequencies, "MERGE_AFTER", 7)
        table = FrequencyTable.count(np.array(sorted(keys), np.uint64) for keys in documents)
    expected = Counter(key for keys in documents for key in keys)
    assert table.documents == len(documents)
    assert table.lookup(np.arange(22, dtype=np.uint64)).tolist() == [expected[n] for n in range(22)]


@both_methods
@given(st.text("aZ7é.,(')-+#_/", min_size=1, max_size=7))
def test_the_short_cut_for_a_word_between_marks_equals_the_full_rules(settings, chunk):
    def tokens(method):
        records = np.frombuffer(method(chunk), tokeniser.RECORD).tolist()
        return [(stem, words.pieces.spellings[form], flags) for stem, form, flags in records]

    words = tokeniser._Words(analysis._cleaning(settings))
    assert tokens(words.records) == tokens(words._by_pieces)


PARTS = [
    *"aAB1 -'./&,+#(_:@’é–ı\x7f\u0301\xa0",
    "www",
    "doi",
    ".com",
    "10.1234/",
    "://",
    "l'",
    "++",
]


@both_methods
def test_cutting_chunks_changes_no_token(settings, monkeypatch):
    def tokens():
        found, _ = tokeniser.Tokeniser(analysis._cleaning(settings)).tokenise([text])
        forms = [found.spellings[n] for n in found.forms.tolist()]
        return found.stems.tolist(), found.flags.tolist(), forms

    rng = random.Random(0)
    text = " ".join("".join(rng.choices(PARTS, k=rng.randint(1, 7))) for _ in range(10_000))
    assert np.flatnonzero(tokeniser.cuts(b" f(x), C++ a-b ")).tolist() == [2, 3, 4]
    with_cuts = tokens()
    monkeypatch.setattr(tokeniser, "cuts", None)
    assert with_cuts == tokens()
