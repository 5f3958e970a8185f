"""Authors, year, DOI and abstract from plain text, and the weighing of sources."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._reading.draft import Claim, ClaimSource
from keadaemon._reading.metadata.authors import join_wrapped, names_in
from keadaemon._reading.metadata.describe import describe
from tests.reading.clean_copies import BODY, TITLE

MARKUP, PRINTED, PROPERTIES = ClaimSource.MARKUP, ClaimSource.PRINTED, ClaimSource.PROPERTIES
AUTHORS = ("Maren Oakhollow", "Piet van Drusen")
ABSTRACT = "We show that cuts can be removed from every proof. The method is quick and simple."


def described(head, *claims):
    return describe(f"{TITLE}\n\n{head}\n\n{BODY[0]}", claims).metadata


@pytest.mark.parametrize(
    "byline",
    [
        "Maren Oakhollow and Piet van Drusen",
        "Maren Oakhollow1,2*, Piet van Drusen3",
        "Maren Oakhollow a,b, Piet van Drusen c",
        "Dr. Maren Oakhollow, PhD & Prof. Piet van Drusen, MD",
        "by\n\nMaren Oakhollow\n\nPiet van Drusen\n\nSupervisor:\n\nOdo Farthing",
        "Maren Oakhollow\nEastwick University\nPort Ellery\nand\nPiet van Drusen\nTidal Institute",
        "Maren Oakhollow (mo@example.org), Piet van Drusen (pd@example.org)",
    ],
)
def test_names_are_given_without_marks_degrees_or_addresses(byline):
    assert described(byline).authors == AUTHORS


@pytest.mark.parametrize(
    ("values", "names"),
    [
        (["Maren Oakhollow; Piet van Drusen"], AUTHORS),
        (["Maren Oakhollow, Piet van Drusen"], AUTHORS),
        (["Oakhollow, Maren", "van Drusen, Piet"], AUTHORS),
        (["Oakhollow, Maren and van Drusen, Piet"], AUTHORS),
        (["Oakhollow, M., Drusen, P. J."], ("M. Oakhollow", "P. J. Drusen")),
        (["Ruiz Soler, Ana Luz", "Wu, Li"], ("Ana Luz Ruiz Soler", "Li Wu")),
        (["Odo Farthing, Jr."], ("Odo Farthing Jr.",)),
        (["Odo Farthing, University of Eastwick, Norway"], ("Odo Farthing",)),
        (["Institute of Tides and Eels"], ("Institute of Tides and Eels",)),
        (["Ximo Roig y Valls"], ("Ximo Roig y Valls",)),
        (["Sappho"], ("Sappho",)),
        (["Anonymous Author(s)"], ()),
    ],
)
def test_a_declared_list_is_split(values, names):
    assert described("", Claim(MARKUP, authors=tuple(values))).authors == names


@pytest.mark.parametrize(
    "head",
    ["", "Quiet Harbours", "Project Background", "Abstract Data Types", "In 1998 we began."],
)
def test_a_text_that_names_nothing_gets_nothing(head):
    found = described(head)
    assert (found.authors, found.year, found.doi, found.abstract) == ((), None, None, None)


@pytest.mark.parametrize(
    ("line", "year"),
    [
        ("March 1994", 1994),
        ("Eastwick, 5. Juni 2017", 2017),
        ("2021-04-09", 2021),
        ("© 2003 The Authors", 2003),
        ("Received:\n4 March 1994", None),
        ("Eastwick 2052", None),
        ("P.O. Box 1997", None),
    ],
)
def test_the_year_stands_near_the_title(line, year):
    assert described(line).year == year


@pytest.mark.parametrize(
    ("value", "doi"),
    [
        ("https://doi.org/10.5555/a.1.", "10.5555/a.1"),
        ("(doi:10.5555/S1(99)2-3)", "10.5555/S1(99)2-3"),
        ("https://doi.org/10.5555%2Fa1?via=x", "10.5555/a1"),
        ("10.5555/nnnnnnn.nnnnnnn", None),
    ],
)
def test_a_doi_is_bare(value, doi):
    assert described("", Claim(MARKUP, doi=value)).doi == doi


def test_the_references_give_neither_doi_nor_year():
    text = f"{TITLE}\n\n{BODY[0]}\n\nReferences\n\nEels, vol. 3, 1998.\ndoi:10.5555/other"
    found = describe(text, ()).metadata
    assert (found.doi, found.year) == (None, None)


@pytest.mark.parametrize("heading", ["Abstract\n\n", "ABSTRACT ", "Abstract—", "Résumé : "])
@pytest.mark.parametrize("after", ["", "\nKeywords: cuts, proofs", "\n\n1 Introduction"])
def test_an_abstract_ends_with_its_section(heading, after):
    assert described(heading + ABSTRACT + after).abstract == ABSTRACT


def test_a_structured_abstract_keeps_its_parts():
    parts = f"Background\n\n{ABSTRACT}\n\nResults\n\nIt works.\n\nConclusions\n\nUse it."
    assert described(f"Abstract\n\n{parts}\n\nBackground").abstract == " ".join(parts.split())


def test_a_stored_author_counts_if_only_the_properties_have_the_title():
    claim = Claim(PROPERTIES, "Salt Marsh Gazetteer", AUTHORS)
    assert describe("Eels swim up the creek at night.", [claim]).metadata.authors == AUTHORS


def test_a_stored_author_counts_only_if_the_text_names_them():
    stored = Claim(PROPERTIES, authors=("Odo Farthing",))
    assert described("", stored).authors == ()
    assert described("These notes were kept by Odo Farthing.", stored).authors == stored.authors


def test_markup_beats_what_is_printed_and_the_span_is_kept():
    text = f"{TITLE}\n\nMarch 1994\n\nKeywords: cuts, red, black trees\n\n{BODY[0]}"
    content = describe(text, [Claim(MARKUP, date="1995/01", keywords=("cuts", "red, black trees"))])
    assert (content.metadata.year, content.declared) == (1995, ("cuts", "red, black trees"))
    assert text[slice(*content.declared_span)].startswith("Keywords")


def test_a_journals_record_is_read_field_by_field():
    text = (
        "J Ex\nJournal of Examples\n1234-567X\nPublisher\n\n\n101\n10.5555/j1\nReview\n\n\n"
        f"{TITLE}\n\nOakhollow\nMaren\n\n1\n\nvan Drusen\nPiet\n\n1\n\n1\nTidal Institute\n\n"
        f"4\n9\n2007\n\n2\n2008\n\n19\n4\n\n\n© Publisher 2007\n\n{BODY[0]}\n\n\n{BODY[1]}"
    )
    found = describe(text, ()).metadata
    assert (found.authors, found.year, found.doi) == (AUTHORS, 2008, "10.5555/j1")
    assert found.abstract == BODY[0]


PIECES = [
    "by ",
    "Odo ",
    "J.",
    ", ",
    " and ",
    "\n",
    "\x00",
    "\ud800",
    "Abstract",
    "10.5555/",
    "(",
    "1",
]
JUNK = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=12).map("".join)


@given(st.sampled_from(ClaimSource), JUNK, JUNK)
def test_values_are_printable_whatever_is_claimed(source, value, head):
    head = "".join(c for c in head if c.isprintable() or c == "\n")
    found = described(head, Claim(source, value, (value,), value, value, value))
    values = [found.title, *found.authors, found.doi or "", found.abstract or ""]
    assert not any(c < " " or "\ud800" <= c <= "\udfff" for c in "".join(values))


def test_values_are_bounded():
    names = tuple(f"Odo A{'b' * (n % 20)}{'c' * (n // 20 + 1)}" for n in range(900))
    found = described("", Claim(MARKUP, authors=names, abstract="word " * 100_000))
    assert len(found.authors) == 200
    assert 4900 < len(found.abstract) <= 5000


def test_initials_are_parted_from_a_surname_that_they_touch():
    assert described("M.E.Oakhollow and P.Drusen").authors == ("M.E. Oakhollow", "P. Drusen")


def test_a_name_that_is_broken_at_a_line_end_loses_only_that_hyphen():
    byline = "Odo Farthing, Piet van Drusen, Maren Oak-\nhollow, Ada Finch-\nMarlow, Li Wu"
    assert {"Maren Oakhollow", "Ada Finch-Marlow"} < set(names_in(join_wrapped(byline.split("\n"))))


def test_a_notice_above_the_title_does_not_hide_the_authors():
    notice = "This site will be closed for repairs on the first of the month, and we are sorry."
    text = f"{notice}\n\n{TITLE}\n\nMaren Oakhollow a, Piet van Drusen b\n\nAbstract\n\n{BODY[0]}"
    assert describe(text, [Claim(MARKUP, TITLE)]).metadata.authors == AUTHORS


def test_a_town_and_a_year_date_a_thesis_and_nothing_else():
    assert described("Zur Erlangung des Doktorgrades\n\nOsterwiek 2011").year == 2011
    assert described("Postfach 2011").year is None
