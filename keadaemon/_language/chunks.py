"""Replaces each space-free chunk of a long text by what a slow function makes of it.

A paper has some 8,000 chunks, and most have been seen before. Finding those with numpy takes a
third of the time of a string and a dictionary look-up for each.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_BLOCK_BYTES = 1 << 18
_MOST_RESULT_BYTES = 16 << 20
_FIRST_BITS = 15
_SPACE = re.compile(rb"[\0- ]")

# A chunk's key is its first bytes, filled up with 0xFF, which UTF-8 never has. A longer chunk is
# not kept.
_KEY_BYTES = 24
_PADDING = b" " * _KEY_BYTES
# A row for each length of chunk: the bits of a key that lie past its end.
_PAST_END = ~(np.tri(_KEY_BYTES + 1, _KEY_BYTES, -1, np.uint8) * np.uint8(255)).view(np.uint64)
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def _chunks_of(keys: NDArray[np.uint64]) -> list[str]:
    spaced = np.full((len(keys), _KEY_BYTES + 1), ord(" "), np.uint8)
    spaced[:, :_KEY_BYTES] = keys.view(np.uint8)
    return spaced.tobytes().translate(None, b"\xff").decode().split(" ")[:-1]


class ChunkTable:
    """A cache of bounded size, in which a newcomer takes the slot of whatever was there.

    Whole keys are compared, so no result depends on what the table has seen. `make` gives a whole
    number of `unit` bytes for each chunk. `cuts` marks the bytes of a block that begin a chunk
    although no space comes before them. One thread may use the table at a time.
    """

    def __init__(
        self,
        make: Callable[[list[str]], list[bytes]],
        unit: int,
        slot_bits: int,
        cuts: Callable[[bytes], NDArray[np.bool_]] | None = None,
    ) -> None:
        self._make, self._unit, self._most_bits, self._cuts = make, unit, slot_bits, cuts
        # A slot is a key and its result's place: the start and the size in units, 32 bits each.
        self._slots = np.zeros((0, 4), np.uint64)
        self._results, self._added = bytearray(), 0
        self._resize(min(slot_bits, _FIRST_BITS))

    def _resize(self, bits: int) -> None:
        """Most of an index's languages have few documents, and never need a large table."""
        used = self._slots[self._slots[:, 0] != 0]
        self._bits, self._slots = bits, np.zeros((1 << bits, 4), np.uint64)
        self._slots.view("V32")[self._homes(used)] = used.view("V32")
        self._winners = np.empty(1 << bits, np.int32)

    def _homes(self, keys: NDArray[np.uint64]) -> NDArray[np.int64]:
        mixed = keys[:, 0] * _MIXERS[0] + keys[:, 1] * _MIXERS[1] + keys[:, 2] * _MIXERS[2]
        return np.asarray((mixed >> (64 - self._bits)).view(np.int64))

    def apply(self, texts: Sequence[str]) -> tuple[bytearray, list[int]]:
        """The results end to end, and the number of units in them up to the end of each text.

        ASCII spaces and control characters part chunks.
        """
        encoded = [text.encode(errors="replace") for text in texts]
        limits = np.cumsum([len(each) + 1 for each in encoded])
        data = b" ".join(encoded)
        results, totals, start = bytearray(), np.zeros(len(texts), np.int64), 0
        while start < len(data):
            space = _SPACE.search(data, start + _BLOCK_BYTES)
            end = space.end() if space else len(data)
            if len(self._results) > _MOST_RESULT_BYTES:
                self._slots[:], self._results = 0, bytearray()
            if self._bits < self._most_bits and 2 * self._added > len(self._slots):
                self._resize(self._most_bits)
            starts, places = self._places(b"".join((b" ", data[start:end], _PADDING)))
            sizes, before = places & 0xFFFFFFFF, np.zeros(len(places) + 1, np.int64)
            sizes.cumsum(out=before[1:])
            totals += before[starts.searchsorted(limits - start)]
            results += self._gather(((places >> 32) - before[:-1]).repeat(sizes))
            start = end
        return results, totals.tolist()

    def _places(self, block: bytes) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Where each chunk starts in the block, and the place of its result."""
        is_text = np.frombuffer(block, np.uint8) > ord(" ")
        begins, finishes = is_text[1:] > is_text[:-1], is_text[1:] < is_text[:-1]
        if self._cuts:
            is_cut = self._cuts(block)[1:]
            begins |= is_cut
            finishes |= is_cut
        starts, ends = np.flatnonzero(begins) + 1, np.flatnonzero(finishes) + 1
        lengths = ends - starts

        # An item for every byte: that one and those that follow.
        windows = np.ndarray(len(block) - _KEY_BYTES, f"V{_KEY_BYTES}", block, strides=(1,))
        keys = windows[starts].view(np.uint64).reshape(-1, 3)
        keys |= _PAST_END.take(lengths, axis=0, mode="clip")
        homes = self._homes(keys)
        slots = self._slots.take(homes, axis=0)
        places: NDArray[np.uint64] = slots[:, 3].copy()

        is_absent = lengths > _KEY_BYTES
        for column in range(3):
            is_absent |= slots[:, column] != keys[:, column]
        absent = np.flatnonzero(is_absent)
        if not len(absent):
            return starts, places.view(np.int64)

        # Of the newcomers to one slot, one wins it, and most of the others are the same chunk.
        short = absent[lengths[absent] <= _KEY_BYTES]
        self._winners[homes[short]] = short
        winners = self._winners[homes[short]]
        new = short[winners == short]
        places[new] = self._add(_chunks_of(keys.take(new, axis=0)))
        self._slots.view("V32")[homes[new]] = np.column_stack([keys[new], places[new]]).view("V32")
        places[short] = places[winners]
        differences = keys.take(short, axis=0) ^ keys.take(winners, axis=0)
        is_absent[short] = (differences[:, 0] | differences[:, 1] | differences[:, 2]) != 0

        rest = np.flatnonzero(is_absent)
        chunks = [
            block[a:b] for a, b in zip(starts[rest].tolist(), ends[rest].tolist(), strict=True)
        ]
        distinct = dict.fromkeys(chunks)
        added = self._add(list(map(bytes.decode, distinct))).tolist()
        places[rest] = list(map(dict(zip(distinct, added, strict=True)).__getitem__, chunks))
        return starts, places.view(np.int64)

    def _add(self, chunks: list[str]) -> NDArray[np.uint64]:
        """Makes the results of some distinct chunks, and gives the place of each."""
        results = self._make(chunks)
        sizes = np.fromiter(map(len, results), np.uint64, len(results)) // self._unit
        places = (sizes.cumsum() - sizes + len(self._results) // self._unit) << 32 | sizes
        self._results += b"".join(results)
        self._added += len(chunks)
        return np.asarray(places)

    def _gather(self, shifts: NDArray[np.int64]) -> memoryview:
        """From how far each unit of the output is from its place among the results."""
        units = shifts + np.arange(len(shifts))
        results = np.frombuffer(self._results, np.uint8).reshape(-1, self._unit)
        gathered: NDArray[np.uint8] = results.take(units, axis=0).ravel()
        return gathered.data
