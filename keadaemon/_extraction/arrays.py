"""Array types, and look-ups in sorted arrays."""

from functools import cached_property
from itertools import pairwise, starmap
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
_Integer = TypeVar("_Integer", bound=np.integer[Any])

# Making a directory costs about as much as a search for one hash in this many.
_SEARCHES_WORTH_A_TABLE = 20


def run_starts(ordered: Integers | Floats) -> Mask:
    """True at the first of each run of equal values."""
    starts = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def distinct(keys: NDArray[_Integer]) -> NDArray[_Integer]:
    """Sorted and without repeats; several times as fast as np.unique, which hashes."""
    ordered = np.sort(keys)
    return ordered[run_starts(ordered)]


def stable_order(keys: Keys) -> Integers:
    """A stable argsort, only faster: each key's low bits give way to its index for a sort."""
    unused = 64 - int(keys.max(initial=1)).bit_length()
    bits = max(len(keys).bit_length(), unused)
    packed = keys >> (bits - unused) << bits | np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    order: Integers = (packed & (2**bits - 1)).view(np.int64)
    ordered = keys[order]
    # Keys that differ only in the bits given up are rare, and leave little for a second sort.
    return order[ordered.argsort(kind="stable")] if (ordered[1:] < ordered[:-1]).any() else order


def with_places(keys: Keys) -> tuple[Keys, Integers]:
    """The distinct keys in order, and the place of each of `keys` among them."""
    order = stable_order(keys)
    ordered = keys[order]
    is_new = run_starts(ordered)
    places = np.empty(len(keys), np.int64)
    places[order] = is_new.cumsum() - 1
    return ordered[is_new], places


def find(ordered: Integers, wanted: Integers) -> tuple[Integers, Mask]:
    """Where each wanted value is in a sorted, non-empty array, and whether it is there at all."""
    rows = np.minimum(ordered.searchsorted(wanted), len(ordered) - 1)
    return rows, ordered[rows] == wanted


def spans(starts: Integers, sizes: Integers) -> Integers:
    """The ranges that begin at `starts`, end to end."""
    places: Integers = (starts - (sizes.cumsum() - sizes)).repeat(sizes) + np.arange(sizes.sum())
    return places


def next_among(places: Integers, size: int) -> Integers:
    """For each of `size` places, the index of the first of these that is not before it."""
    lengths = np.empty(len(places) + 1, np.int64)
    lengths[:-1], lengths[-1] = places, size - 1
    lengths[1:] -= places
    lengths[0] += 1
    return np.arange(len(lengths), dtype=np.int32).repeat(lengths)


def count_by(mask: Mask, ends: Integers) -> Floats:
    """How many are true in each stretch of `mask`. No stretch is empty, and `ends` end them."""
    running = mask.cumsum(dtype=np.int32).take(ends - 1)
    counts = running.astype(np.float64)
    counts[1:] -= running[:-1]
    return counts


def slices(bounds: Integers) -> list[slice]:
    return list(starmap(slice, pairwise(bounds.tolist())))


def among(ordered: Integers, wanted: Integers) -> Mask:
    return find(ordered, wanted)[1] if len(ordered) else np.zeros(wanted.shape, bool)


def values_at(ordered: Integers, values: Integers, wanted: Integers) -> NDArray[np.int64]:
    """The value (or row of values) under each wanted key; zero for a key that is absent."""
    if not len(ordered):
        return np.zeros(wanted.shape + values.shape[1:], np.int64)
    return _taken(values, *find(ordered, wanted))


def _taken(values: Integers, rows: Integers, found: Mask) -> NDArray[np.int64]:
    result = values.take(rows, axis=0).astype(np.int64)
    result *= found.reshape(found.shape + (1,) * (values.ndim - 1))
    return result


def directory_of(ordered: Integers) -> NDArray[np.int32]:
    """For each value of the first bits, the first of some sorted hashes that is not below it.

    Hashes are evenly spread, so this leads to within a step or two of each.
    """
    bits = max(len(ordered).bit_length(), 1)
    firsts = np.zeros(1 << bits, np.int32)
    tops = (ordered >> 8 * ordered.itemsize - bits).astype(np.int64)
    np.bincount(tops, minlength=len(firsts))[:-1].cumsum(out=firsts[1:])
    return firsts


def find_by_directory(
    ordered: Integers, directory: Integers, wanted: Integers
) -> tuple[Integers, Mask]:
    """What `find` gives for hashes, several times as fast."""
    tops = wanted >> 8 * ordered.itemsize + 1 - len(directory).bit_length()
    rows = directory.take(tops.astype(np.int64)).astype(np.int64)
    for _ in range(2):
        rows += ordered.take(rows, mode="clip") < wanted
    behind = np.flatnonzero(ordered.take(rows, mode="clip") < wanted)
    rows[behind] = ordered.searchsorted(wanted[behind])
    np.minimum(rows, len(ordered) - 1, out=rows)
    return rows, ordered.take(rows) == wanted


class HashDirectory:
    """Searches sorted 32-bit hashes, with a directory once enough have been searched for."""

    def __init__(self, ordered: NDArray[np.uint32]) -> None:
        self._ordered, self._searched = ordered, 0

    @cached_property
    def _directory(self) -> NDArray[np.int32]:
        return directory_of(self._ordered)

    def find(self, wanted: NDArray[np.uint32]) -> tuple[Integers, Mask]:
        """What the function `find` gives."""
        self._searched += len(wanted)
        if self._searched < len(self._ordered) // _SEARCHES_WORTH_A_TABLE:
            return find(self._ordered, wanted)
        return find_by_directory(self._ordered, self._directory, wanted)

    def values_at(self, values: Integers, wanted: NDArray[np.uint32]) -> NDArray[np.int64]:
        """What the function `values_at` gives."""
        if not len(self._ordered):
            return values_at(self._ordered, values, wanted)
        return _taken(values, *self.find(wanted))
