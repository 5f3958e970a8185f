"""A model of a collection's subjects, and how it scores the concepts for a text."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from keadaemon._extraction.adoption import Provenance
from keadaemon._extraction.arrays import Floats, Integers, distinct
from keadaemon._extraction.plus.network import Network, sigmoid
from keadaemon._subjects.evidence import Columns, Evidence
from keadaemon._subjects.labelled import NEIGHBOURS, LabelledDocuments
from keadaemon._subjects.rows import top
from keadaemon._subjects.text_features import linked, text_features
from keadaemon._subjects.vocabulary import Vocabulary

# How many candidates come from the text, and how many from the labelled documents.
FROM_TEXT, FROM_VOTES = 120, 80
# A concept that is less likely than this is not suggested, unless the best one is little better.
LEAST_SCORE = 0.1
HOPELESS_SCORE = 0.02


def identity_of(digest: bytes) -> int:
    return int.from_bytes(digest[:8])


@dataclass(frozen=True, eq=False)
class Text:
    """A document to be scored."""

    evidence: Evidence
    identity: int | None

    @cached_property
    def plain(self) -> Floats:
        """The score that needs no model, for each of the evidence's concepts."""
        columns = text_features(self.evidence, self.evidence.concepts)
        # Without labels to go by, only a part of a label is too little.
        return sigmoid(columns["plain"].astype(float)) * (
            columns["least_covered"] + columns["is_mentioned"] > 0
        )


def featurise(text: Text, labelled: LabelledDocuments) -> tuple[Integers, Columns]:
    """A text's candidates, in order, and their features. Its own labels play no part."""
    evidence, own = text.evidence, labelled.places.get(text.identity or -1)
    votes = labelled.votes(evidence.profile, evidence.concepts, text.plain, own)
    voted = top((votes[f"votes_{NEIGHBOURS}"] + votes["company"])[:-1], FROM_VOTES)
    concepts = distinct(
        np.append(evidence.concepts[top(text.plain, FROM_TEXT)], labelled.used[voted])
    )
    columns = text_features(evidence, concepts) | labelled.features(concepts, votes, own)
    ranks = np.empty(len(concepts))
    ranks[np.argsort(-columns["plain"], kind="stable")] = np.arange(len(concepts))
    return concepts, columns | {
        "plain_rank": 1 / (1 + ranks / 5),
        "plain_gap": columns["plain"] - columns["plain"].max(initial=-10),
        "length": np.full(len(concepts), np.log(evidence.length)),
        **linked(evidence.tables, concepts, "votes", concepts, columns[f"votes_{NEIGHBOURS}"]),
    }


def best_rows(scores: Floats, limit: int, least: float = LEAST_SCORE) -> Integers:
    """The places of the scores that are worth suggesting, best first."""
    rows = top(scores, max(limit, 0))
    return rows[scores[rows] >= max(min(least, scores.max(initial=0) / 3), HOPELESS_SCORE)]


def as_rows(columns: Columns, names: tuple[str, ...]) -> Floats:
    return np.array([columns[name] for name in names], np.float32).T


@dataclass(frozen=True, eq=False)
class SubjectModel:
    """It numbers concepts as one vocabulary does. Loading it again fits it to another."""

    vocabulary: Vocabulary
    labelled: LabelledDocuments
    features: tuple[str, ...]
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


def score_concepts(model: SubjectModel | None, text: Text) -> tuple[Integers, Floats]:
    """A text's candidates, in order, and their scores from 0 to 1."""
    if model is None:
        return text.evidence.concepts, text.plain.copy()
    concepts, columns = featurise(text, model.labelled)
    rows = as_rows(columns, model.features).clip(*model.bounds)
    change = np.mean([network.log_odds(rows) for network in model.networks], axis=0)
    return concepts, sigmoid((columns["plain"] + change).astype(float))
