"""The characters of PDF pages, with their places and type. All contact with PDFium's text."""

import ctypes
import math
import struct
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any, Self

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium

from keadaemon._extraction.arrays import Floats, Integers, run_starts


def _unchecked(function: Any, result: Any = ctypes.c_int) -> Any:
    """The same function with no types to check and no lock to release, which halves its cost."""
    return ctypes.cast(function, ctypes.PYFUNCTYPE(result))


# These are called for every character, word or line.
_get_origin = _unchecked(pdfium.FPDFText_GetCharOrigin)
_get_unicode = _unchecked(pdfium.FPDFText_GetUnicode, ctypes.c_uint)
_get_matrix = _unchecked(pdfium.FPDFText_GetMatrix)
_get_font_size = _unchecked(pdfium.FPDFText_GetFontSize, ctypes.c_double)
_get_font_info = _unchecked(pdfium.FPDFText_GetFontInfo, ctypes.c_ulong)
_is_generated = _unchecked(pdfium.FPDFText_IsGenerated)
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
_box = (ctypes.c_float * 4)()
_LONGEST_FONT_NAME = ctypes.c_ulong(128)
_font_name = ctypes.create_string_buffer(_LONGEST_FONT_NAME.value)
# A line end is no word's, so PDFium is never asked about it.
_LINE_END_INDEX = np.zeros(1, np.int32)


def _font(handle: Any, index: int) -> str:
    length = _get_font_info(handle, index, _font_name, _LONGEST_FONT_NAME, None)
    return _font_name.value.decode("latin-1") if 0 < length <= len(_font_name) else ""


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
    """Of one page or several. Positions are offsets in `text`. Coordinates are in points, and `y`
    grows down the page."""

    def __init__(self, text: str, handles: list[Any], pages: Integers, indexes: Integers) -> None:
        self.text = text
        # PDFium's handle for the text of each page.
        self._handles = handles
        # For each position, its page and the character's index there.
        self.pages, self._indexes = pages, indexes

    @classmethod
    def of(cls, text_page: pypdfium2.PdfTextPage) -> Self:
        handle, count = ctypes.byref(text_page.raw.contents), text_page.count_chars()
        text: str = text_page.get_text_range(errors="replace") if count > 0 else ""
        if len(text) != count:
            # The quick way drops or pairs some characters, and then its offsets are not indexes.
            codes = np.array(list(map(_get_unicode, repeat(handle), range(count))), "<u4")
            codes[codes > sys.maxunicode] = 0xFFFD
            text = codes.tobytes().decode("utf-32-le", "surrogatepass")
        return cls(
            text, [handle], np.zeros(len(text), np.uint8), np.arange(len(text), dtype=np.int32)
        )

    @classmethod
    def joined(cls, pages: Sequence["Characters"]) -> Self:
        """Single pages end to end, with a line end after each."""
        lengths = [len(page.text) + 1 for page in pages]
        return cls(
            "".join(f"{page.text}\n" for page in pages),
            [page._handles[0] for page in pages],
            np.arange(len(pages), dtype=np.uint8).repeat(lengths),
            np.concatenate([part for page in pages for part in (page._indexes, _LINE_END_INDEX)]),
        )

    def replace(self, changes: dict[int, str]) -> None:
        """Put any text for the character at each position. It keeps that character's place."""
        if not changes:
            return
        pieces: list[str] = []
        start, counts = 0, np.ones(len(self.text), np.intp)
        for position, text in sorted(changes.items()):
            pieces += (self.text[start:position], text)
            start, counts[position] = position + 1, len(text)
        self.text = "".join(pieces) + self.text[start:]
        self.pages, self._indexes = self.pages.repeat(counts), self._indexes.repeat(counts)

    def is_generated(self, position: int) -> bool:
        """Whether PDFium put in this space or line end, which the file does not hold."""
        return bool(_is_generated(*self._at(position)) == 1)

    def font(self, position: int) -> str:
        return _font(*self._at(position))

    def fonts(self, positions: Integers) -> list[str]:
        return [font for batch in self._batches(positions) for font in map(_font, *batch)]

    def type_at(self, position: int) -> tuple[float, int]:
        """The size, and the quarter turns from upright or -1 for slanted text."""
        handle, index = self._at(position)
        _get_matrix(handle, index, _MATRIX_SLOTS[0])
        return _type_of(_get_font_size(handle, index), _shapes.item(0))

    def types_at(self, positions: Integers) -> tuple[Floats, Integers]:
        font_sizes: list[float] = []
        batches = []
        for handles, indexes in self._batches(positions):
            deque(map(_get_matrix, handles, indexes, _MATRIX_SLOTS), 0)
            batches.append(_shapes[: len(indexes)].copy())
            font_sizes += map(_get_font_size, handles, indexes)
        # Neighbours are mostly in one type, which is then worked out once.
        stated, shapes = np.array(font_sizes), np.concatenate(batches)
        halves = shapes.view(np.uint64)
        is_new = run_starts(stated) | run_starts(halves[::2]) | run_starts(halves[1::2])
        types = map(_type_of, stated[is_new].tolist(), shapes[is_new].tolist())
        sizes, turns = map(np.array, zip(*types, strict=True))
        run = is_new.cumsum() - 1
        return sizes[run], turns[run]

    def origin(self, position: int, turn: int) -> tuple[float, float]:
        handle, index = self._at(position)
        _get_origin(handle, index, _X_SLOTS[0], _Y_SLOTS[0])
        x, y = _xs.item(0), _ys.item(0)
        return turned(x, y, turn) if math.isfinite(x + y) else (0.0, 0.0)

    def origins(self, positions: Integers, turns: Integers | int) -> tuple[Floats, Floats]:
        x, y = points = np.empty((2, len(positions)))
        end = 0
        for handles, indexes in self._batches(positions):
            deque(map(_get_origin, handles, indexes, _X_SLOTS, _Y_SLOTS), 0)
            start, end = end, end + len(indexes)
            x[start:end], y[start:end] = _xs[: end - start], _ys[: end - start]
        if not (is_known := np.isfinite(points)).all():
            points[:, ~is_known.all(0)] = 0
        turns = np.maximum(turns, 0)
        if not turns.any():
            return x, -y
        return np.choose(turns, (x, y, -x, -y)), np.choose(turns, (-y, x, y, -x))

    def extent(self, position: int, turn: int) -> tuple[float, float]:
        """Where the character begins and ends along its line."""
        _get_loose_box(*self._at(position), _box)
        left, top, right, bottom = _box[:]
        one, other = turned(left, top, turn)[0], turned(right, bottom, turn)[0]
        return (min(one, other), max(one, other)) if math.isfinite(one + other) else (0.0, 0.0)

    def gap(self, before: int, after: int, turn: int) -> float:
        return self.extent(after, turn)[0] - self.extent(before, turn)[1]

    def _at(self, position: int) -> tuple[Any, int]:
        return self._handles[self.pages.item(position)], self._indexes.item(position)

    def _batches(self, positions: Integers) -> Iterator[tuple[list[Any], list[int]]]:
        handles = np.fromiter(self._handles, object)
        for start in range(0, len(positions), _BATCH):
            batch = positions[start : start + _BATCH]
            yield handles[self.pages[batch]].tolist(), self._indexes[batch].tolist()


def turned(x: float, y: float, turn: int) -> tuple[float, float]:
    """A point of the page, as one sees it who reads text with that many quarter turns."""
    return ((x, -y), (y, x), (-x, y), (-y, -x))[turn if turn > 0 else 0]
