"""Sums, ranks and maxima within each document of a batch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Floats, Integers, Mask, run_starts, stable_order


class Groups:
    """Rows that are in order of document, and what is computed within each document's."""

    def __init__(self, documents: Integers) -> None:
        self.documents = documents
        self._offsets = np.flatnonzero(run_starts(documents))
        self._sizes = np.append(self._offsets[1:], len(documents)) - self._offsets

    def reduce(self, function: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """A result for each document that has rows."""
        return np.asarray(function.reduceat(values, self._offsets, axis=0))

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """From a value for each such document to one for each row."""
        return values.repeat(self._sizes, axis=0)

    def greatest(self, values: NDArray[Any]) -> NDArray[Any]:
        return self.spread(self.reduce(np.maximum, values))

    def share(self, mask: Mask) -> Floats:
        return self.spread(self.reduce(np.add, mask.astype(np.int64)) / self._sizes)

    def _falling(self, values: Floats) -> Integers:
        """The rows by document, and then by falling value. The earlier wins a tie."""
        # As integers, the bits of floats are in order once those of the negative ones are flipped.
        bits = (0.0 - values.astype(np.float64, copy=False)).view(np.int64)
        order = stable_order((bits ^ (bits >> 63 | np.int64(-(2**63)))).view(np.uint64))
        if len(self._sizes) > 1:
            order = order[self.documents[order].astype(np.uint8).argsort(kind="stable")]
        return order

    def best(self, values: Floats, most: int) -> Integers:
        """Each document's rows with the greatest values, best first."""
        places = np.arange(len(values)) - self.spread(self._offsets)
        return np.asarray(self._falling(values)[places < most])

    def ranks(self, values: Floats) -> Integers:
        """One more than the number of its document's values that are greater than each."""
        order = self._falling(values)
        is_new = run_starts(values[order])
        is_new[self._offsets] = True
        ranks = np.empty(len(values), np.int64)
        ranks[order] = np.maximum.accumulate(np.arange(len(values)) * is_new)
        return np.asarray(ranks - self.spread(self._offsets) + 1)
