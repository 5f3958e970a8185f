"""A line of a PDF page, with its words and its place."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from keadaemon._reading.formats.pdf import right_to_left

CAPITAL = re.compile(r"[\"'“‘«¿¡]?[A-ZÀ-ÞΑ-ΩА-Я]['’]?")
# A drop cap is at least this many times as large as the text beside it.
DROP_CAP_SIZE = 1.7
# Wider than any ordinary space, as a share of the size of the type.
WIDE_GAP = 0.8
# By the font's name: PDFium's figure for weight is a guess from the width of stems.
_BOLD = re.compile(r"Bold|Black|Demi|-Medi\b|CMBX|SFBX")

_Value = TypeVar("_Value", int, float)


@lru_cache(256)
def is_bold(font: str) -> bool:
    return bool(_BOLD.search(font))


class Word(NamedTuple):
    text: str
    left: float
    right: float
    # A superscript that is no part of a word: the mark of a footnote, citation or affiliation.
    is_mark: bool = False
    # The font's name and the size of the type are known on the first pages only.
    font: str = ""
    size: float = 0.0

    @property
    def bold(self) -> bool:
        return is_bold(self.font)


class Line:
    """It is never changed, so what the layout asks of it many times is worked out once."""

    def __init__(
        self,
        words: list[Word],
        y: float,
        size: float,
        turn: int,
        bold: bool,
        is_right_to_left: bool = False,
    ) -> None:
        self.words, self.left, self.right = words, words[0].left, words[-1].right
        # In points, in the direction of reading: `y` grows down the page.
        self.y, self.size, self.bold = y, size, bold
        # Quarter turns from upright, or -1 for slanted text such as a watermark.
        self.turn = turn
        # The words are listed from the left even so. The text is in the order of reading.
        self.is_right_to_left = is_right_to_left
        texts = [word.text for word in words]
        self.text = " ".join(right_to_left.in_logical_order(texts) if is_right_to_left else texts)
        self.word_count, self.first_width = len(words), words[0].right - words[0].left
        # The indexes of the first word, and of those that follow a wide gap.
        gaps = enumerate(pairwise(words), 1)
        self.starts = (0, *(index for index, (a, b) in gaps if b.left - a.right > size * WIDE_GAP))

    def with_words(self, words: list[Word], size: float | None = None) -> "Line":
        return Line(words, self.y, size or self.size, self.turn, self.bold, self.is_right_to_left)


def usual_turn(lines: list[Line]) -> int:
    """The way that most words run."""
    turns = {line.turn for line in lines} or {0}
    return turns.pop() if len(turns) == 1 else _commonest(lines, [line.turn for line in lines])


def dominant_size(lines: list[Line]) -> float:
    """The size of the type that most words are set in."""
    return _commonest(lines, [line.size for line in lines])


def _commonest(lines: list[Line], values: list[_Value]) -> _Value:
    """Each line's value counts once for each of its words."""
    counts = dict.fromkeys(values, 0)
    for line, value in zip(lines, values, strict=True):
        counts[value] += line.word_count
    return max(counts, key=counts.__getitem__)


def cut_at(line: Line, gutter: float) -> list[Line]:
    if line.left < gutter < line.right:
        for index in line.starts[1:]:
            if line.words[index - 1].left < gutter <= line.words[index].left:
                before, after = line.words[:index], line.words[index:]
                return [line.with_words(before), line.with_words(after)]
    return [line]
