"""Phrase identification: which runs of tokens are candidates, and where each occurs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import add

import numpy as np

from keadaemon._extraction.arrays import (
    Integers,
    Keys,
    Mask,
    among,
    distinct,
    run_starts,
    spans,
    stable_order,
)
from keadaemon._extraction.tokens import ALONE, BEGINS, CAPITAL, ENDS, GLUED, INSIDE, Tokens
from keadaemon._language.segmentation import as_written

# A phrase's key is a polynomial in its stems' hashes, less the low byte.
MULTIPLIER = 0x9E3779B97F4A7C15
SPARE_BITS = 8
LOW_BYTE = np.uint64(SPARE_BITS)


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
    yield tokens.stems[starts] >> LOW_BYTE, starts
    # The runs that are still open: where they start, and their hash so far.
    starts = np.flatnonzero(tokens.flags & BEGINS != 0)
    hashes = tokens.stems[starts]
    for offset in range(1, longest):
        last = starts + offset
        hashes = hashes * np.uint64(MULTIPLIER) + tokens.stems[last]
        flags = tokens.flags[last]
        complete = np.flatnonzero(flags & ENDS != 0)
        yield hashes[complete] >> LOW_BYTE, starts[complete]
        going_on = np.flatnonzero(flags & INSIDE != 0)
        starts, hashes = starts[going_on], hashes[going_on]


@dataclass(frozen=True, eq=False)
class Candidates:
    """A document's candidates in key order, and their occurrences by key and then by place."""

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
        order = stable_order(keys)
        keys, places = keys[order], places[order]
        offsets = np.flatnonzero(run_starts(keys))
        counts = np.diff(offsets, append=len(keys))
        return cls(keys[offsets], counts, places[offsets] & 7, offsets, places >> 3)

    @property
    def firsts(self) -> Integers:
        return self.starts[self.offsets]

    def all_starts_of(self, rows: Integers) -> Integers:
        return self.starts[spans(self.offsets[rows], self.counts[rows])]


def stems_of(tokens: Tokens, firsts: Integers, lengths: Integers, longest: int) -> Keys:
    """One row of stem hashes for each phrase, padded with zeros."""
    columns = np.arange(longest)
    places = np.minimum(firsts[:, None] + columns, len(tokens.stems) - 1)
    return np.where(columns < lengths[:, None], tokens.stems[places], np.uint64(0))


def _words(tokens: Tokens, places: Integers) -> list[str]:
    return list(map(tokens.spellings.__getitem__, tokens.forms[places].tolist()))


def commonest_spellings(
    tokens: Tokens, starts: Integers, counts: Integers, lengths: Integers
) -> list[str]:
    """How each phrase is most often written; the earliest way, if several tie.

    `starts` has `counts` places for each phrase in turn.
    """
    offsets = counts.cumsum() - counts
    many = np.flatnonzero(counts > 2)
    mentions = starts[spans(offsets[many], counts[many])]
    words, end = _words(tokens, spans(mentions, lengths[many].repeat(counts[many]))), 0
    for row, count, length in zip(
        *(a.tolist() for a in (many, counts[many], lengths[many])), strict=True
    ):
        start, end = end, end + count * length
        ways = list(zip(*[iter(words[start:end])] * length, strict=True))
        if ways.count(ways[0]) * 2 < count:
            offsets[row] += ways.index(max(ways, key=Counter(ways).__getitem__))
    places = spans(starts[offsets], lengths)
    gaps = np.where(tokens.flags[places] & GLUED, "", " ")
    gaps[lengths.cumsum() - 1] = "\n"
    joined = "".join(map(add, _words(tokens, places), gaps.tolist()))
    spellings = joined.split("\n")[:-1]
    return spellings if joined.isascii() else list(map(as_written, spellings))


def commonest_spelling(tokens: Tokens, starts: Integers, length: int) -> str:
    return commonest_spellings(tokens, starts, np.array([len(starts)]), np.array([length]))[0]
