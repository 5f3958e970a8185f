"""Training on a collection's labels, and deciding whether the result should be adopted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction.adoption import (
    MATCHED,
    RANKED,
    Provenance,
    accepted_above_rejected,
    baseline_scores,
    folds_of,
    held_out_scores,
    judge,
)
from keadaemon._extraction.analysis import analyser_for
from keadaemon._extraction.arrays import among
from keadaemon._extraction.builtin import builtin_model
from keadaemon._extraction.frequencies import Frequencies, FrequencyTable
from keadaemon._extraction.model import Model
from keadaemon._extraction.scorer import Scorer, TrainingDocument
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.training_data import (
    Example,
    by_content,
    fingerprints,
    prepare,
    rejections_first,
    standing_labels,
)
from keadaemon._extraction.versions import ANALYSER_VERSION

# Labels cost little without their texts, so more documents lend them than are read.
MAX_LABEL_SETS = 20_000
# A document's score is its mean number of matches at these cut-offs, which is steadier than one.
CUTOFFS = (5, 10, 15)
NOTHING = np.zeros(0, np.uint64)


@dataclass(frozen=True)
class TrainingResult:
    model: Model
    adopted: bool
    score: float | None
    baseline_score: float | None
    reason: str
    # The current model must not stay: it learnt from a label that has since gone or changed, or
    # under an earlier analyser.
    current_outdated: bool


def _score_by_judged(scorer: Scorer[Any], labelled: TrainingDocument[Any]) -> float:
    """Counting matches would hold it against a model that it finds phrases which nobody judged."""
    is_label, is_judged = labelled.is_label, labelled.is_judged
    unjudged = np.sort(labelled.featurised.keys[~is_judged])
    chosen = scorer.choose(labelled.featurised, labelled.dfs, int(is_judged.sum()), unjudged)
    rows = [row for row, _ in chosen]
    rows += sorted(set(np.flatnonzero(is_judged).tolist()) - set(rows))
    return accepted_above_rejected(is_label[rows])


def _score(scorer: Scorer[Any], labelled: TrainingDocument[Any]) -> float:
    if labelled.is_partial:
        return _score_by_judged(scorer, labelled)
    rows = [
        row for row, _ in scorer.choose(labelled.featurised, labelled.dfs, max(CUTOFFS), NOTHING)
    ]
    matches = among(labelled.label_keys, labelled.featurised.keys[rows])
    return sum(int(matches[:cutoff].sum()) for cutoff in CUTOFFS) / len(CUTOFFS)


def learn(
    base: Model, current: Model, examples: Sequence[Example], frequencies: Frequencies
) -> TrainingResult:
    """Train from the built-in model `base`, and judge the result against `current`.

    The examples must be among the documents that `frequencies` counts.
    """
    examples = rejections_first(by_content(examples))
    if not examples:
        raise ModelError("there are no labelled documents to learn from: add some .key files")
    training_set = prepare(base, examples, frequencies)
    if not any(labelled.is_judged.any() for labelled in training_set):
        raise ModelError(
            "no label occurs in its document's text as a candidate phrase: "
            "label documents with phrases that they use"
        )
    labels = [standing_labels(example, base.settings) for example in examples[:MAX_LABEL_SETS]]

    def fit(kept: Sequence[int]) -> Scorer[Any]:
        return base.scorer.fit(
            [training_set[n] for n in kept if n < len(training_set)],
            [labels[n] for n in kept if n < len(labels) and not examples[n].is_partial],
            [labels[n] for n in kept if n < len(labels) and examples[n].is_partial],
        )

    def fit_fold(kept: Sequence[int]) -> Scorer[Any]:
        try:
            return fit(kept)
        except ModelError:
            return base.scorer

    scorer = fit(range(len(examples)))
    folds, prints = folds_of(example.digest for example in examples), fingerprints(examples)
    new = held_out_scores(
        folds, len(training_set), fit_fold, lambda m, n: _score(m, training_set[n])
    )
    model = Model(base.settings, scorer, len(examples), provenance=Provenance.of(prints, new))
    outdated = not model.provenance.covers(current.provenance)
    # Its label counts and its folds' scores are by other keys, and so cannot be compared.
    outdated |= current.trained_on > 0 and current.analyser != ANALYSER_VERSION
    baseline = base if outdated else current
    old = baseline_scores(
        baseline.provenance, prints, new, lambda n: _score(baseline.scorer, training_set[n])
    )
    always = f"the {base.settings.method} method always takes the newest model"
    verdict = judge(
        new,
        old,
        "current" if baseline.trained_on else "built-in",
        measure=RANKED if any(labelled.is_partial for labelled in training_set) else MATCHED,
        is_partial=np.array([example.is_partial for example in examples]),
        adopt_anyway=always if base.settings.rules.always_adopts else None,
    )
    return TrainingResult(
        model, verdict.adopted, verdict.score, verdict.baseline_score, verdict.reason, outdated
    )


def train_standalone(settings: AnalyserSettings, examples: Sequence[Example]) -> Model:
    """A model that carries the document frequencies of the examples in its language, for use
    without an index."""
    analyser, base = analyser_for(settings), builtin_model(settings)
    own = (example for example in examples if example.language in (None, settings.language))
    table = FrequencyTable.count(analyser.analyse(example.load()).keys for example in own)
    table = replace(table, language=settings.language)
    result = learn(base, base, examples, table)
    return replace(result.model if result.adopted else base, frequencies=table)
