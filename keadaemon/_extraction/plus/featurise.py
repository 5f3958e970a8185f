"""A first reading of documents: their likeliest candidates, and what their texts say of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, count_by, slices
from keadaemon._extraction.batch import Batch, documents_of, untagged
from keadaemon._extraction.candidates import Candidates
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
from keadaemon._extraction.plus.groups import Groups
from keadaemon._extraction.plus.keyphraseness import IS
from keadaemon._extraction.plus.mentions import Mentions, is_uncut, is_whole
from keadaemon._extraction.plus.parts import Parts
from keadaemon._extraction.plus.prior import PROMINENT, Prior, PriorContribution
from keadaemon._extraction.plus.prior_features import prior_features
from keadaemon._extraction.plus.text_features import text_features
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.tokens import CAPITAL, UPPER, Tokens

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


def _ends_in_a_noun(batch: Batch, candidates: Candidates, documents: Integers) -> Mask:
    """For German, whose nouns have capitals, unless the text is written without any."""
    lasts = candidates.starts + candidates.lengths.repeat(candidates.counts) - 1
    has_capital = batch.tokens.flags[lasts] & (CAPITAL | UPPER | ACRONYM) != 0
    capitals = np.add.reduceat(has_capital, candidates.offsets, dtype=np.int64)
    in_all = np.bincount(documents, candidates.counts)
    has_few = np.bincount(documents, capitals) < FEWEST_CAPITALS * in_all
    return np.asarray((capitals > 0) | has_few[documents])


def _shortlist(batch: Batch, candidates: Candidates, known: Knowledge) -> Integers:
    """The rows worth a frequency look-up and the network's time, by a rough linear score."""
    documents = documents_of(candidates.keys)
    firsts = candidates.firsts - batch.origins[documents]
    is_considered = (candidates.counts > 1) | (firsts < EARLY_TOKENS)
    if batch.language == "german":
        is_considered &= _ends_in_a_noun(batch, candidates, documents)
    rows = np.flatnonzero(is_considered)
    counts, starts = candidates.counts[rows], candidates.all_starts_of(rows)
    before = batch.tokens.flags[starts - 1]
    after = batch.tokens.flags[starts + candidates.lengths[rows].repeat(counts)]
    ends = counts.cumsum()
    is_showable = count_by(is_uncut(before, after), ends) > 0
    # Only the documents with too many need scores.
    sizes = np.bincount(documents[rows], is_showable, len(batch))
    is_scored = is_showable & (sizes > SHORTLIST)[documents[rows]]
    if not is_scored.any():
        return rows[is_showable]
    unscored, rows = rows[is_showable & ~is_scored], rows[is_scored]
    whole = count_by(is_whole(before, after), ends)[is_scored]
    score = 0.7 * np.log(candidates.counts[rows]) + 0.5 * np.log1p(whole)
    score += LENGTH_BONUS[candidates.lengths[rows]] - 0.4 * np.log(firsts[rows] + 10)
    keys = untagged(candidates.keys[rows])
    if known.prior:
        found = known.prior.lookup(keys, known.own_prior)
        score += 1.0 * np.log1p(found[:, IS]) - 0.35 * np.log(found[:, PROMINENT] + 10)
    elif background := known.background:
        score += 1.2 * np.log1p(background.label_counts(keys, known.own_background)[:, IS])
        score -= 0.3 * np.log(background.lookup(keys, known.own_background)[:, HOLDING] + 10)
    return np.sort(np.append(unscored, rows[Groups(documents[rows]).best(score, SHORTLIST)]))


def _sections(
    candidates: Candidates, m: Mentions, parts: Parts, known: Knowledge
) -> Iterator[Values | None]:
    """The values of each of SECTIONS, or None where the model lacks the knowledge."""
    yield text_features(candidates, m)
    background, prior = known.background, known.prior
    source = background or prior
    yield (
        context_features(m, source.contexts) if source and len(source.contexts.by_ending) else None
    )
    yield prior_features(m, parts, prior, known.own_prior) if prior else None
    if background:
        own_parts = parts.rows[: len(OWN_PARTS)]
        english = background_features(m, parts.keys, own_parts, background, known.own_background)
        yield english | cue_features(m) | {"links": m.links}
    else:
        yield None


def featurise(batch: Batch, candidates: Candidates, known: Knowledge) -> list[PlusFeatures]:
    """The features that need knowledge which the model lacks are left at zero.

    A document that has a share of its own in that knowledge must be alone in its batch.
    """
    tokens = batch.tokens
    m = Mentions(batch, candidates, _shortlist(batch, candidates, known))
    parts = Parts(m)
    features = blank(sum(map(len, SECTIONS)), len(m.keys))
    if len(m.keys):
        start = 0
        for names, values in zip(SECTIONS, _sections(candidates, m, parts, known), strict=True):
            if values:
                stack(values, names, features[start : start + len(names)])
            start += len(names)
    stems = np.ascontiguousarray(tokens.stems[m.words] * (m.word_flags & LINK == 0))
    distance, wanted = (m.first_places - 1) / m.sizes, untagged(parts.wanted)
    row_bounds, key_bounds = batch.bounds(m.tagged_keys), batch.bounds(parts.wanted)
    places = parts.own - key_bounds[m.documents]
    return [
        PlusFeatures(
            keys=m.keys[rows],
            stems=stems[rows],
            counts=m.counts[rows],
            distance=distance[rows],
            words=max(analysis.words, 1),
            wanted=wanted[keys],
            parts=places[:, rows],
            features=features[:, rows],
        )
        for analysis, rows, keys in zip(
            batch.analyses, slices(row_bounds), slices(key_bounds), strict=True
        )
    ]
