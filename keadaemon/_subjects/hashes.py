"""Sorted hashes and their directory, which can be kept in a flat file."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers, directory_of, find_by_directory
from keadaemon._subjects.flat_file import FlatFile


@dataclass(frozen=True, eq=False)
class SortedHashes:
    items: Integers  # unsigned, and perhaps with repeats
    directory: Integers

    @classmethod
    def of(cls, items: Integers) -> "SortedHashes":
        return cls(items, directory_of(items))

    @classmethod
    def read(cls, file: FlatFile, name: str) -> "SortedHashes":
        return cls(np.asarray(file.array(name)), np.asarray(file.array(f"{name}.directory")))

    def arrays(self, name: str) -> dict[str, Integers]:
        return {name: self.items, f"{name}.directory": self.directory}

    def __len__(self) -> int:
        return len(self.items)

    def find(self, wanted: Integers) -> Integers:
        """The first place of each wanted hash, or -1."""
        if not len(self):
            return np.full(len(wanted), -1)
        rows, is_there = find_by_directory(self.items, self.directory, wanted)
        return np.where(is_there, rows, -1)
