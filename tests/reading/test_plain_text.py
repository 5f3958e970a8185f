import codecs
import gzip
import random
import textwrap
import unicodedata

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from keadaemon._errors import UnreadableError
from keadaemon._reading import clean_text
from tests.reading.clean_copies import CLEAN, PARAGRAPHS, assert_like_clean_copy, keyphrases, read

WRAPPED = "\n\n".join(textwrap.fill(paragraph, 60) for paragraph in PARAGRAPHS)
ENCODINGS = "utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-be cp1252 latin-1 mac-roman cp850"
FORMS = {
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS.split()},
    "utf-16-be with a mark": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "curly cp1252": CLEAN.replace("'", "’").encode("cp1252"),
    "one Latin-1 letter": CLEAN.encode().replace("é".encode(), b"\xe9"),
    "one stray byte": CLEAN.encode().replace(b"first use", b"first \xffuse"),
    "one UTF-8 letter": CLEAN.encode("cp1252").replace(b"\xe9", "é".encode()),
    "last character cut short": CLEAN.encode() + "€".encode()[:2],
    "encoded twice": CLEAN.encode().decode("cp1252"),
    "padded with zeros": CLEAN + "\0" * 3000,
    "DOS end mark": CLEAN + "\x1a",
    "CRLF": WRAPPED.replace("\n", "\r\n"),
    "CRCRLF": WRAPPED.replace("\n", "\r\r\n"),
    "CR": WRAPPED.replace("\n", "\r"),
    "Unicode line ends": WRAPPED.replace("\n\n", "\u2029").replace("\n", "\u2028"),
    "hard-wrapped": WRAPPED,
    "form feeds": WRAPPED.replace("\n", "\n\f"),
    "form feed in a sentence": CLEAN.replace("the sequent calculus", "the sequent\fcalculus"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "ligatures": CLEAN.replace("ffi", "ﬃ").replace("fi", "ﬁ"),
    "soft hyphens": CLEAN.replace("elimination", "elim\xadi\xadnation"),
    "soft hyphen at a line end": CLEAN.replace("unification", "unifi\xad\ncation"),
    "zero-width spaces": CLEAN.replace("subformula", "sub\u200bformula\ufeff"),
    "non-breaking spaces": CLEAN.replace("proof s", "proof\xa0s").replace("r l", "r\u202fl"),
    "Unicode hyphens": CLEAN.replace("-", "\u2011"),
    "hyphenated": CLEAN.replace("of cut elimination,", "of cut elimi-\nnation,"),
    "broken at its hyphen": CLEAN.replace("A cut-free", "A cut-\r\n  free"),
    "struck over by nroff": CLEAN.replace("Linear", "L\bLi\bin\bne\bea\bar\br"),
    "terminal colours": CLEAN.replace("Linear", "\x1b[1;31mLinear\x1b[0m"),
}
LEGACY = [
    ("cp1252", "La señal de información llegó añadida a la lógica del pequeño árbol."),
    ("mac-roman", "La señal de información llegó añadida a la lógica del pequeño árbol."),
    ("iso8859-15", "L'œuvre complète coûte très cher, et le cœur du problème est déjà là."),
    ("cp850", "Die Größe der Beweise wächst, während Regeln überflüssig werden können."),
    ("cp1250", "Zażółć gęślą jaźń: każdy dowód można przekształcić w krótszą postać."),
    ("iso8859-2", "Příliš žluťoučký kůň úpěl ďábelské ódy, což důkaz nijak nezměnilo."),
    ("cp1254", "Doğal çıkarım kuralları, mantığın bütün bağlaçlarını ayrı ayrı açıklar."),
]
RUSSIAN = (
    "Теорема об устранении сечения утверждает, что любое доказательство можно перестроить так, "
    "чтобы правило сечения в нём не применялось. Из этого следует непротиворечивость исчисления, "
    "а также возможность поиска вывода снизу вверх для всех формул логики высказываний."
)


@pytest.mark.parametrize("form", FORMS)
def test_text_reads_like_its_clean_twin(form):
    assert_like_clean_copy(read("paper.txt", FORMS[form]))


@pytest.mark.parametrize("name", ["PAPER.TXT", "paper.txt.gz", "Paper.Txt.GZ"])
@pytest.mark.parametrize("pack", [gzip.compress, bytes])
def test_gzip_is_known_by_its_content(name, pack):
    assert_like_clean_copy(read(name, pack(CLEAN.encode("utf-16"))))


