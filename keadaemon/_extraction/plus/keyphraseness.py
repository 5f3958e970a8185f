"""Keyphraseness: how often each phrase is a label, or part of one, in a set of documents."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import HashDirectory, Integers, Keys
from keadaemon._extraction.candidates import key_of
from keadaemon._extraction.scorer import Stems

# The columns: documents with a label that is the phrase, holds it, begins with it, ends with it.
IS, WITHIN, BEGINNING, END = range(4)
LONGEST_LABEL = 8


def short_keys(keys: Keys) -> NDArray[np.uint32]:
    """The top 32 bits of each key: as good for statistics, in the same order, at half the size."""
    return (keys >> 24).astype(np.uint32)


def _roles(labels: frozenset[Stems]) -> set[int]:
    """Each part of each label, as its short key times four plus a column."""
    found = set()
    for label in labels:
        size = len(label)
        for start in range(size if size <= LONGEST_LABEL else 0):
            for end in range(start + 1, min(start + 4, size) + 1):
                cell = key_of(label[start:end]) >> 24 << 2
                if end - start == size:
                    found.add(cell + IS)
                    continue
                found.add(cell + WITHIN)
                if start == 0 or end == size:
                    found.add(cell + (END if start else BEGINNING))
    return found


@dataclass(frozen=True, eq=False)
class LabelCounts:
    documents: Integers = field(default_factory=lambda: np.zeros((), np.int64))
    keys: NDArray[np.uint32] = field(default_factory=lambda: np.zeros(0, np.uint32))
    counts: NDArray[np.uint16] = field(default_factory=lambda: np.zeros((0, 4), np.uint16))

    @classmethod
    def count(
        cls, documents: Iterable[frozenset[Stems]], partial: Iterable[frozenset[Stems]] = ()
    ) -> "LabelCounts":
        """Partly labelled documents lend their labels, but are not counted in `documents`: that
        number says how many chances every other phrase has had, and missed."""
        roles = [np.fromiter(_roles(labels), np.int64) for labels in documents]
        lent = (np.fromiter(_roles(labels), np.int64) for labels in partial)
        cells = np.concatenate([np.zeros(0, np.int64), *roles, *lent])
        keys, rows = np.unique(cells >> 2, return_inverse=True)
        counts = np.bincount(rows * 4 + (cells & 3), minlength=4 * len(keys)).reshape(-1, 4)
        return cls(
            np.array(len(roles), np.int64),
            keys.astype(np.uint32),
            np.minimum(counts, 0xFFFF).astype(np.uint16),
        )

    @cached_property
    def _directory(self) -> HashDirectory:
        return HashDirectory(self.keys)

    def lookup(self, keys: Keys, own: "LabelCounts | None" = None) -> NDArray[np.int64]:
        """A row of counts for each key, less those of the document at hand if they are included."""
        counts = self._directory.values_at(self.counts, short_keys(keys))
        return counts if own is None else np.maximum(counts - own.lookup(keys), 0)
