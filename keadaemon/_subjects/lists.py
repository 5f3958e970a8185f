"""A list of numbers for each row, stored end to end, for numpy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers, distinct, slices, spans, with_places
from keadaemon._subjects.flat_file import FlatFile
from keadaemon._subjects.rows import running_totals


@dataclass(frozen=True, eq=False)
class ArrayLists:
    starts: Integers  # one more than there are rows
    items: Integers

    @classmethod
    def of_sizes(cls, sizes: Sequence[int] | Integers, items: Integers) -> "ArrayLists":
        return cls(running_totals(np.asarray(sizes, np.int32)), items)

    @classmethod
    def of(cls, lists: Sequence[Integers]) -> "ArrayLists":
        items = np.concatenate([np.zeros(0, np.int32), *lists], dtype=np.int32)
        return cls.of_sizes([len(each) for each in lists], items)

    @classmethod
    def of_pairs(cls, rows: Integers, items: Integers, size: int) -> "ArrayLists":
        """Each list is sorted and distinct."""
        pairs = distinct(rows.astype(np.int64) << 32 | items)
        return cls.of_sizes(np.bincount(pairs >> 32, minlength=size), pairs.astype(np.int32))

    @classmethod
    def with_places(
        cls, rows: Integers, items: Integers, size: int
    ) -> tuple["ArrayLists", Integers]:
        """What `of_pairs` gives, and the place of each pair among the items."""
        keys, places = with_places((rows.astype(np.int64) << 32 | items).view(np.uint64))
        starts = keys.view(np.int64).searchsorted(np.arange(size + 1) << 32)
        return cls(starts, keys.astype(np.int32)), places

    @classmethod
    def read(cls, file: FlatFile, name: str) -> "ArrayLists":
        return cls(np.asarray(file.array(f"{name}.starts")), np.asarray(file.array(name)))

    def arrays(self, name: str) -> dict[str, Integers]:
        return {f"{name}.starts": self.starts, name: self.items}

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Integers:
        return self.items[self.starts[row] : self.starts[row + 1]]

    def sizes(self, rows: Integers) -> Integers:
        return self.starts[1:].take(rows) - self.starts.take(rows)

    def owners(self) -> Integers:
        """The row of each item."""
        return np.arange(len(self)).repeat(self.starts[1:] - self.starts[:-1])

    def union(self, other: "ArrayLists") -> "ArrayLists":
        rows = np.append(self.owners(), other.owners())
        return self.of_pairs(rows, np.append(self.items, other.items), len(self))

    def gather(self, rows: Integers) -> tuple[Integers, Integers]:
        """The items of some rows, and for each its row's place among `rows`."""
        sizes = self.sizes(rows).astype(np.intp)
        items = self.items.take(spans(self.starts.take(rows), sizes))
        return items.astype(np.intp), np.arange(len(rows)).repeat(sizes)

    def find(self, rows: Integers, wanted: Integers, size: int) -> Integers:
        """The place among the items of each wanted number in its row's list, or -1.

        `rows` ascend, and all the numbers are below `size`.
        """
        table, found = np.full(size, -1, np.int32), np.empty(len(wanted), np.intp)
        items, places = self.items.astype(np.intp), np.arange(len(self.items), dtype=np.int32)
        asked = slices(rows.searchsorted(np.arange(len(self.starts))))
        for own, part in zip(slices(self.starts), asked, strict=True):
            table[items[own]] = places[own]
            found[part] = table.take(wanted[part])
            table[items[own]] = -1
        return found
