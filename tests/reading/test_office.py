from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._errors import UnreadableError
from tests.reading.claims import claimed, record
from tests.reading.clean_copies import (
    BODY,
    CLEAN,
    HEADING,
    TITLE,
    assert_like_clean_copy,
    paragraphs,
    read,
)
from tests.reading.packages import relationships
from tests.reading.producers import archive, docx, odt

OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def runs(*pieces):
    return "".join(f"<w:r><w:t>{escape(piece)}</w:t></w:r>" for piece in pieces)


def test_a_docx_reads_like_its_clean_twin():
    before, after = BODY[0].split("-", 1)
    unseen = "<w:del><w:r><w:delText>old</w:delText></w:r></w:del><w:instrText>PAGE</w:instrText>"
    body = (
        f"<w:p>{runs(TITLE[:6], TITLE[6:])}</w:p><w:p/>"
        f"<w:p>{runs(before)}<w:r><w:noBreakHyphen/></w:r>{unseen}<w:ins>{runs(after)}</w:ins></w:p>"
        f"<w:p>{runs('The')}<w:r><w:tab/></w:r>{runs('first')}<w:br/>{runs('difficulty')}</w:p>"
        f"<w:tbl><w:tr><w:tc><w:p>{runs(BODY[1])}</w:p></w:tc>"
        f"<w:tc><w:p>{runs(BODY[2])}</w:p></w:tc></w:tr></w:tbl>"
    )
    assert_like_clean_copy(read("a.docx", docx(body)))


def test_an_odt_reads_like_its_clean_twin():
    comment = "<office:annotation><text:p>a comment</text:p></office:annotation>"
    body = (
        "<text:tracked-changes><text:p>deleted</text:p></text:tracked-changes>"
        f"<text:h>{TITLE.replace(' ', '<text:s/>')}</text:h>"
        f"<text:p>{BODY[0][:7]}<text:span>{BODY[0][7:]}</text:span>{comment}</text:p>"
        f"<text:h>{HEADING}</text:h><text:list><text:list-item><text:p>{BODY[1]}</text:p>"
        f"</text:list-item></text:list><text:p>{BODY[2]}</text:p>"
    )
    assert_like_clean_copy(read("a.odt", odt(body)))


def test_footnotes_and_text_boxes_split_no_sentence():
    note = "<text:note><text:note-citation>1</text:note-citation><text:note-body>"
    note += "<text:p>A note.</text:p></text:note-body></text:note>"
    assert read("a.odt", odt(f"<text:p>cut{note} rule</text:p>")).text == "cut rule\n\nA note."
    box = f"<w:txbxContent><w:p>{runs('A box.')}</w:p></w:txbxContent>"
    body = f"<w:p>{runs('cut')}<mc:Choice>{box}</mc:Choice>"
    body += f"<mc:Fallback>{box}</mc:Fallback>{runs(' rule')}</w:p>"
    data = docx(body, footnotes=f"<w:footnotes><w:p>{runs('A note.')}</w:p></w:footnotes>")
    assert read("a.docx", data).text == "cut rule\n\nA box.\n\nA note."


def test_title_and_keywords_come_from_the_properties():
    title = "<dc:title>On Cuts</dc:title>"
    word = docx(
        f"<w:p>{runs(BODY[0])}</w:p>", core=f"<p>{title}<cp:keywords>cuts, proofs</cp:keywords></p>"
    )
    keywords = "<meta:keyword>cuts</meta:keyword><meta:keyword>proofs</meta:keyword>"
    writer = odt(f"<text:p>{BODY[0]}</text:p>", f"<m>{title}{keywords}</m>")
    for content in (read("a.docx", word), read("a.odt", writer)):
        assert (content.title, content.declared) == ("On Cuts", ("cuts", "proofs"))


