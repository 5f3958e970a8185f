"""Title, authors, year, DOI and abstract from the layouts that publishers and universities use."""

import re
import textwrap

import pytest

from keadaemon._reading.formats.pdf.lines import Line, Word
from keadaemon._reading.formats.pdf.type_sizes import with_estimated_sizes
from tests.reading.clean_copies import BODY, read
from tests.reading.producers import pdf, show

TITLE = "Salt marshes shelter young eels from winter storms"
AUTHORS = ("Maren Oakhollow", "Piet van Drusen")
BYLINE = "Maren Oakhollow and Piet van Drusen"
PLACE = "Department of Zoology, University of Eastwick, Norway"
ABSTRACT = (
    "We counted young eels in twelve salt marshes through three winters. Their numbers held "
    "steady behind dense reeds and fell by half on open mud. Reed beds are therefore worth "
    "keeping, even where they slow the draining of the fields behind them."
)


def stack(*rows, x=72, top=740):
    """Each row is a text and its size, and perhaps the extra space above it."""
    drawn, y = [], top
    for text, size, *gap in rows:
        y -= gap[0] if gap else size * 0.4
        for line in textwrap.wrap(text, int((540 - x) / size * 2)):
            y -= size * 1.2
            drawn.append(show(line, x, y, size))
    return drawn


TEXT = [("1 Introduction", 12, 14), *((paragraph, 10) for paragraph in BODY[:3])]
REST = [("Abstract", 10, 14), (ABSTRACT, 9), *TEXT]
HEAD = [(TITLE, 16, 30), (BYLINE, 11, 12), (PLACE, 8)]
PAPER = stack(*HEAD, *REST)
MORE = stack(*((paragraph, 10) for paragraph in BODY))


def foot(text):
    return [show(text, 72, 30, 7)]


def described(*pages, info=""):
    return read("a.pdf", pdf([*pages, MORE], info)).metadata


