"""Sorted hashes, with a directory that finds one several times as fast as a binary search."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers
from keadaemon._subjects.flat_file import FlatFile

_STEPS = 2


@dataclass(frozen=True, eq=False)
class SortedHashes:
    items: Integers  # unsigned, and perhaps with repeats
    # For each value of the top bits, the first item that is not below it. Few items share one.
    directory: Integers

    @classmethod
    def of(cls, items: Integers) -> "SortedHashes":
        bits = max(len(items).bit_length(), 1)
        tops = (items >> 8 * items.itemsize - bits).astype(np.intp)
        sizes = np.bincount(tops, minlength=1 << bits)
        return cls(items, (sizes.cumsum() - sizes).astype(np.int32))

    @classmethod
    def read(cls, file: FlatFile, name: str) -> "SortedHashes":
        return cls(np.asarray(file.array(name)), np.asarray(file.array(f"{name}.directory")))

    def arrays(self, name: str) -> dict[str, Integers]:
        return {name: self.items, f"{name}.directory": self.directory}

    def __len__(self) -> int:
        return len(self.items)

    def find(self, wanted: Integers) -> Integers:
        """The first place of each wanted hash, or -1."""
        items = self.items
        if not len(items):
            return np.full(len(wanted), -1)
        tops = wanted >> 8 * items.itemsize + 1 - len(self.directory).bit_length()
        rows = self.directory.take(tops.astype(np.intp)).astype(np.intp)
        for _ in range(_STEPS):
            rows += items.take(rows, mode="clip") < wanted
        (further,) = (items.take(rows, mode="clip") < wanted).nonzero()
        rows[further] = items.searchsorted(wanted[further])
        return np.where(items.take(rows, mode="clip") == wanted, rows, -1)
