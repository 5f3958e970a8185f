"""Paragraphs, from where lines stand and how large they are."""

import re
from collections import Counter
from itertools import groupby, pairwise, zip_longest

from keadaemon._reading.formats.pdf.keyword_lines import lay_out_keywords
from keadaemon._reading.formats.pdf.lines import Line

_NEIGHBOURS = 4
_LIST_ITEM = re.compile(r"[•◦▪∙\uf0b7\uf0a7]|\[\d+\] [A-Z]")
_SENTENCE_END = re.compile(r"[.?!:][\"'”’)\d]{0,2}$")


def lay_out(lines: list[Line], body_size: float) -> str:
    """The lines as text, with a blank line wherever a paragraph ends."""
    leading = _usual_leading(lines, body_size)
    lines, inserts = _lift_inserts(lines, body_size)
    pieces, waiting = [lines[0].text], []
    lines, joints = lay_out_keywords(lines, leading)
    for index, (line, following) in enumerate(pairwise(lines)):
        if index in inserts:
            waiting.append(inserts[index])
        joint = joints.get(index + 1)
        if joint is None:
            nearby = lines[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]
            ends = _ends_paragraph(line, following, nearby, leading, body_size)
            joint = "\n\n" if ends and index not in inserts else "\n"
        if joint != "\n\n":
            pieces += (joint, following.text)
        else:
            pieces += (*waiting, "\n\n", following.text)
            waiting = []
    return "".join(pieces + waiting)


def _lift_inserts(lines: list[Line], body_size: float) -> tuple[list[Line], dict[int, str]]:
    """Take out footnotes and captions that split a sentence, keyed by the line before each."""
    runs = [list(run) for _, run in groupby(lines, lambda line: line.size < 0.93 * body_size)]
    kept: list[Line] = []
    inserts = {}
    for run, following in zip_longest(runs, runs[1:]):
        is_between = kept and following and run[0].size < 0.93 * body_size
        if is_between and _runs_on(kept[-1].text, following[0].text):
            inserts[len(kept) - 1] = "\n\n" + lay_out(run, min(line.size for line in run))
        else:
            kept += run
    return kept, inserts


def _runs_on(text: str, next_text: str) -> bool:
    return next_text[0].islower() and not _SENTENCE_END.search(text[-4:])


def _usual_leading(lines: list[Line], body_size: float) -> float:
    """The distance between the lines of a paragraph, as a multiple of the size of the type."""
    steps = Counter(
        round((b.y - a.y) / a.size, 1)
        for a, b in pairwise(lines)
        if a.size == b.size == body_size and 0.8 < (b.y - a.y) / a.size < 3
    )
    commonest = max(steps.values(), default=0)
    return min((step for step, count in steps.items() if count >= commonest / 2), default=1.2)


def _ends_paragraph(
    line: Line, following: Line, nearby: list[Line], leading: float, body_size: float
) -> bool:
    text, next_text, size = line.text, following.text, line.size
    step = following.y - line.y
    if abs(step) < size * 0.7 and following.left > line.left:
        return following.left - line.right > 2 * size  # one row: a table's cells, or a formula
    runs_on = _runs_on(text, next_text)
    if line.bold != following.bold and not runs_on:
        return True
    is_other_size = abs(following.size - size) > (0.2 if runs_on else 0.07) * size
    if is_other_size or _LIST_ITEM.match(next_text):
        return True
    is_below = step > 0 and following.left < line.right + size
    if is_below and step > size * (leading + (0.7 if runs_on else 0.25)):
        return size <= body_size * 1.12 or step > 2 * size
    if runs_on or text.endswith("-") or (is_below and size > body_size * 1.12):
        return False
    if _stops_short(line, following, nearby):
        return True
    beside = [other.left for other in nearby if abs(other.left - following.left) < 4 * size]
    indent = following.left - (line.left if is_below else min(beside))
    return (
        indent > size * 0.7 and not line.is_right_to_left and bool(_SENTENCE_END.search(text[-4:]))
    )


def _stops_short(line: Line, following: Line, nearby: list[Line]) -> bool:
    """Whether the next word would have fitted on the line, with room to spare."""
    if line.is_right_to_left:
        room = line.left - min(o.left for o in nearby if abs(o.right - line.right) < 4 * line.size)
        return room > 0.25 * (line.right - line.left) + 4 * line.size
    column = (other for other in nearby if abs(other.left - line.left) < 4 * line.size)
    rights = sorted(other.right for other in column)
    # Not the very longest: one line may stick out into the margin or span two columns.
    margin = rights[-2] if len(rights) > 3 else rights[-1]
    slack = 1.5 if _SENTENCE_END.search(line.text[-4:]) else 0.2 * (margin - line.left) / line.size
    return margin - line.right > following.first_width + slack * line.size
