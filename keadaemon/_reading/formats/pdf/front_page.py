"""What a PDF's first pages and its properties say of it."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise

import pypdfium2

from keadaemon._reading.draft import Claim, ClaimSource
from keadaemon._reading.formats.pdf.blocks import Block, blocks_of
from keadaemon._reading.formats.pdf.lines import Line
from keadaemon._reading.formats.pdf.printed_authors import find_authors
from keadaemon._reading.formats.pdf.printed_title import Title, blocks_under, find_title
from keadaemon._reading.formats.pdf.properties import stored_claims
from keadaemon._reading.formats.pdf.type_sizes import LEAST_STATED_SIZE, with_estimated_sizes
from keadaemon._reading.metadata.abstracts import is_abstract_heading, without_tail
from keadaemon._reading.metadata.authors import names_institution
from keadaemon._reading.metadata.dates import published_year
from keadaemon._reading.metadata.dois import own_doi
from keadaemon._reading.metadata.front_matter import fold, is_section_heading

# What libraries, archives and publishers write on a sheet that they put before the paper.
_COVER_SHEET = re.compile(
    r"to cite this|(?:recommended|suggested) citation|citation for (?:the )?published|stable url"
    r"|repository|terms (?:and|&) conditions|terms of use|take[- ]?down|downloaded (?:from|on)"
    r"|author profiles|general rights|unedited manuscript|please cite|provisional pdf"
    r"|open access archive|this is (?:an?|the) [^.]{0,40}(?:version|copy|manuscript)",
    re.IGNORECASE,
)
_ADVERTISEMENT = re.compile(r"(?i)(?:articles )?you may (?:also|be)|related (?:content|articles)")
_FOOTNOTE = re.compile(r"\[\d+\]|\d{1,2}[.)] ?[A-Z]|[1-9] ?[A-Z]|(?i:see|cf\.) ")
_NOTICE = re.compile(
    r"©|ⓒ|(?i:copyright)\W{0,6}(?:c\W+)?(?:\d{4}|by\b)|^\(?[cC]\)? \d{4}|[Dd]ate of [Pp]ublication"
    r"|(?:Published|PUBLISHED|[;,] published)(?: [Oo]nline|:| \d| [A-Z]\w+ \d)"
)
_OTHER_VERSION = re.compile(
    r"(?i)\b(?:earlier|preliminary|previous|shorter|conference) (?:\w+ )?(?:version|draft|form)"
    r"|\b(?:parts?|portions?) of this (?:work|paper|article)\b|\bextended (?:abstract|version) of"
)
_CITE_AS = re.compile(
    r"(?i)(?:how )?to cite|(?:please )?cite (?:this|as)|(?:\w+ )?citation\b|\w+ reference format"
    r"|pour citer|c[oó]mo citar|source:|doi\b|digital object id"
)
# A title this sure is not sought again on later pages, where headings compete.
_SURE = 3.0
_LATER_PAGE = 1.5
# A page after the title's with fewer rows than this may be an imprint.
_FEW_ROWS = 25


def claims(
    document: pypdfium2.PdfDocument, data: bytes, pages: list[list[Line]], body_size: float
) -> tuple[Claim, ...]:
    """`pages` are the first that have text: upright lines in reading order, with running heads."""
    stored = stored_claims(document, data)
    if body_size < LEAST_STATED_SIZE:
        pages, body_size = with_estimated_sizes(pages)
    laid_out = cache(lambda number: blocks_of(pages[number], body_size))
    stored_titles = [fold(claim.title) for claim in stored]
    number, title = _title_page(map(laid_out, range(len(pages))), body_size, stored_titles)
    front, later = laid_out(number), range(number + 1, len(pages))
    names = find_authors(title, front, body_size) if title else []
    opening = [laid_out(index) for index in range(number + 1)]
    about = [block for blocks in opening for block in _about_itself(blocks, title, body_size)]
    short = (laid_out(index) for index in later if len(pages[index]) < 2 * _FEW_ROWS)
    sparse = [blocks for blocks in short if sum(len(block.rows) for block in blocks) < _FEW_ROWS]
    notices = [notice for blocks in opening + sparse for notice in _notices(blocks)]

    def heads(holding: str = "") -> list[str]:
        numbers = (n for n in later if any(holding in line.text for line in pages[n]))
        return [block.text for n in numbers for block in _running_heads(laid_out(n), body_size)]

    rows = [row.text for block in about for row in block.rows]
    year = published_year(rows + _citations(about), notices) or published_year(heads())
    printed = Claim(
        ClaimSource.PRINTED,
        title.text if title else "",
        authors=tuple(names),
        date=str(year or ""),
        doi=own_doi(block.text for block in about) or own_doi(notices + heads("10.")) or "",
        abstract=_unheaded_abstract(title, front, body_size) if title and names else "",
    )
    # A publisher's record of the issue and the DOI is more exact than any reading of the page.
    records = [Claim(ClaimSource.MARKUP, date=c.date, doi=c.doi) for c in stored[1:] if c.doi]
    return (*records, printed, *stored)


def _title_page(
    pages: Iterable[list[Block]], body_size: float, stored: list[str]
) -> tuple[int, Title | None]:
    best: tuple[int, Title | None] = (0, None)
    best_score = 0.0
    for number, blocks in enumerate(pages):
        title = find_title(blocks, body_size, stored)
        length = sum(len(block.text) for block in blocks)
        is_cover = length < 3000 and any(_COVER_SHEET.search(block.text) for block in blocks)
        if title and (not number or _has_authors(title, blocks, body_size)):
            score = title.score - _LATER_PAGE * number - 3 * is_cover
            if best[1] is None or score > best_score:
                best, best_score = (number, title), score
        # A page that is full of the paper's own text is the last that can have its title.
        if not is_cover and (best_score >= _SURE or length > 2500):
            break
    return best


def _has_authors(title: Title, blocks: list[Block], body_size: float) -> bool:
    return title.score >= _SURE and bool(find_authors(title, blocks, body_size))


def _about_itself(blocks: list[Block], title: Title | None, body_size: float) -> list[Block]:
    """The blocks that are about the document itself."""
    return [
        block
        for block in _front_blocks(blocks, body_size)
        if not _OTHER_VERSION.search(block.text) and not (title and block in title.blocks)
    ]


def _notices(blocks: list[Block]) -> Iterator[str]:
    """Those of copyright and publication, which may stand among the text."""
    for block in blocks:
        if is_section_heading(block.text) and fold(block.text).endswith("references"):
            break
        for row, following in pairwise([*block.rows, block.rows[-1]]):
            if _NOTICE.search(row.text) and not _is_footnote(block):
                yield f"{row.text} {following.text if following is not row else ''}"


def _front_blocks(blocks: list[Block], body_size: float) -> list[Block]:
    """All that stands above the text, the margins, and small type that is no footnote."""
    margins = _margins(blocks, body_size)
    kept, is_in_text, is_in_list = [], False, False
    for block in blocks:
        is_text = block.is_paragraph and block.size > 0.85 * body_size
        is_citation = bool(_CITE_AS.match(block.text))
        is_in_text = is_in_text or (
            is_text and not is_citation and not _COVER_SHEET.search(block.text)
        )
        is_in_list = is_in_list or bool(_ADVERTISEMENT.match(block.text))
        is_in_list = is_in_list or fold(block.text[:20]) in ("references", "bibliography")
        is_small = block.size < 0.93 * body_size and not _is_footnote(block)
        is_imprint = is_small and re.search(r"(?i)doi|©|copyright|published|issn", block.text)
        is_in_head = not is_in_text and (not block.is_paragraph or _COVER_SHEET.search(block.text))
        if is_citation or (not is_in_list and (is_in_head or is_imprint or block in margins)):
            kept.append(block)
    return kept


def _margins(blocks: list[Block], body_size: float) -> list[Block]:
    """The running head and foot: short blocks with nothing above them, or nothing below."""
    if not blocks:
        return []
    top, bottom = blocks[0].top, max(block.bottom for block in blocks)
    return [
        block
        for block in blocks
        if block.top < top + 1.5 * body_size or block.bottom > bottom - 1.5 * body_size
        if len(block.rows) < 4 and not block.is_paragraph and not _is_footnote(block)
        if block.size < 0.97 * body_size or len(block.rows) == 1
    ]


def _running_heads(blocks: list[Block], body_size: float) -> list[Block]:
    """On a later page, the last lines may be an entry in the references, with its initials."""
    return [
        block
        for block in _margins(blocks, body_size)
        if len(block.rows) < 3
        if block.top < blocks[0].top + 2 * body_size or not re.search(r"\b[A-Z]\.", block.text)
    ]


def _is_footnote(block: Block) -> bool:
    return block.rows[0].words[0].is_mark or bool(_FOOTNOTE.match(block.text))


def _citations(blocks: list[Block]) -> list[str]:
    """Whole, because the year may be several lines after "To cite this article"."""
    return [block.text for block in blocks if len(block.rows) > 1 and _CITE_AS.match(block.text)]


def _unheaded_abstract(title: Title, blocks: list[Block], body_size: float) -> str:
    """The first paragraph, if its type or its width sets it apart from the text after it."""
    if any(is_abstract_heading(row.text) for block in blocks for row in block.rows[:1]):
        return ""
    under = blocks_under(title.blocks[-1], blocks, body_size)
    for index, block in enumerate(under):
        if is_section_heading(block.rows[0].text):
            break
        if not block.is_paragraph or not block.overlaps(title.blocks[0]):
            continue
        if names_institution(block.rows[0].text) and block.text.count(",") > len(block.rows) * 1.5:
            continue
        body = next((b for b in under[index + 1 :] if b.is_paragraph), None)
        if _COVER_SHEET.search(block.text) or _NOTICE.search(block.text[:200]):
            continue
        is_other_type = abs(block.size - body_size) > 0.04 * body_size or block.rows[1].bold
        is_wider = body and block.right - block.left > 1.3 * (body.right - body.left)
        text = without_tail("\n".join(row.text for row in block.rows))
        return text if (is_other_type or is_wider) and text.rstrip().endswith(".") else ""
    return ""
