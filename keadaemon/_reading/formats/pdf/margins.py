"""Running heads, running feet and page numbers."""

import re
from collections import Counter
from operator import attrgetter
from typing import NamedTuple

from keadaemon._reading.formats.pdf.lines import Line

_PAGE_NUMBER = re.compile(r"(?i)\W{0,3}(?:page )?(?:\d{1,4}|[ivx]{1,6})(?: ?(?:of|/) ?\d+)?\W{0,3}")
_ROWS = 2


class _Row(NamedTuple):
    """The lines on one baseline near the top or bottom of a page."""

    lines: list[Line]
    place: int
    # Its words without numbers, which change from page to page.
    wording: str
    set_off: bool


def without_running_heads(pages: list[list[Line]], body_size: float) -> list[list[Line]]:
    for from_top in (True, False):
        edges = [_edge_rows(page, from_top, body_size) for page in pages]
        dropped = {id(line) for row in _running_rows(edges) for line in row.lines}
        pages = [[line for line in page if id(line) not in dropped] for page in pages]
    return pages


def _edge_rows(page: list[Line], from_top: bool, body_size: float) -> list[_Row]:
    """The outermost rows, and one more to compare them with. A heading ends the search."""
    rows: list[list[Line]] = []
    for line in sorted(page, key=attrgetter("y"), reverse=not from_top):
        if not rows or abs(line.y - rows[-1][0].y) > 2:
            if len(rows) > _ROWS:
                break
            rows.append([])
        rows[-1].append(line)
    found = []
    for index, row in enumerate(rows):
        if row[0].size > body_size * 1.25:
            break
        gap = min((abs(inner[0].y - row[0].y) for inner in rows[index + 1 :]), default=0)
        wording = re.sub(r"[\W\d]+", "", "".join(line.text for line in row).lower())
        if _PAGE_NUMBER.fullmatch(" ".join(line.text for line in row)):
            wording = ""
        found.append(_Row(row, round(row[0].y / 2), wording, gap > 1.7 * body_size))
    return found


def _running_rows(edges: list[list[_Row]]) -> list[_Row]:
    repeats = Counter((row.place + d, row.wording) for e in edges for row in e for d in (-1, 0, 1))
    found = [row for rows in edges for row in _repeated_rows(rows, repeats, len(edges))]
    places = Counter(row.place + d for row in found for d in (-1, 0, 1))
    # "Proof." opens a few pages of any long text; a running head has its place on many.
    found = [row for row in found if places[row.place] >= len(edges) * 0.3]
    outermost = [(number, rows[0]) for number, rows in enumerate(edges) if rows]
    numbered = Counter(row.place for _, row in outermost if row.set_off and _page_number(row))
    common = max(2, len(edges) / 2)
    for index, row in outermost:
        # A head that names the section may be on one page only, but it stands where the others do.
        in_place = places[row.place] >= common or (
            numbered[row.place] >= common and _page_number(row)
        )
        is_number = len(row.lines) == 1 and _PAGE_NUMBER.fullmatch(row.lines[0].text)
        is_own = _page_number(row) == str(index + 1)
        if (is_number and is_own) or (
            row.set_off and (is_number or is_own or (in_place and index))
        ):
            found.append(row)
    return found


def _page_number(row: _Row) -> str:
    """The number that stands by itself at either end of the row, if one does."""
    words = sorted((word for line in row.lines for word in line.words), key=lambda w: w.left)
    apart = 3 * row.lines[0].size
    if words[0].text.isdigit() and (len(words) == 1 or words[1].left - words[0].right > apart):
        return words[0].text
    is_last = words[-1].text.isdigit() and words[-1].left - words[-2].right > apart
    return words[-1].text if is_last else ""


def _repeated_rows(rows: list[_Row], repeats: Counter[tuple[int, str]], pages: int) -> list[_Row]:
    counts = [repeats[row.place, row.wording] for row in rows]
    for last in reversed(range(min(_ROWS, len(rows)))):
        fewest = min(counts[: last + 1])
        # With no white space to set it off, only a change from repeated to fresh text shows it.
        stands_out = counts[last + 1 : last + 2] == [1] and fewest >= max(3, pages * 0.6)
        is_body = last > 0 and min(counts) > 1 and len(counts) > _ROWS
        if fewest > 1 and not is_body and (rows[last].set_off or stands_out):
            return rows[: last + 1]
    return []
