"""Choosing phrases so that the list is not ten variations of one, and how to spell each."""

import heapq

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys
from keadaemon._extraction.candidates import commonest_spelling
from keadaemon._extraction.plus.mentions import is_uncut
from keadaemon._extraction.tokens import ALONE, CAPITAL, UPPER, Tokens

# What is left of a phrase's probability for each chosen phrase that has the same words, holds all
# of its words, has only words that it holds, or merely shares a word with it.
REWORDS_CHOSEN = 0.3
PART_OF_CHOSEN = 0.7
HOLDS_CHOSEN = 0.8
OVERLAPS_CHOSEN = 0.92

SAMPLE = 12
# A phrase written without capitals this often is no name, and owes them to titles and sentences.
PLAIN_SHARE = 0.12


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
    heap = [
        (-p, row, 0) for p, row in zip(probabilities[rows].tolist(), rows.tolist(), strict=True)
    ]
    heapq.heapify(heap)
    selected: list[tuple[int, float]] = []
    chosen: list[set[int]] = []
    while heap and len(selected) < limit:
        score, row, considered = heapq.heappop(heap)
        words = set(stems[row].tolist()) - {0}
        discount = _discount(words, chosen[considered:])
        if discount < 1:
            heapq.heappush(heap, (score * discount, row, len(chosen)))
        else:
            selected.append((row, -score))
            chosen.append(words)
    return selected


def best_spellings(tokens: Tokens, starts: list[Integers], lengths: Integers) -> list[str]:
    """For each phrase, the commonest of the best kind of mention it has."""
    counts = np.array([len(own) for own in starts])
    offsets = counts.cumsum() - counts
    firsts = np.concatenate(starts)
    ends = firsts + lengths.repeat(counts)
    after = tokens.flags[ends]
    merit = 8 * is_uncut(tokens.flags[firsts - 1], after)
    for weight, places in ((4, firsts), (2, ends - 1)):
        plain = tokens.flags[places] & (CAPITAL | UPPER) == 0
        usual = np.add.reduceat(plain, offsets, dtype=np.int64) >= PLAIN_SHARE * counts
        merit += weight * (plain & usual.repeat(counts))
    # Where no content word follows, the last word is a noun: `parallelism`, not `parallel`.
    merit += after & ALONE == 0
    best = merit == np.maximum.reduceat(merit, offsets).repeat(counts)
    spellings = []
    for own, offset, length in zip(starts, offsets.tolist(), lengths.tolist(), strict=True):
        kept = own[best[offset : offset + len(own)]]
        spelling = commonest_spelling(tokens, kept[:: 1 + len(kept) // SAMPLE], length)
        spellings.append(spelling.removesuffix("'s"))
    return spellings
