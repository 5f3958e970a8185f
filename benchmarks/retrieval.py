"""Search quality: questions about the Cranfield abstracts, and authors' keyphrases as queries.

python -m benchmarks.retrieval CORPORA [--tune]

Documents are indexed without their labels. The baselines search a plain FTS5 table.
"""

import argparse
import json
import math
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Collection
from itertools import product
from pathlib import Path
from statistics import mean

from benchmarks.baselines import fill_fts5
from benchmarks.corpora import labels_of, texts_in
from benchmarks.processes import index_afresh
from keadaemon import open_index
from keadaemon._search import any_words

_DEPTH = 100
_CUTOFF = 10
_FOLDS = 5
_GRID = [any_words.Weights(*each) for each in product((0, 0.3, 0.6), (0, 1, 2, 4))]

# From a query to the names of the best documents' files.
System = Callable[[str], list[str]]


class _Collection:
    def __init__(self, paths: list[Path], scratch: Path) -> None:
        folder = scratch / "texts"
        folder.mkdir(parents=True)
        for path in paths:
            shutil.copy(path, folder)
        index_afresh(scratch / "index.db", folder)
        fill_fts5(str(folder), str(scratch / "plain.db"))
        self._index = open_index(scratch / "index.db")
        self._plain = sqlite3.connect(scratch / "plain.db")

    def bm25(self, query: str, between: str) -> list[str]:
        expression = '"{}"'.format(between.join(re.findall(r"\w+", query)))
        sql = "SELECT path FROM papers WHERE papers MATCH ? ORDER BY rank LIMIT ?"
        return [Path(path).stem for (path,) in self._plain.execute(sql, (expression, _DEPTH))]

    def search(self, query: str, limit: int, *, any_words: bool = False) -> list[str]:
        hits = self._index.search(query, limit, any_words=any_words).results
        return [Path(hit.path).stem for hit in hits]


def _ndcg(found: list[str], relevant: Collection[str]) -> float:
    gains = [1 / math.log2(rank + 2) for rank in range(_CUTOFF)]
    gained = sum(gain for gain, name in zip(gains, found, strict=False) if name in relevant)
    return gained / sum(gains[: len(relevant)])


def _questions(corpus: Path, scratch: Path, tune: bool) -> None:
    texts = _Collection(texts_in(corpus / "documents"), scratch)
    lines = (corpus / "queries.jsonl").read_text("utf-8").splitlines()
    questions = [json.loads(line) for line in lines]

    def scores(system: System) -> list[float]:
        return [_ndcg(system(each["query"]), each["relevant"]) for each in questions]

    systems: dict[str, System] = {
        "FTS5 BM25, any of the words": lambda query: texts.bm25(query, '" OR "'),
        "keadaemon": lambda query: texts.search(query, _CUTOFF),
        "keadaemon, `--any`": lambda query: texts.search(query, _CUTOFF, any_words=True),
    }
    print(f"| {len(questions):,} questions | nDCG@{_CUTOFF} |\n|---|--:|")
    for name, system in systems.items():
        print(f"| {name} | {mean(scores(system)):.3f} |", flush=True)
    if not tune:
        return
    results, shipped = {}, any_words.WEIGHTS
    for weights in _GRID:
        any_words.WEIGHTS = weights
        results[weights] = scores(systems["keadaemon, `--any`"])
        print(f"| {weights} | {mean(results[weights]):.3f} |", flush=True)
    any_words.WEIGHTS = shipped
    held_out = []
    for fold in range(_FOLDS):
        chosen = max(results.values(), key=lambda own: sum(own) - sum(own[fold::_FOLDS]))
        held_out += chosen[fold::_FOLDS]
    print(f"| Weights chosen on the other {_FOLDS - 1} of {_FOLDS} folds | {mean(held_out):.3f} |")


def _known_items(corpus: Path, split: str, scratch: Path) -> None:
    texts = _Collection(sorted(corpus.glob("*/*.txt")), scratch)
    queries = [(label, p.stem) for p in texts_in(corpus / split) for label in labels_of(p)]
    systems: dict[str, System] = {
        "FTS5 BM25, all the words": lambda query: texts.bm25(query, '" "'),
        "FTS5 BM25, the exact phrase": lambda query: texts.bm25(query, " "),
        "FTS5 BM25, the phrase and then the words": lambda query: list(
            dict.fromkeys(texts.bm25(query, " ") + texts.bm25(query, '" "'))
        )[:_DEPTH],
        "keadaemon": lambda query: texts.search(query, _DEPTH),
    }
    print(f"| {len(queries):,} queries | Mean reciprocal rank |\n|---|--:|")
    for name, system in systems.items():
        found = ((system(query), wanted) for query, wanted in queries)
        ranks = [1 / (names.index(want) + 1) if want in names else 0 for names, want in found]
        print(f"| {name} | {mean(ranks):.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--corpus", default="acm", help="whose keyphrases are the queries")
    parser.add_argument("--split", choices=("test", "train"), default="test")
    parser.add_argument("--tune", action="store_true", help="cross-validate the weights of --any")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        _questions(options.corpora / "cranfield", scratch / "questions", options.tune)
        print()
        _known_items(options.corpora / options.corpus, options.split, scratch / "known")


if __name__ == "__main__":
    main()
