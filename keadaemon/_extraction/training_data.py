"""Labelled documents, and their preparation for training."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import groupby
from typing import Any

from keadaemon._extraction.adoption import fingerprints_of
from keadaemon._extraction.analysis import Analyser, analyser_for
from keadaemon._extraction.arrays import Keys, among
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._extraction.model import Model
from keadaemon._extraction.scorer import Stems, TrainingDocument
from keadaemon._extraction.settings import AnalyserSettings

# These bound the time and memory of training, however many labels there are.
MAX_TEXTS = 1000
MAX_CHARACTERS = 55_000_000
MAX_CHARACTERS_A_TEXT = 1_000_000
MAX_LABELS_A_TEXT = 200
BATCH = 50


@dataclass(frozen=True)
class Example:
    digest: bytes  # SHA-256 of the text
    labels: tuple[str, ...]
    load: Callable[[], str]
    language: str | None = None  # with None, the model's
    _: KW_ONLY
    rejected: tuple[str, ...] = ()  # phrases that a reviewer turned down
    # Its labels come only from a review, so a phrase that is not among them may still be right.
    is_partial: bool = False

    def analyser(self, settings: AnalyserSettings) -> Analyser:
        return analyser_for(settings.in_language(self.language))


def by_content(examples: Sequence[Example]) -> list[Example]:
    """In order of digest, with the copies of one text made one, so that no copy is in two folds."""
    merged = []
    for _, group in groupby(sorted(examples, key=lambda e: e.digest), lambda e: e.digest):
        copies = list(group)
        labels = tuple(sorted({label for copy in copies for label in copy.labels}))
        rejected = tuple(sorted({phrase for copy in copies for phrase in copy.rejected}))
        is_partial = all(copy.is_partial for copy in copies if copy.labels)
        if labels or rejected:
            merged.append(
                replace(copies[0], labels=labels, rejected=rejected, is_partial=is_partial)
            )
    return merged


def rejections_first(examples: list[Example]) -> list[Example]:
    """A rejection teaches only if its text is read, so up to half of the texts are theirs."""
    first = [example for example in examples if example.rejected][: MAX_TEXTS // 2]
    digests = {example.digest for example in first}
    return first + [example for example in examples if example.digest not in digests]


def _said(example: Example) -> tuple[str, ...]:
    """For a document that was never reviewed this is its labels alone, as stored models expect."""
    if not example.rejected and not example.is_partial:
        return example.labels
    return (*example.labels, "\0partial" if example.is_partial else "\0", *example.rejected)


def fingerprints(examples: Sequence[Example]) -> Keys:
    return fingerprints_of((example.digest, _said(example)) for example in examples)


def label_stems(analyser: Analyser, labels: Sequence[str]) -> frozenset[Stems]:
    return frozenset(tuple(analyser.stems(label)) for label in labels[:MAX_LABELS_A_TEXT]) - {()}


def standing_labels(example: Example, settings: AnalyserSettings) -> frozenset[Stems]:
    """A rejection overrules a label, which may be that of another copy of the text."""
    analyser = example.analyser(settings)
    return label_stems(analyser, example.labels) - label_stems(analyser, example.rejected)


def _texts(examples: Sequence[Example]) -> Iterator[tuple[Example, str]]:
    characters = 0
    for example in examples[:MAX_TEXTS]:
        text = example.load()[:MAX_CHARACTERS_A_TEXT]
        yield example, text
        characters += len(text)
        if characters > MAX_CHARACTERS:
            return


def prepare(
    base: Model, examples: Sequence[Example], frequencies: Frequencies
) -> list[TrainingDocument[Any]]:
    """Training documents for as many of the first examples as the bounds allow."""
    prepared, languages = [], []
    for example, text in _texts(examples):
        analyser = example.analyser(base.settings)
        languages.append(analyser.settings.language)
        analysis = analyser.analyse(text)
        labels = standing_labels(example, base.settings)
        featurised = base.scorer.featurise(analysis, analysis.candidates(), labels)
        keys = analyser.phrase_keys(example.labels[:MAX_LABELS_A_TEXT])
        rejected = analyser.phrase_keys(example.rejected[:MAX_LABELS_A_TEXT])
        said = (labels, keys[~among(rejected, keys)], rejected, example.is_partial)
        prepared.append((featurised, said))
    training_set = []
    for start in range(0, len(prepared), BATCH):
        batch = prepared[start : start + BATCH]
        counts = look_up_all(
            [featurised.wanted for featurised, _ in batch],
            languages[start : start + BATCH],
            frequencies,
            counted=True,
        )
        for (featurised, said), dfs in zip(batch, counts, strict=True):
            training_set.append(TrainingDocument(featurised, dfs, *said))
    return training_set
