"""A first reading of a document: its likeliest candidates, and all that its text says of them."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, distinct
from keadaemon._extraction.candidates import SPARE_BITS, Candidates
from keadaemon._extraction.plus.background import HOLDING, Background, OwnContribution
from keadaemon._extraction.plus.cleaning import LINK
from keadaemon._extraction.plus.english_features import (
    background_features,
    context_features,
    cue_features,
)
from keadaemon._extraction.plus.features import (
    FROM_ENGLISH,
    FROM_TEXT,
    OWN_PARTS,
    blank,
    names_in,
    stack,
)
from keadaemon._extraction.plus.keyphraseness import IS
from keadaemon._extraction.plus.mentions import Mentions, is_uncut, is_whole, neighbours
from keadaemon._extraction.plus.text_features import text_features
from keadaemon._extraction.tokens import ALONE

SHORTLIST = 150
# A phrase that occurs once is considered only this early.
EARLY_TOKENS = 600
LENGTH_BONUS = np.array([0, 0, 1.0, 0.7, 0.0])
TEXT_NAMES, ENGLISH_NAMES = names_in(FROM_TEXT), names_in(FROM_ENGLISH)


@dataclass(frozen=True, eq=False)
class PlusFeatures:
    keys: Keys
    stems: Keys  # a row for each phrase, with zeros for stopwords and padding
    counts: Integers
    distance: Floats
    words: int
    wanted: Keys
    parts: Integers  # places in `wanted`, a row for each of PARTS
    features: Floats  # a row for each of TEXT_NAMES and ENGLISH_NAMES


def _shortlist(
    analysis: Analysis,
    candidates: Candidates,
    background: Background | None,
    own_share: OwnContribution | None,
) -> Integers:
    """The rows worth a frequency look-up and the network's time, by a rough linear score."""
    before, after = neighbours(analysis.tokens, candidates)
    firsts = candidates.firsts
    showable = np.logical_or.reduceat(is_uncut(before, after), candidates.offsets)
    rows = np.flatnonzero(showable & ((candidates.counts > 1) | (firsts < EARLY_TOKENS)))
    if len(rows) <= SHORTLIST:
        return rows
    whole = np.add.reduceat(is_whole(before, after), candidates.offsets, dtype=np.int32)
    score = 0.7 * np.log(candidates.counts[rows]) + 0.5 * np.log1p(whole[rows])
    score += LENGTH_BONUS[candidates.lengths[rows]] - 0.4 * np.log(firsts[rows] + 10)
    if background:
        keys = candidates.keys[rows]
        score += 1.2 * np.log1p(background.label_counts(keys, own_share)[:, IS])
        score -= 0.3 * np.log(background.lookup(keys, own_share)[:, HOLDING] + 10)
    return np.sort(rows[np.argsort(-score, kind="stable")[:SHORTLIST]])


def _keys_of_parts(m: Mentions) -> Keys:
    """A row for each of PARTS, by the first mention. A word that is not there has key 0."""
    ends = m.firsts + m.lengths
    others = np.stack([(ends - 2) * (m.lengths > 2), m.firsts - 1, ends])
    others *= m.tokens.flags[others] & ALONE != 0
    places = np.vstack([m.firsts, ends - 1, others])
    return np.vstack([m.keys, m.tokens.stems[places] >> SPARE_BITS])


def featurise(
    analysis: Analysis,
    candidates: Candidates,
    background: Background | None,
    own_share: OwnContribution | None,
) -> PlusFeatures:
    """Without a background, the features that need English are left at zero."""
    tokens = analysis.tokens
    m = Mentions(analysis, candidates, _shortlist(analysis, candidates, background, own_share))
    keys = _keys_of_parts(m)
    wanted = distinct(keys.ravel())
    parts = wanted.searchsorted(keys)
    features = blank(len(TEXT_NAMES) + len(ENGLISH_NAMES), len(m.keys))
    if len(m.keys):
        values = text_features(analysis, candidates, m)
        stack(values, TEXT_NAMES, features[: len(TEXT_NAMES)])
        if background:
            values |= cue_features(m) | context_features(m, background)
            values |= background_features(m, wanted, parts[: len(OWN_PARTS)], background, own_share)
            stack(values, ENGLISH_NAMES, features[len(TEXT_NAMES) :])
    return PlusFeatures(
        keys=m.keys,
        stems=tokens.stems[m.words] * (tokens.flags[m.words] & LINK == 0),
        counts=m.counts,
        distance=(m.firsts - 1) / m.size,
        words=max(analysis.words, 1),
        wanted=wanted,
        parts=parts,
        features=features,
    )
