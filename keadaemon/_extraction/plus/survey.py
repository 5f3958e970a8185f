"""A first reading of a document: its likeliest candidates, and all the text says about them."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, distinct, find
from keadaemon._extraction.candidates import SPARE_BITS, Candidates, stems_of
from keadaemon._extraction.plus.background import HOLDING, Background, contribution
from keadaemon._extraction.plus.cleaning import HYPHEN_AFTER, HYPHEN_BEFORE
from keadaemon._extraction.plus.features import background_features, text_features
from keadaemon._extraction.plus.labels import IS, LabelCounts
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.tokens import ALONE

SHORTLIST = 200
# A phrase that occurs once is considered only this early.
EARLY_TOKENS = 600


@dataclass(frozen=True, eq=False)
class PlusSheet:
    keys: Keys
    stems: Keys  # a row for each phrase, padded with zeros
    counts: Integers
    distance: Floats
    words: int
    wanted: Keys
    parts: Integers  # three rows of places in `wanted`: each phrase, its first word, its last
    features: Floats  # a row for each of the text's and the background's features


def _shortlist(
    analysis: Analysis,
    candidates: Candidates,
    background: Background | None,
    own: LabelCounts | None,
) -> Integers:
    """The rows worth a frequency look-up and the network's time, by a rough linear score."""
    flags, starts = analysis.tokens.flags, candidates.starts
    before, after = flags[starts - 1], flags[starts + candidates.lengths.repeat(candidates.counts)]
    uncut = (before & HYPHEN_AFTER) | (after & HYPHEN_BEFORE) == 0
    whole = uncut & ((before | after) & ALONE == 0)
    firsts = candidates.firsts
    rows = np.flatnonzero(
        np.logical_or.reduceat(uncut, candidates.offsets)
        & ((candidates.counts > 1) | (firsts < EARLY_TOKENS))
    )
    if len(rows) <= SHORTLIST:
        return rows
    score = (
        0.7 * np.log(candidates.counts[rows])
        + 0.5 * np.log1p(np.add.reduceat(whole, candidates.offsets, dtype=np.int32)[rows])
        - 0.4 * np.log(firsts[rows] + 10)
        + np.array([0, 0, 1.0, 0.7, 0.0])[candidates.lengths[rows]]
    )
    if background:
        keys = candidates.keys[rows]
        known = background.lookup(keys, contribution(candidates)[rows] if own else None)
        score += 1.2 * np.log1p(background.labels.lookup(keys, own)[:, IS])
        score -= 0.3 * np.log(known[:, HOLDING] + 10)
    return np.sort(rows[np.argsort(-score, kind="stable")[:SHORTLIST]])


def survey(
    analysis: Analysis,
    candidates: Candidates,
    background: Background | None,
    own_labels: frozenset[Stems] | None,
) -> PlusSheet:
    """`own_labels` says that the background counts this document, with those labels."""
    own = None if own_labels is None else LabelCounts.count([own_labels])
    rows = _shortlist(analysis, candidates, background, own)
    tokens, firsts, lengths = analysis.tokens, candidates.firsts[rows], candidates.lengths[rows]
    ends = np.stack([firsts, firsts + lengths - 1])
    keys = np.vstack([candidates.keys[rows], tokens.stems[ends] >> SPARE_BITS])
    wanted = distinct(keys.ravel())
    parts = wanted.searchsorted(keys)
    features = text_features(analysis, candidates, rows, background) if len(rows) else {}
    if background and len(rows):
        mine = None
        if own and len(wanted):
            places, found = find(candidates.keys, wanted)
            mine = contribution(candidates)[places] * found[:, None]
        known = background.lookup(wanted, mine)[parts]
        labelled = background.labels.lookup(wanted, own)[parts]
        features |= background_features(known, labelled, candidates.counts[rows])
    return PlusSheet(
        keys=keys[0],
        stems=stems_of(tokens, firsts, lengths, analysis.longest),
        counts=candidates.counts[rows],
        distance=(firsts - 1) / len(tokens.stems),
        words=max(analysis.words, 1),
        wanted=wanted,
        parts=parts,
        features=features,
    )
