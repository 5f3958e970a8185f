"""Where a text has a concept's label as a phrase."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, spans
from keadaemon._extraction.batch import Batch
from keadaemon._extraction.candidates import LOW_BYTE, MULTIPLIER
from keadaemon._extraction.tokens import ALONE, BEGINS, ENDS, Tokens
from keadaemon._subjects import label_index, spellings
from keadaemon._subjects.label_index import LabelIndex, salted
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.rows import greatest, running_totals
from keadaemon._subjects.text_words import OPENING, TokenSequence, earliness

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
    """By text and concept, in order."""

    concepts: ArrayLists
    texts: Integers
    sums: Floats  # a row for each of COLUMNS
    firsts: Floats
    lasts: Floats
    # Of its most trusted mention: its place and length, and its key as a phrase or else 0.
    example_starts: Integers
    example_lengths: Integers
    frequency_keys: Keys

    def column(self, name: str) -> Floats:
        return self.sums[COLUMNS.index(name), :]


def _matches(sequence: TokenSequence, index: LabelIndex) -> tuple[Integers, Integers, Integers]:
    """The start and end of each run of tokens that has a label's key, and its first entry."""
    is_known = sequence.first_words >= 0
    goes_on = np.append(is_known[1:] & (sequence.runs[1:] == sequence.runs[:-1]), False)
    starts = [is_known.nonzero()[0]]
    for offset in range(LONGEST_LABEL - 1):
        starts.append(starts[-1].compress(goes_on[offset:].take(starts[-1])))
    begins = np.concatenate(starts)
    ends = begins + np.arange(1, LONGEST_LABEL + 1).repeat([len(each) for each in starts])
    totals = running_totals(sequence.forms["key"])
    entries = index.keys.find(totals[ends] - totals[begins])
    is_content = sequence.forms["kind"] & spellings.FUNCTION_WORD == 0
    content = running_totals(is_content.astype(np.intp))
    (found,) = ((entries >= 0) & (content[ends] > content[begins])).nonzero()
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
    batch: Batch,
    sequence: TokenSequence,
    index: LabelIndex,
    title_lengths: Integers,
    *,
    is_foreign: bool,
) -> Mentions:
    starts, ends, entries = _matches(sequence, index)
    is_whole = ~_inside_longer(starts, ends, len(sequence.places))
    meanings = np.minimum(index.meanings[entries], MOST_MEANINGS).astype(np.intp)
    # From here on there is a row for each meaning of each match.
    matches, entries = np.arange(len(starts)).repeat(meanings), spans(entries, meanings)
    starts, ends = starts[matches], ends[matches]
    totals = running_totals(sequence.forms["spelling"])
    spelling = index.spellings.find(salted(totals[ends] - totals[starts], index.concepts[entries]))
    is_spelt, is_acronym = spelling >= 0, index.flags[entries] & label_index.ACRONYM != 0
    # A spelling that is another concept's own says little for this one.
    is_anothers = ~is_spelt & (np.bincount(matches, is_spelt)[matches] > 0)
    kinds, first_words = sequence.forms["kind"][starts], index.first_words[entries]
    in_order = (first_words < 0) | (first_words == sequence.first_words[starts])
    is_kept = ~is_acronym | (kinds & spellings.ACRONYM != 0)
    if is_foreign:
        is_long = index.word_lengths[first_words] >= SHORTEST_FOREIGN_WORD
        is_kept &= is_spelt & in_order & (is_acronym | is_long | (ends - starts > 1))
    (kept,) = is_kept.nonzero()
    matches, entries, starts, ends = matches[kept], entries[kept], starts[kept], ends[kept]
    spelling, kinds, in_order = spelling[kept], kinds[kept], in_order[kept]

    is_spelt, is_whole, flags = spelling >= 0, is_whole[matches], index.flags[entries]
    is_preferred = flags & label_index.NOT_PREFERRED == 0
    is_shortened = flags & label_index.SHORTENED != 0
    trust = np.where(is_spelt, 1, np.where(is_anothers[kept], 0.15, 0.5))
    trust *= np.where(is_whole, 1, 0.4) * np.where(in_order, 1, 0.6)
    trust *= np.where(is_preferred, 1, 0.7) * np.where(is_shortened, 0.3, 1)
    firsts, lasts = sequence.tokens[starts], sequence.tokens[ends - 1]
    opens, closes = (batch.tokens.flags[beside] & ALONE == 0 for beside in (firsts - 1, lasts + 1))
    texts, places = sequence.texts[starts], sequence.places[starts]
    early = earliness(places)
    columns = [
        None, early, places < title_lengths[texts], places < OPENING,
        is_whole, is_spelt, is_spelt & index.preferred_spellings[spelling], is_preferred,
        in_order, is_shortened, is_acronym[kept], kinds & spellings.CAPITALISED != 0,
        1 / meanings[matches], ends - starts, opens, closes, opens & closes, trust * early,
    ]  # fmt: skip
    concepts, rows = ArrayLists.with_places(texts, index.concepts[entries], len(batch))
    size = len(concepts.items)
    # A concept's example is the earliest of its most trusted mentions.
    (best,) = (trust == greatest(rows, trust, size)[rows]).nonzero()
    examples = np.full(size, len(rows) * len(batch.tokens.flags))
    np.minimum.at(examples, rows[best], places[best] * len(rows) + best)
    best = examples % max(len(rows), 1)
    return Mentions(
        concepts,
        texts[best],
        np.array([np.bincount(rows, column, size) for column in columns], np.float32),
        -greatest(rows, -1.0 * places, size, -np.inf),
        greatest(rows, 1.0 * places, size),
        places[best],
        lasts[best] + 1 - firsts[best],
        _phrase_keys(batch.tokens, firsts[best], lasts[best] + 1, batch.longest),
    )
