"""A first reading of a document: its likeliest candidates, and all that its text says of them."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, distinct
from keadaemon._extraction.candidates import SPARE_BITS, Candidates
from keadaemon._extraction.plus.background import HOLDING, Background, OwnContribution
from keadaemon._extraction.plus.english_features import (
    background_features,
    context_features,
    cue_features,
)
from keadaemon._extraction.plus.features import (
    FROM_CONTEXTS,
    FROM_ENGLISH,
    FROM_PRIOR,
    FROM_TEXT,
    OWN_PARTS,
    Values,
    blank,
    names_in,
    stack,
)
from keadaemon._extraction.plus.flags import ACRONYM, LINK
from keadaemon._extraction.plus.keyphraseness import IS
from keadaemon._extraction.plus.mentions import Mentions, is_uncut, is_whole, neighbours
from keadaemon._extraction.plus.prior import PROMINENT, Prior, PriorContribution
from keadaemon._extraction.plus.prior_features import prior_features
from keadaemon._extraction.plus.text_features import text_features
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.tokens import ALONE, CAPITAL, UPPER, Tokens

SHORTLIST = 150
# A phrase that occurs once is considered only this early.
EARLY_TOKENS = 600
FEWEST_CAPITALS = 0.15
LENGTH_BONUS = np.array([0, 0, 1.0, 0.7, 0.0])
# The features that need nothing of the user's collection, in the order of FEATURES.
SECTIONS = tuple(map(names_in, (FROM_TEXT, FROM_CONTEXTS, FROM_PRIOR, FROM_ENGLISH)))


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What the model knows of a document's language, and that document's own share in it."""

    background: Background | None = None
    prior: Prior | None = None
    own_background: OwnContribution | None = None
    own_prior: PriorContribution | None = None

    def without_own_share(
        self, tokens: Tokens, candidates: Candidates, labels: frozenset[Stems]
    ) -> "Knowledge":
        """For a document to learn from, which the built-in model may have learnt from too."""
        return Knowledge(
            self.background,
            self.prior,
            self.background.recognise(tokens, candidates, labels) if self.background else None,
            self.prior.recognise(candidates, labels) if self.prior else None,
        )


@dataclass(frozen=True, eq=False)
class PlusFeatures:
    keys: Keys
    stems: Keys  # a row for each phrase, with zeros for stopwords and padding
    counts: Integers
    distance: Floats
    words: int
    wanted: Keys
    parts: Integers  # places in `wanted`, a row for each of PARTS
    features: Floats  # a row for each name in SECTIONS


def _ends_in_a_noun(tokens: Tokens, candidates: Candidates) -> Mask:
    """For German, whose nouns have capitals, unless the text is written without any."""
    lasts = candidates.starts + candidates.lengths.repeat(candidates.counts) - 1
    has_capital = tokens.flags[lasts] & (CAPITAL | UPPER | ACRONYM) != 0
    if np.count_nonzero(has_capital) < FEWEST_CAPITALS * len(lasts):
        has_capital[:] = True
    return np.asarray(np.logical_or.reduceat(has_capital, candidates.offsets))


def _shortlist(analysis: Analysis, candidates: Candidates, known: Knowledge) -> Integers:
    """The rows worth a frequency look-up and the network's time, by a rough linear score."""
    before, after = neighbours(analysis.tokens, candidates)
    firsts = candidates.firsts
    showable = np.logical_or.reduceat(is_uncut(before, after), candidates.offsets)
    if analysis.language == "german":
        showable &= _ends_in_a_noun(analysis.tokens, candidates)
    rows = np.flatnonzero(showable & ((candidates.counts > 1) | (firsts < EARLY_TOKENS)))
    if len(rows) <= SHORTLIST:
        return rows
    whole = np.add.reduceat(is_whole(before, after), candidates.offsets, dtype=np.int32)
    score = 0.7 * np.log(candidates.counts[rows]) + 0.5 * np.log1p(whole[rows])
    score += LENGTH_BONUS[candidates.lengths[rows]] - 0.4 * np.log(firsts[rows] + 10)
    keys = candidates.keys[rows]
    if known.prior:
        counts = known.prior.lookup(keys, known.own_prior)
        score += 1.0 * np.log1p(counts[:, IS]) - 0.35 * np.log(counts[:, PROMINENT] + 10)
    elif background := known.background:
        score += 1.2 * np.log1p(background.label_counts(keys, known.own_background)[:, IS])
        score -= 0.3 * np.log(background.lookup(keys, known.own_background)[:, HOLDING] + 10)
    return np.sort(rows[np.argsort(-score, kind="stable")[:SHORTLIST]])


def _keys_of_parts(m: Mentions) -> Keys:
    """A row for each of PARTS, by the first mention. A word that is not there has key 0."""
    ends = m.firsts + m.lengths
    others = np.stack([(ends - 2) * (m.lengths > 2), m.firsts - 1, ends])
    others *= m.tokens.flags[others] & ALONE != 0
    places = np.vstack([m.firsts, ends - 1, others])
    return np.vstack([m.keys, m.tokens.stems[places] >> SPARE_BITS])


def _sections(
    analysis: Analysis,
    candidates: Candidates,
    m: Mentions,
    wanted: Keys,
    parts: Integers,
    known: Knowledge,
) -> list[Values | None]:
    """The values of each of SECTIONS, or None where the model lacks the knowledge."""
    text, background, prior = text_features(analysis, candidates, m), known.background, known.prior
    source = background or prior
    english = None
    if background:
        own_parts = parts[: len(OWN_PARTS)]
        english = background_features(m, wanted, own_parts, background, known.own_background)
        english |= cue_features(m) | {"links": text["link_count"]}
    return [
        text,
        context_features(m, source.contexts) if source and len(source.contexts.by_ending) else None,
        prior_features(m, wanted, parts, prior, known.own_prior) if prior else None,
        english,
    ]


def featurise(analysis: Analysis, candidates: Candidates, known: Knowledge) -> PlusFeatures:
    """The features that need knowledge which the model lacks are left at zero."""
    tokens = analysis.tokens
    m = Mentions(analysis, candidates, _shortlist(analysis, candidates, known))
    keys = _keys_of_parts(m)
    wanted = distinct(keys.ravel())
    parts = wanted.searchsorted(keys)
    features = blank(sum(map(len, SECTIONS)), len(m.keys))
    if len(m.keys):
        start = 0
        for names, values in zip(
            SECTIONS, _sections(analysis, candidates, m, wanted, parts, known), strict=True
        ):
            if values:
                stack(values, names, features[start : start + len(names)])
            start += len(names)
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
