from dataclasses import dataclass, field, replace
import numpy as np
from keadaemon._extraction.arrays import among
from keadaemon._extraction.candidates import spellings_at
from keadaemon._extraction.plus.background import Background
from keadaemon._extraction.plus.cleaning import HYPHEN_AFTER, HYPHEN_BEFORE
from keadaemon._extraction.plus.features import collection_features, label_features
from keadaemon._extraction.plus.labels import LabelCounts
from keadaemon._extraction.plus.network import Network, Schedule, sigmoid, train
from keadaemon._extraction.plus.survey import PlusSheet, survey
from keadaemon._extraction.scorer import paper_evidence
from pathlib import Path

FEATURES = tuple(Path(__file__).with_name("names.txt").read_text().splitlines())


def matrix(sheet, usage, labels, own):
    f = (
        sheet.features
        | collection_features(sheet, usage)
        | label_features(sheet, usage, labels, own)
    )
    zero = np.zeros(len(sheet.keys))
    return np.array([f.get(n, zero) for n in FEATURES], np.float32).T


@dataclass(frozen=True, eq=False)
class Ranker:
    network: Network
    background: Background
    labels: LabelCounts = field(default_factory=LabelCounts)

    def survey(self, analysis, candidates, labels=None):
        bg = self.background if analysis.english else None
        return survey(
            analysis,
            candidates,
            bg,
            labels if labels is not None and bg and bg.includes(candidates) else None,
        )

    def choose(self, sheet, usage, limit, barred):
        if not len(sheet.keys):
            return []
        p = sigmoid(self.network.log_odds(matrix(sheet, usage, self.labels, None)).astype(float))
        order = np.argsort(-p, kind="stable")
        order = order[~among(barred, sheet.keys[order])][:limit]
        return list(zip(order.tolist(), p[order].tolist()))

    def spell(self, analysis, candidates, rows):
        out = []
        flags = analysis.tokens.flags
        for row in rows:
            s, n = candidates.starts_of(row), candidates.lengths[row]
            s = s[(flags[s - 1] & HYPHEN_AFTER) | (flags[s + n] & HYPHEN_BEFORE) == 0][:30]
            out.append(spellings_at(analysis.tokens, s, n).most_common(1)[0][0].rstrip("-"))
        return out

    def explain(self, sheet, usage, rows):
        df = usage.frequency[sheet.parts[0]]
        t = sheet.counts / sheet.words * np.log2(usage.documents / df)
        return [
            paper_evidence(sheet.counts[r], df[r], usage.documents, t[r], sheet.distance[r])
            for r in rows
        ]

    def fit(self, lessons, labels):
        counts = LabelCounts.count(labels)
        samples = [
            (
                matrix(l.sheet, l.usage, counts, LabelCounts.count([l.labels])),
                among(l.label_keys, l.sheet.keys),
            )
            for l in lessons
            if len(l.sheet.keys)
        ]
        if not samples:
            return self
        return replace(
            self,
            labels=counts,
            network=train(self.network, samples, Schedule(len(samples) // 2, 5e-4, 1.0, True)),
        )
