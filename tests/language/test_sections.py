"""A long text is cleaned and turned into terms a section at a time, with the same result."""

from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from keadaemon._language import sections, streams
from keadaemon._reading import clean_text

_PIECES = [
    *("salt", "marsh", "IT", "U.S.", "m²", "¹³C", "e\u0301", "盐沼。", "3", "x\bx", "\U0001d465"),
    *(" ", " ", ". ", ", ", ".\n", "\n", "\n\n", "\r\n", "\f", "-", "-\n", "-\n\n", "\xad\n"),
]
texts = st.lists(st.sampled_from(_PIECES), min_size=20, max_size=80).map("".join)


@given(texts, st.integers(1, 30))
def test_sections_change_neither_the_text_nor_its_terms(text, size):
    cleaned = clean_text(text)
    terms = streams.streams([cleaned], ["english"])[0]
    with (
        patch.object(sections, "SECTION_CHARACTERS", size),
        patch.object(streams, "SECTION_CHARACTERS", size),
    ):
        assert "".join(sections.sections(text)) == text
        assert clean_text(text) == cleaned
        assert streams.streams([cleaned], ["english"])[0] == terms


def test_a_cut_falls_after_a_sentence_if_it_can_and_never_inside_a_word():
    assert next(sections.sections("Salt is dear here. So is fish", 3)) == "Salt is dear here. "
    assert list(sections.sections("salt marsh", 2)) == ["salt ", "marsh"]
    assert list(sections.sections("saltmarsh", 2)) == ["saltmarsh"]