LAYOUTS = {
    "plain": [PAPER],
    "masthead": [stack(("Estuary Science", 28), *HEAD, *REST)],
    "masthead in a box": [
        stack(
            ("Contents lists available at the publisher", 8),
            ("Coastal and Shelf Ecology of the North", 17),
            ("journal homepage: www.example.org/shelf", 8),
            *HEAD,
            *REST,
        )
    ],
    "logo": [stack(("wetland sciences", 20), ("Article", 10, 14), (TITLE, 18), *HEAD[1:], *REST)],
    "label": [stack(("Short Communication", 16), (TITLE, 16), *HEAD[1:], *REST)],
    "series": [stack(("Eastwick Working Paper Series", 22), *HEAD, *REST)],
    "translated": [
        stack(
            HEAD[0],
            ("Las marismas protegen a las anguilas de las tormentas", 13),
            *HEAD[1:],
            *REST,
        )
    ],
    "translated in the same type": [
        stack(
            HEAD[0],
            ("Les marais abritent les anguilles des tempêtes", 16, 40),
            (BYLINE, 11, 30),
            *REST,
        )
    ],
    "surnames first": [stack(HEAD[0], ("Oakhollow, Maren; van Drusen, Piet", 11), *REST)],
    "a firm under the names": [
        stack(HEAD[0], (BYLINE, 11, 12), ("Example.org", 11, 0), *REST),
    ],
    "authors above": [stack((BYLINE, 12), (TITLE, 16), *REST)],
    "degrees": [
        stack(HEAD[0], ("Maren Oakhollow, MD, MPH; Piet van Drusen, PhD", 10), *REST),
    ],
    "memberships": [
        stack(HEAD[0], ("Maren Oakhollow, Member, IEEE, and Piet van Drusen, Fellow, IEEE", 11))
        + stack(*REST, top=640)
    ],
    "columns of authors": [
        stack(HEAD[0])
        + stack((AUTHORS[0], 11), ("Eastwick College", 11, 0), ("Port Ellery", 11, 0), top=670)
        + stack((AUTHORS[1], 11), ("Tidal Institute", 11, 0), ("Long Sands", 11, 0), x=330, top=670)
        + stack(*REST, top=610)
    ],
    "an address after each": [
        stack(HEAD[0], (AUTHORS[0], 12, 12), (PLACE, 9), (AUTHORS[1], 12), (PLACE, 9), *REST)
    ],
    "sidebar": [
        [show(text, 20, 660 - 9 * i, 7) for i, text in enumerate(["Edited by:", "Odo Farthing"])]
        + stack(*HEAD, *REST, x=170)
    ],
    "title page of a manuscript": [
        stack((f"Title: {TITLE}", 10), (f"Authors: {BYLINE}", 10, 20), (PLACE, 10, 20)),
        stack(*REST),
    ],
    "repository cover": [
        stack(
            ("Eastwick Research Online", 26),
            ("This is the accepted version of a paper, kept in the repository.", 10, 30),
            ("Take down policy", 14, 30),
            ("Write to the library if this file breaches your rights.", 10),
        ),
        PAPER,
    ],
    "archive cover": [
        stack(
            (TITLE, 10),
            (f"Author(s): {BYLINE}", 10, 0),
            ("Stable URL: https://example.org/stable/1", 10, 0),
        ),
        PAPER,
    ],
    "thesis": [
        stack(
            ("UNIVERSITY OF EASTWICK", 22),
            ("Faculty of Natural Sciences", 18),
            ("Doctoral Thesis", 20, 30),
            (TITLE, 17, 40),
            ("Supervisor:", 12, 40),
            ("Prof. Odo Farthing", 12, 0),
            ("Authors:", 12, 30),
            (BYLINE, 12, 0),
        ),
        stack(*REST),
    ],
    "author over the title of a thesis": [
        stack(
            ("Universidade Federal de Porto Ellery", 14),
            (BYLINE, 14, 60),
            (TITLE, 16, 80),
            ("Tese apresentada ao programa para obtenção do grau", 10, 60),
            ("Orientador: Odo Farthing", 10, 20),
            ("Porto Ellery", 12, 120),
        ),
        stack(*REST),
    ],
    "numbered authors": [
        stack(HEAD[0])
        + stack((f"1st {AUTHORS[0]}", 11), ("Eastwick College", 10, 0), top=670)
        + stack((f"2nd {AUTHORS[1]}", 11), ("Tidal Institute", 10, 0), x=330, top=670)
        + stack(*REST, top=610)
    ],
    "manuscript in one size": [
        stack((TITLE, 10), (BYLINE, 10, 14), (PLACE, 10, 14), *REST),
    ],
    "French thesis": [
        stack(
            ("THÈSE DE DOCTORAT", 24),
            ("Université de Port-Ellery", 18),
            ("présentée et soutenue publiquement par", 11, 20),
            (BYLINE, 15),
            (TITLE, 18, 40),
            ("Directeur de thèse : Odo Farthing", 12, 40),
        ),
        stack(*REST),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_title_and_authors_are_found_in_any_layout(layout):
    found = described(*LAYOUTS[layout])
    assert (found.title, found.authors, found.abstract) == (TITLE, AUTHORS, ABSTRACT)
    assert (found.year, found.doi) == (None, None)


@pytest.mark.parametrize("main", ["Safe Harbours:", "Safe Harbours"])
def test_a_subtitle_is_kept(main):
    found = described(stack((main, 20), (TITLE, 14), *HEAD[1:], *REST))
    assert (found.title, found.authors) == (f"Safe Harbours: {TITLE}", AUTHORS)


@pytest.mark.parametrize(
    "stored", ["Study Area", f"{TITLE} - Estuary Science", "arXiv:0000.00001v1", "Paper Title"]
)
def test_a_stored_title_does_not_beat_the_printed_one(stored):
    assert described(PAPER, info=f"/Title ({stored})").title == TITLE


def test_a_stored_title_restores_the_case_of_capitals():
    page = stack((TITLE.upper(), 16), *HEAD[1:], *REST)
    assert described(page, info=f"/Title ({TITLE})").title == TITLE


def test_the_owner_and_the_age_of_the_file_say_nothing():
    info = "/Author (Odo Farthing) /CreationDate (D:20190304120000)"
    found = described(stack(HEAD[0], *REST), info=info)
    assert (found.authors, found.year) == ((), None)


@pytest.mark.parametrize(
    ("line", "year"),
    [
        ("Estuary Science 41 (2018) 1990-2004", 2018),
        ("Estuary Sci (2018) 41:12-19", 2018),
        ("Estuary Sci. 2018;41(2):12-19. © 2017 The Authors", 2018),
        ("ESTUARY SCIENCE, VOL. 41, NO. 2, MARCH 2018", 2018),
        ("Estuary Review B 41, 014502 (2018)", 2018),
        ("Rev. Estuários, v. 41, n. 2, p. 12-19, 2018", 2018),
        ("Estuary ONE | www.example.org 1 March 2018 | Volume 4 | e1999", 2018),
        ("Estuaries | (2018) 8:1234 | DOI:10.5555/s2017", 2018),
        ("978-1-0000-0000-0/18/$31.00 ©2018 The Society", 2018),
        ("Received: 2 May 2016 / Accepted: 3 June 2017 / Published online: 4 January 2018", 2018),
        ("Received 2 May 2016; accepted 3 June 2017", None),
        ("An earlier version was published in Estuary Science 12 (1998) 3-9.", None),
        ("Submitted 4 March 2016", None),
        ("Downloaded from example.org on 4 March 2021", None),
        ("1 See Odo Farthing, Eels, Estuary Science 12 (1998), pp. 3-9.", None),
    ],
)
def test_the_year_is_that_of_publication(line, year):
    assert described(PAPER + foot(line)).year == year


@pytest.mark.parametrize("printed", [[], [("November 3, 2018", 10)]])
def test_a_preprints_stamp_gives_the_year(printed):
    stamp = show("arXiv:0000.00001v2 [q-bio.PE] 3 Mar 2009", 30, 250, 18, turned=True)
    assert described([*stack(*HEAD, *printed, *REST), stamp]).year == 2009


def test_a_thesis_is_dated_by_its_submission():
    cover = stack(*HEAD, ("A thesis for the degree of Doctor", 11, 40), ("Submitted May 2016", 11))
    assert described(cover).year == 2016


def test_type_that_states_no_size_is_measured():
    def line(text, y, size):
        letter = size / 2
        places = (
            (m[0], m.start() * letter, (m.end() - 1) * letter) for m in re.finditer(r"\S+", text)
        )
        return Line([Word(*place) for place in places], y, 1.0, 0, False)

    page = [line("Unusual seasons", 50, 18), *(line("some dunes", y, 10) for y in (90, 102, 114))]
    (lines,), body_size = with_estimated_sizes([page])
    assert body_size == pytest.approx(10, abs=1)
    assert [found.size for found in lines] == [pytest.approx(18, abs=1.5), *[body_size] * 3]


def test_a_doi_in_the_references_is_not_the_papers():
    cited = ("Farthing, O. (1998). Eels. Estuary Science 12, 3-9. doi:10.5555/other", 8)
    page = stack(*HEAD, *REST, ("References", 12), cited)
    assert (described(page).doi, described(page).year) == (None, None)
    assert described([show("https://doi.org/10.5555/own.1.", 72, 770, 7), *page]).doi == (
        "10.5555/own.1"
    )


def test_an_abstract_without_a_heading_is_told_by_its_type():
    assert described(stack(*HEAD, (ABSTRACT, 9, 14), *TEXT)).abstract == ABSTRACT
    assert described(stack(*HEAD, (ABSTRACT, 10, 14), *TEXT)).abstract is None


def test_xmp_gives_the_issue_and_the_doi_and_expands_no_entity():
    packet = (
        '<!DOCTYPE x [<!ENTITY who "Odo Farthing">]><rdf:RDF>'
        '<rdf:Description prism:doi="10.5555/a&amp;b">'
        "<prism:coverDate>2018-03-01</prism:coverDate><xmp:CreateDate>2011</xmp:CreateDate>"
        "<dc:creator><rdf:Seq><rdf:li>&who;</rdf:li></rdf:Seq></dc:creator>"
        "</rdf:Description></rdf:RDF>"
    )
    found = described(stack(HEAD[0], *REST), info=f"/Packet ({packet})")
    assert (found.year, found.doi, found.authors) == (2018, "10.5555/a&b", ())


def test_the_head_of_a_table_does_not_beat_a_title_in_the_type_of_the_text():
    cells = [show(head, 72 + 170 * n, 640, 12) for n, head in enumerate(("Name", "Code", "Post"))]
    names = [show(name, 412, 620 - 14 * n, 10) for n, name in enumerate(("M. Oakhollow", "O. Wu"))]
    head = stack((TITLE, 10), ("M. Oakhollow and O. Wu", 10, 12), (PLACE, 8))
    assert described([*head, *cells, *names, *stack(*REST, top=570)]).title == TITLE
