import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keadaemon._language.streams import streams
from keadaemon._language.terms import normaliser
from keadaemon._search.locator import Locator
from keadaemon._search.syntax import parse
from keadaemon._settings import LANGUAGES


def highlighted(language, query, text):
    atoms = parse(query, normaliser(language)).atoms
    return [text[a:b] for (a, b), _ in Locator(atoms, normaliser(language)).find(text)]


@pytest.mark.parametrize("language", ["english", "other", "russian", "arabic", "french"])
@pytest.mark.parametrize(
    ("marked", "bare"),
    [
        ("كِتَابٌ", "كتاب"),
        ("كتـــاب", "كتاب"),
        ("أحمد", "احمد"),
        ("کتابی", "كتابي"),
        ("١٩٨٤", "1984"),
        ("סֵפֶר", "ספר"),
        ("доро́га", "дорога"),
        ("ёлка", "елка"),
        (unicodedata.normalize("NFD", "чайка"), "чайка"),
        (unicodedata.normalize("NFD", "école"), "ecole"),
        ("ज़मीन", "जमीन"),
        ("biblio\u00adgraphy", "bibliography"),
        ("col·lecció", "colleccio"),
        ("Þingvellir", "thingvellir"),
        ("Oʻahu", "oahu"),
        ("ｶﾞﾗｽ", "ガラス"),
        ("ＧＰＵ", "gpu"),
        ("น\u0e4d\u0e49า", "น้ำ"),
        (unicodedata.normalize("NFD", "도서관"), "도서관"),
    ],
)
def test_optional_marks_make_no_difference_in_any_language(language, marked, bare):
    assert streams([marked], [language])[0].split() == normaliser(language).term(bare).split() != []
    assert highlighted(language, bare, f"1 ({marked}), 2") == [marked]


@pytest.mark.parametrize(
    ("one", "other"),
    [("мой", "мои"), ("їх", "іх"), ("काल", "कुल"), ("கல்", "கால்"), ("ガス", "カス"), ("ป่า", "ป้า")],
)
def test_marks_that_spell_a_word_tell_it_from_another(one, other):
    assert normaliser("other").term(one) != normaliser("other").term(other)
    assert highlighted("other", one, f"{other} {one}") == [one]


@pytest.mark.parametrize(
    ("language", "typed", "written"),
    [
        ("russian", "новая", "но́вый"),
        ("greek", "βιβλιοθηκη", "Βιβλιοθήκες"),
        ("turkish", "kitap", "kitaplarının"),
        ("turkish", "cocuk", "çocuğu"),
        ("turkish", "izmir", "İzmir'de"),
        ("czech", "novy", "nového"),
        ("polish", "komputer", "komputerów"),
        ("hungarian", "haz", "házból"),
        ("french", "trier", "triées"),
        ("romanian", "lucrand", "lucrează"),
        ("serbian", "knjiga", "књиге"),
        ("indonesian", "baca", "membaca"),
        ("spanish", "voz", "voces"),
        ("spanish", "origen", "orígenes"),
        ("spanish", "mujer", "mujeres"),
        ("spanish", "celular", "celulares"),
        ("spanish", "aleman", "alemanes"),
        ("spanish", "interes", "intereses"),
        ("dutch", "boom", "bomen"),
        ("arabic", "مدرسة", "المدرسة"),
        ("hindi", "किताब", "किताबों"),
        ("english", "Keats", "Keats's"),
        ("english", "NGO", "NGOs"),
    ],
)
def test_an_unaccented_query_finds_another_form_of_its_word(language, typed, written):
    assert normaliser(language).term(typed) == normaliser(language).term(written)
    assert highlighted(language, typed, f"1 {written} 2") == [written]


@pytest.mark.parametrize("language", ["english", "french", "other"])
def test_an_elided_word_is_optional_on_either_side(language):
    assert highlighted(language, "eau acqua", "de l’eau, dell'acqua") == ["eau", "acqua"]
    assert highlighted(language, "l'eau", "cette eau") == ["eau"]
    assert parse("mer -l'eau", normaliser(language)) == parse("mer -eau", normaliser(language))


def test_other_apostrophes_join():
    assert normaliser("english").term("O'Neill don't") == normaliser("english").term("oneill dont")


