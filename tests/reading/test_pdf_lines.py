"""The arrays that find a PDF's lines give what the plain way gives, page for page."""

from concurrent.futures import ThreadPoolExecutor

import pypdfium2
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._reading.formats.pdf.characters import Characters
from keadaemon._reading.formats.pdf.page import lines_of, repaired_characters
from tests.reading.clean_copies import read
from tests.reading.plain_pdf_lines import plain_lines
from tests.reading.producers import column, pdf, show

_BOLD = "/Resources << /Font << /F1 3 0 R /F2 << /Subtype /Type1 /BaseFont /Times-Bold >> >> >>"
_WORDS = [
    "salt",
    " marsh ",
    "M",
    "A ",
    "tide-",
    "12",
    "3",
    "Wu,",
    ").",
    "m",
    "  ",
    "caf`e",
    " of the",
]
_pieces = st.tuples(
    st.sampled_from(_WORDS),
    st.sampled_from([(10, 0), (10, 0), (10, 0), (7, 4), (7, -2), (30, -12), (10, -11)]),
    st.sampled_from([0, 0, 0, -300, -2500]),
    st.sampled_from(["F1", "F2"]),
)
_lines = st.tuples(
    st.lists(_pieces, min_size=1, max_size=8),
    st.sampled_from(["1 0 0 1", "1 0 0 1", "1 0 0 1", "0 1 -1 0", "-1 0 0 -1", ".7 .7 -.7 .7"]),
)


def drawn(page):
    return [
        f"BT {matrix} 200 {700 - 14 * row} Tm "
        + " ".join(
            f"/{font} {size} Tf {rise} Ts [<{word.encode().hex()}> {gap}] TJ"
            for word, (size, rise), gap, font in pieces
        )
        + " ET\n"
        for row, (pieces, matrix) in enumerate(page)
    ]


def facts(line):
    names = "text words word_count left right first_width starts y size turn bold"
    return {name: getattr(line, name) for name in names.split()}


@given(st.lists(st.lists(_lines, max_size=6), min_size=1, max_size=3), st.booleans())
def test_lines_are_those_of_the_plain_way(pages, with_type):
    with pypdfium2.PdfDocument(pdf(list(map(drawn, pages)), page_entries=_BOLD)) as document:
        text_pages = [page.get_textpage() for page in document]
        each = list(map(repaired_characters, text_pages))
        found = [(n, facts(line)) for n, line in lines_of(Characters.joined(each), with_type)]
        assert found == [
            (n, facts(line)) for n, page in enumerate(each) for line in plain_lines(page, with_type)
        ]


def long_pdf(stem):
    """More pages than are read together, with more words than are asked about at once."""
    words = [[f"{stem}{'x' * (1 + row)}{page}z of salt" for row in range(20)] for page in range(70)]
    pages = [column(rows, 72, top=700 - 4 * page) for page, rows in enumerate(words)]
    pages[40] = [show(line, 100 + 12 * n, 72, turned=True) for n, line in enumerate(words[40])]
    pages.insert(10, [])
    return pdf(pages), " ".join(line for rows in words for line in rows).split()


def test_threads_each_get_their_own_pdfs_words_in_order():
    files, words = zip(*map(long_pdf, ["sea", "dune", "creek"]), strict=True)
    with ThreadPoolExecutor(3) as threads:
        found = threads.map(lambda data: read("a.pdf", data).text.split(), files)
    assert tuple(found) == words
