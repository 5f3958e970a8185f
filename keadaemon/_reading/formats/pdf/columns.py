"""Reading order on a page of several columns.

Most programs draw one column and then the next, and that order is kept. Some draw across the page
a row at a time, and their lines are cut at the gutter and sorted.
"""

from bisect import bisect
from collections import Counter
from itertools import pairwise

from keadaemon._reading.formats.pdf.lines import Line

_FEWEST_LINES = 3
_FEWEST_WORDS = 3
_MOST_COLUMNS = 4


def in_reading_order(lines: list[Line], columns: int = _MOST_COLUMNS) -> list[Line]:
    gutter = _gutter(lines) if columns > 1 else None
    if gutter is None:
        return lines
    parts = [part for line in lines for part in _cut(line, gutter)]
    sides = [_side(part, gutter) for part in parts]
    in_columns = [(side, part.y) for side, part in zip(sides, parts, strict=True) if side]
    # Back to the left column without going down the page past all that the right one holds.
    returns = sum(a > b and y2 - y1 < 30 for (a, y1), (b, y2) in pairwise(in_columns))
    if not returns or (returns < _FEWEST_LINES - 1 and in_columns[0][0] < 0):
        return lines
    # A line across both columns, such as a title, parts what is above it from what is below.
    spanning = sorted(part.y for side, part in zip(sides, parts, strict=True) if not side)
    blocks: dict[tuple[int, int], list[Line]] = {}
    for side, part in zip(sides, parts, strict=True):
        key = (bisect(spanning, part.y + 0.01), side if side else -2)
        blocks.setdefault(key, []).append(part)
    return [line for key in sorted(blocks) for line in in_reading_order(blocks[key], columns - 1)]


def _side(line: Line, gutter: float) -> int:
    """-1 for left of the gutter, 1 for right of it, 0 for across it."""
    return 1 if line.left >= gutter else -1 if line.right <= gutter + line.size / 2 else 0


def _starts(line: Line) -> list[int]:
    """The indexes of the words that follow a gap wider than any ordinary space."""
    gaps = enumerate(pairwise(line.words), 1)
    return [0, *(index for index, (a, b) in gaps if b.left - a.right > line.size * 0.8)]


def _gutter(lines: list[Line]) -> float | None:
    """Just left of where a second column of prose begins. Tables have too few words a cell."""
    if len(lines) < _FEWEST_LINES:
        return None
    left, right = min(line.left for line in lines), max(line.right for line in lines)
    edges: Counter[int] = Counter()
    for line in lines:
        for start, end in pairwise([*_starts(line), len(line.words)]):
            x = line.words[start].left
            wordy = end - start >= _FEWEST_WORDS and (start == 0 or start >= _FEWEST_WORDS)
            if wordy and left + 0.22 * (right - left) < x < left + 0.8 * (right - left):
                edges[round(x)] += 1
    for edge, count in edges.most_common(2):
        gutter = edge - 2.0
        sides = [(_side(part, gutter), part) for line in lines for part in _cut(line, gutter)]
        prose = [p for side, p in sides if side < 0 and p.right - p.left > 0.25 * (gutter - left)]
        crossing = sum(side == 0 for side, _ in sides)
        if min(count, len(prose)) >= max(_FEWEST_LINES, crossing / 3):
            return gutter
    return None


def _cut(line: Line, gutter: float) -> list[Line]:
    if line.left < gutter < line.right:
        for index in _starts(line)[1:]:
            if line.words[index - 1].left < gutter <= line.words[index].left:
                before, after = line.words[:index], line.words[index:]
                return [line._replace(words=before), line._replace(words=after)]
    return [line]
