"""What reviews teach: a simulated reviewer works through `train`, and `test` is scored.

    python -m benchmarks.review CORPORA_DIR [--only CORPUS...] [--cache DIR] [--plot FILE]

The reviewer is shown a document's first ten suggestions by the model in use. It accepts each one
that is among the document's labels, rejects the others, and adds nothing. A model is trained, and
adopted or not as in an index, after each of ROUNDS reviews. `--hold-out` scores a third of `train`
instead of `test`, and is how to choose between methods.
"""

import argparse
import json
import random
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.corpora import Document, language_of, matches, read_split, texts_in
from keadaemon._extraction import (
    AnalyserSettings,
    Example,
    FrequencyTable,
    analyser_for,
    builtin_model,
    learn,
    rank,
)
from keadaemon._subjects import (
    Request,
    SubjectExample,
    Vocabulary,
    compile_vocabulary,
    learn_subjects,
    suggest,
)

CORPORA = ("inspec", "dhd", "fao")
VOCABULARIES = {"fao": "agrovoc_en.rdf"}
SHOWN, SCORED = 10, 5
ROUNDS = (25, 50, 100, 200, 400)
REPORTED = (0, 25, 100, 400)
SHUFFLES = 3
ORDERS = {"queue": "The queue", "random": "Random", "uncertain": "Least certain first"}

# A document, what is right for it, and what was rejected. With None, it has its full labels.
Lesson = tuple[Document, tuple[str, ...], tuple[str, ...] | None]
# A document's suggestions with their scores, best first.
Shown = dict[str, float]
# For "reviews" and for "labels", the score after each number of documents in REPORTED.
Curves = dict[str, list[float]]


def digest_of(document: Document) -> bytes:
    return sha256(document.text.encode()).digest()


class Keyphrases:
    measure = f"Matches at {SCORED}"

    def __init__(self, corpus: str, documents: Sequence[Document]) -> None:
        self.settings = AnalyserSettings("kea-plus", language_of(corpus))
        self.analyses = {d.text: analyser_for(self.settings).analyse(d.text) for d in documents}
        self.frequencies = FrequencyTable.count(self.analyses[d.text].keys for d in documents)
        self.untrained: Any = builtin_model(self.settings)

    def suggest(self, model: Any, documents: Sequence[Document]) -> list[Shown]:
        analyses = [self.analyses[document.text] for document in documents]
        lists = rank(model, analyses, self.frequencies, counted=True, limit=SHOWN)
        return [{each.phrase: each.score for each in ranked} for ranked in lists]

    def is_right(self, suggestion: str, document: Document) -> bool:
        return matches([suggestion], document.labels) > 0

    def score(self, suggestions: Sequence[str], document: Document) -> float:
        return matches(suggestions, document.labels)

    def learn(self, current: Any, lessons: Sequence[Lesson]) -> Any:
        return learn(self.untrained, current, examples(Example, lessons), self.frequencies)


class Subjects(Keyphrases):
    measure = f"F1 at {SCORED}"

    def __init__(self, corpus: str, documents: Sequence[Document], vocabulary: Path) -> None:
        super().__init__(corpus, documents)
        self.vocabulary, self.untrained = Vocabulary(compile_vocabulary(str(vocabulary))), None

    def suggest(self, model: Any, documents: Sequence[Document]) -> list[Shown]:
        requests = [Request(self.analyses[document.text]) for document in documents]
        lists = suggest(
            self.vocabulary, model, requests, self.frequencies, counted=True, limit=SHOWN
        )
        return [{each.uri: each.score for each in found} for found in lists]

    def is_right(self, suggestion: str, document: Document) -> bool:
        return suggestion in document.labels

    def score(self, suggestions: Sequence[str], document: Document) -> float:
        wanted = set(document.labels)
        return 2 * len(wanted.intersection(suggestions)) / (len(wanted) + len(suggestions))

    def learn(self, current: Any, lessons: Sequence[Lesson]) -> Any:
        given = examples(SubjectExample, lessons)
        return learn_subjects(self.vocabulary, current, given, self.frequencies, self.settings)


def examples(kind: Any, lessons: Sequence[Lesson]) -> list[Any]:
    return [
        kind(
            digest_of(document),
            right,
            lambda document=document: document.text,
            rejected=rejected or (),
            is_partial=rejected is not None,
        )
        for document, right, rejected in lessons
    ]


def read_subjects(folder: Path) -> list[Document]:
    documents = []
    for path in texts_in(folder):
        lines = path.with_suffix(".tsv").read_text("utf-8").splitlines()
        uris = tuple(line.split("\t")[0].strip("<>") for line in lines if line.strip())
        documents.append(Document(path.stem, path.read_text("utf-8"), uris))
    return documents


def review(task: Keyphrases, document: Document, shown: Shown) -> Lesson:
    accepted = tuple(each for each in shown if task.is_right(each, document))
    return document, accepted, tuple(each for each in shown if each not in accepted)


def retrained(task: Keyphrases, current: Any, lessons: Sequence[Lesson]) -> Any:
    result = task.learn(current, lessons)
    return result.model if result.adopted else current


