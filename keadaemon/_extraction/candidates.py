"""Phrase identification: which runs of tokens are candidates, and where each occurs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers, Keys, Mask, among, distinct, run_starts
from keadaemon._extraction.tokens import ALONE, BEGINS, CAPITAL, ENDS, GLUED, INSIDE, Tokens

# A phrase's key is a polynomial in its stems' hashes, less the low byte.
MULTIPLIER = 0x9E3779B97F4A7C15
SPARE_BITS = 8


def key_of(stems: Iterable[int]) -> int:
    value = 0
    for stem in stems:
        value = (value * MULTIPLIER + stem) % 2**64
    return value >> SPARE_BITS


def _may_stand_alone(tokens: Tokens, drop_names: bool) -> Mask:
    alone: Mask = tokens.flags & ALONE != 0
    if drop_names:
        capital = alone & (tokens.flags & CAPITAL != 0)
        alone[capital] = among(distinct(tokens.stems[alone & ~capital]), tokens.stems[capital])
    return alone


def occurrences(tokens: Tokens, longest: int, drop_names: bool) -> Iterator[tuple[Keys, Integers]]:
    """For each length in turn, the key and first token of every occurrence of a candidate."""
    starts = np.flatnonzero(_may_stand_alone(tokens, drop_names))
    yield tokens.stems[starts] >> SPARE_BITS, starts
    # The runs that are still open: where they start, and their hash so far.
    starts = np.flatnonzero(tokens.flags & BEGINS != 0)
    hashes = tokens.stems[starts]
    for offset in range(1, longest):
        last = starts + offset
        hashes = hashes * np.uint64(MULTIPLIER) + tokens.stems[last]
        flags = tokens.flags[last]
        complete = np.flatnonzero(flags & ENDS != 0)
        yield hashes[complete] >> SPARE_BITS, starts[complete]
        going_on = np.flatnonzero(flags & INSIDE != 0)
        starts, hashes = starts[going_on], hashes[going_on]


@dataclass(frozen=True, eq=False)
class Candidates:
    """A document's candidates in key order, and their occurrences in that order and then by place."""

    keys: Keys
    counts: Integers
    lengths: Integers  # in tokens
    offsets: Integers  # where each candidate's occurrences begin in `starts`
    starts: Integers  # the first token of each occurrence

    @classmethod
    def group(cls, by_length: Iterable[tuple[Keys, Integers]]) -> "Candidates":
        parts = list(by_length)
        keys = np.concatenate([keys for keys, _ in parts])
        places = np.concatenate([starts << 3 | n for n, (_, starts) in enumerate(parts, 1)])
        del parts
        order = keys.argsort()
        keys = keys[order]
        is_first = run_starts(keys)
        offsets = np.flatnonzero(is_first)
        # Two unstable sorts take a fraction of the time of one stable sort.
        places = places[order]
        places |= is_first.cumsum() << 32
        places.sort()
        places &= 0xFFFFFFFF
        counts = np.diff(offsets, append=len(keys))
        return cls(keys[offsets], counts, places[offsets] & 7, offsets, places >> 3)

    @property
    def firsts(self) -> Integers:
        return self.starts[self.offsets]

    def starts_of(self, row: int) -> Integers:
        return self.starts[self.offsets[row] : self.offsets[row] + self.counts[row]]


def stems_of(tokens: Tokens, firsts: Integers, lengths: Integers, longest: int) -> Keys:
    """One row of stem hashes for each phrase, padded with zeros."""
    columns = np.arange(longest)
    places = np.minimum(firsts[:, None] + columns, len(tokens.stems) - 1)
    return np.where(columns < lengths[:, None], tokens.stems[places], np.uint64(0))


def spellings_at(tokens: Tokens, starts: Integers, length: int) -> Counter[str]:
    """How a phrase is written at each of these places, in order of first appearance."""
    columns = [tokens.forms[starts + offset].tolist() for offset in range(length)]
    found: Counter[str] = Counter()
    places = dict(zip(zip(*columns, strict=True), starts.tolist(), strict=True))
    for forms, count in Counter(zip(*columns, strict=True)).items():
        flags = tokens.flags[places[forms] : places[forms] + length].tolist()
        words = (
            tokens.spellings[form] + ("" if flag & GLUED else " ")
            for form, flag in zip(forms, flags, strict=True)
        )
        found["".join(words).rstrip()] += count
    return found
