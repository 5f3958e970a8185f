"""The lines of a PDF page, with their places on it."""

import re
from collections import Counter
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from keadaemon._reading.formats.pdf import right_to_left

CAPITAL = re.compile(r"[\"'“‘«¿¡]?[A-ZÀ-ÞΑ-ΩА-Я]['’]?")
# A drop cap is at least this many times as large as the text beside it.
DROP_CAP_SIZE = 1.7
# By the font's name: PDFium's figure for weight is a guess from the width of stems.
_BOLD = re.compile(r"Bold|Black|Demi|-Medi\b|CMBX|SFBX")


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
        self._starts: list[int] | None = None

    def with_words(self, words: list[Word], size: float | None = None) -> "Line":
        return Line(words, self.y, size or self.size, self.turn, self.bold, self.is_right_to_left)

    def starts_after_gaps(self) -> list[int]:
        """The indexes of the words that follow a gap wider than any ordinary space, from 0."""
        if self._starts is None:
            gaps, widest = enumerate(pairwise(self.words), 1), self.size * 0.8
            self._starts = [0] + [index for index, (a, b) in gaps if b.left - a.right > widest]
        return self._starts


def usual_turn(lines: list[Line]) -> int:
    """The way that most words run."""
    turns: Counter[int] = Counter()
    for line in lines:
        turns[line.turn] += len(line.words)
    return turns.most_common(1)[0][0] if turns else 0


def dominant_size(lines: list[Line]) -> float:
    """The size of the type that most words are set in."""
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[line.size] += len(line.words)
    return sizes.most_common(1)[0][0]


def cut_at(line: Line, gutter: float) -> list[Line]:
    if line.left < gutter < line.right:
        for index in line.starts_after_gaps()[1:]:
            if line.words[index - 1].left < gutter <= line.words[index].left:
                before, after = line.words[:index], line.words[index:]
                return [line.with_words(before), line.with_words(after)]
    return [line]
