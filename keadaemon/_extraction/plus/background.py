"""What the built-in model knows of English papers in general: counts under hashes, and no text."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import (
    Floats,
    HashDirectory,
    Integers,
    Keys,
    among,
    run_starts,
    spans,
    values_at,
)
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.plus.flags import ENDING_SHIFT, ENDINGS
from keadaemon._extraction.plus.groups import Groups
from keadaemon._extraction.plus.keyphraseness import LabelCounts, short_keys
from keadaemon._extraction.plus.mentions import Mentions, is_whole, neighbours
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.tokens import Tokens

# A phrase in fewer documents is left out, and reads as unknown.
MIN_DOCUMENTS = 4
# How many documents hold a phrase at all, and how many hold it in each of four ways.
COLUMNS = ("holding", "repeated", "opening", "whole", "closing")
HOLDING, REPEATING = range(2)
# How often a word ends or begins a run of content words, and which stopwords stand next to it.
# Together they tell nouns from verbs and adjectives.
CONTEXTS = ("ends", "begins", "after_article", "after_verbal", "before_article")
MARKS_A_DOCUMENT = 8
TOPICS_A_DOCUMENT = 60


def contribution(tokens: Tokens, candidates: Candidates) -> NDArray[np.uint8]:
    """What one document adds to each of COLUMNS, a row for each candidate."""
    lasts = candidates.starts[candidates.offsets + candidates.counts - 1]
    columns = [
        candidates.counts > 0,
        candidates.counts > 3,
        candidates.firsts < 300,
        np.logical_or.reduceat(is_whole(*neighbours(tokens, candidates)), candidates.offsets),
        lasts > 0.9 * len(tokens.flags),
    ]
    return np.stack(columns, axis=1).astype(np.uint8)


def word_keys(tokens: Tokens, places: Integers) -> NDArray[np.uint32]:
    """Stem and ending together, since `computed` and `computers` keep different company."""
    return (tokens.stems[places] >> 32 ^ tokens.flags[places] >> ENDING_SHIFT).astype(np.uint32)


def topics_of(
    counts: Integers, holding: Integers, documents: int, groups: Groups | None = None
) -> tuple[Integers, Floats]:
    """The rows of each document's most telling phrases, with weights that make a unit vector."""
    groups = groups or Groups(np.zeros(len(counts), np.int64))
    weights = np.log1p(counts) * np.log((documents + 5) / (np.minimum(holding, documents) + 4))
    rows = groups.best(weights, TOPICS_A_DOCUMENT)
    squares = np.bincount(groups.documents[rows], np.square(weights[rows]))
    return rows, weights[rows] / np.sqrt(squares)[groups.documents[rows]]


@dataclass(frozen=True, eq=False)
class WordContexts:
    """A row of CONTEXTS for each word that is known, and for each ending. They are in 255ths."""

    words: NDArray[np.uint32] = field(default_factory=lambda: np.zeros(0, np.uint32))
    by_word: NDArray[np.uint8] = field(
        default_factory=lambda: np.zeros((0, len(CONTEXTS)), np.uint8)
    )
    by_ending: NDArray[np.uint8] = field(
        default_factory=lambda: np.zeros((0, len(CONTEXTS)), np.uint8)
    )

    def __post_init__(self) -> None:
        if len(self.by_ending) not in (0, ENDINGS):
            raise ValueError("the contexts of some endings are missing")

    @cached_property
    def _directory(self) -> HashDirectory:
        return HashDirectory(self.words)

    def at(self, tokens: Tokens, places: Integers) -> NDArray[np.uint8]:
        guessed = self.by_ending.take(tokens.flags[places] >> ENDING_SHIFT, axis=0)
        if not len(self.words):
            return guessed
        rows, found = self._directory.find(word_keys(tokens, places))
        known = self.by_word.take(rows, axis=0) * found[:, None]
        return np.where(known > 0, known, guessed)


