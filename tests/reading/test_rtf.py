import pytest

from keadaemon._errors import UnreadableError
from tests.reading.claims import record
from tests.reading.clean_copies import PARAGRAPHS, assert_like_clean_copy, read

FONTS = r"{\fonttbl{\f0 Times;}{\f1\fcharset204 Arial;}{\f2\fcharset128 Gothic;}{\f3\fcharset2 S;}}"


def rtf(body):
    return rf"{{\rtf1\ansi\deff0{FONTS}{body}}}"


@pytest.mark.parametrize("name", ["a.rtf", "misnamed.docx"])
def test_rtf_reads_like_its_clean_twin(name):
    body = "\\par\r\n".join(PARAGRAPHS).replace("ö", r"\'f6").replace("é", r"\u233?")
    assert_like_clean_copy(read(name, rtf(body).encode("cp1252")))


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (r"{\f1\'eb\'ee} {\f2\'83e} {\f3 l}", "ло テ λ"),
        ("Gödel", "Gödel"),
        (r"\ansicpg1251\'eb", "л"),
        (r"{\uc2\u955\'3f\'3f}\u-10187?\u-9216?x", "λ𝐀x"),
        (r"cut{\v unseen}{\deleted old}{\*\unknown x}{\header head} rule", "cut rule"),
        (r"cut{\pict\bin3 }}}} rule \{a\}", "cut rule {a}"),
        (r"{\field{\*\fldinst HYPERLINK x}{\fldrslt link}}", "link"),
        (r"cut{\footnote A note.\par More.} rule", "cut rule\n\nA note.\n\nMore."),
        (r"proofs{\super 3} of 2 m\super 2", "proofs 3 of 2 m2"),
        (r"\dropcapli3 P\par\pard roofs\cell cuts", "Proofs\n\ncuts"),
    ],
    ids=range(10),
)
def test_rtf_keeps_what_a_reader_sees(body, text):
    assert read("a.rtf", rtf(body)).text == text


def test_styles_and_properties_are_claimed_apart():
    source = rtf(
        r"{\stylesheet{Normal;}{\s1 Title;}{\s2 Author;}}{\info{\title Form}{\author Clerk}}"
        r"\s1 On Cuts\par\s2 Ann Lee{\super 1}, Bo Wu\par\pard Text."
    )
    assert record("a.rtf", source, "printed")[:2] == ("On Cuts", ("Ann Lee", "Bo Wu"))
    assert record("a.rtf", source, "properties")[:2] == ("Form", ("Clerk",))


@pytest.mark.parametrize(
    ("source", "cause"),
    [(rtf("text")[:-1], "cut short"), (rtf("{" * 2000), "nested"), ("text", "not RTF")],
    ids=range(3),
)
def test_bad_rtf_says_why(source, cause):
    with pytest.raises(UnreadableError, match=cause):
        read("a.rtf", source)
