"""Choosing phrases so that the list is not ten variations of one."""

import heapq
from itertools import repeat

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys

# What is left of a phrase's probability for each chosen phrase that has the same words, holds all
# of its words, has only words that it holds, or merely shares a word with it.
REWORDS_CHOSEN = 0.3
PART_OF_CHOSEN = 0.7
HOLDS_CHOSEN = 0.8
OVERLAPS_CHOSEN = 0.92


def _discount(words: set[int], chosen: list[set[int]]) -> float:
    discount = 1.0
    for other in chosen:
        if words == other:
            discount *= REWORDS_CHOSEN
        elif not words.isdisjoint(other):
            discount *= (
                PART_OF_CHOSEN
                if words < other
                else HOLDS_CHOSEN
                if words > other
                else OVERLAPS_CHOSEN
            )
    return discount


def select(
    rows: Integers, probabilities: Floats, stems: Keys, limit: int
) -> list[tuple[int, float]]:
    """The best of these rows with their discounted probabilities, which never rise."""
    # Discounts only lower a score, so a row need not catch up with them until it reaches the top.
    # The rows come in order, which makes them a heap already.
    rows = rows[np.argsort(-probabilities[rows], kind="stable")]
    heap = list(zip((-probabilities[rows]).tolist(), rows.tolist(), repeat(0)))
    selected: list[tuple[int, float]] = []
    chosen: list[set[int]] = []
    chosen_words: set[int] = set()
    while heap and len(selected) < limit:
        score, row, considered = heapq.heappop(heap)
        words = set(stems[row].tolist())
        words.discard(0)
        is_new = words and words.isdisjoint(chosen_words)
        if not is_new and (discount := _discount(words, chosen[considered:])) < 1:
            heapq.heappush(heap, (score * discount, row, len(chosen)))
        else:
            selected.append((row, -score))
            chosen.append(words)
            chosen_words |= words
    return selected
