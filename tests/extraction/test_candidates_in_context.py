"""Which phrases can be shown at all, in several languages and scripts."""

import pytest

from tests.extraction.samples import KEA, PLUS, phrases

ENGLISH = (
    "Salt marshes of the estuary\n\nThe salt marshes of the estuary store carbon in their mud. We "
    "measured the carbon of twelve salt marshes, and found that the oldest hold the most. The "
    "marshes that are grazed by sheep hold less of it, because the mud is trampled and dries out."
)
FRENCH = (
    "Les marais salants de l'estuaire\n\nLes marais de l'estuaire gardent du carbone dans leur "
    "vase. Nous avons mesuré le carbone de douze marais, et les plus anciens sont les plus riches."
)


def everything(text, language="english", settings=PLUS):
    return phrases(text, settings.in_language(language), limit=500)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Children who lack vitamin A go blind. Vitamin A comes from carrots.", "vitamin A"),
        ("An outbreak of hepatitis A was traced to mussels.", "hepatitis A"),
        ("A defect of complex I starves the cell.", "complex I"),
        ("Small firms spend little on IT security, and it shows.", "IT security"),
        ("The WHO guidelines are for those who travel.", "WHO guidelines"),
        ("Plants make ascorbate from galactono-1,4-lactone.", "galactono-1,4-lactone"),
    ],
)
def test_letters_acronyms_and_locants_can_be_in_a_phrase(text, wanted):
    assert wanted in everything(text)


@pytest.mark.parametrize(
    ("text", "unwanted"),
    [
        ("Sorting Networks A Survey\n\nSorting networks are small.", "networks a"),
        ("WHAT IT MEANS\n\nThe tide turns twice a day, and the mud dries between the tides.", "it"),
        ("It is a tide. A tide turns.", "a tide"),
        ("Plants make ascorbate from galactono-1,4-lactone.", "4-lactone"),
    ],
)
def test_stopwords_and_fragments_still_cannot(text, unwanted):
    assert unwanted not in map(str.lower, everything(text))


def test_one_phrase_is_shown_in_one_spelling():
    text = (
        "On-line auctions are online auctions. Wu's lemma is the Wu lemma, and Wu's is short. " * 3
    )
    found = [phrase.lower() for phrase in everything(text)]
    assert len({"on-line auctions", "online auctions"}.intersection(found)) == 1
    assert len({"wu's lemma", "wu lemma"}.intersection(found)) == 1
    assert "wu's" not in found


@pytest.mark.parametrize(
    ("text", "language", "function_words", "wanted"),
    [
        (
            f"{ENGLISH}\n\n{FRENCH}",
            "english",
            "les de du dans leur nous le et plus",
            "salt marshes",
        ),
        (f"{FRENCH} " * 3 + f"\n\n{ENGLISH}", "french", "the of in their that are its", "marais"),
    ],
    ids=["a French abstract in English", "an English abstract in French"],
)
def test_a_second_abstract_shows_no_function_words(text, language, function_words, wanted):
    found = everything(text, language)
    assert wanted in found
    assert {w for phrase in found for w in phrase.lower().split()}.isdisjoint(
        set(function_words.split()) - ({"de", "du"} if language == "french" else set())
    )


def test_a_word_that_only_looks_foreign_stays():
    text = "The van der Waals force\n\nThe car is a van. A car in the war was a van for the war."
    assert {"car", "van", "war"} <= set(everything(text))


def test_a_text_in_the_wrong_language_still_gets_phrases_without_its_function_words():
    found = everything(f"{FRENCH} " * 3)
    assert "marais" in found
    assert {"les", "dans", "nous"}.isdisjoint(map(str.lower, found))


def test_chinese_is_segmented_and_shown_without_spaces():
    text = "盐沼湿地的碳储量\n\n本文测量了盐沼湿地的碳储量，并且用GIS技术绘制了盐沼湿地的地图。"
    found = everything(text, "chinese")
    assert {"盐沼湿地", "GIS技术"} <= set(found)
    assert not [phrase for phrase in found if " " in phrase or "了" in phrase or phrase[0] == "的"]


@pytest.mark.parametrize(
    ("text", "language", "wanted", "longest"),
    [
        (
            "干潟の生態系はとても豊かであり、プランクトンが多くの鳥を養っている。",
            "japanese",
            "生態系",
            8,
        ),
        (
            "갯벌 생태계는 매우 풍부하다. 철새가 갯벌 생태계를 찾아온다.",
            "korean",
            "갯벌 생태계",
            10,
        ),
        ("ป่าชายเลน ป่าชายเลนเป็นที่อยู่อาศัยของสัตว์น้ำวัยอ่อนจำนวนมาก", "thai", "ป่าชายเลน", 12),
        ("Tidal flats feed birds. 本文测量了盐沼湿地的碳储量", "english", "birds", 22),
    ],
)
def test_a_sentence_without_spaces_is_never_a_phrase(text, language, wanted, longest):
    found = everything(text, language)
    assert wanted in found
    assert max(map(len, found)) <= longest
    assert not [phrase for phrase in found if "测量了" in phrase]


@pytest.mark.parametrize("settings", [PLUS, KEA], ids=["kea-plus", "kea"])
def test_combining_marks_belong_to_their_word(settings):
    assert "किसान" in everything("किसान खेती करता है। किसान", "hindi", settings)
    found = everything("доро́га, дорога, доро́га", "russian", settings)
    assert [phrase.replace("\u0301", "") for phrase in found] == ["дорога"]


@pytest.mark.parametrize(
    ("language", "text", "wanted"),
    [
        (
            "german",
            "Salzige Wiese. Auf der salzigen Wiese und an der salzigen Wiese stehen Schafe.",
            "Salzige Wiese",
        ),
        (
            "french",
            "Il faut canaliser, et canaliser, et canaliser. La canalisation coûte cher.",
            "canalisation",
        ),
        ("russian", "Берег после прилива и до прилива. Там прилив.", "прилив"),
    ],
)
def test_a_phrase_is_shown_in_its_base_form_and_not_its_commonest(language, text, wanted):
    assert wanted in everything(text, language)


def test_a_german_phrase_ends_in_a_noun_unless_the_text_has_no_capitals():
    text = "Der Deich wird erhöht. Ein alter Deich wird oft erhöht, und der Graben wird vertieft."
    assert set(everything(text, "german")) == {"Deich", "alter Deich", "Graben"}
    assert "deich" in everything(text.lower(), "german")
