"""The lines of a PDF page, with their places on it. All contact with PDFium's text is here."""

import ctypes
import math
import re
from collections import Counter
from typing import NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

# PDFium marks a hyphen at a line end with one of these, and leaves the line end out.
_LINE = re.compile(r"[^\r\n\x02\ufffe]++[\x02\ufffe]?")
_WORD = re.compile(r"[^ ]++")
_BOLD = re.compile(rb"Bold|Black|Demi|-Medi\b|CMBX|SFBX")


class Word(NamedTuple):
    text: str
    left: float
    right: float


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
    def left(self) -> float:
        return self.words[0].left

    @property
    def right(self) -> float:
        return self.words[-1].right


def page_lines(page: pypdfium2.PdfPage) -> list[Line]:
    """The page's lines in the order that they were drawn."""
    text_page = page.get_textpage()
    try:
        characters = _Characters(text_page)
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
    def __init__(self, text_page: pypdfium2.PdfTextPage) -> None:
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
        size, turn = self._type_at(max(matches, key=lambda match: len(match[0])).start())
        rows: list[list[tuple[Word, float, int]]] = []
        for match in matches:
            left, y = self._origin(match.start(), turn)
            last = self._origin(match.end() - 1, turn)[0] if len(match[0]) > 1 else left
            if not rows or abs(y - rows[-1][-1][1]) > size * 0.9:
                rows.append([])
            text = match[0].replace("\x02", "-").replace("\ufffe", "-")
            rows[-1].append((Word(text, left, max(left, last) + size / 2), y, match.start()))
        return [self._line(row, turn) for row in rows]

    def _line(self, row: list[tuple[Word, float, int]], turn: int) -> Line:
        _, y, index = max(row, key=lambda entry: len(entry[0].text))
        # The median of three: a formula or a dropped capital is not the size of its line.
        others = (row[0][2], row[len(row) // 2][2]) if len(row) > 2 else ()
        sizes = sorted(self._type_at(i)[0] for i in (index, *others))
        bold = all(self._is_bold(i) for i in (row[-1][2], row[0][2], index))
        return Line([entry[0] for entry in row], y, sizes[len(sizes) // 2], turn, bold)

    def _is_bold(self, index: int) -> bool:
        """By the font's name: PDFium's figure for weight is a guess from the width of stems."""
        name = self._font_name
        length = pdfium.FPDFText_GetFontInfo(self._page, index, name, len(name), None)
        return 0 < length <= len(name) and bool(_BOLD.search(name.value))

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
