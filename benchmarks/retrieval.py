"""Search quality: how high a paper ranks when the query is one of its author's keyphrases.

python -m benchmarks.retrieval CORPORA

All 1,300 acm papers are indexed without their labels. The baselines search a plain FTS5 table.
"""

import argparse
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean

from benchmarks.baselines import fill_fts5
from benchmarks.corpora import labels_of, texts_in
from benchmarks.processes import index_afresh
from keadaemon import open_index

_DEPTH = 100


def _bm25(db: sqlite3.Connection, expression: str) -> list[str]:
    sql = "SELECT path FROM papers WHERE papers MATCH ? ORDER BY rank LIMIT ?"
    return [path for (path,) in db.execute(sql, (expression, _DEPTH))]


def _systems(folder: Path, scratch: Path) -> dict[str, Callable[[str], list[str]]]:
    index_afresh(scratch / "index.db", folder)
    fill_fts5(str(folder), str(scratch / "plain.db"))
    index, plain = open_index(scratch / "index.db"), sqlite3.connect(scratch / "plain.db")

    def words(query: str) -> list[str]:
        return _bm25(plain, " ".join(f'"{word}"' for word in re.findall(r"\w+", query)) or '""')

    def phrase(query: str) -> list[str]:
        return _bm25(plain, '"{}"'.format(" ".join(re.findall(r"\w+", query))))

    return {
        "FTS5 BM25, all the words": words,
        "FTS5 BM25, the exact phrase": phrase,
        "FTS5 BM25, the phrase and then the words": lambda query: list(
            dict.fromkeys(phrase(query) + words(query))
        )[:_DEPTH],
        "keadaemon": lambda query: [hit.path for hit in index.search(query, _DEPTH).results],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--split", choices=("test", "train"), default="test")
    options = parser.parse_args()
    acm = options.corpora / "acm"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "papers").resolve()
        folder.mkdir()
        for path in acm.glob("*/*.txt"):
            shutil.copy(path, folder)
        papers = texts_in(acm / options.split)
        queries = [(label, str(folder / p.name)) for p in papers for label in labels_of(p)]
        print(f"| {len(queries):,} queries | Mean reciprocal rank |\n|---|--:|")
        for name, search in _systems(folder, Path(scratch)).items():
            found = ((search(query), wanted) for query, wanted in queries)
            ranks = [1 / (paths.index(want) + 1) if want in paths else 0 for paths, want in found]
            print(f"| {name} | {mean(ranks):.3f} |", flush=True)


if __name__ == "__main__":
    main()
