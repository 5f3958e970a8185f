"""A model of a collection's subjects, and how it scores the concepts for a text."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from keadaemon._extraction.adoption import Provenance
from keadaemon._extraction.arrays import Floats, Integers
from keadaemon._extraction.plus.network import Network, sigmoid
from keadaemon._subjects.evidence import Columns, Evidence, top
from keadaemon._subjects.labelled import NEIGHBOURS, LabelledDocuments
from keadaemon._subjects.text_features import linked, plain_scores, text_features
from keadaemon._subjects.vocabulary import Vocabulary

# How many candidates come from the text, and how many from the labelled documents.
FROM_TEXT, FROM_VOTES = 150, 80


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
        return plain_scores(self.evidence)


def featurise(text: Text, labelled: LabelledDocuments) -> tuple[Integers, Columns]:
    """A text's candidates, in order, and their features. Its own labels play no part."""
    evidence, own = text.evidence, labelled.places.get(text.identity or -1)
    relative = text.plain / max(text.plain.max(initial=0), 1e-6)
    votes = labelled.votes(evidence.profile, evidence.concepts, relative, own)
    voted = top((votes[f"votes_{NEIGHBOURS}"] + votes["company"])[:-1], FROM_VOTES)
    concepts = np.union1d(evidence.concepts[top(text.plain, FROM_TEXT)], labelled.used[voted])
    columns = text_features(evidence, concepts) | labelled.features(concepts, votes, own)
    scores = {"plain": columns["plain"] ** 2, "votes": columns[f"votes_{NEIGHBOURS}"] ** 2}
    return concepts, columns | linked(evidence.tables, concepts, scores)


def as_rows(columns: Columns, names: tuple[str, ...]) -> Floats:
    return np.array([columns[name] for name in names], np.float32).T


@dataclass(frozen=True, eq=False)
class SubjectModel:
    """It numbers concepts as one vocabulary does. Loading it again fits it to another."""

    vocabulary: Vocabulary
    labelled: LabelledDocuments
    features: tuple[str, ...]
    network: Network
    # The fingerprint of the vocabulary that it learnt with.
    learnt_with: str
    provenance: Provenance = field(default_factory=Provenance)

    @property
    def trained_on(self) -> int:
        return len(self.labelled.documents)


def score_concepts(model: SubjectModel | None, text: Text) -> tuple[Integers, Floats]:
    """A text's candidates, in order, and their scores from 0 to 1."""
    if model is None:
        return text.evidence.concepts, text.plain**2 / (text.plain**2 + 8)
    concepts, columns = featurise(text, model.labelled)
    return concepts, sigmoid(model.network.log_odds(as_rows(columns, model.features)).astype(float))
