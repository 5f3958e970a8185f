"""Weighs what a file's sources claim, and what its text shows, into one description."""

from collections.abc import Sequence

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.content import Content
from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.metadata.abstracts import (
    MAX_ABSTRACT_LENGTH,
    headed_abstract,
    tidy_abstract,
)
from keadaemon._reading.metadata.authors import MOST_AUTHORS, is_name, place_of, split_authors
from keadaemon._reading.metadata.dates import preprint_year, year_in
from keadaemon._reading.metadata.dois import bare_doi
from keadaemon._reading.metadata.front_matter import before_references, fold
from keadaemon._reading.metadata.journal_record import journal_record
from keadaemon._reading.metadata.keywords import find_keyword_block, keywords_from_metadata
from keadaemon._reading.metadata.opening import opening_claim
from keadaemon._reading.metadata.titles import choose_title
from keadaemon._reading.text.cleaning import clean_text
from keadaemon._records import Metadata

_LONGEST_VALUE = 4000
_MOST_CLAIMS = 20
# How far into the text a stored author or abstract is looked for.
_FRONT = 5000
_SHORTEST_STORED_ABSTRACT = 200
_UNPRINTABLE = lazy_pattern(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def describe(text: str, claims: Sequence[Claim], with_details: bool = True) -> Content:
    """`text` has been cleaned, and the claims have not."""
    record = journal_record(text)
    claims = [_cleaned(claim) for claim in (*claims[:_MOST_CLAIMS], record) if claim]
    title = choose_title(text, claims)
    marked, printed, stored = (
        [claim for claim in claims if claim.source is source]
        for source in (ClaimSource.MARKUP, ClaimSource.PRINTED, ClaimSource.PROPERTIES)
    )
    if not record:
        printed.append(opening_claim(text, title, with_details))
    names = (
        _listed(marked)
        or _weigh_authors(_listed(printed), stored, text)
        or _authors_beside_title(stored, title, text)
    )
    if with_details:
        dois = (bare_doi(claim.doi) for claim in marked + printed + stored if claim.doi)
        metadata = Metadata(
            title,
            authors=names,
            year=_first_year(marked) or _weigh_years(_first_year(printed + stored), text),
            doi=next(filter(None, dois), None),
            abstract=_choose_abstract(marked + printed, stored, text),
        )
    else:
        metadata = Metadata(title, authors=names)
    block = find_keyword_block(text)
    phrases, span = block or ((), None)
    declared = _keywords(marked, title) or phrases or _keywords(printed + stored, title)
    return Content(text, metadata, declared, span)


def _first_year(claims: list[Claim]) -> int | None:
    return next(filter(None, (year_in(claim.date) for claim in claims if claim.date)), None)


def _weigh_years(printed: int | None, text: str) -> int | None:
    """arXiv typesets old papers anew, and they then print the day on which it did."""
    stamped = preprint_year(text)
    return stamped if stamped and (not printed or printed > stamped + 1) else printed


def _listed(claims: list[Claim]) -> tuple[str, ...]:
    return next(filter(None, (split_authors(claim.authors) for claim in claims)), ())


def _authors_beside_title(stored: list[Claim], title: str, text: str) -> tuple[str, ...]:
    """If only the properties have the title, somebody filled them in on purpose."""
    names = tuple(filter(is_name, _listed([claim for claim in stored if claim.title == title])))
    return () if names and fold(title) in fold(text[:_FRONT]) else names


def _weigh_authors(printed: tuple[str, ...], stored: list[Claim], text: str) -> tuple[str, ...]:
    """Properties name whoever owned the template, so they count only if the text names them too."""
    for claim in stored:
        names = tuple(filter(is_name, split_authors(claim.authors)))
        if not names:
            continue
        front = fold(before_references(text[:_FRONT]))
        places = [place_of(name, front) for name in names]
        if min(places[:3]) < 0:
            continue
        if not printed:
            return names
        first = place_of(printed[0], front)
        if places[0] == first and len(names) > len(printed):
            return names
    return printed


def _choose_abstract(trusted: list[Claim], stored: list[Claim], text: str) -> str | None:
    abstract = next((claim.abstract for claim in trusted if claim.abstract), "")
    # Tags often hold only the first lines.
    if not abstract or abstract.endswith(("...", "…")):
        abstract = headed_abstract(text) or abstract
    for claim in () if abstract else stored:
        # A description may as well be of the site, or a citation.
        is_whole = len(claim.abstract) >= _SHORTEST_STORED_ABSTRACT and claim.abstract[-2:] != ".."
        if is_whole and fold(claim.abstract[:100]) in fold(text[:_FRONT]):
            return tidy_abstract(claim.abstract)
    return tidy_abstract(abstract) if abstract else None


def _keywords(claims: list[Claim], title: str) -> tuple[str, ...]:
    for claim in claims:
        # Some programs fill the keywords field with the title.
        values = [value for value in claim.keywords if value and value != title]
        if values and (phrases := keywords_from_metadata(values)):
            return phrases
    return ()


def _cleaned(claim: Claim) -> Claim:
    return claim._replace(
        title=squeeze(_clean(claim.title)),
        authors=tuple(_clean(name[:_LONGEST_VALUE]) for name in claim.authors[:MOST_AUTHORS]),
        abstract=_clean(claim.abstract[: 2 * MAX_ABSTRACT_LENGTH], 2 * MAX_ABSTRACT_LENGTH),
        keywords=tuple(map(_clean, claim.keywords)),
    )


def _clean(value: str, longest: int = _LONGEST_VALUE) -> str:
    return _UNPRINTABLE.sub(" ", clean_text(value)) if 0 < len(value) <= longest else ""
