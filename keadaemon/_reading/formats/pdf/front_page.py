"""What a PDF's first pages and its properties say of it."""

import re

import pypdfium2

from keadaemon._reading.draft import Claim, ClaimSource
from keadaemon._reading.formats.pdf.lines import Line

_TITLE_LINES = 15
_SECTION = re.compile(r"(?i)(?:\d|[IVX]+\.) |\d\.|(?:abstract|introduction|contents|chapter \d+)$")


def claims(
    document: pypdfium2.PdfDocument, data: bytes, pages: list[list[Line]], body_size: float
) -> tuple[Claim, ...]:
    """`pages` are the first that have text: upright lines in reading order, with running heads."""
    title, keywords = (_metadata(document, key) for key in ("Title", "Keywords"))
    return (
        Claim(ClaimSource.PROPERTIES, title, keywords=(keywords,)),
        Claim(ClaimSource.PRINTED, largest_opening_text(pages[0], body_size)),
    )


def _metadata(document: pypdfium2.PdfDocument, key: str) -> str:
    try:
        return str(document.get_metadata_value(key))
    except UnicodeDecodeError:
        return ""


def largest_opening_text(first_page: list[Line], body_size: float) -> str:
    """The title, if the largest type near the start is larger than the body's."""
    opening = [line for line in first_page[:_TITLE_LINES] if sum(map(str.isalpha, line.text)) > 2]
    largest = max((line.size for line in opening), default=0)
    title: list[Line] = []
    for line in opening:
        adjoins = not title or -1 < line.y - title[-1].y < 2.2 * largest
        if line.size > 0.95 * largest and adjoins:
            title.append(line)
        elif title:
            break
    text = "\n".join(line.text for line in title)
    return text if largest > 1.12 * body_size and not _SECTION.match(text) else ""
