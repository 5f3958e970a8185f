"""How well suggested subjects agree with an indexer's, by the measures that Annif reports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from keadaemon._errors import ModelError
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._subjects.examples import SubjectExample, concepts_of, read_examples
from keadaemon._subjects.model import (
    SubjectModel,
    best_rows,
    identity_of,
    least_score,
    score_concepts,
)
from keadaemon._subjects.vocabulary import Vocabulary

CUTOFFS = (1, 3, 5, 10)


@dataclass(frozen=True)
class SubjectCutoff:
    """Each measure is the mean of its value for each document."""

    suggested: int
    precision: float
    recall: float
    f1: float
    ndcg: float


@dataclass(frozen=True)
class SubjectEvaluation:
    documents: int
    assigned: float  # the mean number of subjects that a document has
    # How many of all their subjects the vocabulary lacks. They count as missed.
    unknown: int
    cutoffs: tuple[SubjectCutoff, ...]
    # How many of the documents the model learnt from. Its scores on them are too good.
    learned_from: int


def _measures(hits: Sequence[bool], assigned: int, cutoff: int) -> tuple[float, ...]:
    shown = hits[:cutoff]
    gain = sum(hit / math.log2(place + 2) for place, hit in enumerate(shown))
    best = sum(1 / math.log2(place + 2) for place in range(min(assigned, cutoff)))
    found = sum(shown)
    return (
        found / max(len(shown), 1),
        found / assigned,
        2 * found / (assigned + len(shown)),
        gain / best,
    )


def _cutoffs(documents: Sequence[tuple[Sequence[bool], int]]) -> tuple[SubjectCutoff, ...]:
    """From whether each of a document's suggestions is right, and how many subjects it has."""
    tables = ([_measures(hits, assigned, k) for hits, assigned in documents] for k in CUTOFFS)
    return tuple(
        SubjectCutoff(k, *map(fmean, zip(*rows, strict=True)))
        for k, rows in zip(CUTOFFS, tables, strict=True)
    )


def evaluate_subjects(
    vocabulary: Vocabulary,
    model: SubjectModel | None,
    examples: Sequence[SubjectExample],
    frequencies: Frequencies,
    settings: AnalyserSettings,
    *,
    counted: bool,
) -> SubjectEvaluation:
    """Examples with no subjects are passed over."""
    examples, documents, unknown = [each for each in examples if each.subjects], [], 0
    for numbers, texts in read_examples(
        vocabulary, examples, settings, frequencies, counted=counted
    ):
        for n, (concepts, scores) in zip(numbers, score_concepts(model, texts), strict=True):
            wanted = set(concepts_of(vocabulary, examples[n].subjects))
            lacking = sum(vocabulary.current(uri) is None for uri in set(examples[n].subjects))
            found = concepts[best_rows(scores, max(CUTOFFS), least_score(model))].tolist()
            documents.append(([concept in wanted for concept in found], len(wanted) + lacking))
            unknown += lacking
    if not documents:
        raise ModelError("there are no documents with subjects to evaluate on: add some .tsv files")
    assigned = fmean(count for _, count in documents)
    learnt = model.labelled.places if model else {}
    learned_from = sum(identity_of(example.digest) in learnt for example in examples)
    return SubjectEvaluation(len(documents), assigned, unknown, _cutoffs(documents), learned_from)
