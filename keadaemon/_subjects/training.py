"""Learning from a collection's subjects, and deciding whether the result should be adopted."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction import adoption
from keadaemon._extraction.arrays import Integers, among
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._extraction.plus.network import Network, Sample, Schedule, sigmoid, train, untrained
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._subjects.examples import SubjectExample, by_content, concepts_of, read_examples
from keadaemon._subjects.labelled import LabelledDocument, LabelledDocuments
from keadaemon._subjects.model import (
    Candidates,
    Scored,
    SubjectModel,
    Texts,
    featurise,
    identity_of,
    score_concepts,
)
from keadaemon._subjects.profiles import Profile
from keadaemon._subjects.rows import highest, top
from keadaemon._subjects.tables import tables_of
from keadaemon._subjects.vocabulary import Vocabulary

# These bound the time and memory of training. More documents vote than train the network.
MAX_DOCUMENTS = 10_000
MAX_TOKENS = 100_000_000
MAX_TEXTS = 800
# How many of a text's concepts count as proposed by it.
PROPOSED = 100
WIDTHS = (32, 16)
RATE, DOCUMENTS_FOR_FULL_RATE = 0.01, 20
# A network that learnt from this many documents has its corrections halved.
SHRINKAGE = 8
UNJUDGED_WEIGHT = 0.3
# With this many texts, a network learns as much from four fifths of them as from all.
ENOUGH_FOR_FOLDS = 200
CUTOFFS = (5, 10)


@dataclass(frozen=True)
class SubjectTrainingResult:
    model: SubjectModel
    adopted: bool
    score: float | None
    baseline_score: float | None
    reason: str
    # The current model must not stay: it learnt from a label that has since gone or changed, or
    # with another vocabulary.
    current_outdated: bool


@dataclass(frozen=True, eq=False)
class _Judged:
    subjects: Integers
    rejected: Integers
    is_partial: bool

    @classmethod
    def of(cls, vocabulary: Vocabulary, example: SubjectExample) -> "_Judged":
        subjects, rejected = (
            np.array(concepts_of(vocabulary, uris), np.int32)
            for uris in (example.subjects, example.rejected)
        )
        return cls(subjects, rejected, example.is_partial)

    def is_judged(self, concepts: Integers) -> np.ndarray:
        said = among(self.subjects, concepts) | among(self.rejected, concepts)
        return said | (not self.is_partial)

    def as_labelled(self, identity: int, profile: Profile, plain: Scored) -> LabelledDocument:
        rows = highest(plain.scores, PROPOSED)
        proposed, strengths = plain.concepts[rows], plain.scores[rows]
        if self.is_partial:
            is_judged = self.is_judged(proposed)
            proposed, strengths = proposed[is_judged], strengths[is_judged]
        if len(self.rejected):
            # A rejected concept was proposed, if only by the votes of other documents.
            unnamed = self.rejected[~among(proposed, self.rejected)]
            strengths = np.append(strengths, np.full(len(unnamed), 0.2))
            proposed = np.append(proposed, unnamed)
        return LabelledDocument(
            identity, profile, self.subjects, proposed, strengths.astype(np.float32)
        )

    def sample(self, candidates: Candidates) -> Sample | None:
        """None if nobody judged any of them."""
        concepts, features, plain = candidates
        if not (is_judged := self.is_judged(concepts)).any():
            return None
        # What a reviewer passed over stays about as likely as it is with no model. Rejections
        # alone would teach that whatever scores well is wrong, so then this counts in full.
        wanted = np.where(is_judged, among(self.subjects, concepts), sigmoid(plain))
        weights = np.where(is_judged, 1, UNJUDGED_WEIGHT if len(self.subjects) else 1)
        return Sample(features, wanted, weights, plain)

    def score(self, scored: Scored) -> float:
        """F1; or after a review, how often an accepted subject comes before a rejected one."""
        concepts, scores = scored
        if self.is_partial:
            by_concept = dict(zip(concepts.tolist(), scores.tolist(), strict=True))
            good, bad = (
                np.array([by_concept.get(concept, 0) for concept in side.tolist()])
                for side in (self.subjects, self.rejected)
            )
            margins = np.sign(good[:, None] - bad)
            return float(margins.mean() + 1) / 2 if margins.size else math.nan
        hits = among(self.subjects, concepts[top(scores, max(CUTOFFS))])
        return float(np.mean([2 * hits[:k].sum() / (k + len(self.subjects)) for k in CUTOFFS]))


def _network(samples: Sequence[Sample], seed: int) -> Network:
    """It starts by changing little, and a few documents cannot lead it far from that."""
    start = untrained(samples, WIDTHS, seed)
    start.output[:] *= 0.4
    start.output[-1] = 0
    # A feature that hardly varies among a few documents must not be magnified.
    start = replace(start, scale=1 / (1 / start.scale + 0.05))
    size = len(samples)
    steps, pull = min(40 + size, 400), min(1 + 120 / size, 20)
    rate = RATE * min(size / DOCUMENTS_FOR_FULL_RATE, 1) ** 0.5
    network = train(start, samples, Schedule(steps, rate, pull, anchored=True, seed=seed))
    # Some of what a few documents teach is chance.
    return replace(network, output=network.output * (size / (size + SHRINKAGE)))


class _Fitted(NamedTuple):
    model: SubjectModel | None  # None if no text has a candidate that anyone judged
    candidates: dict[int, Candidates]  # of every kept text, whether it learnt from it or not


class _TrainingSet:
    """The labelled documents, each known by its place. The texts of the first few are kept."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        examples: Sequence[SubjectExample],
        frequencies: Frequencies,
        settings: AnalyserSettings,
    ) -> None:
        self.vocabulary, examples = vocabulary, examples[:MAX_DOCUMENTS]
        self.judged = [_Judged.of(vocabulary, example) for example in examples]
        self._documents: dict[int, LabelledDocument] = {}
        self._batches: list[tuple[list[int], Texts]] = []
        for numbers, texts in read_examples(
            vocabulary, examples, settings, frequencies, counted=True, most_tokens=MAX_TOKENS
        ):
            for n, profile, plain in zip(
                numbers, texts.evidence.profiles, texts.plain, strict=True
            ):
                identity = identity_of(examples[n].digest)
                self._documents[n] = self.judged[n].as_labelled(identity, profile, plain)
            if numbers[0] < MAX_TEXTS:
                self._batches.append((numbers, texts))
        self.size = len(self._documents)
        self.kept = min(self.size, MAX_TEXTS)

    def labelled(self, chosen: Iterable[int]) -> LabelledDocuments:
        documents = [self._documents[n] for n in chosen if n < self.size]
        return LabelledDocuments(documents, tables_of(self.vocabulary))

    def fit(self, chosen: Sequence[int], seed: int) -> _Fitted:
        if not (with_text := [n for n in chosen if n < self.kept]):
            return _Fitted(None, {})
        labelled = self.labelled(chosen)
        candidates: dict[int, Candidates] = {}
        for numbers, texts in self._batches:
            candidates.update(zip(numbers, featurise(texts, labelled)[1], strict=True))
        if not (samples := [s for n in with_text if (s := self.judged[n].sample(candidates[n]))]):
            return _Fitted(None, {})
        lowest = np.min([sample.features.min(axis=0) for sample in samples], axis=0)
        bounds = np.array([lowest, np.max([s.features.max(axis=0) for s in samples], axis=0)])
        networks, fingerprint = (_network(samples, seed),), self.vocabulary.fingerprint
        model = SubjectModel(self.vocabulary, labelled, bounds, networks, fingerprint)
        return _Fitted(model, candidates)

    def scorer(self, model: SubjectModel | None) -> Callable[[int], float]:
        """Gives what the model scores on a kept text."""
        scored: dict[int, Scored] = {}

        def score(number: int) -> float:
            if number not in scored:
                numbers, texts = next(batch for batch in self._batches if number in batch[0])
                scored.update(zip(numbers, score_concepts(model, texts), strict=True))
            return self.judged[number].score(scored[number])

        return score


