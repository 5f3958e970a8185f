"""The kea-plus model: a network, the starter's background, and the collection's own labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Keys, among
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.frequencies import Usage
from keadaemon._extraction.plus.background import Background
from keadaemon._extraction.plus.collection_features import feature_matrix
from keadaemon._extraction.plus.features import GROUPS
from keadaemon._extraction.plus.labels import LabelCounts
from keadaemon._extraction.plus.network import Network, Sample, Schedule, sigmoid, train
from keadaemon._extraction.plus.selection import select
from keadaemon._extraction.plus.spelling import best_spellings
from keadaemon._extraction.plus.survey import PlusSheet, survey
from keadaemon._extraction.scorer import Evidence, Lesson, Stems, paper_evidence

# The number of steps grows with the documents, and their size with the labels found in them, so a
# few labels barely move the starter's weights and thousands can take them far.
STEPS_A_DOCUMENT = 0.8
FULL_RATE = 1.5e-3
LABELS_FOR_FULL_RATE = 5000
PULL = 3.0
# A group of features is worth naming if it changes the log-odds by this much.
NOTABLE = 0.2


def sample_of(lesson: Lesson[PlusSheet], labels: LabelCounts, *, among_them: bool) -> Sample:
    """A document's own labels are taken out of the counts, or they would give the answer away."""
    own = LabelCounts.count([lesson.labels]) if among_them else None
    features = feature_matrix(lesson.sheet, lesson.usage, labels, own)
    return features.astype(np.float16, order="C"), among(lesson.label_keys, lesson.sheet.keys)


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

    def survey(
        self, analysis: Analysis, candidates: Candidates, labels: frozenset[Stems] | None = None
    ) -> PlusSheet:
        if not analysis.english:
            return survey(analysis, candidates, None, None)
        insider = None
        if labels is not None:
            insider = self.background.recognise(analysis.tokens, candidates, labels)
        return survey(analysis, candidates, self.background, insider)

    def choose(
        self, sheet: PlusSheet, usage: Usage, limit: int, barred: Keys
    ) -> list[tuple[int, float]]:
        if not len(sheet.keys):
            return []
        log_odds = self.network.log_odds(feature_matrix(sheet, usage, self.labels))
        rows = np.flatnonzero(~among(barred, sheet.keys))
        return select(rows, sigmoid(log_odds.astype(np.float64)), sheet.stems, limit)

    def spell(self, analysis: Analysis, candidates: Candidates, rows: Sequence[int]) -> list[str]:
        starts = [candidates.starts_of(row) for row in rows]
        return best_spellings(analysis.tokens, starts, candidates.lengths[rows]) if rows else []

    def _effects(self, features: Floats, rows: Sequence[int]) -> dict[str, Floats]:
        """What each group adds to each row's log-odds, over the document's average candidate."""
        chosen, average = features[list(rows)], features.mean(axis=0)
        log_odds = self.network.log_odds(chosen)
        effects: dict[str, Floats] = {}
        start = 0
        for group, names in GROUPS.items():
            columns = slice(start, start := start + len(names.split()))
            without = chosen.copy()
            without[:, columns] = average[columns]
            effects[group] = log_odds - self.network.log_odds(without)
        return effects

    def explain(self, sheet: PlusSheet, usage: Usage, rows: Sequence[int]) -> list[Evidence]:
        if not rows:
            return []
        frequency = usage.frequency[sheet.parts[0]]
        tfidf = sheet.counts / sheet.words * np.log2(usage.documents / frequency)
        effects = self._effects(feature_matrix(sheet, usage, self.labels), rows)
        return [
            paper_evidence(
                sheet.counts[r], frequency[r], usage.documents, tfidf[r], sheet.distance[r]
            )
            + _reasons({group: float(effect[n]) for group, effect in effects.items()})
            for n, r in enumerate(rows)
        ]

    def fit(
        self, lessons: Sequence[Lesson[PlusSheet]], labels: Sequence[frozenset[Stems]]
    ) -> "Ranker":
        counts = LabelCounts.count(labels)
        samples = [
            sample_of(lesson, counts, among_them=True)
            for lesson in lessons
            if len(lesson.sheet.keys)
        ]
        found = sum(int(is_label.sum()) for _, is_label in samples)
        rate = FULL_RATE * min(found / LABELS_FOR_FULL_RATE, 1) ** 0.8
        schedule = Schedule(int(STEPS_A_DOCUMENT * len(samples)), rate, PULL, anchored=True)
        return Ranker(train(self.network, samples, schedule), self.background, counts)
