"""The characters of a PDF page, with their places and type. All contact with PDFium's text."""

import ctypes
import math
import struct
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def _unchecked(function: Any, result: Any = ctypes.c_int) -> Any:
    """The same function with no types to check and no lock to release, which halves its cost."""
    return ctypes.cast(function, ctypes.PYFUNCTYPE(result))


# These are called for every character, word or line.
_get_origin = _unchecked(pdfium.FPDFText_GetCharOrigin)
_get_unicode = _unchecked(pdfium.FPDFText_GetUnicode, ctypes.c_uint)
_get_matrix = _unchecked(pdfium.FPDFText_GetMatrix)
_get_font_size = _unchecked(pdfium.FPDFText_GetFontSize, ctypes.c_double)
_get_font_info = _unchecked(pdfium.FPDFText_GetFontInfo, ctypes.c_ulong)
_get_loose_box = _unchecked(pdfium.FPDFText_GetLooseCharBox)

# PDFium has no call that places many characters, but `map` can make the calls with no Python in
# between, if each has a slot of its own for the answer. PDFs take turns to use the slots.
_BATCH = 1024
_xs, _ys = np.zeros(_BATCH), np.zeros(_BATCH)
# The part of each matrix that scales and turns, and the part that moves.
_matrices = np.zeros(_BATCH, [("shape", "V16"), ("shift", "V8")])
_X_SLOTS, _Y_SLOTS, _MATRIX_SLOTS = (
    [ctypes.byref(memory, slot * array.itemsize) for slot in range(_BATCH)]
    for array in (_xs, _ys, _matrices)
    for memory in [ctypes.c_char.from_buffer(array.data)]
)
_shapes: Any = _matrices["shape"]
_LONGEST_FONT_NAME = ctypes.c_ulong(128)


@lru_cache(4096)
def _type_of(font_size: float, matrix: bytes) -> tuple[float, int]:
    a, b, c, d = struct.unpack("4f", matrix)
    size = abs(font_size) * math.hypot(c, d)
    quarters = math.atan2(b, a) / (math.pi / 2)
    if not math.isfinite(size + quarters):
        return 10.0, 0
    turn = round(quarters) % 4 if abs(quarters - round(quarters)) < 0.1 else -1
    return max(1.0, round(size, 1)), turn


class Characters:
    """Positions are offsets in `text`. Coordinates are in points, and `y` grows down the page."""

    def __init__(self, text_page: pypdfium2.PdfTextPage) -> None:
        self._page = text_page.raw
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        self._to_x, self._to_y = ctypes.byref(self._x), ctypes.byref(self._y)
        self._address = ctypes.byref(self._page.contents)
        self._box = (ctypes.c_float * 4)()
        self._font_name = ctypes.create_string_buffer(_LONGEST_FONT_NAME.value)
        count = text_page.count_chars()
        self.text: str = text_page.get_text_range(errors="replace") if count > 0 else ""
        if len(self.text) != count:
            # The quick way drops or pairs some characters, and then its offsets are not indexes.
            codes = np.array(list(map(_get_unicode, repeat(self._address), range(count))), "<u4")
            codes[codes > sys.maxunicode] = 0xFFFD
            self.text = codes.tobytes().decode("utf-32-le", "surrogatepass")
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
        length = _get_font_info(self._address, index, name, _LONGEST_FONT_NAME, None)
        return name.value.decode("latin-1") if 0 < length <= len(name) else ""

    def type_at(self, position: int) -> tuple[float, int]:
        """The size, and the quarter turns from upright or -1 for slanted text."""
        index = self._indexes[position]
        _get_matrix(self._address, index, _MATRIX_SLOTS[0])
        return _type_of(_get_font_size(self._address, index), _shapes.item(0))

    def types_at(self, positions: Integers) -> tuple[Floats, Integers]:
        font_sizes: list[float] = []
        shapes: list[bytes] = []
        for indexes in self._batches(positions):
            deque(map(_get_matrix, repeat(self._address), indexes, _MATRIX_SLOTS), 0)
            font_sizes += map(_get_font_size, repeat(self._address), indexes)
            shapes += _shapes[: len(indexes)].tolist()
        sizes, turns = zip(*map(_type_of, font_sizes, shapes), strict=True)
        return np.array(sizes), np.array(turns)

    def origin(self, position: int, turn: int) -> tuple[float, float]:
        _get_origin(self._address, self._indexes[position], self._to_x, self._to_y)
        x, y = self._x.value, self._y.value
        if not math.isfinite(x + y):
            return 0.0, 0.0
        return (x, -y) if turn <= 0 else turned(x, y, turn)

    def origins(self, positions: Integers, turns: Integers | int) -> tuple[Floats, Floats]:
        x, y = np.empty(len(positions)), np.empty(len(positions))
        end = 0
        for indexes in self._batches(positions):
            deque(map(_get_origin, repeat(self._address), indexes, _X_SLOTS, _Y_SLOTS), 0)
            start, end = end, end + len(indexes)
            x[start:end], y[start:end] = _xs[: end - start], _ys[: end - start]
        if not (is_known := np.isfinite(x) & np.isfinite(y)).all():
            x[~is_known] = y[~is_known] = 0
        turns = np.maximum(turns, 0)
        if not turns.any():
            return x, -y
        return np.choose(turns, (x, y, -x, -y)), np.choose(turns, (-y, x, y, -x))

    def _batches(self, positions: Integers) -> Iterator[list[int]]:
        for start in range(0, len(positions), _BATCH):
            batch = positions[start : start + _BATCH].tolist()
            is_unchanged = isinstance(self._indexes, range)
            yield batch if is_unchanged else list(map(self._indexes.__getitem__, batch))

    def extent(self, position: int, turn: int) -> tuple[float, float]:
        """Where the character begins and ends along its line."""
        _get_loose_box(self._address, self._indexes[position], self._box)
        left, top, right, bottom = self._box[:]
        one, other = turned(left, top, turn)[0], turned(right, bottom, turn)[0]
        return (min(one, other), max(one, other)) if math.isfinite(one + other) else (0.0, 0.0)

    def gap(self, before: int, after: int, turn: int) -> float:
        return self.extent(after, turn)[0] - self.extent(before, turn)[1]


def turned(x: float, y: float, turn: int) -> tuple[float, float]:
    """A point of the page, as one sees it who reads text with that many quarter turns."""
    return ((x, -y), (y, x), (-x, y), (-y, -x))[max(0, turn)]
