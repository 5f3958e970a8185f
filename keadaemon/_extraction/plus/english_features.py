"""Features that rest on English wording, or on the background counted from English papers."""

import numpy as np

from keadaemon._extraction.arrays import Integers, Keys
from keadaemon._extraction.plus.background import (
    COLUMNS,
    CONTEXTS,
    HOLDING,
    REPEATING,
    Background,
    OwnContribution,
    WordContexts,
)
from keadaemon._extraction.plus.features import OWN_PARTS, PARTS, Values
from keadaemon._extraction.plus.flags import PLURAL
from keadaemon._extraction.plus.keyphraseness import BEGINNING, END, IS, WITHIN
from keadaemon._extraction.plus.mentions import Mentions
from keadaemon._extraction.tokens import ALONE, hash_of

# Snowball stems of words that say something about a phrase nearby.
CUES = {
    "announcing": "we our paper propos present studi introduc articl novel new",
    "naming": "call known term name refer",
    "indefinite": "a an",
    "determiner": "this these each that such all other it their",
    "topical": "of for on",
    "generic": "method algorithm problem techniqu approach model system scheme theori",
}
ANNOUNCING, NAMING, INDEFINITE, DETERMINER, TOPICAL, GENERIC = range(1, len(CUES) + 1)
CUE_SLOTS = 1 << 12


def _cue_table() -> tuple[Keys, Integers]:
    """Each cue's stem and kind, in the slot named by the low bits of its hash."""
    stems, kinds = np.zeros(CUE_SLOTS, np.uint64), np.zeros(CUE_SLOTS, np.int8)
    for kind, words in enumerate(CUES.values(), 1):
        for word in words.split():
            stem = int.from_bytes(hash_of(word), "little")
            assert not kinds[stem % CUE_SLOTS], f"{word} needs a larger table"
            stems[stem % CUE_SLOTS], kinds[stem % CUE_SLOTS] = stem, kind
    return stems, kinds


CUE_STEMS, CUE_KINDS = _cue_table()


def cue_features(m: Mentions) -> Values:
    slots = (m.tokens.stems & (CUE_SLOTS - 1)).view(np.int64)
    cues = CUE_KINDS[slots] * (CUE_STEMS[slots] == m.tokens.stems)
    announcements = (cues == ANNOUNCING).cumsum(dtype=np.int32)
    announced = announcements[m.starts] > announcements[m.stops[m.sentences - 1]]
    before = cues[m.starts - 1]
    return {
        "english": 1.0,
        "plural": m.share(m.last & PLURAL != 0),
        "plural_first": m.share((m.first & PLURAL != 0) & (m.spans > 1)),
        "announced": m.log_total(announced),
        "announced_early": m.log_total(announced & (m.places < 1400)),
        "announced_after": m.log_total(announcements[m.stops[m.sentences]] > announcements[m.ends]),
        "named": m.log_total((before == NAMING) | (cues[m.starts - 2] == NAMING)),
        "after_indefinite": m.share(before == INDEFINITE),
        "after_determiner": m.share(before == DETERMINER),
        "after_topical": m.share(before == TOPICAL),
        "before_generic": m.share(cues[m.ends] == GENERIC),
    }


def context_features(m: Mentions, contexts: WordContexts) -> Values:
    """How like a noun or a verb are the phrase's words, and the content words next to it."""
    # The first mention and the last stand for all the forms and the company that a phrase has.
    sample = np.stack([m.offsets, m.offsets + m.counts - 1])
    starts, ends = m.starts[sample], m.ends[sample]
    # Token 0 is a boundary, and stands for the inner words that a short phrase lacks.
    inner = np.stack([starts[0] + 1, ends[0] - 2]) * (m.lengths > 2)
    places = np.stack([starts, ends - 1, inner, starts - 1, ends])
    # In a short text these are the same few tokens many times over, so each is looked up once.
    is_wanted, rows = np.zeros(len(m.tokens.flags), bool), np.empty(len(m.tokens.flags), np.int32)
    is_wanted[places] = True
    words = np.flatnonzero(is_wanted)
    rows[words] = np.arange(len(words))
    known = contexts.at(m.tokens, words) * (m.tokens.flags[words] & ALONE != 0)[:, None]
    shares, (firsts, lasts) = known.T.astype(np.uint16, order="C"), rows[places].swapaxes(0, 1)
    means = (shares.take(firsts, axis=1) + shares.take(lasts, axis=1)) / np.float32(2 * 255)
    return {
        f"{place}_{context}": means[column, row]
        for row, place in enumerate(PARTS[1:])
        for column, context in enumerate(CONTEXTS)
    }


def background_features(
    m: Mentions,
    wanted: Keys,
    parts: Integers,
    background: Background,
    own_share: OwnContribution | None,
) -> Values:
    """`parts` has a row for each of OWN_PARTS. What depends on a key alone is found once for it."""
    known = background.lookup(wanted, own_share)
    labelled = background.label_counts(wanted, own_share)
    holding = np.log(known[:, HOLDING] + 1)
    shares = np.log((known.T[1:] + 0.5) / (known[:, HOLDING] + 4))
    label_counts = np.log(labelled[:, IS] + 0.3)
    # A phrase is judged by being a label, and its words by being in one.
    uses = np.stack([labelled[:, IS], labelled[:, IS] + labelled[:, WITHIN]])
    rates = np.log((uses + 0.2) / (known[:, REPEATING] + 2))
    similar_sum, similar_best = background.votes(m, known[:, HOLDING][parts[0]], own_share)
    values: Values = {
        "label_beginning": np.log(labelled[:, BEGINNING] + 0.3)[parts[1]],
        "label_end": np.log(labelled[:, END] + 0.3)[parts[2]],
        "label_coverage": m.groups.share(labelled[:, IS][parts[0]] > 0),
        "similar_sum": np.log1p(100 * similar_sum),
        "similar_best": 5 * similar_best,
    }
    for n, part in enumerate(OWN_PARTS):
        values[f"known_{part}"] = holding[parts[n]]
        values[f"label_{part}"] = label_counts[parts[n]]
        values[f"label_rate_{part}"] = rates[min(n, 1)][parts[n]]
        for column, name in zip(shares, COLUMNS[1:], strict=True):
            values[f"{name}_{part}"] = column[parts[n]]
    return values
