"""Repeats the experiments of the KEA paper (its Tables 3 to 6) on cstr, with the kea method.

    python -m benchmarks.paper CORPORA_DIR [--plot FILE] [--vocabulary FILE]

As in the paper, phrases match when their iterated Lovins stems do, and the test documents are
outside the global corpus. Each figure is a mean over random draws from the training split.
"""

import argparse
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.corpora import Document, read_split
from keadaemon._errors import ModelError
from keadaemon._extraction import AnalyserSettings, FrequencyTable, analyser_for
from keadaemon._extraction.arrays import Floats, Keys, among
from keadaemon._extraction.frequencies import look_up_all
from keadaemon._extraction.kea.bayes import TABLE_2, KeaFeatures, NaiveBayes
from keadaemon._extraction.kea.lovins import lovins
from keadaemon._extraction.scorer import TrainingDocument

DRAWS = 5
EXTRACTED = 20
ABSTRACT = re.compile(r"\babstract\b\W*(.{200,2500}?)(?:\n\n|$)", re.IGNORECASE | re.DOTALL)

# The paper's figures: matches at 5 and at 15, except in Table 3.
TABLE_3 = {5: 0.93, 10: 1.39, 15: 1.68, 20: 1.88}
TABLE_4 = {
    1: (0.674, 1.307),
    5: (0.738, 1.445),
    10: (0.822, 1.560),
    50: (0.884, 1.644),
    100: (0.868, 1.644),
}
TABLE_5 = {
    1: (0.717, 1.301),
    5: (0.819, 1.508),
    10: (0.840, 1.542),
    20: (0.869, 1.625),
    50: (0.898, 1.650),
    100: (0.908, 1.673),
}
TABLE_6 = {"Full text": (0.909, 1.712), "Abstracts": (0.655, 1.028)}


@dataclass(frozen=True)
class Report:
    featurised: KeaFeatures
    labels: Keys


def featurise(documents: Sequence[Document]) -> list[Report]:
    analyser = analyser_for(AnalyserSettings("kea"))
    analyses = (analyser.analyse(document.text) for document in documents)
    return [
        Report(TABLE_2.featurise(analysis, analysis.candidates()), analyser.phrase_keys(d.labels))
        for analysis, d in zip(analyses, documents, strict=True)
    ]


def _training_document(
    report: Report, table: FrequencyTable, *, counted: bool
) -> TrainingDocument[KeaFeatures]:
    (dfs,) = look_up_all([report.featurised.keys], ["english"], table, counted=counted)
    return TrainingDocument(report.featurised, dfs, frozenset(), report.labels)


def _matches(model: NaiveBayes, labelled: TrainingDocument[KeaFeatures]) -> Floats:
    chosen = model.choose(labelled.featurised, labelled.dfs, EXTRACTED, np.zeros(0, np.uint64))
    found = np.zeros(EXTRACTED)
    found[: len(chosen)] = among(
        labelled.label_keys, labelled.featurised.keys[[row for row, _ in chosen]]
    )
    return found.cumsum()


def experiment(pool: list[Report], test: list[Report], training: int, corpus: int) -> Floats:
    """Mean matches at 1 to 20, with that many training documents and global corpus documents."""
    draw = random.Random(0)
    curves: list[Floats] = []
    while len(curves) < DRAWS:
        counted = set(draw.sample(range(len(pool)), min(corpus, len(pool))))
        table = FrequencyTable.count(pool[n].featurised.keys for n in sorted(counted))
        taught = draw.sample(range(len(pool)), min(training, len(pool)))
        try:
            model = TABLE_2.fit(
                [_training_document(pool[n], table, counted=n in counted) for n in taught], []
            )
        except ModelError:
            if training >= len(pool):
                raise
            continue
        curves.append(
            np.mean([_matches(model, _training_document(r, table, counted=False)) for r in test], 0)
        )
    return np.asarray(np.mean(curves, axis=0))


