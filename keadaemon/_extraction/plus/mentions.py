"""Every occurrence of some of a document's candidates, laid out for counting."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Mask, spans
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.plus.flags import HYPHEN_AFTER, HYPHEN_BEFORE, SENTENCE_END
from keadaemon._extraction.tokens import ALONE, PARAGRAPH, Tokens


def is_uncut(before: Integers, after: Integers) -> Mask:
    """From the flags of its neighbours: whether an occurrence leaves no compound in two."""
    uncut: Mask = (before & HYPHEN_AFTER) | (after & HYPHEN_BEFORE) == 0
    return uncut


def is_whole(before: Integers, after: Integers) -> Mask:
    """Whether an occurrence has a stopword or a boundary on both sides."""
    whole: Mask = is_uncut(before, after) & ((before | after) & ALONE == 0)
    return whole


def neighbours(tokens: Tokens, candidates: Candidates) -> tuple[Integers, Integers]:
    """The flags of the tokens before and after every occurrence of every candidate."""
    ends = candidates.starts + candidates.lengths.repeat(candidates.counts)
    return tokens.flags[candidates.starts - 1], tokens.flags[ends]


class Mentions:
    def __init__(self, analysis: Analysis, candidates: Candidates, rows: Integers) -> None:
        self.tokens = analysis.tokens
        self.size = len(self.tokens.flags)
        flags = self.tokens.flags
        # One for each candidate.
        self.keys = candidates.keys[rows]
        self.counts = candidates.counts[rows]
        self.lengths = candidates.lengths[rows]
        self.offsets = self.counts.cumsum() - self.counts  # of its first mention
        # One for each mention, by candidate and then by place.
        self.starts = candidates.starts[spans(candidates.offsets[rows], self.counts)]
        self.spans = self.lengths.repeat(self.counts)
        self.ends = self.starts + self.spans  # the token after it
        self.before, self.after = flags[self.starts - 1], flags[self.ends]
        self.first, self.last = flags[self.starts], flags[self.ends - 1]
        self.whole = is_whole(self.before, self.after)
        # A row for each candidate: the tokens of its first mention, padded with token 0.
        self.firsts = self.starts[self.offsets]
        columns = np.arange(analysis.longest)
        self.words = (self.firsts[:, None] + columns) * (columns < self.lengths[:, None])
        # The tokens that end a sentence or a paragraph, and the next of them after each mention.
        self.stops = np.flatnonzero(flags & (PARAGRAPH | SENTENCE_END) != 0)
        self.sentences = self.stops.searchsorted(self.starts)

    def total(self, values: NDArray[Any]) -> Floats:
        """The sum over each candidate's mentions."""
        return np.add.reduceat(values.astype(np.float64, copy=False), self.offsets)

    def share(self, values: NDArray[Any]) -> Floats:
        return self.total(values) / self.counts

    def log_total(self, values: NDArray[Any]) -> Floats:
        return np.log1p(self.total(values))
