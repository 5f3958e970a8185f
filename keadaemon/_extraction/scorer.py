"""What a method must do, so that ranking, learning and evaluation serve both alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Integers, Keys, Mask, among
from keadaemon._extraction.batch import Batch
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.frequencies import DocumentFrequencies

Evidence = tuple[tuple[str, str], ...]
# A phrase as the hashes of its stems.
Stems = tuple[int, ...]


class CandidateFeatures(Protocol):
    """What a method notes about the candidates it will consider, from the text alone."""

    @property
    def keys(self) -> Keys:
        """One for each row."""
        ...

    @property
    def wanted(self) -> Keys:
        """The keys whose document frequencies it needs."""
        ...


S = TypeVar("S", bound=CandidateFeatures)


@dataclass(frozen=True, eq=False)
class TrainingDocument(Generic[S]):
    """A labelled document, ready to be trained on or scored."""

    featurised: S
    dfs: DocumentFrequencies
    labels: frozenset[Stems]
    label_keys: Keys
    rejected_keys: Keys = field(default_factory=lambda: np.zeros(0, np.uint64))
    # A phrase that is neither a label nor rejected may still be right.
    is_partial: bool = False

    @property
    def is_label(self) -> Mask:
        return among(self.label_keys, self.featurised.keys)

    @property
    def is_rejected(self) -> Mask:
        return among(self.rejected_keys, self.featurised.keys)

    @property
    def is_judged(self) -> Mask:
        """The rows that somebody named, as right or as wrong."""
        return self.is_label | self.is_rejected


class Scorer(Protocol[S]):
    @property
    def features(self) -> tuple[str, ...]:
        """The names of the features that it ranks by, in the order of its weights."""
        ...

    def featurise(
        self, analysis: Analysis, candidates: Candidates, labels: frozenset[Stems] | None = None
    ) -> S:
        """`labels` is given when the document is to be learnt from."""
        ...

    def featurise_batch(self, batch: Batch, candidates: Candidates) -> list[S]:
        """What `featurise` gives for each document. `candidates` are the batch's."""
        ...

    def choose(
        self, featurised: S, dfs: DocumentFrequencies, limit: int, barred: Keys
    ) -> list[tuple[int, float]]:
        """The rows of the best phrases whose keys are not barred, each with its probability."""
        ...

    def choose_batch(
        self,
        featurised: Sequence[S],
        dfs: Sequence[DocumentFrequencies],
        limit: int,
        barred: Sequence[Keys],
    ) -> list[list[tuple[int, float]]]:
        """What `choose` gives for each document of one batch."""
        ...

    def spell(self, batch: Batch, candidates: Candidates, rows: Integers) -> list[str]:
        """How to show each of these rows of `candidates`, of which there is at least one."""
        ...

    def explain(
        self, featurised: S, dfs: DocumentFrequencies, rows: Sequence[int]
    ) -> list[Evidence]: ...

    def fit(
        self,
        training_set: Sequence[TrainingDocument[S]],
        labels: Sequence[frozenset[Stems]],
        accepted: Sequence[frozenset[Stems]] = (),
    ) -> Self:
        """Learn, starting from this scorer.

        `labels` are those of the fully labelled documents, in the training set or not, and
        `accepted` those of the partly labelled ones.
        """
        ...


def paper_evidence(count: int, frequency: int, documents: int, tfidf: float, at: float) -> Evidence:
    return (
        ("occurrences", str(count)),
        ("document frequency", f"{frequency} of {documents}"),
        ("TF×IDF", f"{tfidf:.4f}"),
        ("first occurrence", f"{at:.1%} of the way in"),
    )
