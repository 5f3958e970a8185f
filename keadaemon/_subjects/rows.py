"""Choosing and finding rows of arrays."""

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, find


def top(scores: Floats, limit: int) -> Integers:
    """The places of the highest scores that are above zero, best first. Ties go by place."""
    least = np.partition(scores, -limit)[-limit] if len(scores) > limit > 0 else 0
    rows = np.flatnonzero((scores >= least) & (scores > 0))
    return rows[np.argsort(-scores[rows], kind="stable")[:limit]]


def rows_in(ordered: Integers, wanted: Integers) -> Integers:
    """Where each wanted value is in a sorted array, or the array's length if it is not there."""
    if not len(ordered):
        return np.zeros(len(wanted), np.int64)
    rows, is_there = find(ordered, wanted)
    return np.where(is_there, rows, len(ordered))
