"""Words that a PDF draws in pieces, in the margin or outside the page's content."""

from itertools import chain, zip_longest

import pytest

from tests.reading.clean_copies import BODY, TITLE, read
from tests.reading.producers import column, pdf, show, wrap

HEAD = show(TITLE, 72, 740, size=18)
PROSE = [line for line in wrap([" ".join(BODY)], 60) if line]
PHRASES = ("Tidal mills", "Brine", "Salt marsh grazing", "Sea walls")


def text_of(*operators, **entries):
    return read("a.pdf", pdf([list(operators)], **entries)).text


def scripted(line):
    """One line in which ^ opens and closes a superscript, and _ a subscript."""
    operators = []
    for index, part in enumerate(line.split("^")):
        for inner, piece in enumerate(part.split("_")):
            size, rise = (7, 4) if index % 2 else (7, -2) if inner % 2 else (10, 0)
            operators.append(f"/F1 {size} Tf {rise} Ts ({piece}) Tj" if piece else "")
    return f"BT 72 700 Td {' '.join(operators)} ET\n"


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("known to cause scurvy^12^ in sailors", "known to cause scurvy 12 in sailors"),
        ("Maud Li^1,2^, Piet Oram^b^ and others", "Maud Li 1,2 , Piet Oram b and others"),
        ("Ann Wu^a,1,2,3^ and Bo", "Ann Wu a,1,2,3 and Bo"),
        ("^1^Department of Salt", "1 Department of Salt"),
        ("lacking vitamin D^14^ altogether", "lacking vitamin D 14 altogether"),
        ("pure H_2_O and CO_2_ within 5 m^2^ plots", "pure H2O and CO2 within 5 m2 plots"),
        ("labelled ^18^F and Ca^2+^ on the 1^st^ day", "labelled 18F and Ca2+ on the 1st day"),
        ("mutations of p53^7^ abound", "mutations of p53 7 abound"),
    ],
)
def test_a_superscript_is_set_apart_unless_it_is_part_of_the_word(line, text):
    assert text_of(scripted(line)) == text


def test_an_accent_goes_to_the_letter_under_it():
    # The accent is drawn first, and then the pen moves back for the letter.
    line = r"BT /F1 10 Tf 72 700 Td [(un caf) -111 (\264) 444 (e tr) -111 (`) 444 (es fort)] TJ ET"
    assert text_of(line) == "un café très fort"


def test_accents_drawn_after_the_whole_line_find_their_letters():
    assert text_of(show("Muller und Sohne", 72, 700), show("¨", 81.5, 700)) == "Müller und Sohne"


def test_an_acute_accent_typed_for_an_apostrophe_is_one():
    assert text_of(show("the miller´s wheel", 72, 700)) == "the miller's wheel"


@pytest.mark.parametrize("drawn_before", [0, 1, 3])
@pytest.mark.parametrize(
    ("capital", "rest", "opening"),
    [
        ("M", "ills stood", "Mills stood"),
        ("A", "tide mill", "A tide mill"),
        ("A", "ll mills", "All mills"),
    ],
)
def test_a_drop_cap_opens_its_paragraph(capital, rest, opening, drawn_before):
    lines = [f"{rest} by the creek and ground", "corn whenever the tide was out, and"]
    page = [*column(lines, 101), show("stood idle when it came in again.", 72, 676)]
    page.insert(drawn_before, show(capital, 72, 688, size=32))
    expected = f"{opening} by the creek and ground {lines[1]} stood idle when it came in again."
    assert text_of(*page).split() == expected.split()


@pytest.mark.parametrize(
    "line",
    ["[(S)-250(A)-250(L)-250(T)-250( )-250(P)-250(A)-250(N)-250(S)] TJ", "(S A L T   P A N S) Tj"],
)
def test_letter_spaced_type_is_read_as_words(line):
    assert text_of(f"BT /F1 14 Tf 72 700 Td {line} ET") == "SALT PANS"


@pytest.mark.parametrize("line", ["a b c d e", "x = a + b y", "if x is a y", "PART A OF THE ACT"])
def test_single_letters_that_are_no_word_stay_apart(line):
    assert text_of(show(line, 72, 700)) == line


@pytest.mark.parametrize("x", [40, 540])
@pytest.mark.parametrize("order", ["by row", "numbers last"])
@pytest.mark.parametrize("every", [1, 5])
def test_margin_line_numbers_are_left_out(x, order, every):
    lines = PROSE + PROSE
    numbers = column([str(n) if n % every == 0 else "" for n in range(1, len(lines) + 1)], x)
    text = column(lines, 72)
    drawn = chain(*zip(numbers, text, strict=True)) if order == "by row" else text + numbers
    assert text_of(*drawn).split() == " ".join(lines).split()


def test_a_table_keeps_the_numbers_of_its_rows():
    years = [str(year) for year in range(1990, 2002)]
    page = chain(*zip(column(years, 72), column(["wet 12.5 3.1"] * 12, 130), strict=True))
    assert [word for word in text_of(*page).split() if word in years] == years


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("turned", [False, True])
def test_a_page_is_read_from_its_first_line_however_it_is_turned(rotation, turned):
    lines = PROSE[:5]
    places = [(100 + 12 * row, 72) if turned else (72, 700 - 12 * row) for row in range(5)]
    page = [show(line, *place, turned=turned) for line, place in zip(lines, places, strict=True)]
    assert text_of(*page, page_entries=f"/Rotate {rotation}").split() == " ".join(lines).split()


