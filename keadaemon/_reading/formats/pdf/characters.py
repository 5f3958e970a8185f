"""The characters of a PDF page, with their places and type. All contact with PDFium's text."""

import ctypes
import math
from collections.abc import Sequence

import pypdfium2
import pypdfium2.raw as pdfium

# Called twice a word. With plain addresses for arguments, ctypes has no types to check.
_ADDRESS = ctypes.c_void_p
_get_origin = ctypes.cast(
    pdfium.FPDFText_GetCharOrigin,
    ctypes.CFUNCTYPE(ctypes.c_int, _ADDRESS, ctypes.c_int, _ADDRESS, _ADDRESS),
)


class Characters:
    """Positions are offsets in `text`. Coordinates are in points, and `y` grows down the page."""

    def __init__(self, text_page: pypdfium2.PdfTextPage) -> None:
        self._page = text_page.raw
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        self._x_address, self._y_address = ctypes.addressof(self._x), ctypes.addressof(self._y)
        self._address = ctypes.cast(self._page, _ADDRESS).value
        self._matrix, self._box = pdfium.FS_MATRIX(), pdfium.FS_RECTF()
        self._font_name = ctypes.create_string_buffer(128)
        count = text_page.count_chars()
        self.text: str = text_page.get_text_range(errors="replace") if count > 0 else ""
        if len(self.text) != count:
            # The quick way drops or pairs some characters, and then its offsets are not indexes.
            codes = (pdfium.FPDFText_GetUnicode(self._page, index) for index in range(count))
            self.text = "".join(chr(code) if code < 0x110000 else "\ufffd" for code in codes)
        self._indexes: Sequence[int] = range(len(self.text))

    def replace(self, changes: dict[int, str]) -> None:
        """Put any text for the character at each position. It keeps that character's place."""
        if not changes:
            return
        pieces: list[str] = []
        indexes: list[int] = []
        start = 0
        for position, text in sorted(changes.items()):
            pieces += (self.text[start:position], text)
            indexes += self._indexes[start:position]
            indexes += [self._indexes[position]] * len(text)
            start = position + 1
        self.text = "".join(pieces) + self.text[start:]
        self._indexes = [*indexes, *self._indexes[start:]]

    def is_generated(self, position: int) -> bool:
        """Whether PDFium put in this space or line end, which the file does not hold."""
        return bool(pdfium.FPDFText_IsGenerated(self._page, self._indexes[position]) == 1)

    def font(self, position: int) -> str:
        name, index = self._font_name, self._indexes[position]
        length = pdfium.FPDFText_GetFontInfo(self._page, index, name, len(name), None)
        return name.value.decode("latin-1") if 0 < length <= len(name) else ""

    def type_at(self, position: int) -> tuple[float, int]:
        """The size, and the quarter turns from upright or -1 for slanted text."""
        matrix, index = self._matrix, self._indexes[position]
        pdfium.FPDFText_GetMatrix(self._page, index, matrix)
        size = abs(pdfium.FPDFText_GetFontSize(self._page, index)) * math.hypot(matrix.c, matrix.d)
        quarters = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        if not math.isfinite(size + quarters):
            return 10.0, 0
        turn = round(quarters) % 4 if abs(quarters - round(quarters)) < 0.1 else -1
        return max(1.0, round(size, 1)), turn

    def origin(self, position: int, turn: int) -> tuple[float, float]:
        index = self._indexes[position]
        _get_origin(self._address, index, self._x_address, self._y_address)
        x, y = self._x.value, self._y.value
        if not math.isfinite(x + y):
            return 0.0, 0.0
        return (x, -y) if turn <= 0 else turned(x, y, turn)

    def extent(self, position: int, turn: int) -> tuple[float, float]:
        """Where the character begins and ends along its line."""
        box = self._box
        pdfium.FPDFText_GetLooseCharBox(self._page, self._indexes[position], box)
        one, other = turned(box.left, box.top, turn)[0], turned(box.right, box.bottom, turn)[0]
        return (min(one, other), max(one, other)) if math.isfinite(one + other) else (0.0, 0.0)

    def gap(self, before: int, after: int, turn: int) -> float:
        return self.extent(after, turn)[0] - self.extent(before, turn)[1]


def turned(x: float, y: float, turn: int) -> tuple[float, float]:
    """A point of the page, as one sees it who reads text with that many quarter turns."""
    return ((x, -y), (y, x), (-x, y), (-y, -x))[max(0, turn)]
