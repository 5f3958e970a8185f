"""Keyword lists as journals and theses print them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._reading import clean_text
from keadaemon._reading.metadata.keyword_headings import HEADING, heading_at, headings
from keadaemon._reading.metadata.keywords import keywords_from_metadata
from tests.reading.clean_copies import BODY, TITLE, read

PHRASES = ("Tidal mills", "Brine", "Salt marsh grazing", "Sea walls")
LISTED = ", ".join(PHRASES)
FILLER = "The tide came in and then went out again.\n" * 500


def declared(passage):
    return read("paper.txt", f"{TITLE}\n\n{BODY[0]}\n\n{passage}\n\n{BODY[1]}").declared


@pytest.mark.parametrize(
    "heading",
    [
        "Keywords-",
        "Keyword(s): ",
        "Keywords (max. 6): ",
        "Keywords :- ",
        "K E Y W O R D S\n",
        "Key Indexing Terms: ",
        "■ KEYWORDS: ",
        "Mots-clés / Keywords : ",
        "Palavras - chave: ",
        "Descritores: ",
        "Ключевые слова: ",
        "KLÍČOVÁ SLOVA\n",
        "Słowa kluczowe: ",
        "Anahtar Kelimeler: ",
        "Kata kunci: ",
        "Nyckelord: ",
        "Avainsanat: ",
        "Λέξεις κλειδιά: ",
        "关键词：",
        "【キーワード】",
        "الكلمات المفتاحية: ",
        "Từ khóa: ",
        "Märksõnad: ",
        "Raktažodžiai: ",
        "J Salt 2019;4:1-9 Key words: ",
    ],
)
def test_a_heading_is_known_in_many_forms(heading):
    assert declared(heading + LISTED) == PHRASES


@pytest.mark.parametrize(
    "block",
    [
        "Keywords Tidal mills . Brine .\nSalt marsh grazing . Sea walls",
        "Palavras-chave: Tidal mills. Brine. Salt marsh grazing.\nSea walls.",
        "Keywords: Tidal mills    Brine    Salt marsh grazing    Sea walls",
        "KEYWORDS\nTidal mills; Brine; Salt\nmarsh grazing;\nSea walls",
        "Keywords:\nTidal mills\nBrine\nSalt marsh grazing\nSea walls\nA B S T R A C T",
        "Keywords\n\nTidal mills,\n\nBrine,\n\nSalt marsh grazing,\n\nSea walls\n\nMy library",
        "Keywords\n\n" + "\n\n".join(PHRASES) + "\n\nShare this article",
        "Keywords: Tidal mills, Brine, Salt marsh\n\ngrazing, Sea walls",
        "关键词：" + "、".join(PHRASES) + "。",
        f"Keywords: {LISTED} JEL: Q15, N53",
        f"Keywords: {LISTED} © 2019 The Authors",
        f"Keywords: {LISTED} (J Salt Stud 2019;4:1-9)",
        f"Keywords: {LISTED}\nCorresponding author",
        f"Keywords: {LISTED}\nAccepted 4 May 2019",
        f"Keywords: {LISTED}\nStichwörter: Sole, Deiche",
    ],
)
def test_a_list_is_read_to_its_end_and_no_further(block):
    assert declared(block) == PHRASES


@pytest.mark.parametrize(
    ("listed", "phrases"),
    [
        ("In vitro culture, free will, brine", ("In vitro culture", "free will", "brine")),
        ("salt – mills, tidal – brine – walls", ("salt", "mills, tidal", "brine", "walls")),
        ("salt, mills, brine, walls; dykes", ("salt", "mills", "brine", "walls", "dykes")),
        (
            "\nBrine\nGrazing on northern salt\nmarshes\npH",
            ("Brine", "Grazing on northern salt marshes", "pH"),
        ),
    ],
)
def test_phrases_are_parted_as_their_author_meant(listed, phrases):
    assert declared(f"Keywords: {listed}") == phrases


@pytest.mark.parametrize("part", ["Abstract", "RÉSUMÉ", "Acknowledgements"])
def test_a_list_is_found_after_a_late_abstract_or_among_closing_statements(part):
    assert declared(f"{FILLER}\n{part}\n\n{BODY[2]}\n\nKeywords: {LISTED}") == PHRASES


def test_a_volume_does_not_take_the_list_of_one_of_its_papers():
    assert declared(FILLER + f"\nAbstract\n\n{BODY[2]}\n\nKeywords: {LISTED}\n" * 8) == ()


@pytest.mark.parametrize(
    ("stored", "phrases"),
    [
        ("Inkpot Writer, www.inkpot.example", ()),
        ("Inkpot; trial version", ()),
        ("Keywords: brine; doi:10.1000/1; draft.docx; sea walls", ("brine", "sea walls")),
        ("ASP.NET, PDF accessibility", ("ASP.NET", "PDF accessibility")),
    ],
)
def test_junk_in_metadata_is_no_keyword(stored, phrases):
    assert keywords_from_metadata([stored]) == phrases


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        ("Maud Oram¹ and Wu² on brine³⁴", "Maud Oram ¹ and Wu ² on brine ³⁴"),
        ("¹Salt Institute, Oramᵃ", "¹ Salt Institute, Oram ᵃ"),
        (
            "5 m², 3 cm⁻¹, 10⁶, Ca²⁺, ¹⁸F, H₂O, the 1ᵉʳ",
            "5 m², 3 cm⁻¹, 10⁶, Ca²⁺, ¹⁸F, H₂O, the 1ᵉʳ",
        ),
        ("\ufeb3\ufefc\ufee1", "سلام"),
    ],
)
def test_cleaning_parts_marks_from_words_and_spells_out_shaped_letters(text, cleaned):
    assert clean_text(text) == clean_text(cleaned) == cleaned


@pytest.mark.parametrize("part", ["Inhaltsverzeichnis", "Table des matières", "List of Figures"])
def test_a_heading_that_was_left_empty_does_not_take_the_next_page(part):
    assert declared(f"Keywords:\n\n{part}\n\nTides II\n\nMills IV") == ()


@given(st.from_regex(HEADING, fullmatch=True), st.sampled_from([str.capitalize, str.upper, str]))
def test_the_quick_search_for_headings_misses_none(heading, case):
    line = f"{case(heading)}: {LISTED}"
    found = [match.span() for match in headings(f"It ends. {line}", 0, 200)]
    assert found[:1] == [(9, 9 + match.end()) for match in [heading_at(line)] if match]
