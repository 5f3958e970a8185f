"""The kea-plus model: a network, what it knows of other papers, and the collection's labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, among
from keadaemon._extraction.batch import Batch
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.frequencies import DocumentFrequencies
from keadaemon._extraction.plus.background import Background
from keadaemon._extraction.plus.collection_features import feature_matrices
from keadaemon._extraction.plus.features import FEATURES, GROUPS, columns_of
from keadaemon._extraction.plus.featurise import Knowledge, PlusFeatures, featurise
from keadaemon._extraction.plus.keyphraseness import LabelCounts
from keadaemon._extraction.plus.network import Network, Sample, Schedule, sigmoid, train
from keadaemon._extraction.plus.penalties import Penalties
from keadaemon._extraction.plus.prior import Priors
from keadaemon._extraction.plus.selection import select
from keadaemon._extraction.plus.spelling import best_spellings
from keadaemon._extraction.scorer import Evidence, Stems, TrainingDocument, paper_evidence

# The number of steps grows with the documents, and their size with the labels found in them, so a
# few labels barely move the built-in model's weights and thousands can take them far.
STEPS_A_DOCUMENT = 0.8
FULL_RATE = 1.5e-3
LABELS_FOR_FULL_RATE = 5000
PULL = 3.0
# Towards the size of the steps, a rejection counts as this much of a label.
REJECTION_WORTH = 0.3
# A phrase that nobody judged is held, with this weight, to the score that it had. With no weight
# at all, a reviewer who only ever accepts would make the ranking worse.
UNJUDGED_WEIGHT = 0.03
# A group of features is worth naming if it changes the log-odds by this much.
NOTABLE = 0.2


def sample_of(
    labelled: TrainingDocument[PlusFeatures],
    labels: LabelCounts,
    *,
    among_them: bool,
    features: tuple[str, ...] = FEATURES,
) -> Sample:
    """A document's own labels are taken out of the counts, or they would give the answer away."""
    own = None
    if among_them:
        lists = [labelled.labels]
        own = LabelCounts.count((), lists) if labelled.is_partial else LabelCounts.count(lists)
    (matrix,) = feature_matrices([labelled.featurised], [labelled.dfs], labels, own)
    return Sample(matrix[:, columns_of(features)].astype(np.float16, order="C"), labelled.is_label)


def _penalties(
    network: Network, documents: Sequence[TrainingDocument[PlusFeatures]], samples: Sequence[Sample]
) -> Penalties:
    if not any(len(labelled.rejected_keys) for labelled in documents):
        return Penalties()
    judged = []
    for labelled, sample in zip(documents, samples, strict=True):
        rows = labelled.is_judged
        expected = sigmoid(network.log_odds(sample.features[rows]))
        judged.append((labelled.featurised.keys[rows], labelled.is_label[rows], expected))
    return Penalties.fit(judged)


def _reasons(effects: dict[str, float]) -> Evidence:
    ordered = sorted(effects, key=lambda group: -abs(effects[group]))
    raised = [group for group in ordered if effects[group] > NOTABLE]
    lowered = [group for group in ordered if effects[group] < -NOTABLE]
    named = (("raised by", raised[:3]), ("lowered by", lowered[:3]))
    return tuple((name, ", ".join(groups)) for name, groups in named if groups)