def quality(task: Keyphrases, model: Any, test: Sequence[Document]) -> float:
    return fmean(
        task.score(list(shown)[:SCORED], document)
        for document, shown in zip(test, task.suggest(model, test), strict=True)
    )


def simulate(
    task: Keyphrases, waiting: list[Document], test: Sequence[Document], *, by_doubt: bool = False
) -> Curves:
    model, lessons = task.untrained, []
    start = quality(task, model, test)
    curves = {"reviews": [start], "labels": [start]}
    for total in ROUNDS:
        if by_doubt:
            doubt = {
                d: sum(p * (1 - p) for p in shown.values())
                for d, shown in zip(waiting, task.suggest(model, waiting), strict=True)
            }
            waiting = sorted(waiting, key=doubt.__getitem__, reverse=True)
        count = total - len(lessons)
        taken, waiting = waiting[:count], waiting[count:]
        lessons += [
            review(task, *pair) for pair in zip(taken, task.suggest(model, taken), strict=True)
        ]
        model = retrained(task, model, lessons)
        if total in REPORTED:
            full = [(document, document.labels, None) for document, _, _ in lessons]
            curves["reviews"].append(quality(task, model, test))
            curves["labels"].append(quality(task, retrained(task, task.untrained, full), test))
    return curves


def measure(corpora: Path, corpus: str, hold_out: bool) -> dict[str, Any]:
    def read(split: str) -> list[Document]:
        if corpus in VOCABULARIES:
            return read_subjects(corpora / corpus / split)
        return read_split(corpora, corpus, split)

    train = read("train")
    test = train[::3] if hold_out else read("test")
    pool = [document for n, document in enumerate(train) if n % 3 or not hold_out]
    if corpus in VOCABULARIES:
        task: Keyphrases = Subjects(corpus, pool + test, corpora / corpus / VOCABULARIES[corpus])
    else:
        task = Keyphrases(corpus, pool + test)
    shuffled = [
        simulate(task, random.Random(seed).sample(pool, len(pool)), test)
        for seed in range(SHUFFLES)
    ]
    return {
        "measure": task.measure,
        "documents": [min(count, len(pool)) for count in REPORTED],
        "queue": simulate(task, sorted(pool, key=digest_of), test),
        "random": {
            kind: list(map(fmean, zip(*(run[kind] for run in shuffled), strict=True)))
            for kind in shuffled[0]
        },
        "uncertain": simulate(task, pool, test, by_doubt=True),
    }


def print_table(results: dict[str, dict[str, Any]]) -> None:
    print(f"| Corpus | Order | {' | '.join(map(str, REPORTED))} | Share of the gain at 100 |")
    print("|---" * (len(REPORTED) + 3) + "|")
    for corpus, result in results.items():
        digits = 3 if corpus in VOCABULARIES else 2
        for order, name in ORDERS.items():
            (start, *reviews), (_, *labels) = result[order]["reviews"], result[order]["labels"]
            pairs = list(zip(reviews, labels, strict=True))
            cells = " | ".join(f"{ours:.{digits}f} ({full:.{digits}f})" for ours, full in pairs)
            ours, full = pairs[REPORTED.index(100) - 1]
            share = f"{(ours - start) / (full - start):.0%}" if full > start else ""
            print(f"| `{corpus}` | {name} | {start:.{digits}f} | {cells} | {share} |")


def plot(path: Path, results: dict[str, dict[str, Any]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.5), layout="constrained")
    panels = figure.subplots(1, len(results), squeeze=False)[0]
    for axes, (corpus, result) in zip(panels, results.items(), strict=True):
        counts = result["documents"]
        for n, (order, name) in enumerate(ORDERS.items()):
            axes.plot(counts, result[order]["reviews"], f"C{n}.-", label=name)
        axes.plot(counts, result["queue"]["labels"], "C0--", label="The queue, with full labels")
        axes.set(title=corpus, xlabel="Documents reviewed", ylabel=result["measure"], xticks=counts)
    panels[0].legend(loc="lower right")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure what simulated reviews teach.")
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--only", nargs="+", default=CORPORA, metavar="CORPUS")
    parser.add_argument("--hold-out", action="store_true", help="score a third of train, not test")
    parser.add_argument("--cache", type=Path, help="keeps each corpus's results, and reuses them")
    parser.add_argument("--plot", type=Path, help="an image file to write")
    arguments = parser.parse_args()
    results, split = {}, "train" if arguments.hold_out else "test"
    for corpus in arguments.only:
        kept = arguments.cache and arguments.cache / f"review-{corpus}-{split}.json"
        if kept and kept.exists():
            results[corpus] = json.loads(kept.read_text())
            continue
        results[corpus] = measure(arguments.corpora, corpus, arguments.hold_out)
        if kept:
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(json.dumps(results[corpus]))
    print("In brackets is the score with the full labels of the same documents.\n")
    print_table(results)
    if arguments.plot:
        plot(arguments.plot, results)


if __name__ == "__main__":
    main()
