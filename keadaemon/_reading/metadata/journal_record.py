"""Text taken from publishers' XML, which opens with a field a line: journal, ISSN, identifiers."""

import re

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.metadata.authors import is_name

_ISSN_LINE = lazy_pattern(r"\n\d{4}-\d{3}[\dX]\n")
_TOP = 15_000
_PERSON = lazy_pattern(r"(?<=\n\n)([^\W\d][^\n\d@]{0,40})\n([^\W\d][^\n\d@]{0,40})(?=\n)")
# The dates of publication come first, as day, month and year; the is the last of them.
_DATES = lazy_pattern(r"\n\n(?:(?:\d\d?\n){0,2}(?:19|20)\d\d\n\n){1,4}")
_COPYRIGHT = lazy_pattern(r"\n(?:©|Copyright)[^\n]*\n")


def journal_record(text: str) -> Claim | None:
    if not _ISSN_LINE.search(text, 0, 400):
        return None
    # The record, its identifiers and the title are parted by two blank lines each.
    blocks = text[:_TOP].split("\n\n\n", 2)
    if len(blocks) < 3 or not re.match(r"\s*\d+\n", blocks[1]):
        return None
    title, _, rest = blocks[2].lstrip("\n").partition("\n\n")
    # Italics and subscripts are on lines of their own, and keep the spaces around them.
    title = squeeze(re.sub(r"(?<=[a-z]{2})\n(?=[A-Z])", " ", title).replace("\n", ""))
    dates = _DATES.search(rest)
    people = _PERSON.findall(f"\n\n{rest[: dates.start() if dates else 500]}\n")
    names = (f"{given} {surname}" for surname, given in people)
    return Claim(
        ClaimSource.MARKUP,
        title,
        authors=tuple(filter(is_name, names)),
        date=dates[0].split()[-1] if dates else "",
        doi=blocks[1],
        abstract=_abstract(rest[dates.end() :]) if dates else "",
    )


def _abstract(rest: str) -> str:
    """It follows the copyright line, and two blank lines or the keywords follow it."""
    notice = _COPYRIGHT.search(rest, 0, 600)
    if not notice:
        return ""
    abstract = re.split(
        r"\n\n\n|\nKey ?words\b|\n\S*copyright-statement",
        rest[notice.end() :].lstrip("\n"),
        maxsplit=1,
    )[0]
    return abstract if 100 < len(abstract) < 5000 else ""
