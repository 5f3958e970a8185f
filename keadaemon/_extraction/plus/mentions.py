"""Every occurrence of some of a document's candidates, laid out for counting."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Floats, Integers, Mask, count_by, next_among
from keadaemon._extraction.batch import Batch, documents_of, untagged
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.plus.flags import HYPHEN_AFTER, HYPHEN_BEFORE, LINK, SENTENCE_END
from keadaemon._extraction.plus.groups import Groups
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
    """Token numbers are the batch's, and a *place* is counted from its own document's start."""

    def __init__(self, batch: Batch, candidates: Candidates, rows: Integers) -> None:
        self.batch, self.tokens = batch, batch.tokens
        flags = self.tokens.flags
        # One for each candidate, by document and then by key.
        self.tagged_keys = candidates.keys[rows]
        self.keys, self.documents = untagged(self.tagged_keys), documents_of(self.tagged_keys)
        self.groups = Groups(self.documents)
        self.origins, self.sizes = batch.origins[self.documents], batch.sizes[self.documents]
        self.counts = candidates.counts[rows]
        self.lengths = candidates.lengths[rows]
        self.offsets = self.counts.cumsum() - self.counts  # of its first mention
        self._bounds = self.offsets + self.counts
        # One for each mention, by candidate and then by place.
        self.starts = candidates.all_starts_of(rows)
        self.owners = np.arange(len(rows)).repeat(self.counts)
        self.places = self.starts - self.origins[self.owners]
        self.spans = self.lengths[self.owners]
        self.ends = self.starts + self.spans  # the token after it
        self.before, self.after = flags[self.starts - 1], flags[self.ends]
        self.first, self.last = flags[self.starts], flags[self.ends - 1]
        self.whole = is_whole(self.before, self.after)
        # A row for each candidate: the tokens of its first mention, padded with token 0.
        self.firsts = self.starts[self.offsets]
        self.first_places = self.firsts - self.origins
        columns = np.arange(batch.longest)[:, None]
        # Stored by column, since numpy is slow to reduce along a short axis that is contiguous.
        self.words = ((self.firsts + columns) * (columns < self.lengths)).T
        self.word_flags = flags[self.words]
        self.links = (self.word_flags & LINK != 0).sum(axis=1)
        # The tokens that end a sentence or a paragraph, and the next of them after each mention.
        self.stops = np.flatnonzero(flags & (PARAGRAPH | SENTENCE_END) != 0)
        self.sentences = next_among(self.stops, len(flags)).take(self.starts)

    def total(self, values: NDArray[Any]) -> Floats:
        """The sum over each candidate's mentions."""
        if values.dtype != bool:
            return np.asarray(np.bincount(self.owners, values, len(self.counts)), np.float64)
        return count_by(values, self._bounds)

    def share(self, values: NDArray[Any]) -> Floats:
        return self.total(values) / self.counts

    def log_total(self, values: NDArray[Any]) -> Floats:
        return np.log1p(self.total(values))
