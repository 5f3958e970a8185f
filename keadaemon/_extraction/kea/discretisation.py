"""Fayyad and Irani's (1993) discretisation: split by entropy for as long as MDL says it pays."""

import math

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Mask, run_starts


def _information(yes: Integers, total: Integers) -> Floats:
    """Class entropy in bits, times the number of instances."""

    def weighted_log(counts: Integers) -> Floats:
        return np.log2(np.maximum(counts, 1), dtype=np.float64) * counts.astype(np.float64)

    return weighted_log(total) - weighted_log(yes) - weighted_log(total - yes)


def _best_split(yes: Integers, total: Integers) -> int | None:
    """Given running counts from zero, how many values go left; None if no split pays."""
    if len(total) < 3:
        return None
    left = _information(yes[1:-1], total[1:-1])
    right = _information(yes[-1] - yes[1:-1], total[-1] - total[1:-1])
    # Rounded, so that the first of two equally good splits wins on every machine.
    split = int(np.round(left + right, 8).argmin()) + 1
    # The whole, the left part and the right part.
    sizes = np.array([total[-1], total[split], total[-1] - total[split]])
    positives = np.array([yes[-1], yes[split], yes[-1] - yes[split]])
    information = _information(positives, sizes)
    classes = 1 + ((positives > 0) & (positives < sizes))
    weighted = classes * information / sizes
    delta = math.log2(3 ** int(classes[0]) - 2) - (weighted[0] - weighted[1] - weighted[2])
    gain = information[0] - information[1] - information[2]
    return split if gain > math.log2(sizes[0] - 1) + delta else None


def cut_points(values: Floats, is_keyphrase: Mask) -> Floats:
    """The boundaries between ranges, ascending. A value on a boundary belongs above it."""
    order = values.argsort()
    ordered = values[order]
    # For each distinct value, how many instances and how many keyphrases lie below it.
    total = np.append(np.flatnonzero(run_starts(ordered)), len(ordered))
    yes = np.append(0, is_keyphrase[order].cumsum())[total]
    cuts, spans = [], [(0, len(total) - 1)]
    while spans:
        low, high = spans.pop()
        split = _best_split(yes[low : high + 1] - yes[low], total[low : high + 1] - total[low])
        if split is not None:
            above = total[low + split]
            cuts.append((ordered[above - 1] + ordered[above]) / 2)
            spans += [(low, low + split), (low + split, high)]
    return np.array(sorted(cuts), np.float64)
