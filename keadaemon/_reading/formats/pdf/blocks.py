"""A front page as blocks of type, from the top down, whatever order they were drawn in."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from keadaemon._reading.formats.pdf.lines import Line, Word
from keadaemon._reading.metadata import authors
from keadaemon._reading.metadata.abstracts import is_abstract_heading
from keadaemon._reading.metadata.front_matter import (
    CONNECTIVES,
    is_degree_statement,
    is_label,
    is_prose,
    is_section_heading,
)

_MOST_LINES = 300
_MOST_WORDS = 80
_OPEN_BLOCKS = 12
# In multiples of the size of the type.
_COLUMN_GAP = 2.2
_NAME_GAP = 0.8


class Row(NamedTuple):
    """Words on one baseline, with no wide gap between them."""

    words: list[Word]
    text: str
    y: float
    size: float
    bold: bool

    @property
    def left(self) -> float:
        return self.words[0].left

    @property
    def right(self) -> float:
        return self.words[-1].right

    def overlaps(self, other: "Row") -> bool:
        return self.left < other.right and other.left < self.right

    @property
    def font(self) -> str:
        return next((word.font for word in self.words if not word.is_mark), "")

    @property
    def as_list(self) -> str:
        """The text with a comma for each mark and each wide space, since those part names."""
        words = self.words
        gaps = sorted(b.left - a.right for a, b in pairwise(words))
        wide = max(_NAME_GAP * self.size, gaps[len(gaps) // 3] + 0.55 * self.size) if gaps else 0
        pieces = ["," if words[0].is_mark else words[0].text]
        for before, word in pairwise(words):
            # A word's right edge is reckoned from an average last letter.
            overhang = 0.3 * self.size * (before.text[-1] in "mwMW")
            is_apart = word.left - before.right > wide + overhang
            pieces.append("*," if word.is_mark else f", {word.text}" if is_apart else word.text)
        return " ".join(pieces)


class Block:
    """Rows in one type, each close under the last."""

    def __init__(self, row: Row) -> None:
        self.rows = [row]
        self.size, self.top = row.size, row.y

    @cached_property
    def text(self) -> str:
        return " ".join(row.text for row in self.rows)

    @property
    def bottom(self) -> float:
        return self.rows[-1].y

    @cached_property
    def left(self) -> float:
        return min(row.left for row in self.rows)

    @cached_property
    def right(self) -> float:
        return max(row.right for row in self.rows)

    @cached_property
    def names(self) -> list[str]:
        """The names that the block opens with."""
        first = self.rows[0].as_list
        wrapped = authors.join_wrapped(row.as_list for row in self.rows[:2])
        return authors.names_in(first) or (authors.names_in(wrapped) if "," in wrapped else [])

    @cached_property
    def is_paragraph(self) -> bool:
        return (
            len(self.rows) > 2
            and is_prose(self.text)
            and not self.names
            and len(self.text) > 200
            and not authors.names_institution(self.rows[0].text[:40])
        )

    def overlaps(self, other: "Block") -> bool:
        return self.left < other.right and other.left < self.right


def blocks_of(lines: list[Line], body_size: float) -> list[Block]:
    blocks: list[Block] = []
    for row in rows_of(lines):
        for block in reversed(blocks[-_OPEN_BLOCKS:]):
            last = block.rows[-1]
            if row.overlaps(last):
                if _continues(block, row, body_size):
                    block.rows.append(row)
                    break
                if row.y - last.y > 0.5 * last.size:
                    blocks.append(Block(row))
                    break
        else:
            blocks.append(Block(row))
    return blocks


def rows_of(lines: list[Line]) -> list[Row]:
    """From the top down. Pieces of one line, as a formula or a mark leaves them, are joined."""
    if len(lines) > _MOST_LINES:
        lines = sorted(lines, key=lambda line: line.y)
        lines = lines[: _MOST_LINES - 20] + lines[-20:]
    joined: list[Line] = []
    for line in lines:
        if joined and _goes_on(last := joined[-1], line):
            main = max(last, line, key=lambda piece: len(piece.text))
            joined[-1] = main.with_words(last.words + line.words)
        else:
            joined.append(line)
    rows = [row for line in joined for row in _split(line)]
    return sorted(rows, key=lambda row: (round(row.y / 2), row.left))


def _goes_on(last: Line, line: Line) -> bool:
    size = max(last.size, line.size)
    return abs(line.y - last.y) < 0.5 * size and -size < line.left - last.right < 0.9 * size


def _split(line: Line) -> Iterator[Row]:
    words, start = line.words[:_MOST_WORDS], 0
    gaps = [b.left - a.right for a, b in pairwise(words)]
    for end, gap in enumerate([*gaps, float("inf")], 1):
        if gap > _COLUMN_GAP * max(line.size, 6):
            part, start = words[start:end], end
            plain = [word for word in part if not word.is_mark]
            text = " ".join(word.text for word in plain)[:400]
            if any(map(str.isalnum, text)):
                is_whole = len(part) == len(words)
                bold = line.bold if is_whole else all(word.bold for word in plain)
                yield Row(part, text, line.y, _size(plain, text, line.size), bold)


def _size(words: list[Word], text: str, default: float) -> float:
    sizes = sorted(word.size for word in words if word.size and word.text[0].isalnum())
    if not sizes:
        return default
    # Small capitals are of the size of the large ones beside them.
    return sizes[-1] if text.isupper() else sizes[len(sizes) // 2]


def _continues(block: Block, row: Row, body_size: float) -> bool:
    last = block.rows[-1]
    size = max(block.size, row.size)
    is_capitals = row.text.isupper() and last.text.isupper()
    is_large = size > 1.12 * body_size
    tolerance = 0.07
    # Small capitals differ in size from line to line, and so does the text that OCR has placed.
    if is_large and row.bold == last.bold and not authors.names_in(row.as_list):
        tolerance = 0.23 if is_capitals else 0.11 if row.font == last.font else 0.07
    if abs(row.size - block.size) > tolerance * size:
        return False
    step = row.y - last.y
    is_display = is_large or last.bold or is_capitals
    if not 0.5 * size < step < (2.5 if is_display else 1.7) * size:
        return False
    if len(block.rows) > 1 and step > 1.35 * (last.y - block.rows[-2].y):
        return False
    if is_abstract_heading(row.text) and not (
        is_large and row.bold == last.bold and len(row.text) > 12
    ):
        return False
    if len(block.rows) > 4 or (len(block.rows) > 1 and not is_display and is_prose(last.text)):
        return True
    return _is_same_part(block, row, is_large)


def _is_same_part(block: Block, row: Row, is_large: bool) -> bool:
    """In one size of type, a label, a title, its authors and their address still differ."""
    last = block.rows[-1]
    if len(block.rows) == 1 and (is_label(last.text) or is_section_heading(last.text)):
        return row.text[0].islower() and row.font == last.font
    if runs_on(last.text) and not (last.text.endswith(",") and row.bold != last.bold):
        return authors.after_lead(last.text) != ""
    if authors.after_lead(row.text) == "" or is_degree_statement(row.text):
        return False
    is_other_type = row.bold != last.bold or row.text.isupper() != last.text.isupper()
    if is_other_type and not is_large:
        return row.text[0].islower() or (row.bold == last.bold and len(last.words) == 1)
    names = authors.names_in(row.as_list)
    if names and not authors.names_in(last.as_list):
        is_apart = not is_large and row.y - last.y > 1.7 * row.size
        is_other_type = is_other_type or (row.font != last.font and names[0].istitle())
        return not (is_apart or is_other_type or authors.is_surely_names(row.as_list, names))
    return not (is_other_type and is_label(row.text))


def runs_on(text: str) -> bool:
    """Whether the line cannot be the last of a title."""
    return bool(re.search(r"[:,&–—-]$", text)) or text.rpartition(" ")[2].lower() in CONNECTIVES
