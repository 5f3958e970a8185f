"""The lines of a PDF page, with their places on it. All contact with PDFium's text is here."""

import ctypes
import math
import re
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from keadaemon._reading.text.superscripts import begins_word, ends_word

# PDFium marks a hyphen at a line end with one of these, and leaves the line end out.
_LINE = re.compile(r"[^\r\n\x02\ufffe]++[\x02\ufffe]?")
_WORD = re.compile(r"[^ ]++")
# How far above the baseline a superscript stands at least, as a share of the size of the type.
_RAISED = 0.18
# By the font's name: PDFium's figure for weight is a guess from the width of stems.
_BOLD = re.compile(r"Bold|Black|Demi|-Medi\b|CMBX|SFBX")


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
        return bool(_BOLD.search(self.font))


class Line(NamedTuple):
    words: list[Word]
    # In points, in the direction of reading: `y` grows down the page.
    y: float
    size: float
    # Quarter turns from upright, or -1 for slanted text such as a watermark.
    turn: int
    bold: bool

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def unmarked_text(self) -> str:
        return " ".join(word.text for word in self.words if not word.is_mark)

    @property
    def font(self) -> str:
        """That of the longest word. It is known on the first pages only."""
        return max(self.words, key=lambda word: len(word.text)).font

    @property
    def left(self) -> float:
        return self.words[0].left

    @property
    def right(self) -> float:
        return self.words[-1].right


def page_lines(page: pypdfium2.PdfPage, with_type: bool = False) -> list[Line]:
    """The page's lines in the order that they were drawn."""
    text_page = page.get_textpage()
    try:
        characters = _Characters(text_page, with_type)
        spans = (
            list(_WORD.finditer(characters.text, *m.span()))
            for m in _LINE.finditer(characters.text)
        )
        return [line for words in spans if words for line in characters.lines(words)]
    finally:
        text_page.close()


def dominant_size(lines: list[Line]) -> float:
    """The size of the type that most words are set in."""
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[line.size] += len(line.words)
    return sizes.most_common(1)[0][0]


class _Characters:
    def __init__(self, text_page: pypdfium2.PdfTextPage, with_type: bool) -> None:
        self._with_type = with_type
        self._page = text_page.raw
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        self._matrix = pdfium.FS_MATRIX()
        self._font_name = ctypes.create_string_buffer(128)
        count = text_page.count_chars()
        self.text: str = text_page.get_text_range(errors="replace") if count > 0 else ""
        if len(self.text) != count:
            # The quick way drops or pairs some characters, and then its offsets are not indexes.
            codes = (pdfium.FPDFText_GetUnicode(self._page, index) for index in range(count))
            self.text = "".join(chr(code) if code < 0x110000 else "\ufffd" for code in codes)

    def lines(self, matches: list[re.Match[str]]) -> list[Line]:
        """One line as a rule; more where PDFium has run different baselines together."""
        longest = max(matches, key=lambda match: len(match[0]))
        size, turn = self._type_at((longest.start() + longest.end()) // 2)
        rows: list[list[tuple[Word, float, int]]] = []
        for match in matches:
            for entry in self._words(match, size, turn):
                if not rows or abs(entry[1] - rows[-1][-1][1]) > size * 0.9:
                    rows.append([])
                rows[-1].append(entry)
        return [self._line(self._typed(row) if self._with_type else row, turn) for row in rows]

    def _words(self, match: re.Match[str], size: float, turn: int) -> list[tuple[Word, float, int]]:
        """What stands between two spaces, with its baseline and index. Marks are set apart."""
        start, text = match.start(), match[0].replace("\x02", "-").replace("\ufffe", "-")
        left, y = self._origin(start, turn)
        inner = len(text.rstrip(",.;:)")) or 1
        last, last_y = self._origin(start + inner - 1, turn) if inner > 1 else (left, y)
        if abs(last_y - y) < size * _RAISED or turn < 0:
            right = max(left, last) + size * (0.5 + 0.28 * min(3, len(text) - inner))
            return [(Word(text, left, right), y, start)]
        places = [self._origin(index, turn) for index in range(*match.span())]
        # Subscripts are smaller than the letter on the baseline, and so are superscripts.
        base = max(range(len(text)), key=lambda i: (self._type_at(start + i)[0], places[i][1]))
        y = places[base][1]
        runs = groupby(range(len(text)), lambda i: y - places[i][1] >= size * _RAISED)
        words: list[tuple[Word, float, int]] = []
        for raised, run in runs:
            indexes = list(run)
            first, end = indexes[0], indexes[-1] + 1
            piece, right = text[first:end], places[end - 1][0] + size * (0.35 if raised else 0.5)
            before = words[-1][0].text if words else ""
            is_mark = raised and not (
                ends_word(before, piece) if before else begins_word(piece, text[end : end + 4])
            )
            if words and not is_mark and not words[-1][0].is_mark:
                word = words[-1][0]._replace(text=before + piece, right=right)
                words[-1] = (word, y, start + base)
            else:
                words.append((Word(piece, places[first][0], right, is_mark), y, start + first))
        return words

    def _typed(self, row: list[tuple[Word, float, int]]) -> list[tuple[Word, float, int]]:
        """Add each word's type, and tell the marks that stand between spaces."""
        sizes = [self._type_at(index)[0] for _, _, index in row]
        largest, baseline = max(zip(sizes, (y for _, y, _ in row), strict=True))
        typed = []
        for (word, y, index), size in zip(row, sizes, strict=True):
            is_mark = word.is_mark or (size < 0.9 * largest and baseline - y > _RAISED * largest)
            typed.append((Word(*word[:3], is_mark, self._font(index), size), y, index))
        return typed

    def _line(self, row: list[tuple[Word, float, int]], turn: int) -> Line:
        words = [entry[0] for entry in row]
        row = [entry for entry in row if not entry[0].is_mark] or row
        _, y, index = max(row, key=lambda entry: len(entry[0].text))
        # The median of three: a formula or a dropped capital is not the size of its line.
        others = (row[0][2], row[len(row) // 2][2]) if len(row) > 2 else ()
        sizes = sorted(self._type_at(i)[0] for i in (index, *others))
        bold = all(_BOLD.search(self._font(i)) for i in (row[-1][2], row[0][2], index))
        return Line(words, y, sizes[len(sizes) // 2], turn, bold)

    def _font(self, index: int) -> str:
        name = self._font_name
        length = pdfium.FPDFText_GetFontInfo(self._page, index, name, len(name), None)
        return name.value.decode("latin-1") if 0 < length <= len(name) else ""

    def _type_at(self, index: int) -> tuple[float, int]:
        matrix = self._matrix
        pdfium.FPDFText_GetMatrix(self._page, index, matrix)
        size = abs(pdfium.FPDFText_GetFontSize(self._page, index)) * math.hypot(matrix.c, matrix.d)
        quarters = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        if not math.isfinite(size + quarters):
            return 10.0, 0
        turn = round(quarters) % 4 if abs(quarters - round(quarters)) < 0.1 else -1
        return max(1.0, round(size, 1)), turn

    def _origin(self, index: int, turn: int) -> tuple[float, float]:
        pdfium.FPDFText_GetCharOrigin(self._page, index, self._x, self._y)
        x, y = self._x.value, self._y.value
        if not math.isfinite(x + y):
            return 0.0, 0.0
        return (x, -y) if turn <= 0 else ((y, x), (-x, y), (-y, -x))[turn - 1]