def test_capitals_keep_their_words_and_most_keyphrases():
    text = read("paper.txt", FORMS["hyphenated"].upper()).text
    assert text == CLEAN.upper()
    assert "cut elimination" in [phrase.lower() for phrase in keyphrases(text)]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [*LEGACY, ("cp1251", RUSSIAN), ("koi8-r", RUSSIAN), ("utf-16-le", RUSSIAN)],
)
def test_code_pages_are_told_apart(encoding, text):
    assert read("paper.txt", text.encode(encoding)).text == text


def test_names_and_formulas_do_not_lead_away_from_windows_1252():
    text = f"{CLEAN}\n\nSørensen and Sánchez measured 29.5 ± 2 µm at 4 °C — see § 3, ¬p and ˆu."
    assert read("paper.txt", text.encode("cp1252")).text == text


def test_an_ambiguous_code_page_is_refused_until_the_user_names_it():
    data = "Notes\nтеория доказательств".encode("cp1251")
    with pytest.raises(UnreadableError, match=r"ambiguous encoding: line 2 .*fallback_encoding"):
        read("paper.txt", data)
    assert read("paper.txt", data, encoding="cp1251").text == "Notes\nтеория доказательств"


def test_a_few_foreign_words_are_not_enough_to_guess_from():
    with pytest.raises(UnreadableError, match="ambiguous encoding"):
        read("paper.txt", f"{'Cut elimination. ' * 20}证明理论 and more".encode("gbk"))


def test_the_fallback_encoding_does_not_touch_unicode():
    assert_like_clean_copy(read("paper.txt", CLEAN, encoding="cp1251"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \r\n\xef\xbb\xbf\t", "empty"),
        (codecs.BOM_UTF16_LE, "empty"),
        (bytes(500), "binary"),
        (random.Random(0).randbytes(2000), "binary"),
        (codecs.BOM_UTF16_LE + random.Random(0).randbytes(2000), "binary"),
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (rb"{\rtf1\ansi Cut elimination}", "RTF"),
        (gzip.compress(CLEAN.encode())[:-20], "damaged"),
        (CLEAN.encode("utf-16") + b"and a line added later\n", "mixed encodings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_refused_with_its_cause(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        read("paper.txt", data)


def test_stray_control_characters_do_not_make_text_binary():
    assert_like_clean_copy(read("paper.txt", CLEAN.replace(". ", ". \x01\0")))


@pytest.mark.parametrize(
    ("broken", "whole"),
    [
        ("an elimi-\nnation", "an elimination"),
        ("cut-elimination, or cut-\nelimination", "cut-elimination, or cut-elimination"),
        ("a cut, an elimination, cut-\nelimination", "a cut, an elimination, cut-elimination"),
        ("networks: the net work of a net-\nwork", "networks: the net work of a network"),
        ("state-of-\nthe-art", "state-of-the-art"),
        ("a well-\nfounded rule-\nbased order", "a well-founded rule-based order"),
        ("Curry-\nHoward in 1969-\n1980", "Curry-Howard in 1969-1980"),
        ("pre-\nand postconditions", "pre- and postconditions"),
        ("there, be-\nfore and there-\nfore", "there, before and therefore"),
        ("a long line ends in applica-\n\ntions", "a long line ends in applications"),
        ("prefixes:\n\nanti-\n\nsuper-\n\nsub", "prefixes:\n\nanti-\n\nsuper-\n\nsub"),
        ("a dash -\nnot a hyphen", "a dash -\nnot a hyphen"),
    ],
)
def test_a_hyphen_at_a_line_end_goes_by_the_evidence(broken, whole):
    assert clean_text(broken) == whole


def test_many_broken_words_are_judged_like_a_few():
    broken = "cut-free cut-\nfree elimi-\nnation "
    assert clean_text(broken * 100) == " ".join([clean_text(broken)] * 100)


AWKWARD = st.sampled_from(
    [*"-\n\r\f \t\xad\0\b\x1b\x85\u0301\u200b\ud83d\ude00\ufeffﬁeA1", "-\n", "and", "long " * 5]
)


@given(st.lists(AWKWARD | st.characters(), max_size=40).map("".join))
@example("e\u200b\u0301 \ud835\udc00-\na")
def test_cleaning_is_idempotent_and_leaves_storable_text(text):
    cleaned = clean_text(text)
    assert clean_text(cleaned) == cleaned
    assert not set(cleaned) & set("\0\r\f\xad\ufeff")
    assert cleaned.encode().decode() == cleaned