def test_the_title_style_outweighs_the_first_line_and_broken_properties():
    style = '<w:pPr><w:pStyle w:val="Title"/></w:pPr>'
    body = f"<w:p>{runs('Example Working Papers')}</w:p><w:p>{style}{runs(TITLE)}</w:p>"
    assert read("a.docx", docx(body, core="<broken")).title == TITLE


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (docx("<w:p/>"), "empty"),
        (docx(f"<w:p>{runs(CLEAN)}</w:p>")[:-30], "damaged"),
        (docx("<w:p>"), "damaged"),
        (docx("<a>" * 2000 + "</a>" * 2000), "damaged"),
        (CLEAN.encode(), "damaged"),
        (archive({"picture.png": "x"}), "no Word or OpenDocument text"),
        (archive({"content.xml": '<!DOCTYPE p [<!ENTITY a "b">]><p>&a;</p>'}), "entities"),
        (archive({"content.xml": "x", "META-INF/manifest.xml": "<encryption-data/>"}), "encrypted"),
        (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (OLD_OFFICE + bytes(100), r"old \.doc"),
    ],
    ids=range(10),
)
def test_an_unreadable_office_file_says_why(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        read("a.docx", data)


@given(st.lists(st.lists(st.text("ab é<&", min_size=1), min_size=1), max_size=5))
def test_how_text_is_cut_into_runs_makes_no_difference(document):
    document = [["Title"], *document]
    expected = [" ".join("".join(pieces).split()) for pieces in document if "".join(pieces).strip()]
    word = docx("".join(f"<w:p>{runs(*pieces)}</w:p>" for pieces in document))
    spans = ("".join(f"<text:span>{escape(p)}</text:span>" for p in pieces) for pieces in document)
    writer = odt("".join(f"<text:p>{paragraph}</text:p>" for paragraph in spans))
    assert paragraphs(read("a.docx", word).text) == expected
    assert paragraphs(read("a.odt", writer).text) == expected


def word_with_parts(body, **members):
    """A document with other parts, named by their paths below `word`."""
    parts = {f"word/{name}": content for name, content in members.items()}
    return archive({"word/document.xml": f"<w:document>{body}</w:document>"} | parts)


def styled(style, text):
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{runs(text)}</w:p>'


def looks(settings, text):
    return f"<w:r><w:rPr>{settings}</w:rPr><w:t>{text}</w:t></w:r>"


def test_words_styles_give_the_printed_record_by_their_names():
    names = {"a": "Title", "b": "Subtitle", "c": "Journal_1.3_authornames", "d": "Abstract"}
    styles = "".join(
        f'<w:style w:styleId="{key}"><w:name w:val="{name}"/></w:style>'
        for key, name in names.items()
    )
    texts = ["On Cuts", "A Note", "Ann Lee and Bo Wu, Logic Institute", "We cut."]
    data = word_with_parts("".join(map(styled, names, texts)), **{"styles.xml": f"<s>{styles}</s>"})
    expected = ("On Cuts: A Note", ("Ann Lee", "Bo Wu"), None, None, "We cut.")
    assert record("a.docx", data, "printed")[:5] == expected


@pytest.mark.parametrize(
    "line", ["by Ann Lee", "May 2019", "Ann B. Lee", "Ann Lee, Logic Institute"]
)
def test_a_byline_in_the_subtitles_style_is_no_subtitle(line):
    assert read("a.docx", docx(styled("Title", TITLE) + styled("Subtitle", line))).title == TITLE


def test_the_largest_opening_type_is_the_title_unless_headings_have_it():
    large = "<w:p>" + looks('<w:sz w:val="36"/>', "{}") + "</w:p>"
    body = f"<w:p>{runs('Notes')}</w:p>{large.format(TITLE)}<w:p>{runs(BODY[0])}</w:p>"
    stored = "<p><dc:title>Type the Name of the Manuscript</dc:title></p>"
    assert read("a.docx", docx(body, core=stored)).title == TITLE
    assert claimed("a.docx", docx(body + large.format(HEADING)), "title", "printed") is None


def test_a_files_own_dates_and_its_last_editor_are_not_claimed():
    meta = "<m><dc:creator>Clerk</dc:creator><meta:initial-creator>Ann Lee</meta:initial-creator>"
    data = odt("<text:p>Text.</text:p>", meta + "<dc:date>2021-01-01</dc:date></m>")
    assert record("a.odt", data, "properties")[1:3] == (("Ann Lee",), None)


def test_word_hides_raises_and_drops_as_it_prints():
    styles = '<s><w:style w:styleId="h"><w:rPr><w:vanish/></w:rPr></w:style></s>'
    body = f'<w:p><w:pPr><w:framePr w:dropCap="drop"/></w:pPr>{runs("P")}</w:p>'
    body += f"<w:p><w:pPr><w:rPr><w:vanish/></w:rPr></w:pPr>{runs('roofs')}"
    body += looks('<w:vertAlign w:val="superscript"/>', "3") + looks("<w:vanish/>", "unseen")
    body += looks('<w:rStyle w:val="h"/>', "unseen") + looks('<w:vanish w:val="0"/>', " end")
    data = word_with_parts(body + "</w:p>" + styled("h", "unseen"), **{"styles.xml": styles})
    assert read("a.docx", data).text == "Proofs 3 end"


def test_open_document_hides_and_raises_as_it_prints():
    style = '<style:style style:name="{}"><style:text-properties {}/></style:style>'
    body = style.format("h", 'text:display="none"') + style.format("r", 'style:text-position="33%"')
    body += '<text:p>Proofs<text:span text:style-name="r">3</text:span>'
    body += '<text:span text:style-name="h">unseen</text:span></text:p>'
    body += '<text:section text:display="none"><text:p>unseen</text:p></text:section>'
    assert read("a.odt", odt(body)).text == "Proofs 3"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("c.html", "<p>two</p>"),
        ("c.txt", "two"),
        ("c.rtf", r"{\rtf1 two}"),
        ("c.mht", "MIME-Version: 1.0\nContent-Type: text/html\n\n<p>two</p>"),
        ("c.docx", docx(f"<w:p>{runs('two')}</w:p>")),
    ],
    ids=range(5),
)
def test_an_embedded_chunk_is_read_in_its_place(name, content):
    body = f'<w:p>{runs("one")}</w:p><w:altChunk r:id="r0"/><w:p>{runs("three")}</w:p>'
    links = relationships(("aFChunk", f"/word/{name}"))
    data = word_with_parts(body, **{name: content, "_rels/document.xml.rels": links})
    assert paragraphs(read("a.docx", data).text) == ["one", "two", "three"]
