"""Choosing, finding and totalling rows of arrays."""

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Mask, find, slices


def highest(scores: Floats, limit: int) -> Integers:
    """The places of the highest scores that are above zero, in order. Ties go by place."""
    least = np.partition(scores, -limit)[-limit] if len(scores) > limit > 0 else 0
    if least <= 0:
        return (scores > 0).nonzero()[0][:limit]
    (rows,) = (scores >= least).nonzero()
    if len(rows) == limit:
        return rows
    is_kept = scores[rows] > least
    is_kept[(~is_kept).nonzero()[0][: limit - np.count_nonzero(is_kept)]] = True
    return rows[is_kept]


def highest_in_each(scores: Floats, starts: Integers, limit: int) -> Integers:
    """`highest` for each stretch of `scores`. The last of `starts` is where the last one ends."""
    return np.concatenate([highest(scores[part], limit) + part.start for part in slices(starts)])


def top(scores: Floats, limit: int) -> Integers:
    """The places of the highest scores that are above zero, best first."""
    rows = highest(scores, limit)
    return rows[(-scores[rows]).argsort(kind="stable")]


def rows_in(ordered: Integers, wanted: Integers) -> Integers:
    """Where each wanted value is in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(wanted), -1)
    rows, is_there = find(ordered, wanted)
    return np.where(is_there, rows, -1)


def sums(groups: Integers, values: Floats | Integers | Mask, size: int) -> Floats:
    """The sum of the values in each of `size` groups."""
    return np.bincount(groups, values, size).astype(float, copy=False)


def greatest(groups: Integers, values: Floats, size: int, floor: float = 0) -> Floats:
    """The greatest value in each of `size` groups, and at least `floor`."""
    found = np.full(size, floor, values.dtype)
    np.maximum.at(found, groups, values)
    return found


def running_totals(values: Integers) -> Integers:
    """Of the values before each place, and then of all."""
    totals = np.zeros(len(values) + 1, values.dtype)
    values.cumsum(out=totals[1:])
    return totals
