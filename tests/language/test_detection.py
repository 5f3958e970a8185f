from unittest.mock import patch

from hypothesis import example, given
from hypothesis import strategies as st

from keadaemon._language import detection

ENGLISH = "the and with that which this"
SHARED = "of is was for in on a i to et"
OTHERS = "de la que het een ja ei että ovat kanssa non sed cum und der данные λόγος x cell cell"


@given(
    st.tuples(
        *(st.lists(st.sampled_from(s.split()), max_size=40) for s in (ENGLISH, SHARED, OTHERS))
    )
)
@example((ENGLISH.split() * 2, ["on"] * 9, ["ja", "ei", "että", "ovat", "kanssa"]))
@example((ENGLISH.split(), [], ["cell"] * 60))
@example((["the", "and"] * 9, [], []))
def test_the_shortcut_for_english_changes_no_answer(parts):
    text = " ".join(word for part in parts for word in part)
    with patch.object(detection, "_is_plainly_english", return_value=False):
        expected = detection.evident_language(text)
    assert detection.evident_language(text) == expected


def test_ordinary_english_takes_the_shortcut():
    text = "the proofs that we study are those which can be found with the rules and their duals"
    assert detection._is_plainly_english(text.split(), not_ascii=0)
