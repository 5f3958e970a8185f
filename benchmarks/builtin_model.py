"""Rebuilds the built-in kea-plus model from the training splits of acm, pubmed and semeval.

    python -m benchmarks.builtin_model CORPORA_DIR

The model must serve collections unlike these, so each paper is shown to it several times over:
whole and cut to its opening, in collections of every size, with few or many of them labelled, and
with a background that knows its field, knows another field, or is missing as in other languages.
"""

import argparse
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.background import count_background
from benchmarks.corpora import Document, read_split
from keadaemon._extraction import (
    AnalyserSettings,
    Analysis,
    FrequencyTable,
    Model,
    analyser_for,
    dump_model,
)
from keadaemon._extraction.arrays import Keys
from keadaemon._extraction.frequencies import DocumentFrequencies
from keadaemon._extraction.plus.background import Background
from keadaemon._extraction.plus.featurise import featurise
from keadaemon._extraction.plus.keyphraseness import LabelCounts
from keadaemon._extraction.plus.network import Network, Sample, Schedule, train, untrained
from keadaemon._extraction.plus.ranker import Ranker, sample_of
from keadaemon._extraction.scorer import Stems, TrainingDocument
from keadaemon._extraction.training_data import label_stems
from keadaemon._extraction.versions import builtin_path

# Each corpus's field, and how many times each of its papers is shown.
CORPORA = {"acm": ("computing", 4), "pubmed": ("medicine", 8), "semeval": ("computing", 4)}
COLLECTION_SIZES = (1, 1, 3, 10, 30, 100, 300, 1000, 1000, 1000)
LABELLED_SIZES = (0, 0, 0, 0, 0, 0, 2, 5, 10, 20, 50, 100, 100, 200, 400, 1000, 1000)
# How often the background is the whole one, another field's, and none.
BACKGROUND_SHARES = (0.65, 0.17, 0.18)
WIDTHS = (64, 32)
SCHEDULE = Schedule(steps=4000, rate=3e-3, pull=1.2, anchored=False)
SETTINGS = AnalyserSettings()


@dataclass(frozen=True)
class Corpus:
    field: str
    showings: int
    documents: list[Document]
    analyses: list[Analysis]
    labels: list[frozenset[Stems]]


def load(corpora: Path, name: str) -> Corpus:
    analyser = analyser_for(SETTINGS)
    documents = read_split(corpora, name, "train")
    analyses = [analyser.analyse(document.text) for document in documents]
    labels = [label_stems(analyser, document.labels) for document in documents]
    return Corpus(*CORPORA[name], documents, analyses, labels)


def background_of(corpora: Sequence[Corpus]) -> Background:
    return count_background(
        [analysis for corpus in corpora for analysis in corpus.analyses],
        [labels for corpus in corpora for labels in corpus.labels],
    )


def opening(text: str, words: int) -> str:
    """The first words, and the rest of that sentence."""
    start = re.match(rf"(?:\s*+\S++){{{words}}}[^.]{{0,300}}", text)
    return start[0] if start else text


def _usage(
    table: FrequencyTable, keys: Keys, size: int, random: np.random.RandomState
) -> DocumentFrequencies:
    """The frequencies in a random collection of that size, with the document at hand in it."""
    others = np.maximum(table.lookup(keys) - 1, 0)
    if size == 1:
        return DocumentFrequencies(1, np.ones_like(others))
    return DocumentFrequencies(
        size, 1 + random.hypergeometric(others, table.documents - 1 - others, size - 1)
    )


def showings(
    corpus: Corpus, backgrounds: Sequence[Background | None], random: np.random.RandomState
) -> Iterator[tuple[int, Sample]]:
    """Training samples, each with the number of its document."""
    analyser, count = analyser_for(SETTINGS), len(corpus.documents)
    openings = [
        analyser.analyse(opening(d.text, random.randint(100, 400))) for d in corpus.documents
    ]
    whole, cut = (
        (analyses, FrequencyTable.count(analysis.keys for analysis in analyses))
        for analyses in (corpus.analyses, openings)
    )
    subsets = [random.permutation(count)[:size].tolist() for size in LABELLED_SIZES]
    label_counts = [LabelCounts.count(corpus.labels[n] for n in subset) for subset in subsets]
    for n, labels in enumerate(corpus.labels):
        label_keys = analyser.phrase_keys(corpus.documents[n].labels)
        tokens, candidates = corpus.analyses[n].tokens, corpus.analyses[n].candidates()
        for showing in range(corpus.showings):
            analyses, table = cut if showing % 4 == 3 else whole
            background = backgrounds[random.choice(len(backgrounds), p=BACKGROUND_SHARES)]
            own_share = background.recognise(tokens, candidates, labels) if background else None
            featurised = featurise(analyses[n], analyses[n].candidates(), background, own_share)
            if len(featurised.keys):
                chosen = random.randint(len(subsets))
                size = max(min(random.choice(COLLECTION_SIZES), count), len(subsets[chosen]))
                labelled = TrainingDocument(
                    featurised, _usage(table, featurised.wanted, size, random), labels, label_keys
                )
                yield n, sample_of(labelled, label_counts[chosen], among_them=n in subsets[chosen])


def all_showings(corpora: Sequence[Corpus], background: Background) -> list[tuple[int, Sample]]:
    random = np.random.RandomState(0)
    fields = {corpus.field for corpus in corpora}
    foreign = {field: background_of([c for c in corpora if c.field != field]) for field in fields}
    return [
        showing
        for corpus in corpora
        for showing in showings(corpus, (background, foreign[corpus.field], None), random)
    ]


def fit(samples: Sequence[Sample]) -> Network:
    return train(untrained(samples[::7], WIDTHS, seed=0), samples, SCHEDULE)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the built-in kea-plus model.")
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--output", type=Path, default=builtin_path(SETTINGS.rules))
    arguments = parser.parse_args()
    corpora = [load(arguments.corpora, name) for name in CORPORA]
    background = background_of(corpora)
    network = fit([sample for _, sample in all_showings(corpora, background)])
    size = arguments.output.write_bytes(dump_model(Model(SETTINGS, Ranker(network, background))))
    print(f"Wrote {arguments.output}: {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
