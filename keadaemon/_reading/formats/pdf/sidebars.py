"""A narrow column of dates, addresses and keywords that stands beside the abstract.

Its lines are too short to pass for a column of prose, so it is known by its headings.
"""

import re
from itertools import pairwise

from keadaemon._reading.formats.pdf.lines import Line, cut_at
from keadaemon._reading.metadata.keyword_headings import HEADING

_LABEL = re.compile(
    rf"(?i)(?:{HEADING}|article ?(?:info|history)\w*|correspond[ae]n\w+|received|citation"
    r"|edited by|reviewed by|open access|funding information)\b"
)
_FEWEST_WORDS = 5
_MOST_LABELS = 6


def with_sidebar_apart(lines: list[Line]) -> list[Line]:
    """Put a sidebar before the text beside it, if the two were drawn a row at a time."""
    parts = [
        line.with_words(line.words[start:end]) if end - start < len(line.words) else line
        for line in lines
        for start, end in pairwise([*line.starts, len(line.words)])
    ]
    labels = [part for part in parts if part.words[0].text[0].isupper() and _LABEL.match(part.text)]
    for label in labels[:_MOST_LABELS]:
        gutter = _gutter(label, parts)
        if gutter is not None and (ordered := _set_apart(lines, label, gutter)):
            return ordered
    return lines


def _gutter(label: Line, parts: list[Line]) -> float | None:
    near = (part for part in parts if abs(part.y - label.y) < 5 * label.size)
    prose = [part for part in near if len(part.words) >= _FEWEST_WORDS]
    to_right = sorted(part.left for part in prose if part.left > label.right)
    if len(to_right) >= 2:
        return to_right[0] - 2
    return label.left - 2 if sum(part.right < label.left for part in prose) >= 2 else None


def _set_apart(lines: list[Line], label: Line, gutter: float) -> list[Line]:
    parts = [part for line in lines for part in cut_at(line, gutter)]
    across = [part.y for part in parts if part.left < gutter < part.right - part.size / 2]
    top = max((y for y in across if y <= label.y + 1), default=float("-inf"))
    bottom = min((y for y in across if y > label.y + 1), default=float("inf"))
    bottom = min(bottom, _next_blank_row(parts, label))
    band = [index for index, part in enumerate(parts) if top < part.y < bottom]
    is_aside = [(parts[index].left < gutter) == (label.left < gutter) for index in band]
    aside = [parts[index] for index, side in zip(band, is_aside, strict=True) if side]
    text = [parts[index] for index, side in zip(band, is_aside, strict=True) if not side]
    if sum(a != b for a, b in pairwise(is_aside)) < 3 or _width(aside) > 0.8 * _width(text):
        return []
    # In a table of fields, each label has its value beside it and not under it.
    if not any(0 < part.y - label.y < 3 * label.size and not _is_label(part) for part in aside):
        return []
    later = [part for part in parts[band[0] :] if not top < part.y < bottom]
    return parts[: band[0]] + aside + text + later


def _is_label(part: Line) -> bool:
    return part.text.endswith(":") and not _LABEL.match(part.text)


def _next_blank_row(parts: list[Line], label: Line) -> float:
    """Where white space first runs across both columns, below the label."""
    below = sorted(part.y for part in parts if part.y >= label.y)
    return next((b for a, b in pairwise(below) if b - a > 3.5 * label.size), float("inf"))


def _width(lines: list[Line]) -> float:
    return max(line.right for line in lines) - min(line.left for line in lines)