def _final_model(training_set: _TrainingSet, fold_models: Sequence[SubjectModel]) -> SubjectModel:
    """It has all the documents' votes, and the folds' networks, whose mean is steadier than one."""
    networks, everything = (
        tuple(model.networks[0] for model in fold_models),
        range(training_set.size),
    )
    if training_set.kept >= ENOUGH_FOR_FOLDS and fold_models:
        return replace(
            fold_models[0], labelled=training_set.labelled(everything), networks=networks
        )
    model = training_set.fit(everything, 0).model
    if model is None:
        raise ModelError(
            "the labelled texts suggest no concept that was judged; label more documents"
        )
    return replace(model, networks=model.networks + networks)


def learn_subjects(
    vocabulary: Vocabulary,
    current: SubjectModel | None,
    examples: Sequence[SubjectExample],
    frequencies: Frequencies,
    settings: AnalyserSettings,
) -> SubjectTrainingResult:
    """Train a model, and judge it against `current`, or else against ranking with no model.

    The examples must be among the documents that `frequencies` counts.
    """
    examples = by_content(vocabulary, examples)
    if not examples:
        raise ModelError("no document is labelled with a subject of the vocabulary")
    training_set = _TrainingSet(vocabulary, examples, frequencies, settings)
    fold_models: list[SubjectModel] = []
    without_model = training_set.scorer(None)

    def fit(chosen: Sequence[int]) -> _Fitted:
        fitted = training_set.fit(chosen, len(fold_models) + 1)
        fold_models.extend([fitted.model] if fitted.model else [])
        return fitted

    def score(fitted: _Fitted, n: int) -> float:
        if fitted.model is None:
            return without_model(n)
        return training_set.judged[n].score(fitted.model.score(fitted.candidates[n]))

    folds = adoption.folds_of(example.digest for example in examples)
    prints = adoption.fingerprints_of(
        (e.digest, (*e.subjects, f"{e.is_partial}", *e.rejected)) for e in examples
    )
    new = adoption.held_out_scores(folds, training_set.kept, fit, score)
    model = _final_model(training_set, fold_models)
    model = replace(model, provenance=adoption.Provenance.of(prints, new))
    outdated = current is not None and not (
        model.provenance.covers(current.provenance) and current.learnt_with == model.learnt_with
    )
    baseline = None if outdated else current
    seen = baseline.provenance if baseline else adoption.Provenance()
    old = adoption.baseline_scores(seen, prints, new, training_set.scorer(baseline))
    verdict = adoption.judge(
        new,
        old,
        "current" if baseline else "built-in",
        measure="scored {:.2f}",
        is_partial=np.array([e.is_partial for e in examples]),
    )
    return SubjectTrainingResult(
        model, verdict.adopted, verdict.score, verdict.baseline_score, verdict.reason, outdated
    )
