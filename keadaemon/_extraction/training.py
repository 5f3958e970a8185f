"""Training on a collection's labels, and deciding whether the result should be adopted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction.analysis import analyser_for
from keadaemon._extraction.arrays import Floats, Keys, among, find
from keadaemon._extraction.builtin import builtin_model
from keadaemon._extraction.frequencies import Frequencies, FrequencyTable
from keadaemon._extraction.model import Model, Provenance
from keadaemon._extraction.scorer import Scorer, Stems, TrainingDocument
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.training_data import (
    Example,
    by_content,
    fingerprints,
    label_stems,
    prepare,
)
from keadaemon._extraction.versions import ANALYSER_VERSION

FOLDS = 5
# With more documents than this, one fold is a large enough test.
CROSS_VALIDATE_UP_TO = 400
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


def _score(scorer: Scorer[Any], labelled: TrainingDocument[Any]) -> float:
    rows = [
        row for row, _ in scorer.choose(labelled.featurised, labelled.dfs, max(CUTOFFS), NOTHING)
    ]
    matches = among(labelled.label_keys, labelled.featurised.keys[rows])
    return sum(int(matches[:cutoff].sum()) for cutoff in CUTOFFS) / len(CUTOFFS)


def _held_out_scores(
    base: Scorer[Any],
    training_set: list[TrainingDocument[Any]],
    labels: list[frozenset[Stems]],
    folds: list[int],
) -> Floats:
    """What a model trained without each document's fold scores on it; NaN if none was."""
    scores = np.full(len(folds), np.nan)
    present = sorted(set(folds[: len(training_set)]))
    for fold in present if len(training_set) <= CROSS_VALIDATE_UP_TO else present[:1]:
        try:
            fold_model = base.fit(
                [labelled for labelled, f in zip(training_set, folds, strict=False) if f != fold],
                [stems for stems, f in zip(labels, folds, strict=False) if f != fold],
            )
        except ModelError:
            fold_model = base
        for n, labelled in enumerate(training_set):
            if folds[n] == fold:
                scores[n] = _score(fold_model, labelled)
    return scores


def _baseline_scores(
    baseline: Model, training_set: list[TrainingDocument[Any]], prints: Keys, new: Floats
) -> Floats:
    """The baseline's score where the new model has one. On a document it saw, its fold model's."""
    scores = np.full(len(new), np.nan)
    seen = among(baseline.provenance.fingerprints, prints)
    if seen.any():
        scores[seen] = baseline.provenance.scores[
            find(baseline.provenance.fingerprints, prints[seen])[0]
        ]
    for n in np.flatnonzero(~seen & ~np.isnan(new)):
        scores[n] = _score(baseline.scorer, training_set[n])
    return scores


def _judge(
    model: Model, new: Floats, old: Floats, baseline: Model, outdated: bool
) -> TrainingResult:
    both = ~np.isnan(new + old)
    if not both.any():
        reason = "No labelled document was unseen by both models, so the newer labels decide."
        return TrainingResult(model, True, None, None, reason, outdated)
    score, baseline_score = float(new[both].mean()), float(old[both].mean())
    adopted = score >= baseline_score - 1e-9
    documents = f"{both.sum()} held-out document{'s' if both.sum() > 1 else ''}"
    name = "current" if baseline.trained_on else "built-in"
    reason = f"It matched {score:.2f} labels a document on {documents}, against the {name} model's "
    reason += f"{baseline_score:.2f}"
    if model.settings.rules.always_adopts and not adopted:
        adopted = True
        reason += f", but the {model.settings.method} method always takes the newest model"
    elif not adopted:
        reason += ", so it was not adopted"
    return TrainingResult(model, adopted, score, baseline_score, f"{reason}.", outdated)


def learn(
    base: Model, current: Model, examples: Sequence[Example], frequencies: Frequencies
) -> TrainingResult:
    """Train from the built-in model `base`, and judge the result against `current`.

    The examples must be among the documents that `frequencies` counts.
    """
    examples = by_content(examples)
    if not examples:
        raise ModelError("there are no labelled documents to learn from: add some .key files")
    training_set = prepare(base, examples, frequencies)
    if not any(
        among(labelled.label_keys, labelled.featurised.keys).any() for labelled in training_set
    ):
        raise ModelError(
            "no label occurs in its document's text as a candidate phrase: "
            "label documents with phrases that they use"
        )
    labels = [label_stems(e.analyser(base.settings), e.labels) for e in examples[:MAX_LABEL_SETS]]
    scorer = base.scorer.fit(training_set, labels)
    # Examples are ordered by the digest's first bytes, so the fold must come from others.
    folds = [int.from_bytes(example.digest[-4:]) % FOLDS for example in examples]
    scores = _held_out_scores(base.scorer, training_set, labels, folds)

    prints = fingerprints(examples)
    order = prints.argsort()
    provenance = Provenance(prints[order], scores[order])
    model = Model(base.settings, scorer, len(examples), provenance=provenance)
    outdated = not among(provenance.fingerprints, current.provenance.fingerprints).all()
    # Its label counts and its folds' scores are by other keys, and so cannot be compared.
    outdated |= current.trained_on > 0 and current.analyser != ANALYSER_VERSION
    baseline = base if outdated else current
    return _judge(
        model, scores, _baseline_scores(baseline, training_set, prints, scores), baseline, outdated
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
