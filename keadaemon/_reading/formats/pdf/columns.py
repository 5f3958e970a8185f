"""Reading order on a page of several columns.

Most programs draw one column and then the next, and that order is kept. Some draw across the page
a row at a time, and their lines are cut at the gutter and sorted.
"""

from bisect import bisect
from collections import Counter
from itertools import pairwise

from keadaemon._reading.formats.pdf.lines import Line, cut_at

_FEWEST_LINES = 3
_FEWEST_WORDS = 3
_MOST_COLUMNS = 4


def in_reading_order(lines: list[Line], columns: int = _MOST_COLUMNS) -> list[Line]:
    gutter = _gutter(lines) if columns > 1 else None
    if gutter is None:
        return lines
    parts = [part for line in lines for part in cut_at(line, gutter)]
    sides = [_side(part, gutter) for part in parts]
    if sum(line.is_right_to_left for line in lines) > len(lines) / 2:
        sides = [-side for side in sides]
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
    for band, y in enumerate(spanning):
        first, second = blocks.get((band, -1), []), blocks.get((band, 1), [])
        if len(first) > 1 and second and _heads_what_follows(first, second, y):
            blocks[band, 2] = [first.pop()]
    return [line for key in sorted(blocks) for line in in_reading_order(blocks[key], columns - 1)]


def _heads_what_follows(first: list[Line], second: list[Line], next_y: float) -> bool:
    """Whether the first column's last line is a short heading below both columns."""
    above = max(line.y for line in first[:-1] + second)
    return first[-1].y - above > max(2 * first[-1].size, next_y - first[-1].y)


def _side(line: Line, gutter: float) -> int:
    """-1 for left of the gutter, 1 for right of it, 0 for across it."""
    return 1 if line.left >= gutter else -1 if line.right <= gutter + line.size / 2 else 0


def _gutter(lines: list[Line]) -> float | None:
    """Just left of where a second column of prose begins. Tables have too few words a cell."""
    if len(lines) < _FEWEST_LINES:
        return None
    left, right = min([line.left for line in lines]), max([line.right for line in lines])
    edges: Counter[int] = Counter()
    least, most = left + 0.22 * (right - left), left + 0.8 * (right - left)
    for line in lines:
        if line.left > least or len(line.starts) > 1:
            for start, end in pairwise([*line.starts, line.word_count]):
                wordy = end - start >= _FEWEST_WORDS and (start == 0 or start >= _FEWEST_WORDS)
                if wordy and least < (x := line.words[start].left if start else line.left) < most:
                    edges[round(x)] += 1
    for edge, count in edges.most_common(2):
        if count < _FEWEST_LINES:
            break
        gutter = edge - 2.0
        sides = [(_side(part, gutter), part) for line in lines for part in cut_at(line, gutter)]
        prose = [p for side, p in sides if side < 0 and p.right - p.left > 0.25 * (gutter - left)]
        crossing = sum(side == 0 for side, _ in sides)
        if min(count, len(prose)) >= max(_FEWEST_LINES, crossing / 3):
            return gutter
    return None
