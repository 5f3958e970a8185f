"""Which of a vocabulary's words a text has, wherever they stand, and whole or in part."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys, among, distinct, run_starts
from keadaemon._subjects.label_index import LETTERS_A_GRAM, LabelIndex, grams_of
from keadaemon._subjects.rows import rows_in, top
from keadaemon._subjects.text_words import Bag

# How many of a text's weightiest words are compared letter by letter, and with other texts.
WORDS_FOR_GRAMS = 160
# How many concepts are candidates for having all or most of a label's words, in any order.
WORDS_FOR_CANDIDATES, SCATTERED_CANDIDATES = 400, 100
LEAST_COVER = 0.5


@dataclass(frozen=True, eq=False)
class FoundWords:
    """The vocabulary's words that a text has whole or in part, in order. A last row is for none."""

    words: Integers
    counts: Floats
    weights: Floats  # TF×IDF, for words that it has whole
    rarities: Floats
    firsts: Floats
    windows: Keys
    covers: Floats  # the share of the word's letters that are in the text's words
    soft_weights: Floats  # the weight of the words that they are in
    is_contained: Floats  # whether it is a part of a longer word


class Grams(NamedTuple):
    """The distinct runs of letters in a text's weightiest words, in order of hash."""

    hashes: Integers
    weights: Floats  # TF×IDF of the weightiest word that each is in
    shares: Floats  # of the squared weights of all the words that it is in


def weighted_grams(bag: Bag, rarities: Floats) -> Grams:
    # For comparing texts, common words matter more than TF×IDF would have it.
    frequencies = np.log1p(bag.early_counts)
    best = top(frequencies * np.sqrt(rarities), WORDS_FOR_GRAMS)
    hashes, owners, _ = grams_of([bag.words[n].term for n in best.tolist()])
    order = hashes.argsort(kind="stable")
    groups, words = np.flatnonzero(run_starts(hashes[order])), best[owners[order]]
    weights = frequencies[words] * rarities[words]
    shares = weights * frequencies[words] / np.sqrt(np.bincount(owners)[owners[order]])
    return Grams(
        hashes[order[groups]], np.maximum.reduceat(weights, groups), np.add.reduceat(shares, groups)
    )


def _in_part(index: LabelIndex, text: Grams) -> tuple[Integers, Floats]:
    """The vocabulary's words that share letters with a text's, and for each its `covers`,
    `soft_weights` and `is_contained`."""
    rows = rows_in(index.grams, text.hashes)
    is_known = rows < len(index.grams)
    places, grams = index.gram_words.places(rows[is_known])
    # Sorting one array of word, place in the word and run is the quickest way to group by word.
    packed = index.gram_words.items[places].astype(np.int64) << 32
    packed |= index.gram_places[places].astype(np.int64) << 24 | grams
    packed.sort()
    words = packed >> 32
    groups = np.flatnonzero(run_starts(words))
    # A bit for each run of the word that the text has, and then one for each letter.
    runs = np.bitwise_or.reduceat(1 << (packed >> 24 & 255), groups)
    lengths = index.word_lengths[words[groups]].astype(np.int64)
    letters = runs | runs << 1
    letters |= letters << 2 | runs << LETTERS_A_GRAM - 1
    covered = np.bitwise_count(letters >> 1 & (1 << lengths) - 1)
    totals = np.add.reduceat(text.weights[is_known][packed & 0xFFFFFF], groups)
    kept = np.flatnonzero(covered >= LEAST_COVER * lengths)
    runs, lengths, covers = runs[kept], lengths[kept], covered[kept] / lengths[kept]
    inner = (1 << np.maximum(lengths - LETTERS_A_GRAM + 1, 0)) - 1
    is_contained = (runs >> 1 & inner == inner) & (covers == 1)
    columns = np.array([covers, totals[kept] / np.bitwise_count(runs), is_contained])
    return words[groups[kept]], columns


def find_words(
    index: LabelIndex,
    bag: Bag,
    rarities: Floats,
    only: Keys | None = None,
    grams: Grams | None = None,
) -> FoundWords:
    """Words are found in part only if `grams` are given. `only` narrows them to some keys."""
    numbers, weights = rows_in(index.words, bag.keys), np.log1p(bag.early_counts) * rarities
    is_wanted = bag.counts > 0 if only is None else among(only, bag.keys)
    rows = np.flatnonzero((numbers < len(index.words)) & is_wanted)
    similar, shares = _in_part(index, grams) if grams else (rows[:0], np.zeros((3, 0)))
    words = distinct(np.append(numbers[rows], similar))
    whole = words.searchsorted(numbers[rows])
    columns = np.zeros((7, len(words) + 1), np.float32)
    columns[3] = 1e6
    columns[4:, words.searchsorted(similar)] = shares
    own = [bag.counts[rows], weights[rows], rarities[rows], bag.firsts[rows]]
    columns[:4, whole], columns[4, whole], columns[6, whole] = own, 1, 1
    columns[5, whole] = np.maximum(weights[rows], columns[5, whole])
    windows = np.zeros((len(words) + 1, bag.windows.shape[1]), np.uint64)
    windows[whole] = bag.windows[rows]
    counts, weights, rarities, firsts, covers, soft_weights, is_contained = columns
    return FoundWords(
        words, counts, weights, rarities, firsts, windows, covers, soft_weights, is_contained
    )


def word_scores(found: FoundWords) -> Floats:
    return np.asarray(0.5 * found.weights + 0.5 * found.soft_weights * found.covers**3)


def scattered_concepts(index: LabelIndex, found: FoundWords) -> Integers:
    """The concepts whose labels' words weigh most in the text, wherever they stand."""
    scores = word_scores(found)[:-1]
    rows = top(scores, WORDS_FOR_CANDIDATES)
    entries, owners = index.word_entries.gather(found.words[rows])
    totals = np.bincount(entries, np.sqrt(scores[rows])[owners])
    entries = np.flatnonzero(totals > 0)
    sizes = index.entry_words.sizes(entries)
    best = top(totals[entries] / sizes**0.85, 2 * SCATTERED_CANDIDATES)
    concepts, firsts = np.unique(index.concepts[entries[best]], return_index=True)
    return concepts[firsts.argsort()[:SCATTERED_CANDIDATES]]
