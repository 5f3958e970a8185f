"""A model of a collection's subjects, and how it scores the concepts for a text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.adoption import Provenance
from keadaemon._extraction.arrays import Floats, Integers, distinct, slices
from keadaemon._extraction.plus.network import Network, sigmoid
from keadaemon._subjects.evidence import Evidence
from keadaemon._subjects.labelled import NEIGHBOURS, LabelledDocuments
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.rows import greatest, highest, top
from keadaemon._subjects.text_features import linked, text_features
from keadaemon._subjects.vocabulary import Vocabulary

# How many candidates come from the text, and how many from the labelled documents.
FROM_TEXT, FROM_VOTES = 120, 80
# A concept that is less likely than this is not suggested, unless the best one is little better.
# Without a model, scores say less, and a short text would lose concepts that it names.
LEAST_SCORE, LEAST_PLAIN_SCORE = 0.15, 0.1
# Below this, not even the best one is suggested.
SCORE_FLOOR = 0.02


def identity_of(digest: bytes) -> int:
    return int.from_bytes(digest[:8])


class Scored(NamedTuple):
    """A text's candidates, in order, and their scores from 0 to 1."""

    concepts: Integers
    scores: Floats


@dataclass(frozen=True, eq=False)
class Texts:
    """A batch of documents to be scored."""

    evidence: Evidence
    identities: Sequence[int]

    @cached_property
    def plain(self) -> list[Scored]:
        """The concepts that each text proposes, and the scores that need no model."""
        concepts = self.evidence.concepts
        columns = text_features(self.evidence, concepts, only_plain=True)
        # Without labels to go by, only a part of a label is too little.
        is_whole = (columns["least_covered"] > 0) | columns["is_mentioned"].astype(bool)
        scores = sigmoid(columns["plain"]) * is_whole
        return [Scored(concepts.items[text], scores[text]) for text in slices(concepts.starts)]


class Candidates(NamedTuple):
    """A text's candidates, in order."""

    concepts: Integers
    features: Floats  # a row for each
    plain: Floats  # the log-odds that need no model


def featurise(
    texts: Texts, labelled: LabelledDocuments
) -> tuple[tuple[str, ...], list[Candidates]]:
    """The names of the features, and each text's candidates. Its own labels play no part."""
    evidence, chosen, tables = texts.evidence, [], []
    for identity, profile, plain in zip(
        texts.identities, evidence.profiles, texts.plain, strict=True
    ):
        own = labelled.places.get(identity)
        votes = labelled.votes(profile, plain.concepts, plain.scores, own)
        voted = highest((votes[f"votes_{NEIGHBOURS}"] + votes["subject_votes"])[:-1], FROM_VOTES)
        named = plain.concepts[highest(plain.scores, FROM_TEXT)]
        chosen.append(distinct(np.append(named, labelled.used[voted])))
        learnt = labelled.features(chosen[-1], votes, own)
        tables.append(np.array(list(learnt.values()), np.float32))
    concepts = ArrayLists.of(chosen)
    owners, columns = concepts.owners(), text_features(evidence, concepts)
    columns |= dict(zip(learnt, np.concatenate(tables, axis=1), strict=True))
    odds, ranks = columns["plain"], np.empty(len(owners))
    ranks[np.lexsort((-odds, owners))] = np.arange(len(owners)) - concepts.starts[owners]
    columns |= {
        "plain_rank": 1 / (1 + ranks / 5),
        "plain_gap": odds - greatest(owners, odds, len(concepts), -10)[owners],
        "length": np.log(evidence.lengths)[owners],
        **linked(evidence.tables, concepts, "votes", concepts, columns[f"votes_{NEIGHBOURS}"]),
    }
    table = np.empty((len(columns), len(owners)), np.float32)
    for row, values in zip(table, columns.values(), strict=True):
        row[:] = values
    # Turned one text at a time, the table stays in the processor's cache.
    return tuple(columns), [
        Candidates(concepts.items[text], table[:, text].T.copy(), odds[text])
        for text in slices(concepts.starts)
    ]


def best_rows(scores: Floats, limit: int, least: float) -> Integers:
    """The places of the scores that are worth suggesting, best first."""
    rows = top(scores, max(limit, 0))
    return rows[scores[rows] >= max(min(least, scores.max(initial=0) / 3), SCORE_FLOOR)]


@dataclass(frozen=True, eq=False)
class SubjectModel:
    """It numbers concepts as one vocabulary does. Loading it again fits it to another."""

    vocabulary: Vocabulary
    labelled: LabelledDocuments
    # The lowest and highest that each feature was in training. A network cannot be trusted beyond.
    bounds: Floats
    # Their mean is a change to the log-odds that need no model.
    networks: tuple[Network, ...]
    # The fingerprint of the vocabulary that it learnt with.
    learnt_with: str
    provenance: Provenance = field(default_factory=Provenance)

    @property
    def trained_on(self) -> int:
        return len(self.labelled.documents)

    def score(self, candidates: Candidates) -> Scored:
        rows = candidates.features.clip(*self.bounds)
        change = sum(network.log_odds(rows) for network in self.networks) / len(self.networks)
        return Scored(candidates.concepts, sigmoid(candidates.plain + change))


def least_score(model: SubjectModel | None) -> float:
    return LEAST_SCORE if model else LEAST_PLAIN_SCORE


def score_concepts(model: SubjectModel | None, texts: Texts) -> list[Scored]:
    if model is None:
        return texts.plain
    return list(map(model.score, featurise(texts, model.labelled)[1]))
