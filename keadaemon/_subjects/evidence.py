"""What texts say for each concept, before any labelled document is consulted.

Short texts are taken in batches, since numpy's calls would cost them more than the arithmetic. No
result depends on which texts share a batch.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, slices
from keadaemon._extraction.batch import Batch, batches
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._subjects.label_index import LabelIndex
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.mentions import Mentions, find_mentions
from keadaemon._subjects.profiles import Profile
from keadaemon._subjects.rows import highest, highest_in_each
from keadaemon._subjects.tables import Tables, tables_of
from keadaemon._subjects.text_words import read_words, title_lengths
from keadaemon._subjects.vocabulary import Vocabulary
from keadaemon._subjects.word_matches import (
    WORDS_FOR_GRAMS,
    FoundWords,
    Grams,
    find_words,
    scattered_concepts,
    weighted_grams,
)

# A book's subjects show well before this many tokens.
MOST_TOKENS = 200_000
# Fewer than for phrases, since one word of a text can be like thousands of a vocabulary's.
BATCH_TOKENS = 25_000
GRAMS_IN_PROFILE = 600

Columns = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Evidence:
    tables: Tables
    index: LabelIndex
    # By text.
    lengths: Integers
    title_lengths: Integers
    best_word_scores: Floats
    profiles: list[Profile]
    concepts: ArrayLists  # those that it proposes, in order
    # By text and concept, and by text and word.
    mentions: Mentions
    mention_rarities: Floats
    found: FoundWords


def _rarity(frequency: Integers, documents: int) -> Floats:
    """IDF, scaled so that it means the same in a collection of any size."""
    return np.asarray(np.log((documents + 2) / (frequency + 0.5)) / np.log(documents + 2))


def gather_evidence(
    vocabulary: Vocabulary, analyses: Iterable[Analysis], frequencies: Frequencies, *, counted: bool
) -> Iterator[tuple[list[int], Evidence]]:
    """A batch at a time, each with the places of its texts among `analyses`."""
    openings = (replace(each, tokens=each.tokens.opening(MOST_TOKENS)) for each in analyses)
    for numbers, batch in batches(openings, BATCH_TOKENS):
        yield numbers, _gather(vocabulary, batch, frequencies, counted)


def _gather(
    vocabulary: Vocabulary, batch: Batch, frequencies: Frequencies, counted: bool
) -> Evidence:
    tables = tables_of(vocabulary)
    is_foreign = batch.language not in tables.indexes
    language = vocabulary.matched_languages[0] if is_foreign else batch.language
    index, titles = tables.indexes[language], title_lengths(batch)
    sequence, bag = read_words(batch, index, language)
    mentions = find_mentions(batch, sequence, index, titles, is_foreign=is_foreign)

    # Frequencies are slow to read, and a word that is in no label and is seldom used needs none.
    matters = bag.words >= 0
    matters[highest_in_each(bag.early_counts, bag.starts, 2 * WORDS_FOR_GRAMS)] = True
    word_keys = bag.frequency_keys * matters
    wanted = np.append(word_keys, mentions.frequency_keys)
    (counts,) = look_up_all([wanted], [batch.language], frequencies, counted=counted)
    rarities = _rarity(counts.frequency, counts.documents)
    word_rarities = np.where(word_keys, rarities[: len(word_keys)], 0)
    # A phrase too long to be counted is rare, and a lone word that is not counted is not.
    uncounted = np.where(mentions.example_lengths > 1, 0.7, 0.05)
    mention_rarities = np.where(mentions.frequency_keys, rarities[len(word_keys) :], uncounted)

    grams = weighted_grams(bag, word_rarities)
    is_wanted, concepts = bag.words >= 0, mentions.concepts
    if is_foreign:
        # In another language, a word is to be trusted only as part of a whole label.
        entries, owners = index.concept_entries.gather(concepts.items)
        words, word_owners = index.entry_words.gather(entries)
        trusted = ArrayLists.of_pairs(mentions.texts[owners[word_owners]], words, len(batch))
        is_wanted &= trusted.find(bag.texts, bag.words, len(index.words) + 1) >= 0
    found = find_words(index, bag, word_rarities, is_wanted, None if is_foreign else grams)
    if not is_foreign:
        concepts = concepts.union(ArrayLists.of(scattered_concepts(index, found)))
    return Evidence(
        tables,
        index,
        batch.sizes,
        titles,
        np.array([found.scores[text].max(initial=0) for text in slices(found.words.starts)]),
        [_profile(grams, text) for text in slices(grams.hashes.starts)],
        concepts,
        mentions,
        mention_rarities,
        found,
    )


def _profile(grams: Grams, text: slice) -> Profile:
    kept = highest(grams.shares[text], GRAMS_IN_PROFILE) + text.start
    shares = grams.shares[kept]
    unit = np.sqrt(shares / shares.sum()).astype(np.float32)
    return Profile(grams.hashes.items[kept].view(np.uint32), unit)
