import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._extraction import AnalyserSettings
from keadaemon._subjects import Vocabulary, compile_vocabulary
from tests.subjects.samples import flat, suggested, suggestions, turtle, uri
from tests.subjects.test_vocabulary import ORCHARD


def named(vocabulary, text, **options):
    """The labels that the text has as phrases."""
    found = suggestions(vocabulary, text, explain=True, **options)
    return {vocabulary.label(s.concept) for s in found if s.reason.startswith("The text names")}


@pytest.mark.parametrize("method", ["kea-plus", "kea"])
def test_the_title_and_repetition_decide_without_a_model(method):
    v = flat("Bees", "Honey", "Wax", "Zebras")
    text = "Keeping bees\n\n" + "Time goes by. " * 20 + "A bee makes honey. Honey is kept in wax."
    found = suggestions(v, text, settings=AnalyserSettings(method), explain=True)
    assert [v.label(s.concept) for s in found] == ["Bees", "Honey", "Wax"]
    assert 1 > found[0].score > found[1].score > found[2].score > 0
    assert found[0].reason == 'The text names it twice, as "bees", first in its opening words.'
    assert suggested(v, text, limit=1, leave_out=[uri("Bees"), "x:unknown"]) == ["Honey"]
    assert suggested(v, text, limit=0) == []
    assert suggested(v, text, least=found[1].score) == ["Bees", "Honey"]


@pytest.mark.parametrize(
    ("label", "found_in", "not_in"),
    [
        ("Pain, Acute", "They had acute pains.", "It was acute. Pain followed."),
        ("Soil erosion", "We measured the erosion of the soil.", "Erosion, soil and rain."),
        ("Mercury (metal)", "Mercury is toxic, and mercury is heavy.", "It is made of metal."),
        ("IL-6", "Levels of IL6 rose.", "Levels of IL-8 rose."),
        ("AIDS", "He studies AIDS.", "She wears hearing aids."),
        ("Vitamin A", "Carrots have vitamin A in them.", "Eat well. A vitamin helps."),
        ("Cans", "It is sold in cans.", "It can be sold."),
        ("WHO", "A report by the WHO appeared.", "Those who report are few."),
        ("Tumour markers", "A tumor marker was seen.", "A marker was seen."),
    ],
)
def test_what_counts_as_naming_a_concept(label, found_in, not_in):
    v = flat(label)
    assert named(v, found_in) == {label}
    assert named(v, not_in) == set()


def test_the_spelling_chooses_between_labels_with_one_stem():
    v = flat("Fertility", "Fertilizers")
    assert suggested(v, "On fertilizers for wheat")[0] == "Fertilizers"
    assert suggested(v, "On the fertility of wheat")[0] == "Fertility"


def test_a_text_is_matched_in_its_own_language():
    v, text = turtle(ORCHARD), "Le pain et l'arbre"
    assert set(suggested(v, text, settings=AnalyserSettings(language="french"))) == {
        "bread",
        "trees",
    }
    assert suggested(v, "The pain") == ["pain"]


def test_deprecated_concepts_are_never_suggested():
    assert suggested(turtle(ORCHARD), "Weeds in groves") == ["orchards"]


def test_in_another_language_only_long_words_and_names_that_are_spelt_alike_count():
    v = flat("Pain", "Salmonella", "New York", "DNA", "Bakers", "York Pain")
    text = "Le pain de New York porte le DNA de Salmonella."
    found = suggested(v, text, settings=AnalyserSettings(language="french"))
    assert set(found) == {"Salmonella", "New York", "DNA"}


def test_the_parts_of_compounds_are_found():
    v = flat("Getreide", "Wasserkraft", "Musik", language="german")
    text = "Wasserkraftwerke und der Wintergetreideanbau"
    found = suggested(v, text, settings=AnalyserSettings(language="german"))
    assert set(found) == {"Getreide", "Wasserkraft"}


def test_chinese_labels_are_found():
    v = flat("信息检索", "图书馆", "农业", language="chinese")
    found = named(v, "本文研究图书馆的信息检索。", settings=AnalyserSettings(language="chinese"))
    assert found == {"信息检索", "图书馆"}


@pytest.mark.parametrize("text", ["", " . ", "the of", "7", "x" * 100, "Nothing here."])
def test_a_text_with_no_label_in_it_gets_nothing(text):
    assert suggested(turtle(ORCHARD), text) == []
    assert suggested(flat("The", "?"), text) == []


WORDS = st.lists(
    st.sampled_from(
        ["µm", "İl", "ǅ", "A", "of", "C++", "x-ray", "(y)", "ﬁn", "海", "½", "l'eau", ","]
    )
    | st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=6),
    max_size=4,
).map(" ".join)


@given(st.lists(WORDS, max_size=4), WORDS, st.sampled_from(["english", "french", "chinese"]))
def test_any_labels_can_be_matched_with_any_text(labels, other, language):
    rows = "".join(f"<x:{n}>\t{label}\n" for n, label in enumerate(["Oak", *labels]))
    v = Vocabulary(compile_vocabulary("v.tsv", rows.encode(), language=language))
    text, settings = ". ".join(["Oak", *labels, other]), AnalyserSettings(language=language)
    found = suggestions(v, text, settings=settings, explain=True)
    assert "x:0" in [s.uri for s in found]
    assert all(0 < s.score < 1 for s in found)
    assert set(v.meanings(other, language)) <= set(v.complete(other, 9, language))
