"""The paper's two features, its Naive Bayes model, and its choice of keyphrases."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, among
from keadaemon._extraction.batch import Batch
from keadaemon._extraction.candidates import Candidates, commonest_spellings, stems_of
from keadaemon._extraction.frequencies import DocumentFrequencies
from keadaemon._extraction.kea.discretisation import cut_points
from keadaemon._extraction.scorer import Evidence, Stems, TrainingDocument, paper_evidence
from keadaemon._extraction.tokens import WORD

FEATURES = ("tfidf", "distance")


@dataclass(frozen=True, eq=False)
class KeaFeatures:
    keys: Keys
    counts: Integers
    preceding: Integers  # words before the first occurrence
    stems: Keys
    words: int

    @property
    def wanted(self) -> Keys:
        return self.keys

    @property
    def distance(self) -> Floats:
        return self.preceding / self.words

    def tfidf(self, dfs: DocumentFrequencies) -> Floats:
        return self.counts / self.words * np.log2(dfs.documents / dfs.frequency)


@dataclass(frozen=True, eq=False)
class Feature:
    cuts: Floats
    likelihoods: Floats  # P[range | yes] and P[range | no], one row for each range

    @classmethod
    def fit(cls, values: Floats, is_keyphrase: Mask) -> "Feature":
        cuts = cut_points(values, is_keyphrase)
        ranges = cuts.searchsorted(values, side="right")
        counts = np.bincount(2 * ranges + ~is_keyphrase, minlength=2 * len(cuts) + 2)
        laplace = counts.reshape(-1, 2) + 1
        return cls(cuts, laplace / laplace.sum(axis=0))

    def likelihood(self, values: Floats) -> Floats:
        return self.likelihoods[self.cuts.searchsorted(values, side="right")]


def _in_proportion(probabilities: Floats) -> Mask:
    """Classes for phrases that nobody judged: at each probability, that share are keyphrases.

    They then only repeat what the model believed. Leaving them out would not be neutral, because
    the judged phrases are all from the top of a list.
    """
    order = probabilities.argsort(kind="stable")
    classes = np.zeros(len(order), bool)
    classes[order] = np.diff(probabilities[order].cumsum().round(), prepend=0) > 0
    return classes


@dataclass(frozen=True, eq=False)
class NaiveBayes:
    tfidf: Feature
    distance: Feature
    instances: Integers  # Y and N
    features: tuple[str, ...] = FEATURES

    def probability(self, tfidf: Floats, distance: Floats) -> Floats:
        """Equations 1 and 2."""
        prior = (self.instances + 1) / (self.instances + 1).sum()
        joint = prior * self.tfidf.likelihood(tfidf) * self.distance.likelihood(distance)
        probability: Floats = joint[:, 0] / (joint[:, 0] + joint[:, 1])
        return probability

    def featurise(
        self, analysis: Analysis, candidates: Candidates, labels: frozenset[Stems] | None = None
    ) -> KeaFeatures:
        firsts = candidates.firsts
        preceding = (analysis.tokens.flags & WORD).cumsum(dtype=np.int32)[firsts] - 1
        stems = stems_of(analysis.tokens, firsts, candidates.lengths, analysis.longest)
        counts = candidates.counts.astype(np.int32)
        return KeaFeatures(candidates.keys, counts, preceding, stems, max(analysis.words, 1))

    def featurise_batch(self, batch: Batch, candidates: Candidates) -> list[KeaFeatures]:
        if len(batch) == 1:
            return [self.featurise(batch.analyses[0], candidates)]
        return [self.featurise(analysis, analysis.candidates()) for analysis in batch.analyses]

    def choose(
        self, featurised: KeaFeatures, dfs: DocumentFrequencies, limit: int, barred: Keys
    ) -> list[tuple[int, float]]:
        tfidf = featurised.tfidf(dfs)
        probability = self.probability(tfidf, featurised.distance)
        # The paper breaks ties by TF×IDF. That is zero throughout a corpus of one document, so the
        # more frequent, the longer and the earlier phrase come next.
        lengths = np.count_nonzero(featurised.stems, axis=1)
        order = np.lexsort(
            (featurised.preceding, -lengths, -featurised.counts, -tfidf, -probability)
        )
        allowed = ~among(barred, featurised.keys)
        chosen: list[tuple[int, float]] = []
        covered: set[Stems] = set()
        for row in order:
            if len(chosen) >= limit:
                break
            stems = tuple(featurised.stems[row, : lengths[row]].tolist())
            if stems not in covered and allowed[row]:
                chosen.append((int(row), float(probability[row])))
            covered.update(stems[i:j] for j in range(len(stems) + 1) for i in range(j))
        return chosen

    def choose_batch(
        self,
        featurised: Sequence[KeaFeatures],
        dfs: Sequence[DocumentFrequencies],
        limit: int,
        barred: Sequence[Keys],
    ) -> list[list[tuple[int, float]]]:
        return list(map(self.choose, featurised, dfs, [limit] * len(dfs), barred))

    def spell(self, batch: Batch, candidates: Candidates, rows: Integers) -> list[str]:
        sizes = candidates.counts[rows], candidates.lengths[rows]
        return commonest_spellings(batch.tokens, candidates.all_starts_of(rows), *sizes)

    def explain(
        self, featurised: KeaFeatures, dfs: DocumentFrequencies, rows: Sequence[int]
    ) -> list[Evidence]:
        tfidf, distance = featurised.tfidf(dfs), featurised.distance
        return [
            paper_evidence(
                featurised.counts[r], dfs.frequency[r], dfs.documents, tfidf[r], distance[r]
            )
            for r in rows
        ]

    def fit(
        self,
        training_set: Sequence[TrainingDocument[KeaFeatures]],
        labels: Sequence[frozenset[Stems]],
        accepted: Sequence[frozenset[Stems]] = (),
    ) -> "NaiveBayes":
        tfidf, distance, classes, unjudged = [], [], [], []
        for labelled in training_set:
            repeated = labelled.featurised.counts > 1
            tfidf.append(labelled.featurised.tfidf(labelled.dfs)[repeated])
            distance.append(labelled.featurised.distance[repeated])
            classes.append(labelled.is_label[repeated])
            unjudged.append(~labelled.is_judged[repeated] & labelled.is_partial)
        if not any(found.any() for found in classes):
            raise ModelError(
                "no label occurs twice in its document, and the kea method learns only from "
                "repeated phrases: label more documents, with phrases from their text"
            )
        is_keyphrase, unknown = np.concatenate(classes), np.concatenate(unjudged)
        tfidfs, distances = np.concatenate(tfidf), np.concatenate(distance)
        is_keyphrase[unknown] = _in_proportion(
            self.probability(tfidfs[unknown], distances[unknown])
        )
        return NaiveBayes(
            Feature.fit(tfidfs, is_keyphrase),
            Feature.fit(distances, is_keyphrase),
            np.array([is_keyphrase.sum(), (~is_keyphrase).sum()], np.int64),
        )


TABLE_2 = NaiveBayes(
    tfidf=Feature(
        np.array([0.0031, 0.0045, 0.013, 0.033]),
        np.array(
            [[0.2826, 0.1002, 0.2986, 0.1984, 0.1182], [0.8609, 0.0548, 0.0667, 0.0140, 0.0036]]
        ).T,
    ),
    distance=Feature(
        np.array([0.0014, 0.017, 0.081]),
        np.array([[0.1952, 0.3360, 0.2515, 0.2173], [0.0194, 0.0759, 0.1789, 0.7333]]).T,
    ),
    instances=np.array([493, 112183], np.int64),
)