@pytest.mark.parametrize("language", ["english", "chinese", "arabic"])
@pytest.mark.parametrize(
    ("query", "text", "expected"),
    [
        ("水稻", "我们用GPS测量了300块水稻田。", "水稻"),
        ("gps", "我们用GPS测量了300块水稻田。", "GPS"),
        ("300", "我们用GPS测量了300块水稻田。", "300"),
        ("GPS测量", "我们用 GPS 测\n量了水稻田。", "GPS 测\n量"),
        ("水稻*", "我们测量了水稻田。", "水稻"),
        ("データ", "気象データを集めた。", "データ"),
        ("도서관", "대학도서관에서 읽었다.", "도서관"),
        ("ข้าว", "ชาวนาปลูกข้าวในนา", "ข้าว"),
        ("gps", "ใช้GPSวัดพื้นที่", "GPS"),
        ("ເຂົ້າ", "ປູກເຂົ້າໃນນາ", "ເຂົ້າ"),
        ("ស្រូវ", "ដាំស្រូវនៅស្រែ", "ស្រូវ"),
        ("စပါး", "လယ်သမားစပါးစိုက်သည်", "စပါး"),
    ],
)
def test_any_word_is_found_in_a_sentence_without_spaces(language, query, text, expected):
    terms = " ".join(streams([text], [language])[0].split())
    assert f" {normaliser(language).term(query)} " in f" {terms} "
    assert highlighted(language, query, text) == [expected]


@settings(derandomize=True, max_examples=300)
@given(
    st.text("al·1.'’ é\u0301й\u0640بِकि्水。ガｶﾞนำ้\u0e4dา한\u200c-ßΣ", max_size=12),
    st.sampled_from(LANGUAGES),
)
def test_a_text_has_the_terms_of_its_words(text, language):
    text = unicodedata.normalize("NFC", text)
    words = normaliser(language).spellings(text)
    assert normaliser(language).term(text) == " ".join(term for term, _ in words)


@pytest.mark.parametrize(
    ("query", "text", "expected"),
    [
        ("CD4", "on CD-4 cells", "CD-4"),
        ("CD-4", "on CD4 cells", "CD4"),
        ("IFN-gamma", "of IFNγ in", "IFNγ"),
        ("λ-calculus", "the lambda calculus", "lambda calculus"),
        ("gamma", "of γ-rays", "γ"),
        ("USSR", "in the U.S.S.R. then", "U.S.S.R"),
        ("U.K.", "in the UK", "UK"),
        ("2.6", "Linux 2.6.32, not 12.6 or 2.61", "2.6"),
        ("2.6.32", "Linux v2.6.32-rc1", "2.6.32"),
        ("1234.56789", "see 1234.56789v3", "1234.56789"),
        ("C++", "in C++20", "C++"),
        ("p21", "see p. 21 for p21", "p21"),
        ("21", "p21 at 21", "21"),
        ("CD", "two CDs", "CDs"),
        ("OS", "two OSes", "OSes"),
        ("PhD", "a Ph.D. thesis", "Ph.D"),
        ("Ph.D.", "a PhD thesis", "PhD"),
        ("SO2", "of SO₂ in", "SO₂"),
        ("I-kappaB", "of I-κB in", "I-κB"),
        ("IFN-γ", "of IFNgamma in", "IFNgamma"),
        ("programme", "two programs", "programs"),
        ("CDs", "one CD", "CD"),
        ("harbor", "two harbours", "harbours"),
        ("neighbourhood", "a neighborhood", "neighborhood"),
        ("normalisation", "we normalized it", "normalized"),
        ("anemia", "in anaemia", "anaemia"),
        ('"fibre colour"', "the fiber color", "fiber color"),
        ("coauthor", "my co-authors", "co-authors"),
        ("time-stamp", "two timestamps", "timestamps"),
        ("Schroedinger", "by Schrödinger", "Schrödinger"),
        ("Köln", "in Koeln", "Koeln"),
        ("hepatitis A", "a case of hepatitis A, a case of hepatitis B", "hepatitis A"),
    ],
)
def test_spellings_of_one_word_meet(query, text, expected):
    terms = f" {' '.join(streams([text], ['english'])[0].split())} "
    (atom,) = parse(query, normaliser("english")).atoms
    assert any(f" {spelling} " in terms for spelling in atom.spellings)
    assert highlighted("english", query, text) == [expected]


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ("for", "four"),
        ("poet", "pot"),
        ("prize", "prise"),
        ("GPS", "GP"),
        ("parameter", "parametric"),
    ],
)
def test_different_words_are_not_taken_for_spellings(query, text):
    assert highlighted("english", query, text) == []
