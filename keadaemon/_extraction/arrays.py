"""Array types, and look-ups in sorted arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
_Integer = TypeVar("_Integer", bound=np.integer[Any])


def run_starts(ordered: Integers | Floats) -> Mask:
    """True at the first of each run of equal values."""
    starts = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def distinct(keys: NDArray[_Integer]) -> NDArray[_Integer]:
    """Sorted and without repeats; several times as fast as np.unique, which hashes."""
    ordered = np.sort(keys)
    return ordered[run_starts(ordered)]


def find(ordered: Integers, wanted: Integers) -> tuple[Integers, Mask]:
    """Where each wanted value is in a sorted, non-empty array, and whether it is there at all."""
    rows = np.minimum(ordered.searchsorted(wanted), len(ordered) - 1)
    return rows, ordered[rows] == wanted


def spans(starts: Integers, sizes: Integers) -> Integers:
    """The ranges that begin at `starts`, end to end."""
    places: Integers = (starts - (sizes.cumsum() - sizes)).repeat(sizes) + np.arange(sizes.sum())
    return places


def among(ordered: Integers, wanted: Integers) -> Mask:
    return find(ordered, wanted)[1] if len(ordered) else np.zeros(wanted.shape, bool)


def values_at(ordered: Integers, values: Integers, wanted: Integers) -> NDArray[np.int64]:
    """The value (or row of values) under each wanted key; zero for a key that is absent."""
    if not len(ordered):
        return np.zeros(wanted.shape + values.shape[1:], np.int64)
    rows, found = find(ordered, wanted)
    result = values.take(rows, axis=0).astype(np.int64)
    result *= found.reshape(found.shape + (1,) * (values.ndim - 1))
    return result
