import io
import zipfile

import pytest

from keadaemon._errors import UnreadableError
from tests.reading.claims import claimed, record
from tests.reading.clean_copies import BODY, PARAGRAPHS, TITLE, assert_like_clean_copy, read
from tests.reading.packages import epub, pptx, shape
from tests.reading.producers import archive

PAGES = [f"<header><p>{paragraph}</p></header>" for paragraph in PARAGRAPHS]


def encryption(member):
    return f'<encryption><enc:CipherReference URI="{member}"/></encryption>'


def test_a_book_with_scrambled_fonts_reads_like_its_clean_twin():
    assert_like_clean_copy(read("a.epub", epub(PAGES, encryption=encryption("book/a.otf"))))


def test_a_blank_line_may_stand_above_the_declarations_of_a_books_parts():
    book = zipfile.ZipFile(io.BytesIO(epub(PAGES)))
    parts = {name: book.read(name) for name in book.namelist()}
    for name in parts:
        if name.endswith((".xml", ".opf")):
            parts[name] = b'\r\n <?xml version="1.0"?>' + parts[name]
    assert_like_clean_copy(read("a.epub", archive(parts)))


def test_a_book_with_drm_is_refused():
    with pytest.raises(UnreadableError, match=r"encrypted: .* DRM"):
        read("a.epub", epub(PAGES, encryption=encryption("book/text/page%201.xhtml")))


def test_a_books_package_gives_the_record():
    metadata = """<dc:title id="s">A Note</dc:title><dc:title id="t">On Cuts</dc:title>
    <meta refines="#s" property="title-type">subtitle</meta>
    <meta refines="#t" property="title-type">main</meta>
    <dc:creator>Ann Lee</dc:creator><dc:creator opf:role="trl">Bo Wu</dc:creator>
    <dc:date opf:event="modification">2021</dc:date><dc:date>2019</dc:date>
    <dc:identifier>urn:uuid:1</dc:identifier><dc:identifier>10.1000/cut</dc:identifier>
    <dc:description>&lt;p>We cut.&lt;/p></dc:description><dc:subject>cuts</dc:subject>"""
    assert record("a.epub", epub(PAGES, metadata)) == (
        *("On Cuts: A Note", ("Ann Lee",), "2019"),
        *("10.1000/cut", "We cut.", ("cuts",)),
    )


def test_slides_are_read_in_the_order_of_the_show_with_their_notes():
    footer = shape("Logic Week", "ftr") + shape("7", "sldNum")
    first = shape(BODY[0]) + shape(TITLE, "ctrTitle") + footer
    data = pptx([first, *map(shape, BODY[1:])], notes=shape(PARAGRAPHS[2], "body") + footer)
    assert_like_clean_copy(read("a.pptx", data))


def test_the_title_is_that_of_the_first_slide_with_words():
    data = pptx(["", shape("Welcome") + shape(TITLE, "title"), shape("Outline", "title")])
    assert claimed("a.pptx", data, "title", "printed") == TITLE
