"""What the starter knows of English in general: counts under hashes, and no text."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Floats, Integers, Keys, among, values_at
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.plus.cleaning import ENDING_SHIFT
from keadaemon._extraction.plus.labels import LabelCounts, short_keys
from keadaemon._extraction.tokens import Tokens

# A phrase in fewer documents is left out, and reads as unknown.
MIN_DOCUMENTS = 4
# The columns of `counts`: documents that hold the phrase, repeat it, and open with it.
HOLDING, REPEATING, OPENING = range(3)
REPEATS = 4
OPENING_TOKENS = 300
# The columns of a word's habits: the share of its occurrences that do each of these.
HABITS = (
    "ends a phrase",
    "begins a phrase",
    "follows an article",
    "follows a verbal",
    "precedes an article",
)
MARKS_A_DOCUMENT = 8


def contribution(candidates: Candidates) -> NDArray[np.int64]:
    """What one document adds to `counts`, a row for each candidate."""
    columns = [
        candidates.counts > 0,
        candidates.counts >= REPEATS,
        candidates.firsts < OPENING_TOKENS,
    ]
    return np.stack(columns, axis=1).astype(np.int64)


def word_keys(tokens: Tokens, places: Integers) -> NDArray[np.uint32]:
    """Stem and ending together, since `computed` and `computers` keep different company."""
    return (tokens.stems[places] >> 32).astype(np.uint32) ^ (tokens.flags[places] >> ENDING_SHIFT)


@dataclass(frozen=True, eq=False)
class Background:
    keys: NDArray[np.uint32]
    counts: NDArray[np.uint16]
    labels: LabelCounts
    words: NDArray[np.uint32]
    word_habits: NDArray[np.uint8]  # from 1 to 255
    ending_habits: NDArray[np.uint8]  # for words that are not in `words`
    # For each document counted here, the keys of a few phrases that no other has.
    marks: NDArray[np.uint32]

    def includes(self, candidates: Candidates) -> bool:
        """Whether this is, give or take its cleaning, a document that was counted here."""
        found = among(short_keys(candidates.keys), self.marks)
        return bool((found.sum(axis=1) > MARKS_A_DOCUMENT // 2).any())

    def lookup(self, keys: Keys, own: Integers | None) -> NDArray[np.int64]:
        """A row of counts for each key, as if the document that contributed `own` were unknown."""
        counts = values_at(self.keys, self.counts, short_keys(keys))
        if own is None:
            return counts
        return np.maximum(counts - own, 0) * (counts[:, [HOLDING]] > MIN_DOCUMENTS)

    def habits(self, tokens: Tokens, places: Integers) -> Floats:
        known = values_at(self.words, self.word_habits, word_keys(tokens, places))
        guessed = self.ending_habits[tokens.flags[places] >> ENDING_SHIFT]
        shares: Floats = np.where(known > 0, known, guessed) / 255
        return shares
