"""Where a text has a concept's label as a phrase."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, among, run_starts, spans
from keadaemon._extraction.candidates import LOW_BYTE, MULTIPLIER
from keadaemon._extraction.tokens import ALONE, BEGINS, ENDS, Tokens
from keadaemon._subjects import label_index, text_words
from keadaemon._subjects.label_index import LabelIndex, salted
from keadaemon._subjects.text_words import OPENING, Bag, TokenSequence, earliness, title_length

LONGEST_LABEL = 8
# Of the concepts that share a key, these few are taken: those that need no qualifier first.
MOST_MEANINGS = 12
# A word of another language is taken for a label only if it has this many letters.
SHORTEST_FOREIGN_WORD = 7

# Sums over a concept's mentions.
COLUMNS = (
    "count", "early", "title", "opening", "whole", "spelt", "preferred_spelt", "preferred",
    "in_order", "shortened", "acronym", "capitalised", "unambiguous", "words", "opens", "closes",
    "alone", "trusted",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Mentions:
    """By concept, in order."""

    concepts: Integers
    sums: Floats  # a row of COLUMNS
    firsts: Integers
    lasts: Integers
    # Of its most trusted mention: its tokens, and its key as a phrase or else 0.
    example_starts: Integers
    example_ends: Integers
    frequency_keys: Keys

    def column(self, name: str) -> Floats:
        return self.sums[:, COLUMNS.index(name)]


def _running(values: Integers) -> Integers:
    totals = np.zeros(len(values) + 1, values.dtype)
    np.cumsum(values, out=totals[1:])
    return totals


def _matches(
    sequence: TokenSequence, bag: Bag, index: LabelIndex
) -> tuple[Integers, Integers, Integers]:
    """The start and end of each run of tokens that has a label's key, and its first entry."""
    is_known = among(index.words, bag.keys)[sequence.first_words]
    goes_on = np.append(is_known[1:] & (sequence.runs[1:] == sequence.runs[:-1]), False)
    starts = [np.flatnonzero(is_known)]
    for length in range(1, LONGEST_LABEL):
        starts.append(starts[-1][goes_on[starts[-1] + length - 1]])
    begins = np.concatenate(starts)
    ends = begins + np.arange(1, LONGEST_LABEL + 1).repeat([len(each) for each in starts])
    totals = _running(sequence.forms["key"])
    keys = totals[ends] - totals[begins]
    order = keys.argsort()  # A search is several times as fast for keys in order.
    entries = np.empty(len(keys), np.int64)
    entries[order] = index.keys.searchsorted(keys[order])
    content = _running((sequence.forms["kind"] & text_words.FUNCTION_WORD == 0).astype(np.int32))
    found = (index.keys.take(entries, mode="clip") == keys) & (content[ends] > content[begins])
    return begins[found], ends[found], entries[found]


def _inside_longer(starts: Integers, ends: Integers, size: int) -> Mask:
    reach = np.zeros(size + 1, np.int64)  # of the matches that start at each token
    np.maximum.at(reach, starts, ends)
    earlier = np.append(0, np.maximum.accumulate(reach))
    return np.asarray((reach[starts] > ends) | (earlier[starts] >= ends))


def _phrase_keys(tokens: Tokens, starts: Integers, ends: Integers, longest: int) -> Keys:
    keys = tokens.stems[starts]
    for offset in range(1, longest):
        following = tokens.stems.take(starts + offset, mode="clip")
        keys = np.where(starts + offset < ends, keys * np.uint64(MULTIPLIER) + following, keys)
    opens = tokens.flags[starts] & np.where(ends - starts == 1, ALONE, BEGINS) != 0
    is_phrase = opens & (tokens.flags[ends - 1] & ENDS != 0) & (ends - starts <= longest)
    return np.where(is_phrase, keys >> LOW_BYTE, np.uint64(0))


def find_mentions(
    tokens: Tokens,
    sequence: TokenSequence,
    bag: Bag,
    index: LabelIndex,
    longest: int,
    *,
    is_foreign: bool,
) -> Mentions:
    starts, ends, entries = _matches(sequence, bag, index)
    is_whole = ~_inside_longer(starts, ends, len(sequence.places))
    meanings = index.keys.searchsorted(index.keys[entries], side="right") - entries
    meanings = np.minimum(meanings, MOST_MEANINGS)
    # From here on there is a row for each meaning of each match.
    matches, entries = np.arange(len(starts)).repeat(meanings), spans(entries, meanings)
    starts, ends = starts[matches], ends[matches]
    concepts, flags = index.concepts[entries], index.flags[entries]
    kinds, first_words = sequence.forms["kind"][starts], index.first_words[entries]
    totals = _running(sequence.forms["spelling"])
    spellings = salted(totals[ends] - totals[starts], concepts)
    is_spelt, is_acronym = among(index.spellings, spellings), flags & label_index.ACRONYM != 0
    in_order = (first_words < 0) | (index.words[first_words] == sequence.forms["first"][starts])
    kept = ~is_acronym | (kinds & text_words.ACRONYM != 0)
    if is_foreign:
        is_long = index.word_lengths[first_words] >= SHORTEST_FOREIGN_WORD
        kept &= is_spelt & in_order & (is_acronym | is_long | (ends - starts > 1))

    places, lasts = sequence.places[starts], sequence.places[ends - 1]
    # A spelling that is another concept's own says little for this one.
    is_anothers = ~is_spelt & (np.bincount(matches, is_spelt)[matches] > 0)
    is_preferred, is_shortened = (
        flags & label_index.NOT_PREFERRED == 0,
        flags & label_index.SHORTENED,
    )
    trust = np.where(is_spelt, 1, np.where(is_anothers, 0.15, 0.5))
    trust *= np.where(is_whole[matches], 1, 0.4) * np.where(in_order, 1, 0.6)
    trust *= np.where(is_preferred, 1, 0.7) * np.where(is_shortened, 0.3, 1)
    opens, closes = (tokens.flags[beside] & ALONE == 0 for beside in (places - 1, lasts + 1))
    early = earliness(places)
    columns = [
        kept, early, places < title_length(tokens), places < OPENING,
        is_whole[matches], is_spelt, among(index.preferred_spellings, spellings), is_preferred,
        in_order, is_shortened != 0, is_acronym, kinds & text_words.CAPITALISED != 0,
        1 / meanings[matches], ends - starts, opens, closes, opens & closes, trust * early,
    ]  # fmt: skip
    order = np.flatnonzero(kept)[np.lexsort((places[kept], -trust[kept], concepts[kept]))]
    groups = np.flatnonzero(run_starts(concepts[order]))
    best = order[groups]
    return Mentions(
        concepts[best],
        np.add.reduceat(np.array(columns, np.float32).T[order], groups),
        np.minimum.reduceat(places[order], groups),
        np.maximum.reduceat(places[order], groups),
        places[best],
        lasts[best] + 1,
        _phrase_keys(tokens, places[best], lasts[best] + 1, longest),
    )
