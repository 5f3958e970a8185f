import gzip
import shutil
import subprocess
from itertools import chain, zip_longest

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._errors import UnreadableError
from tests.reading.clean_copies import (
    BODY,
    CLEAN,
    HEADING,
    PARAGRAPHS,
    TITLE,
    assert_like_clean_copy,
    read,
)
from tests.reading.producers import SCAN, column, pdf, show, wrap

HEAD = show(TITLE, 72, 730, size=18)
ONE_COLUMN = [HEAD, *column(wrap(PARAGRAPHS[1:], 90), 72)]


@pytest.mark.parametrize(
    ("name", "pack"), [("a.PDF", bytes), ("a.txt", bytes), ("a.pdf.gz", gzip.compress)]
)
def test_a_pdf_reads_like_its_clean_twin(name, pack):
    assert_like_clean_copy(read(name, pack(pdf([ONE_COLUMN]))))


@pytest.mark.parametrize("order", ["by column", "by row", "right first"])
def test_two_columns_are_read_one_after_the_other(order):
    lines = wrap(PARAGRAPHS[1:], 45)
    left, right = column(lines[:13], 72), column(lines[13:], 320)
    drawn = {
        "by column": left + right,
        "by row": list(chain(*zip_longest(left, right, fillvalue=""))),
        "right first": right + left,
    }
    assert_like_clean_copy(read("a.pdf", pdf([[HEAD, *drawn[order]]])))


def test_a_table_is_read_by_rows():
    rows = [(f"row{n}", f"left{n}", f"right{n}") for n in range(6)]
    page = [
        show(cell, 72 + 150 * c, 700 - 12 * r)
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
    ]
    assert read("a.pdf", pdf([page])).text.split() == list(chain(*rows))


@pytest.mark.parametrize("lines_a_page", [5, 11])
def test_running_heads_and_page_numbers_are_removed(lines_a_page):
    lines = wrap(PARAGRAPHS[1:], 45)
    pages = [
        [
            show(f"Journal of Examples 12, page {start + 101}", 72, 765),
            *column(lines[start : start + lines_a_page], 72),
            show(str(start + 101), 300, 40),
        ]
        for start in range(0, len(lines), lines_a_page)
    ]
    pages[0].insert(1, HEAD)
    assert_like_clean_copy(read("a.pdf", pdf(pages)))


def test_pages_that_are_alike_keep_their_text():
    page = column(wrap(BODY, 90), 72)
    assert read("a.pdf", pdf([page] * 4)).text.split() == " ".join(BODY).split() * 4


def test_a_footnote_and_a_stamp_split_no_sentence():
    first = [
        *column(["The whole of this proof is by cut elimi-"], 72),
        show("A note.", 72, 60, size=8),
    ]
    second = column(["nation and by induction on the height."], 72)
    data = pdf([[show("arXiv:0000.00001", 30, 300, size=20, turned=True), *first], second])
    assert read("a.pdf", data).text.split("\n\n") == [
        "The whole of this proof is by cut elimination and by induction on the height.",
        "A note.",
        "arXiv:0000.00001",
    ]


def test_accents_drawn_beside_their_letters_are_attached():
    page = column(["G¨odel and Poincar´e on the fa¸cade"], 72)
    assert read("a.pdf", pdf([page])).text == "Gödel and Poincaré on the façade"


@pytest.mark.parametrize(
    ("stored", "title"),
    [
        ("Proof Search, Revised", TITLE),
        ("a.dvi", TITLE),
        ("Annual Budget", TITLE),
    ],
)
def test_the_printed_title_beats_a_stored_one_that_differs(stored, title):
    content = read("a.pdf", pdf([ONE_COLUMN], f"/Title ({stored}) /Keywords (cuts; proof search)"))
    assert (content.title, content.declared) == (title, ("cuts", "proof search"))


HASHES = f"/O <{'1' * 64}> /U <{'2' * 64}>"
LOCK = f"/ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 {HASHES} >>"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pdf([[SCAN]]), "no text layer"),
        (
            pdf([[SCAN, show(f"Scanned by the library, {n}", 72, 20)] for n in range(4)]),
            "no text layer",
        ),
        (pdf([ONE_COLUMN, [SCAN], [SCAN], [SCAN]]), "no text layer on 3 of 4 pages"),
        (pdf([column(["!#$% &'()* +,-!# $%&"] * 5, 72)]), "fonts lack Unicode"),
        (pdf([ONE_COLUMN], trailer=LOCK), "encrypted"),
        (pdf([ONE_COLUMN])[:900], "damaged"),
        (b"<html>Please sign in</html>", "not a PDF but a web page"),
    ],
    ids=range(7),
)
def test_an_unreadable_pdf_says_why(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        read("a.pdf", data)


def test_a_scan_with_a_text_layer_is_read():
    assert_like_clean_copy(read("a.pdf", pdf([[SCAN, *ONE_COLUMN]])))


@given(
    st.lists(
        st.tuples(st.sampled_from([72, 200, 330]), st.integers(8, 14), st.integers(1, 5)),
        min_size=1,
        max_size=40,
    )
)
def test_layout_neither_loses_nor_repeats_a_word(lines):
    texts = [
        " ".join(f"w{row}x{n}" for n in range(count)) for row, (_, _, count) in enumerate(lines)
    ]
    page = [show(texts[row], x, 750 - 16 * row, size) for row, (x, size, _) in enumerate(lines)]
    assert sorted(read("a.pdf", pdf([page])).text.split()) == sorted(" ".join(texts).split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_two_column_paper_from_pdflatex_reads_like_its_twin(tmp_path):
    (tmp_path / "a.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\textheight=130pt\title{{{TITLE}}}\date{{}}"
        r"\pagestyle{myheadings}\markright{Journal of Examples}\begin{document}\maketitle "
        + CLEAN.removeprefix(TITLE).replace(HEADING, rf"\section*{{{HEADING}}}")
        + r"\end{document}",
        encoding="utf-8",
    )
    subprocess.run(["pdflatex", "-interaction=batchmode", "a"], cwd=tmp_path, capture_output=True)
    assert_like_clean_copy(read("a.pdf", (tmp_path / "a.pdf").read_bytes()))
