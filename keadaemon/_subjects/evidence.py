"""What a text says for each concept, before any labelled document is consulted."""

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, distinct, find, run_starts
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._subjects.label_index import LETTERS_A_GRAM, LabelIndex, grams_of
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.mentions import Mentions, find_mentions
from keadaemon._subjects.text_words import Bag, read_words, title_length
from keadaemon._subjects.vocabulary import Vocabulary

# How many of a text's weightiest words are compared letter by letter, and with other texts.
WORDS_FOR_GRAMS = 160
GRAMS_IN_PROFILE = 600
# How many concepts are candidates for having all or most of a label's words, in any order.
WORDS_FOR_CANDIDATES, SCATTERED_CANDIDATES = 400, 100
LEAST_COVER = 0.5

Columns = dict[str, Floats]


class Tables:
    """A vocabulary's arrays, where they lie in its file."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        file = vocabulary.file
        self.size = len(vocabulary)
        self.indexes = {name: LabelIndex.read(file, name) for name in vocabulary.matched_languages}
        self.links = {n: ArrayLists.read(file, n) for n in ("broader", "narrower", "related")}


_TABLES: WeakKeyDictionary[Vocabulary, Tables] = WeakKeyDictionary()


def tables_of(vocabulary: Vocabulary) -> Tables:
    if vocabulary not in _TABLES:
        _TABLES[vocabulary] = Tables(vocabulary)
    return _TABLES[vocabulary]


class Profile(NamedTuple):
    """The runs of letters in a text's weightiest words, as a unit vector."""

    keys: Integers  # sorted
    weights: Floats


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


@dataclass(frozen=True, eq=False)
class Evidence:
    tables: Tables
    index: LabelIndex
    length: int
    title_length: int
    mentions: Mentions
    mention_rarities: Floats
    found: FoundWords
    profile: Profile
    concepts: Integers  # those that the text proposes, in order


def _rarity(frequency: Integers, documents: int) -> Floats:
    """IDF, scaled so that it means the same in a collection of any size."""
    return np.asarray(np.log((documents + 2) / (frequency + 0.5)) / np.log(documents + 2))


def top(scores: Floats, limit: int) -> Integers:
    """The places of the highest scores that are above zero, best first. Ties go by place."""
    least = np.partition(scores, -limit)[-limit] if len(scores) > limit > 0 else 0
    rows = np.flatnonzero((scores >= least) & (scores > 0))
    return rows[np.argsort(-scores[rows], kind="stable")[:limit]]


def gather_evidence(
    vocabulary: Vocabulary, analysis: Analysis, frequencies: Frequencies, *, counted: bool
) -> Evidence:
    tables = tables_of(vocabulary)
    is_foreign = analysis.language not in tables.indexes
    language = vocabulary.matched_languages[0] if is_foreign else analysis.language
    index = tables.indexes[language]
    tokens, sequence, bag = read_words(analysis, language)
    mentions = find_mentions(tokens, sequence, index, analysis.longest, is_foreign=is_foreign)

    wanted = np.append(bag.frequency_keys, mentions.frequency_keys)
    (counts,) = look_up_all([wanted], [analysis.language], frequencies, counted=counted)
    rarities = _rarity(counts.frequency, counts.documents)
    word_rarities = np.where(bag.frequency_keys, rarities[: len(bag.keys)], 0)
    # A phrase too long to be counted is rare, and a lone word that is not counted is not.
    uncounted = np.where(mentions.example_ends - mentions.example_starts > 1, 0.7, 0.05)
    mention_rarities = np.where(mentions.frequency_keys, rarities[len(bag.keys) :], uncounted)
    grams = _grams(bag, word_rarities)
    found = _found_words(index, bag, word_rarities, None if is_foreign else grams)
    return Evidence(
        tables,
        index,
        len(tokens.flags),
        title_length(tokens),
        mentions,
        mention_rarities,
        found,
        _profile(grams),
        np.union1d(mentions.concepts, _scattered(index, found)),
    )


class _Grams(NamedTuple):
    """The distinct runs of letters in a text's weightiest words, in order of hash."""

    hashes: Integers
    weights: Floats  # TF×IDF of the weightiest word that each is in
    shares: Floats  # of the squared weights of all the words that it is in


def _grams(bag: Bag, rarities: Floats) -> _Grams:
    # For comparing texts, common words matter more than TF×IDF would have it.
    frequencies = np.log1p(bag.early_counts)
    best = top(frequencies * np.sqrt(rarities), WORDS_FOR_GRAMS)
    hashes, owners, _ = grams_of([bag.terms[n] for n in best.tolist()])
    order = hashes.argsort(kind="stable")
    groups, words = np.flatnonzero(run_starts(hashes[order])), best[owners[order]]
    weights = frequencies[words] * rarities[words]
    shares = weights * frequencies[words] / np.sqrt(np.bincount(owners)[owners[order]])
    return _Grams(
        hashes[order[groups]], np.maximum.reduceat(weights, groups), np.add.reduceat(shares, groups)
    )


def _profile(grams: _Grams) -> Profile:
    kept = np.sort(top(grams.shares, GRAMS_IN_PROFILE))
    unit = np.sqrt(grams.shares[kept] / grams.shares[kept].sum())
    return Profile(grams.hashes[kept], unit.astype(np.float32))


def _in_part(index: LabelIndex, text: _Grams) -> tuple[Integers, Floats]:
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


def _found_words(index: LabelIndex, bag: Bag, rarities: Floats, grams: _Grams | None) -> FoundWords:
    """With no `grams` the text is in another language, where single words are not to be trusted."""
    numbers, weights = rows_in(index.words, bag.keys), np.log1p(bag.early_counts) * rarities
    rows = np.flatnonzero((numbers < len(index.words)) & (bag.counts > 0) & (grams is not None))
    similar, shares = _in_part(index, grams) if grams else (rows, np.zeros((3, 0)))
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


def _scattered(index: LabelIndex, found: FoundWords) -> Integers:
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


def rows_in(ordered: Integers, wanted: Integers) -> Integers:
    """Where each wanted value is in a sorted array, or the array's length if it is not there."""
    if not len(ordered):
        return np.zeros(len(wanted), np.int64)
    rows, is_there = find(ordered, wanted)
    return np.where(is_there, rows, len(ordered))
