"""Replaces each space-free chunk of a long text by what a slow function makes of it.

A paper has some 8,000 chunks, and most have been seen before. Finding those with numpy takes a
third of the time of a string and a dictionary look-up for each.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

_BLOCK_BYTES = 1 << 18
_MOST_RESULT_BYTES = 16 << 20
_SPACE = re.compile(rb"[\0- ]")

# A chunk's key is its first bytes, filled up with 0xFF, which UTF-8 never has. A longer chunk is
# not kept.
_KEY_BYTES = 24
_PADDING = b" " * _KEY_BYTES
# A row for each length of chunk: the bits of a key that lie past its end.
_PAST_END = ~(np.tri(_KEY_BYTES + 1, _KEY_BYTES, -1, np.uint8) * np.uint8(255)).view(np.uint64)
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


class ChunkTable:
    """A cache of fixed size, in which a newcomer takes the slot of whatever was there.

    Whole keys are compared, so no result depends on what the table has seen. `make` returns a whole
    number of `unit` bytes. One thread may use the table at a time.
    """

    def __init__(self, make: Callable[[str], bytes], unit: int, slot_bits: int) -> None:
        self._make, self._unit, self._slot_bits = make, unit, slot_bits
        # A slot is a key and its result's place: the start and the size in units, 32 bits each.
        self._slots = np.zeros((1 << slot_bits, 4), np.uint64)
        self._results = bytearray()

    def apply(self, text: str) -> Iterator[memoryview]:
        """The results, a block at a time. ASCII spaces and control characters part chunks."""
        data = text.encode(errors="replace")
        start = 0
        while start < len(data):
            space = _SPACE.search(data, start + _BLOCK_BYTES)
            end = space.end() if space else len(data)
            if len(self._results) > _MOST_RESULT_BYTES:
                self._slots[:], self._results = 0, bytearray()
            yield self._gather(self._places(b"".join((b" ", data[start:end], _PADDING))))
            start = end

    def _places(self, block: bytes) -> NDArray[np.int64]:
        is_text = np.frombuffer(block, np.uint8) > ord(" ")
        edges = np.flatnonzero(is_text[1:] != is_text[:-1]) + 1
        starts, ends = edges[::2], edges[1::2]
        lengths = ends - starts

        # An item for every byte: that one and those that follow.
        windows = np.ndarray(len(block) - _KEY_BYTES, f"V{_KEY_BYTES}", block, strides=(1,))
        keys = windows[starts].view(np.uint64).reshape(-1, 3)
        keys |= _PAST_END.take(lengths, axis=0, mode="clip")
        mixed = keys[:, 0] * _MIXERS[0] + keys[:, 1] * _MIXERS[1] + keys[:, 2] * _MIXERS[2]
        homes = (mixed >> (64 - self._slot_bits)).view(np.int64)
        slots = self._slots.take(homes, axis=0)
        places: NDArray[np.uint64] = slots[:, 3].copy()

        is_absent = lengths > _KEY_BYTES
        for column in range(3):
            is_absent |= slots[:, column] != keys[:, column]
        absent = np.flatnonzero(is_absent)
        spans = map(slice, starts[absent].tolist(), ends[absent].tolist())
        places[absent] = self._add(list(map(block.__getitem__, spans)))
        kept = absent[lengths[absent] <= _KEY_BYTES]
        # Written as single items, so that of two newcomers to one slot, one wins whole.
        rows = np.column_stack([keys[kept], places[kept]])
        self._slots.view("V32")[homes[kept]] = rows.view("V32")
        return places.view(np.int64)

    def _add(self, chunks: list[bytes]) -> NDArray[np.uint64]:
        """Makes the results of these chunks, and gives the place of each."""
        distinct = dict.fromkeys(chunks)
        results = list(map(self._make, map(bytes.decode, distinct)))
        sizes = np.fromiter(map(len, results), np.uint64, len(results)) // self._unit
        places = (sizes.cumsum() - sizes + len(self._results) // self._unit) << 32 | sizes
        self._results += b"".join(results)
        place_of = dict(zip(distinct, places.tolist(), strict=True))
        return np.fromiter(map(place_of.__getitem__, chunks), np.uint64, len(chunks))

    def _gather(self, places: NDArray[np.int64]) -> memoryview:
        starts, sizes = places >> 32, places & 0xFFFFFFFF
        units = (starts + sizes - sizes.cumsum()).repeat(sizes)
        units += np.arange(len(units))
        results = np.frombuffer(self._results, np.uint8).reshape(-1, self._unit)
        gathered: NDArray[np.uint8] = results.take(units, axis=0).ravel()
        return gathered.data