@pytest.mark.parametrize(("aside", "main"), [(50, 200), (420, 50)])
def test_a_sidebar_drawn_row_by_row_is_kept_out_of_the_abstract(aside, main):
    sidebar = column(["Received 2 May 2019", "Keywords:", *PHRASES], aside)
    pair = (sidebar, column(PROSE[:8], main))[:: 1 if aside < main else -1]
    content = read("a.pdf", pdf([[HEAD, *chain(*zip_longest(*pair, fillvalue=""))]]))
    assert content.declared == PHRASES
    assert " ".join(PROSE[:8]) in " ".join(content.text.split())


def test_an_indented_line_completes_a_keyword():
    listed = [
        *column(["Keywords:", "Tidal mills", "Brine", "Salt marsh"], 50),
        show("grazing", 60, 652),
        show("Sea walls", 50, 640),
    ]
    assert read("a.pdf", pdf([[HEAD, *listed, *column(PROSE, 200)]])).declared == PHRASES


@pytest.mark.parametrize("separator", [") -1200 (", " \\306 ", " \\001 ", " \\002 ", " . "])
def test_gaps_and_unnamed_symbols_part_keywords(separator):
    line = f"BT /F1 10 Tf 72 400 Td [(Keywords {separator.join(PHRASES)})] TJ ET\n"
    assert read("a.pdf", pdf([[HEAD, *column(PROSE, 72), line]])).declared == PHRASES


def test_a_keyword_list_ends_with_its_page():
    first = [HEAD, show(f"Keywords: {', '.join(PHRASES)}", 72, 90)]
    second = [show("To Maud", 72, 700), *column(PROSE, 72, top=500)]
    assert read("a.pdf", pdf([first, second])).declared == PHRASES


@pytest.mark.parametrize(
    "stored",
    [
        "www.quickprint.example, proof, cut",
        "Logic",
        "budget, minutes, agenda",
        "proof search, XYZCONF",
        "Created with Inkpot; proof; cut",
    ],
)
def test_stored_keywords_that_are_not_about_the_text_are_dropped(stored):
    assert read("a.pdf", pdf([[HEAD, *column(PROSE, 72)]], f"/Keywords ({stored})")).declared == ()


def test_right_to_left_words_and_ligatures_are_in_logical_order():
    letters = {"a": "س", "b": "لا", "c": "م", "d": "في", "e": "ع", "f": "ل"}
    pairs = " ".join(
        f"<{ord(c):x}> <{text.encode('utf-16-be').hex()}>" for c, text in letters.items()
    )
    cmap = f"begincmap {len(letters)} beginbfchar {pairs} endbfchar endcmap"
    stream = f"<< /Length {len(cmap)} >>\nstream\n{cmap}\nendstream"
    drawn = show("2019 TIN ORE cfe d cba", 72, 700)
    text = text_of(drawn, font_entries="/ToUnicode 7 0 R", extra=[stream])
    assert text == "سلام في علم TIN ORE 2019"


@pytest.mark.parametrize("catalog", ["/AcroForm << /Fields [7 0 R 8 0 R 9 0 R] >>", ""])
def test_a_form_is_read_with_each_value_after_its_label(catalog):
    widget = "<< /Type /Annot /Subtype /Widget /FT /Tx /T ({}) /V ({}) /Rect [200 {} 400 {}] {} >>"
    fields = [
        widget.format("b", "oysters", 646, 662, ""),
        widget.format("a", "Maud Oram", 696, 712, ""),
        widget.format("c", "sesame", 596, 612, "/Ff 8192"),
    ]
    labels = [show("Name", 72, 700), show("Trade", 72, 650), show("Password", 72, 600)]
    text = text_of(
        *labels, catalog=catalog, page_entries="/Annots [7 0 R 8 0 R 9 0 R]", extra=fields
    )
    assert text.split() == ["Name", "Maud", "Oram", "Trade", "oysters", "Password"]


def test_a_field_takes_its_value_from_its_parent():
    parent = "<< /FT /Tx /T (a) /V (oysters) /Kids [8 0 R] >>"
    widget = "<< /Type /Annot /Subtype /Widget /Parent 7 0 R /Rect [200 696 400 712] >>"
    entries = {"catalog": "/AcroForm << /Fields [7 0 R] >>", "page_entries": "/Annots [8 0 R]"}
    assert text_of(show("Trade", 72, 700), extra=[parent, widget], **entries).split() == [
        "Trade",
        "oysters",
    ]


def test_comments_follow_the_text_unless_they_are_hidden():
    notes = [("Text", "Check the sluice", 0), ("FreeText", "Unseen", 2), ("Link", "Go to page", 0)]
    annotations = "".join(
        f"<< /Subtype /{kind} /Contents ({text}) /F {flags} /Rect [0 0 9 9] >>"
        for kind, text, flags in notes
    )
    text = text_of(show("The mill is open.", 72, 700), page_entries=f"/Annots [{annotations}]")
    assert text == "The mill is open.\n\nCheck the sluice"


def test_a_heading_under_two_columns_comes_after_both():
    left, right = column(PROSE[:4], 40), column(PROSE[4:8], 330)
    rest = [show("Sluices", 40, 600), show(" ".join(PROSE[:2]), 40, 580)]
    words = text_of(*chain(*zip(left, right, strict=True)), *rest).split()
    assert words == " ".join([*PROSE[:8], "Sluices", *PROSE[:2]]).split()


def test_a_short_first_page_and_a_second_column_lose_their_line_numbers_too():
    texts = [["Tidal mills", "Maud Oram", "Salt Institute"], PROSE + PROSE]
    ruler = [show(str(n + 1), 10, 760 - 11 * n) for n in range(60)]
    pages = [
        [*ruler, *column([str(first + n) for n in range(len(lines))], 45), *column(lines, 72)]
        for first, lines in zip((1, 4), texts, strict=True)
    ]
    assert read("a.pdf", pdf(pages)).text.split() == " ".join(chain(*texts)).split()
