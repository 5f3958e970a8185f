"""A list of numbers for each row, stored end to end, for numpy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers, distinct, spans
from keadaemon._subjects.flat_file import FlatFile


@dataclass(frozen=True, eq=False)
class ArrayLists:
    starts: Integers  # one more than there are rows
    items: Integers

    @classmethod
    def of_sizes(cls, sizes: Sequence[int] | Integers, items: Integers) -> "ArrayLists":
        return cls(np.append(0, np.cumsum(sizes)).astype(np.int32), items)

    @classmethod
    def of(cls, lists: Sequence[Integers]) -> "ArrayLists":
        items = np.concatenate([np.zeros(0, np.int32), *lists], dtype=np.int32)
        return cls.of_sizes([len(each) for each in lists], items)

    @classmethod
    def of_pairs(cls, rows: Integers, items: Integers, size: int) -> "ArrayLists":
        """Each list is sorted and distinct."""
        pairs = distinct(rows.astype(np.uint64) << np.uint64(32) | items.astype(np.uint64))
        sizes = np.bincount((pairs >> np.uint64(32)).astype(np.int64), minlength=size)
        return cls.of_sizes(sizes, pairs.astype(np.int32))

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
        return self.starts[rows + 1] - self.starts[rows]

    def owners(self) -> Integers:
        """The row of each item."""
        return np.arange(len(self)).repeat(np.diff(self.starts))

    def places(self, rows: Integers) -> tuple[Integers, Integers]:
        """Where the items of some rows are, and for each its row's place among `rows`."""
        sizes = self.sizes(rows)
        return spans(self.starts[rows], sizes), np.arange(len(rows)).repeat(sizes)

    def gather(self, rows: Integers) -> tuple[Integers, Integers]:
        """The items of some rows, and for each its row's place among `rows`."""
        places, owners = self.places(rows)
        return self.items[places], owners
