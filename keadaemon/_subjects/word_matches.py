"""Which of a vocabulary's words each text has, wherever they stand, and whole or in part."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, slices, spans
from keadaemon._subjects.label_index import LETTERS_A_GRAM, LabelIndex, grams_of
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.rows import greatest, highest, highest_in_each, sums, top
from keadaemon._subjects.text_words import Bag

# How many of a text's weightiest words are compared letter by letter, and with other texts.
WORDS_FOR_GRAMS = 160
# How many concepts are candidates for having all or most of a label's words, in any order.
WORDS_FOR_CANDIDATES, SCATTERED_CANDIDATES = 400, 100
LEAST_COVER = 0.5


@dataclass(frozen=True, eq=False)
class FoundWords:
    """The vocabulary's words that each text has whole or in part. A last row is for none."""

    words: ArrayLists
    scores: Floats
    covers: Floats  # the share of the word's letters that are in the text's words
    soft_weights: Floats  # the weight of the words that they are in
    is_contained: Floats  # whether it is a part of a longer word
    # The row of each in the arrays below, which are for whole words and have a last row for none.
    whole: Integers
    counts: Floats
    weights: Floats  # TF×IDF
    rarities: Floats
    firsts: Floats
    windows: Keys


class Grams(NamedTuple):
    """The distinct runs of letters in each text's weightiest words, in order of hash."""

    hashes: ArrayLists
    weights: Floats  # TF×IDF of the weightiest word that each is in
    shares: Floats  # of the squared weights of all the words that it is in


def weighted_grams(bag: Bag, rarities: Floats) -> Grams:
    # For comparing texts, common words matter more than TF×IDF would have it.
    frequencies = np.log1p(bag.early_counts)
    best = highest_in_each(frequencies * np.sqrt(rarities), bag.starts, WORDS_FOR_GRAMS)
    hashes, owners, _ = grams_of(list(map(bag.terms.__getitem__, bag.term_rows[best].tolist())))
    words = best[owners]
    grams, rows = ArrayLists.with_places(bag.texts[words], hashes, len(bag.starts) - 1)
    weights = frequencies[words] * rarities[words]
    shares = weights * frequencies[words] / np.sqrt(np.bincount(owners)[owners])
    size = len(grams.items)
    return Grams(grams, greatest(rows, weights, size), sums(rows, shares, size))


def _sharing_grams(index: LabelIndex, rows: Integers, weights: Floats) -> tuple[np.ndarray, ...]:
    """The vocabulary's words that some of its runs of letters cover enough of. For each: a bit for
    each such run, the number of letters that they cover, and the sum of their weights."""
    starts, sizes = index.gram_words.starts[rows], index.gram_words.sizes(rows).astype(np.intp)
    places = spans(starts, sizes)
    words = index.gram_words.items.take(places).astype(np.intp)
    # A place in a word has only one run, so a sum sets each bit once.
    bits = np.zeros(len(index.words), np.uint32)
    np.add.at(bits, words, np.uint32(1) << index.gram_places.take(places))
    totals = np.zeros(len(index.words), np.float32)
    np.add.at(totals, words, weights.repeat(sizes))
    (words,) = (bits != 0).nonzero()
    runs, lengths = bits.take(words), index.word_lengths.take(words)
    letters = runs | runs << 1
    letters |= letters << 2 | runs << LETTERS_A_GRAM - 1
    covered = np.bitwise_count(letters >> 1 & (np.uint32(1) << lengths) - 1)
    (kept,) = (covered >= np.float32(LEAST_COVER) * lengths).nonzero()
    words = words.take(kept)
    return words, runs.take(kept), covered.take(kept), totals.take(words)


def _in_part(index: LabelIndex, grams: Grams) -> tuple[ArrayLists, Floats]:
    """The vocabulary's words that share letters with each text's, and for each its `covers`,
    `soft_weights` and `is_contained`."""
    rows = index.grams.find(grams.hashes.items.view(np.uint32))
    (known,) = (rows >= 0).nonzero()
    rows, weights = rows[known], grams.weights[known].astype(np.float32)
    texts = slices(known.searchsorted(grams.hashes.starts))
    found = [_sharing_grams(index, rows[text], weights[text]) for text in texts]
    words, runs, covered, totals = map(np.concatenate, zip(*found, strict=True))
    lengths = index.word_lengths[words]
    inner = (np.uint32(1) << np.maximum(lengths, LETTERS_A_GRAM - 1) - (LETTERS_A_GRAM - 1)) - 1
    is_contained = (runs >> 1 & inner == inner) & (covered == lengths)
    columns = [covered.astype(np.float32) / lengths, totals / np.bitwise_count(runs), is_contained]
    lists = ArrayLists.of_sizes([len(each[0]) for each in found], words)
    return lists, np.array(columns, np.float32)


def find_words(
    index: LabelIndex, bag: Bag, rarities: Floats, is_wanted: Mask, grams: Grams | None
) -> FoundWords:
    """The wanted words of the bag are found whole, and others in part if `grams` are given."""
    (rows,) = is_wanted.nonzero()
    texts, numbers = bag.texts[rows], bag.words[rows]
    shares: Floats = np.zeros((3, 0), np.float32)
    if grams:
        similar, shares = _in_part(index, grams)
        texts, numbers = np.append(texts, similar.owners()), np.append(numbers, similar.items)
    words, places = ArrayLists.with_places(texts, numbers, len(bag.starts) - 1)
    own, size = places[: len(rows)], len(words.items) + 1
    whole = np.full(size, -1, np.int32)
    whole[own] = np.arange(len(rows))
    exact = np.zeros((4, len(rows) + 1), np.float32)
    weights = np.log1p(bag.early_counts[rows]) * rarities[rows]
    exact[:, :-1], exact[3, -1] = [bag.counts[rows], weights, rarities[rows], bag.firsts[rows]], 1e6
    covers, soft_weights, is_contained = soft = np.zeros((3, size), np.float32)
    for column, values in zip(soft, shares, strict=True):
        column[places[len(rows) :]] = values
    covers[own], is_contained[own] = 1, 1
    soft_weights[own] = np.maximum(weights, soft_weights[own])
    scores = 0.5 * soft_weights * (covers * covers * covers)
    scores[own] += 0.5 * exact[1, :-1]
    counts, weights, rarities, firsts = exact
    windows = bag.windows.take(np.append(rows, -1), axis=0)
    return FoundWords(
        words, scores, covers, soft_weights, is_contained,
        whole, counts, weights, rarities, firsts, windows,
    )  # fmt: skip


def scattered_concepts(index: LabelIndex, found: FoundWords) -> list[Integers]:
    """For each text, the concepts whose labels' words weigh most in it, wherever they stand."""
    chosen: list[Integers] = []
    for text in slices(found.words.starts):
        rows = highest(found.scores[text], WORDS_FOR_CANDIDATES) + text.start
        entries, owners = index.word_entries.gather(found.words.items[rows])
        totals = np.zeros(len(index.keys), np.float32)
        np.add.at(totals, entries, np.sqrt(found.scores[rows])[owners])
        (entries,) = (totals > 0).nonzero()
        scores = totals[entries] / index.entry_words.sizes(entries).astype(np.float32) ** 0.85
        concepts = index.concepts[entries[top(scores, 2 * SCATTERED_CANDIDATES)]].tolist()
        chosen.append(np.array(list(dict.fromkeys(concepts))[:SCATTERED_CANDIDATES], np.int32))
    return chosen
