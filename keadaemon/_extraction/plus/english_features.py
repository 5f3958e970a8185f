"""Features that rest on English wording, or on the background counted from English papers."""

import numpy as np

from keadaemon._extraction.arrays import Integers, Keys
from keadaemon._extraction.plus.background import (
    COLUMNS,
    HABITS,
    HOLDING,
    REPEATING,
    Background,
    Insider,
)
from keadaemon._extraction.plus.cleaning import PLURAL
from keadaemon._extraction.plus.features import Values
from keadaemon._extraction.plus.labels import BEGINNING, END, IS, WITHIN
from keadaemon._extraction.plus.mentions import Mentions
from keadaemon._extraction.tokens import hash_of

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
PARTS = ("phrase", "first", "last")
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


def wording_features(m: Mentions, background: Background) -> Values:
    slots = (m.tokens.stems & (CUE_SLOTS - 1)).view(np.int64)
    cues = CUE_KINDS[slots] * (CUE_STEMS[slots] == m.tokens.stems)
    announcements = (cues == ANNOUNCING).cumsum(dtype=np.int32)
    announced = announcements[m.starts] > announcements[m.stops[m.sentences - 1]]
    before = cues[m.starts - 1]
    values: Values = {
        "english": 1.0,
        "plural": m.share(m.last & PLURAL != 0),
        "plural_first": m.share((m.first & PLURAL != 0) & (m.spans > 1)),
        "announced": m.log_total(announced),
        "announced_early": m.log_total(announced & (m.starts < 1400)),
        "named": m.log_total((before == NAMING) | (cues[m.starts - 2] == NAMING)),
        "after_indefinite": m.share(before == INDEFINITE),
        "after_determiner": m.share(before == DETERMINER),
        "after_topical": m.share(before == TOPICAL),
        "before_generic": m.share(cues[m.ends] == GENERIC),
    }
    # The first mention, the middle one and the last stand for all the forms that a phrase takes.
    sample = m.offsets + (m.counts - 1) * np.arange(3)[:, None] // 2
    habits = background.habits(m.tokens, np.stack([m.starts[sample], m.ends[sample] - 1]))
    first, last = habits.mean(axis=1)
    for n, habit in enumerate(HABITS):
        values[f"first_{habit}"], values[f"last_{habit}"] = first[:, n], last[:, n]
    return values


def background_features(
    m: Mentions, wanted: Keys, parts: Integers, background: Background, insider: Insider | None
) -> Values:
    known = background.lookup(wanted, insider)[parts]
    labelled = background.label_counts(wanted, insider)[parts]
    holding = np.log(known[:, :, HOLDING] + 1)
    shares = np.log((known + 0.5) / (known[:, :, [HOLDING]] + 4))
    label_counts = np.log(labelled + 0.3)
    # A phrase is judged by being a label, and its words by being in one.
    uses = labelled[:, :, IS] + labelled[:, :, WITHIN] * np.array([[0], [1], [1]])
    rates = np.log((uses + 0.2) / (known[:, :, REPEATING] + 2))
    similar_sum, similar_best = background.votes(m.keys, m.counts, known[0, :, HOLDING], insider)
    values: Values = {
        "label_beginning": label_counts[1, :, BEGINNING],
        "label_end": label_counts[2, :, END],
        "label_coverage": np.count_nonzero(labelled[0, :, IS]) / len(m.keys),
        "similar_sum": np.log1p(100 * similar_sum),
        "similar_best": 5 * similar_best,
    }
    for n, part in enumerate(PARTS):
        values[f"known_{part}"] = holding[n]
        values[f"label_{part}"] = label_counts[n, :, IS]
        values[f"label_rate_{part}"] = rates[n]
        for column, name in enumerate(COLUMNS[1:], 1):
            values[f"{name}_{part}"] = shares[n, :, column]
    return values
