"""Phrase identification: which runs of tokens are candidates, and where each occurs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers, Keys, Mask, among, distinct, run_starts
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


def _stable_order(keys: Keys) -> Integers:
    """A stable argsort, only faster: each key's low bits give way to its index for a sort."""
    bits = max(len(keys).bit_length(), SPARE_BITS)
    packed = keys >> (bits - SPARE_BITS) << bits | np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    order: Integers = (packed & (2**bits - 1)).view(np.int64)
    ordered = keys[order]
    # Keys that differ only in the bits given up are rare, and leave little for a second sort.
    return order[ordered.argsort(kind="stable")] if (ordered[1:] < ordered[:-1]).any() else order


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
        order = _stable_order(keys)
        keys, places = keys[order], places[order]
        offsets = np.flatnonzero(run_starts(keys))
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


def commonest_spelling(tokens: Tokens, starts: Integers, length: int) -> str:
    """How a phrase is most often written at these places; the earliest way, if several tie."""
    places = starts[:, None] + np.arange(length)
    written = map(tokens.spellings.__getitem__, tokens.forms[places].ravel().tolist())
    mentions = list(zip(*[written] * length, strict=True))
    counts = Counter(mentions)
    words = max(counts, key=counts.__getitem__)
    flags = tokens.flags[places[mentions.index(words)]].tolist()
    spaced = (word if flag & GLUED else f"{word} " for word, flag in zip(words, flags, strict=True))
    return as_written("".join(spaced).rstrip())
