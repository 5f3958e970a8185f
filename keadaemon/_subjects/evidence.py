"""What a text says for each concept, before any labelled document is consulted."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, among, distinct
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._subjects.label_index import LabelIndex
from keadaemon._subjects.mentions import Mentions, find_mentions
from keadaemon._subjects.rows import top
from keadaemon._subjects.tables import Tables, tables_of
from keadaemon._subjects.text_words import read_words, title_length
from keadaemon._subjects.vocabulary import Vocabulary
from keadaemon._subjects.word_matches import (
    WORDS_FOR_GRAMS,
    FoundWords,
    Grams,
    find_words,
    scattered_concepts,
    weighted_grams,
)

GRAMS_IN_PROFILE = 600

Columns = dict[str, Floats]


class Profile(NamedTuple):
    """The runs of letters in a text's weightiest words, as a unit vector."""

    keys: Integers  # sorted
    weights: Floats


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


def gather_evidence(
    vocabulary: Vocabulary, analysis: Analysis, frequencies: Frequencies, *, counted: bool
) -> Evidence:
    tables = tables_of(vocabulary)
    is_foreign = analysis.language not in tables.indexes
    language = vocabulary.matched_languages[0] if is_foreign else analysis.language
    index = tables.indexes[language]
    tokens, sequence, bag = read_words(analysis, language)
    mentions = find_mentions(tokens, sequence, bag, index, analysis.longest, is_foreign=is_foreign)

    # Frequencies are slow to read, and a word that is in no label and is seldom used needs none.
    matters = among(index.words, bag.keys)
    matters[top(bag.early_counts, 2 * WORDS_FOR_GRAMS)] = True
    word_keys = bag.frequency_keys * matters
    wanted = np.append(word_keys, mentions.frequency_keys)
    (counts,) = look_up_all([wanted], [analysis.language], frequencies, counted=counted)
    rarities = _rarity(counts.frequency, counts.documents)
    word_rarities = np.where(word_keys, rarities[: len(bag.keys)], 0)
    # A phrase too long to be counted is rare, and a lone word that is not counted is not.
    uncounted = np.where(mentions.example_ends - mentions.example_starts > 1, 0.7, 0.05)
    mention_rarities = np.where(mentions.frequency_keys, rarities[len(bag.keys) :], uncounted)
    grams = weighted_grams(bag, word_rarities)
    if is_foreign:
        # In another language, a word is to be trusted only as part of a whole label.
        entries = index.concept_entries.gather(mentions.concepts)[0]
        trusted = distinct(index.words[index.entry_words.gather(entries)[0]])
        found, concepts = find_words(index, bag, word_rarities, trusted), mentions.concepts
    else:
        found = find_words(index, bag, word_rarities, grams=grams)
        concepts = distinct(np.append(mentions.concepts, scattered_concepts(index, found)))
    return Evidence(
        tables,
        index,
        len(tokens.flags),
        title_length(tokens),
        mentions,
        mention_rarities,
        found,
        _profile(grams),
        concepts,
    )


def _profile(grams: Grams) -> Profile:
    kept = np.sort(top(grams.shares, GRAMS_IN_PROFILE))
    unit = np.sqrt(grams.shares[kept] / grams.shares[kept].sum())
    return Profile(grams.hashes[kept], unit.astype(np.float32))
