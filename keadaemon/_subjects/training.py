"""Learning from a collection's subjects, and deciding whether the result should be adopted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction import adoption
from keadaemon._extraction.arrays import Integers, among
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._extraction.plus.network import Network, Sample, Schedule, sigmoid, train, untrained
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._subjects.examples import SubjectExample, by_content, concepts_of
from keadaemon._subjects.labelled import LabelledDocument, LabelledDocuments
from keadaemon._subjects.model import (
    SubjectModel,
    Text,
    as_rows,
    featurise,
    identity_of,
    score_concepts,
)
from keadaemon._subjects.rows import top
from keadaemon._subjects.tables import tables_of
from keadaemon._subjects.vocabulary import Vocabulary

# These bound the time and memory of training. More documents vote than teach the network.
MAX_DOCUMENTS = 10_000
MAX_TOKENS = 100_000_000
MAX_TEXTS = 800
# How many of a text's concepts count as proposed by it.
PROPOSED = 100
WIDTHS = (32, 16)
RATE, DOCUMENTS_FOR_FULL_RATE = 0.01, 20
# A network that learnt from this many documents has its corrections halved.
CAUTION = 8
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
    text: Text
    subjects: Integers
    rejected: Integers
    is_partial: bool

    def is_judged(self, concepts: Integers) -> np.ndarray:
        said = among(self.subjects, concepts) | among(self.rejected, concepts)
        return said | (not self.is_partial)

    def as_labelled(self, identity: int) -> LabelledDocument:
        evidence = self.text.evidence
        rows = np.sort(top(self.text.plain, PROPOSED))
        rows = rows[self.is_judged(evidence.concepts[rows])]
        # A rejected concept was proposed, if only by the votes of other documents.
        unnamed = self.rejected[~among(evidence.concepts[rows], self.rejected)]
        strengths = np.append(self.text.plain[rows], np.full(len(unnamed), 0.2))
        proposed = np.append(evidence.concepts[rows], unnamed)
        return LabelledDocument(
            identity, evidence.profile, self.subjects, proposed, strengths.astype(np.float32)
        )

    def score(self, model: SubjectModel | None) -> float:
        """F1; or after a review, how often an accepted subject comes before a rejected one."""
        concepts, scores = score_concepts(model, self.text)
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
    return replace(network, output=network.output * (size / (size + CAUTION)))


def _fit(
    vocabulary: Vocabulary,
    documents: Sequence[LabelledDocument],
    texts: Sequence[_Judged],
    seed: int,
) -> SubjectModel | None:
    """None if no text has a candidate that anyone judged."""
    if not texts:
        return None
    labelled, samples = LabelledDocuments(documents, tables_of(vocabulary)), []
    for judged in texts:
        concepts, columns = featurise(judged.text, labelled)
        features, is_judged = tuple(columns), judged.is_judged(concepts)
        if is_judged.any():
            # What a reviewer passed over stays about as likely as it is with no model. Rejections
            # alone would teach that whatever scores well is wrong, so then this counts in full.
            plain = columns["plain"]
            wanted = np.where(is_judged, among(judged.subjects, concepts), sigmoid(plain))
            weights = np.where(is_judged, 1, UNJUDGED_WEIGHT if len(judged.subjects) else 1)
            rows = np.ascontiguousarray(as_rows(columns, features))
            samples.append(Sample(rows, wanted, weights, plain))
    if not samples:
        return None
    lowest = np.min([sample.features.min(axis=0) for sample in samples], axis=0)
    highest = np.max([sample.features.max(axis=0) for sample in samples], axis=0)
    bounds, networks = np.array([lowest, highest]), (_network(samples, seed),)
    return SubjectModel(vocabulary, labelled, features, bounds, networks, vocabulary.fingerprint)


def _final_model(
    vocabulary: Vocabulary,
    documents: Sequence[LabelledDocument],
    texts: Sequence[_Judged],
    fold_models: Sequence[SubjectModel],
) -> SubjectModel:
    """It has all the documents' votes, and the folds' networks, whose mean is steadier than one."""
    networks = tuple(model.networks[0] for model in fold_models)
    if len(texts) >= ENOUGH_FOR_FOLDS and fold_models:
        labelled = LabelledDocuments(documents, tables_of(vocabulary))
        return replace(fold_models[0], labelled=labelled, networks=networks)
    model = _fit(vocabulary, documents, texts, 0)
    if model is None:
        raise ModelError("the labelled documents name no concept of the vocabulary: label others")
    return replace(model, networks=model.networks + networks)


def _prepare(
    vocabulary: Vocabulary,
    examples: Sequence[SubjectExample],
    frequencies: Frequencies,
    settings: AnalyserSettings,
) -> tuple[list[LabelledDocument], list[_Judged]]:
    texts: list[_Judged] = []
    documents, tokens = [], 0
    for example in examples[:MAX_DOCUMENTS]:
        text = example.read(vocabulary, settings, frequencies, counted=True)
        subjects, rejected = (
            np.array(concepts_of(vocabulary, uris), np.int32)
            for uris in (example.subjects, example.rejected)
        )
        judged = _Judged(text, subjects, rejected, example.is_partial)
        documents.append(judged.as_labelled(identity_of(example.digest)))
        if len(texts) < MAX_TEXTS:
            texts.append(judged)
        tokens += text.evidence.length
        if tokens > MAX_TOKENS:
            break
    return documents, texts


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
        raise ModelError("no document is labelled with a subject of the vocabulary: add some")
    documents, texts = _prepare(vocabulary, examples, frequencies, settings)
    fold_models: list[SubjectModel] = []

    def fit(kept: Sequence[int]) -> SubjectModel | None:
        own = [documents[n] for n in kept if n < len(documents)]
        model = _fit(
            vocabulary, own, [texts[n] for n in kept if n < len(texts)], len(fold_models) + 1
        )
        fold_models.extend([model] if model else [])
        return model

    folds = adoption.folds_of(example.digest for example in examples)
    prints = adoption.fingerprints_of(
        (e.digest, (*e.subjects, f"{e.is_partial}", *e.rejected)) for e in examples
    )
    new = adoption.held_out_scores(folds, len(texts), fit, lambda m, n: texts[n].score(m))
    model = _final_model(vocabulary, documents, texts, fold_models)
    model = replace(model, provenance=adoption.Provenance.of(prints, new))
    outdated = current is not None and not (
        model.provenance.covers(current.provenance) and current.learnt_with == model.learnt_with
    )
    baseline = None if outdated else current
    seen = baseline.provenance if baseline else adoption.Provenance()
    old = adoption.baseline_scores(seen, prints, new, lambda n: texts[n].score(baseline))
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