def with_abstracts(documents: Sequence[Document]) -> tuple[list[Document], list[Document]]:
    """The documents that have an abstract near the top: whole, and cut to that abstract."""
    found = [(d, match[1]) for d in documents if (match := ABSTRACT.search(d.text[:6000]))]
    return [d for d, _ in found], [Document(d.name, text, d.labels) for d, text in found]


def check_stemmer(vocabulary: Path) -> None:
    rows = [line.split("\t") for line in vocabulary.read_text("utf-8").splitlines()]
    wrong = [word for word, stem in rows if lovins(word) != stem]
    print(f"The Lovins stemmer agrees on {len(rows) - len(wrong):,} of {len(rows):,} words.\n")
    if wrong:
        raise SystemExit(f"it differs on: {', '.join(wrong[:20])}")


def print_table(title: str, rows: Sequence[tuple[object, Floats, tuple[float, float]]]) -> None:
    print(f"| {title} | Ours at 5 | Paper at 5 | Ours at 15 | Paper at 15 |\n|---|---|---|---|---|")
    for name, ours, paper in rows:
        print(f"| {name} | {ours[4]:.3f} | {paper[0]:.3f} | {ours[14]:.3f} | {paper[1]:.3f} |")
    print()


def plot(path: Path, overall: Floats, by_corpus: list[Floats], by_training: list[Floats]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.5), layout="constrained")
    first, *others = figure.subplots(1, 3, sharey=True)
    first.plot(range(1, EXTRACTED + 1), overall, "C0", label="keadaemon")
    first.plot(list(TABLE_3), list(TABLE_3.values()), "C1o--", label="the paper")
    first.set(xlabel="Phrases extracted", ylabel="Matches with the authors' keyphrases")
    first.set(title="Table 3", xticks=list(TABLE_3), ylim=(0, 2))
    first.legend(loc="lower right")
    panels = [
        ("Table 4", "Documents in the global corpus", TABLE_4, by_corpus),
        ("Table 5", "Training documents", TABLE_5, by_training),
    ]
    for axes, (title, label, paper, ours) in zip(others, panels, strict=True):
        for column, cutoff in enumerate((5, 15)):
            axes.plot(list(paper), [curve[cutoff - 1] for curve in ours], "C0.-")
            axes.plot(list(paper), [row[column] for row in paper.values()], "C1o--")
            axes.text(100, paper[100][column] + 0.1, f"{cutoff} extracted", ha="right")
        axes.set(title=title, xlabel=label, xscale="log")
        axes.set_xticks(list(paper), map(str, paper))
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description="Repeat the KEA paper's experiments.")
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--plot", type=Path, help="an image file to write")
    parser.add_argument("--vocabulary", type=Path, help="lines of a word, a tab, its Lovins stem")
    arguments = parser.parse_args()
    if arguments.vocabulary:
        check_stemmer(arguments.vocabulary)
    splits = [read_split(arguments.corpora, "cstr", split, "kea") for split in ("train", "test")]
    pool, test = map(featurise, splits)

    overall = experiment(pool, test, training=50, corpus=100)
    print("| Phrases extracted | Ours | Paper |\n|---|---|---|")
    print(*(f"| {k} | {overall[k - 1]:.2f} | {v:.2f} |" for k, v in TABLE_3.items()), "", sep="\n")
    by_corpus = [experiment(pool, test, len(pool), size) for size in TABLE_4]
    print_table("Global corpus", list(zip(TABLE_4, by_corpus, TABLE_4.values(), strict=True)))
    by_training = [experiment(pool, test, size, 100) for size in TABLE_5]
    print_table("Training set", list(zip(TABLE_5, by_training, TABLE_5.values(), strict=True)))
    training, testing = map(with_abstracts, splits)
    by_length = [
        experiment(featurise(taught), featurise(tested), len(taught), 100)
        for taught, tested in zip(training, testing, strict=True)
    ]
    print_table("Documents", list(zip(TABLE_6, by_length, TABLE_6.values(), strict=True)))
    print(f"{len(training[0])} training and {len(testing[0])} test documents have an abstract.")
    if arguments.plot:
        plot(arguments.plot, overall, by_corpus, by_training)


if __name__ == "__main__":
    main()