@dataclass(frozen=True, eq=False)
class Ranker:
    network: Network
    background: Background
    labels: LabelCounts = field(default_factory=LabelCounts)
    features: tuple[str, ...] = FEATURES
    priors: Priors = field(default_factory=Priors)
    penalties: Penalties = field(default_factory=Penalties)

    def _inputs(
        self, featurised: Sequence[PlusFeatures], dfs: Sequence[DocumentFrequencies]
    ) -> Iterator[Floats]:
        columns = columns_of(self.features)
        return (matrix[:, columns] for matrix in feature_matrices(featurised, dfs, self.labels))

    def featurise(
        self, analysis: Analysis, candidates: Candidates, labels: frozenset[Stems] | None = None
    ) -> PlusFeatures:
        known = self._knowledge(analysis.language)
        if labels is not None:
            known = known.without_own_share(analysis.tokens, candidates, labels)
        return featurise(Batch([analysis]), candidates, known)[0]

    def featurise_batch(self, batch: Batch, candidates: Candidates) -> list[PlusFeatures]:
        return featurise(batch, candidates, self._knowledge(batch.language))

    def _knowledge(self, language: str) -> Knowledge:
        return Knowledge(
            self.background if language == "english" else None, self.priors.of(language)
        )

    def choose(
        self, featurised: PlusFeatures, dfs: DocumentFrequencies, limit: int, barred: Keys
    ) -> list[tuple[int, float]]:
        return self.choose_batch([featurised], [dfs], limit, [barred])[0]

    def choose_batch(
        self,
        featurised: Sequence[PlusFeatures],
        dfs: Sequence[DocumentFrequencies],
        limit: int,
        barred: Sequence[Keys],
    ) -> list[list[tuple[int, float]]]:
        chosen = []
        # A matrix product rounds by its shape, so each document gets one of its own.
        for each, inputs, own in zip(
            featurised, self._inputs(featurised, dfs), barred, strict=True
        ):
            log_odds = self.network.log_odds(inputs) - self.penalties.of(each.keys)
            rows = (~among(own, each.keys)).nonzero()[0]
            chosen.append(select(rows, sigmoid(log_odds.astype(np.float64)), each.stems, limit))
        return chosen

    def spell(self, batch: Batch, candidates: Candidates, rows: Integers) -> list[str]:
        sizes = candidates.counts[rows], candidates.lengths[rows]
        return best_spellings(batch.tokens, candidates.all_starts_of(rows), *sizes, batch.language)

    def _effects(self, features: Floats, rows: Sequence[int]) -> dict[str, Floats]:
        """What each group adds to each row's log-odds, over the document's average candidate."""
        chosen, average = features[list(rows)], features.mean(axis=0)
        log_odds = self.network.log_odds(chosen)
        effects: dict[str, Floats] = {}
        for group, names in GROUPS.items():
            columns = np.isin(self.features, names.split())
            without = chosen.copy()
            without[:, columns] = average[columns]
            effects[group] = log_odds - self.network.log_odds(without)
        return effects

    def explain(
        self, featurised: PlusFeatures, dfs: DocumentFrequencies, rows: Sequence[int]
    ) -> list[Evidence]:
        if not rows:
            return []
        frequency = dfs.frequency[featurised.parts[0]]
        tfidf = featurised.counts / featurised.words * np.log2(dfs.documents / frequency)
        effects = self._effects(next(self._inputs([featurised], [dfs])), rows)
        penalties = self.penalties.of(featurised.keys[list(rows)])
        effects["rejections in other documents"] = np.zeros(len(rows)) - penalties
        return [
            paper_evidence(
                featurised.counts[r], frequency[r], dfs.documents, tfidf[r], featurised.distance[r]
            )
            + _reasons({group: float(effect[n]) for group, effect in effects.items()})
            for n, r in enumerate(rows)
        ]

    def _sample(self, labelled: TrainingDocument[PlusFeatures], counts: LabelCounts) -> Sample:
        sample = sample_of(labelled, counts, among_them=True, features=self.features)
        if not labelled.is_partial:
            return sample
        judged, believed = labelled.is_judged, sigmoid(self.network.log_odds(sample.features))
        wanted = np.where(judged, sample.wanted, believed)
        return Sample(sample.features, wanted, np.where(judged, 1, UNJUDGED_WEIGHT))

    def fit(
        self,
        training_set: Sequence[TrainingDocument[PlusFeatures]],
        labels: Sequence[frozenset[Stems]],
        accepted: Sequence[frozenset[Stems]] = (),
    ) -> "Ranker":
        counts = LabelCounts.count(labels, accepted)
        usable = [labelled for labelled in training_set if len(labelled.featurised.keys)]
        samples = [self._sample(labelled, counts) for labelled in usable]
        found = sum(
            int(d.is_label.sum()) + REJECTION_WORTH * int(d.is_rejected.sum()) for d in usable
        )
        rate = FULL_RATE * min(found / LABELS_FOR_FULL_RATE, 1) ** 0.8
        schedule = Schedule(int(STEPS_A_DOCUMENT * len(samples)), rate, PULL, anchored=True)
        network = train(self.network, samples, schedule)
        penalties = _penalties(network, usable, samples)
        return replace(self, network=network, labels=counts, penalties=penalties)