@dataclass(frozen=True, eq=False)
class Postings:
    """Which of the background's documents have each key."""

    keys: NDArray[np.uint32]  # sorted, with repeats
    documents: NDArray[np.uint16]
    weights: NDArray[np.uint8]  # in 255ths

    @cached_property
    def _runs(self) -> tuple[HashDirectory, Integers, Integers]:
        """The distinct keys, and each one's first posting and number of postings."""
        starts = np.flatnonzero(run_starts(self.keys))
        return HashDirectory(self.keys[starts]), starts, np.diff(starts, append=len(self.keys))

    def under(self, keys: Keys) -> tuple[Integers, Integers]:
        """For each posting of one of the keys, its place here and that key's place among them."""
        directory, all_starts, all_sizes = self._runs
        if not len(all_starts):
            return all_starts, all_starts
        rows, found = directory.find(short_keys(keys))
        starts, sizes = all_starts[rows], all_sizes[rows] * found
        return spans(starts, sizes), np.arange(len(keys)).repeat(sizes)


@dataclass(frozen=True, eq=False)
class OwnContribution:
    """What a document has itself put into the background.

    It is taken out again in training, or the network would learn to trust an echo of the answer.
    """

    number: int
    keys: Keys
    counts: NDArray[np.uint8]
    labels: LabelCounts


@dataclass(frozen=True, eq=False)
class Background:
    keys: NDArray[np.uint32]
    counts: NDArray[np.uint16]
    labels: LabelCounts
    contexts: WordContexts
    topics: Postings
    assigned: Postings  # labels
    # A row for each document: the keys of a few phrases that no other has.
    marks: NDArray[np.uint32]

    @cached_property
    def _directory(self) -> HashDirectory:
        return HashDirectory(self.keys)

    def recognise(
        self, tokens: Tokens, candidates: Candidates, labels: frozenset[Stems]
    ) -> OwnContribution | None:
        """Most of a document's marks survive small changes in how its text was cleaned."""
        found = among(short_keys(candidates.keys), self.marks).sum(axis=1)
        if found.max(initial=0) <= MARKS_A_DOCUMENT // 2:
            return None
        counts = contribution(tokens, candidates)
        return OwnContribution(
            int(found.argmax()), candidates.keys, counts, LabelCounts.count([labels])
        )

    def lookup(self, keys: Keys, own_share: OwnContribution | None) -> NDArray[np.int64]:
        """A row of COLUMNS for each key."""
        counts = self._directory.values_at(self.counts, short_keys(keys))
        if own_share:
            counts = np.maximum(counts - values_at(own_share.keys, own_share.counts, keys), 0)
            counts[counts[:, HOLDING] < MIN_DOCUMENTS] = 0
        return counts

    def label_counts(self, keys: Keys, own_share: OwnContribution | None) -> NDArray[np.int64]:
        return self.labels.lookup(keys, own_share.labels if own_share else None)

    def votes(
        self, m: Mentions, holding: Integers, own_share: OwnContribution | None
    ) -> tuple[Floats, Floats]:
        """How like its document are those labelled with each key: summed squares, and the best."""
        keys, size = m.keys, len(self.marks)
        rows, weights = topics_of(m.counts, holding, size, m.groups)
        places, owners = self.topics.under(keys[rows])
        products = self.topics.weights[places] / 255 * weights[owners]
        # A row for each document of the batch, and a column for each of the background's.
        cells = (m.documents[rows] * size)[owners] + self.topics.documents[places]
        similarity = np.bincount(cells, products, len(m.batch) * size)
        if own_share:
            similarity[own_share.number] = 0
        places, owners = self.assigned.under(keys)
        cells = m.documents[owners] * size + self.assigned.documents[places]
        votes = similarity.take(cells, mode="clip")
        best = np.zeros(len(keys))
        np.maximum.at(best, owners, votes)
        return np.bincount(owners, votes * votes, len(keys)).astype(float), best
