"""Speed, as ratios to baselines in the same run, and how it holds at scale.

python -m benchmarks.speed CORPORA SCRATCH
python -m benchmarks.speed CORPORA SCRATCH --papers 46000 --runs 1 --only scale commands daemon

SCRATCH needs about 150 kB a paper. The generated papers are kept there for the next run.
"""

import argparse
import compileall
import shutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import keadaemon as package
from benchmarks import serving
from benchmarks.collection import collection, heaps_law
from benchmarks.processes import (
    Command,
    delete_index,
    index_afresh,
    keadaemon,
    seconds,
    seconds_of_cpu,
)

_SMALL = 2000
_ABSTRACTS = 6000
_QUICK_RUNS = 21
_BASELINES = (sys.executable, "-m", "benchmarks.baselines")
_START_UP = (sys.executable, "-c", "import sqlite3")


@dataclass(frozen=True)
class Bench:
    corpora: Path
    scratch: Path
    papers: int
    runs: int

    @property
    def database(self) -> Path:
        return self.scratch / f"index-{self.papers}.db"

    @property
    def folder(self) -> Path:
        return collection(self.corpora, self.scratch, self.papers)


def row(work: str, ours: float, baseline: str, theirs: float, unit: str) -> None:
    ratio = f"{ours / theirs:.2f}×" if ours > theirs / 2 else f"{theirs / ours:.0f}× faster"
    cells = (work, f"{ours:.3g} {unit}", baseline, f"{theirs:.3g} {unit}", ratio)
    print("|", " | ".join(cells), "|", flush=True)


def medians(runs: int, *commands: Command) -> list[float]:
    """The commands take turns, so that a change in the machine's mood falls on all alike."""
    rounds = [[seconds(command) for command in commands] for _ in range(runs)]
    return [median(column) for column in zip(*rounds, strict=True)]


def extract(bench: Bench) -> list[str]:
    folder = bench.corpora / "cstr/test"
    command = keadaemon(bench.scratch / "none.db", "extract", "--json", folder)
    before = [seconds(command) for _ in range(bench.runs)]
    yake = seconds([*_BASELINES, "yake", folder])
    ours = median(before + [seconds(command) for _ in range(bench.runs)])
    row("`extract` over cstr/test", ours, "YAKE", yake, "s")
    return []


def _beside_fts5(bench: Bench, name: str, paths: Iterable[Path], work: str) -> None:
    folder = bench.scratch / name
    folder.mkdir(exist_ok=True)
    for path in paths:
        shutil.copy(path, folder)
    plain = [*_BASELINES, "fts5", folder, bench.scratch / "plain.db"]
    pairs = [
        (index_afresh(bench.scratch / f"{name}.db", folder).seconds, seconds(plain))
        for _ in range(bench.runs)
    ]
    ours, theirs = map(median, zip(*pairs, strict=True))
    row(work, ours, "plain FTS5", theirs, "s")


def index(bench: Bench) -> list[str]:
    paths = (bench.corpora / "acm").glob("*/*.txt")
    _beside_fts5(bench, "acm", paths, "`index` of the 1,300 acm texts")
    return []


def abstracts(bench: Bench) -> list[str]:
    paths = sorted((bench.corpora / "montreal/train").glob("*.txt"))[:_ABSTRACTS]
    _beside_fts5(bench, "abstracts", paths, f"`index` of {len(paths):,} montreal abstracts")
    return []


def pdfs(bench: Bench) -> list[str]:
    folder, database = bench.corpora / "papers/pdf", bench.scratch / "pdfs.db"
    commands, pairs = (keadaemon(database, "index", folder), [*_BASELINES, "pdfium", folder]), []
    for _ in range(bench.runs):
        delete_index(database)
        pairs.append([seconds_of_cpu(command) for command in commands])
    ours, theirs = map(median, zip(*pairs, strict=True))
    row("`index` of papers/pdf, CPU", ours, "PDFium's bare text", theirs, "s")
    return []


def scale(bench: Bench) -> list[str]:
    few, folder = collection(bench.corpora, bench.scratch, _SMALL), bench.folder
    small = [index_afresh(bench.scratch / "small.db", few).seconds for _ in range(bench.runs)]
    large = index_afresh(bench.database, folder)
    small += [index_afresh(bench.scratch / "small.db", few).seconds for _ in range(bench.runs)]
    cost, small_cost = 1000 * large.seconds / bench.papers, 1000 * median(small) / _SMALL
    work = f"Cost a document at {bench.papers:,} papers"
    row(work, cost, f"at {_SMALL:,}", small_cost, "ms")
    text = sum(path.stat().st_size for path in folder.rglob("*.txt")) / 1e6
    size = bench.database.stat().st_size / 1e6
    phrases = package.open_index(bench.database).status()["phrases"]
    factor, exponent = heaps_law(bench.corpora)
    return [
        f"`index` of {bench.papers:,} papers: {large.seconds:.0f} s, {large.peak_mb:.0f} MB of "
        f"memory and {large.peak_wal_mb:.0f} MB of WAL at most",
        f"The writer's own CPU: {1000 * large.own_cpu_seconds / bench.papers:.2f} ms a paper, "
        f"a ceiling of {bench.papers / large.own_cpu_seconds:.0f} papers a second",
        f"Database: {size:,.0f} MB for {text:,.0f} MB of text, {size / text:.2f} times",
        f"Phrases: {phrases:,}; Heaps' law on the real papers "
        f"(exponent {exponent:.3f}) predicts {factor * bench.papers**exponent:,.0f}",
    ]


def commands(bench: Bench) -> list[str]:
    query = keadaemon(bench.database, "query", "cut elimination")
    restart = keadaemon(bench.database, "index", bench.folder)
    seconds(restart)
    find = ("find", bench.folder, "-type", "f", "-printf", "%s %T@ %i\\n")
    times = [1000 * s for s in medians(_QUICK_RUNS, query, restart, _START_UP, find)]
    asked, restarted, started, found = times
    bare = '`python -c "import sqlite3"`'
    row(f"`query` at {bench.papers:,} papers", asked, bare, started, "ms")
    work = "Restart with nothing changed"
    row(work, restarted, "that, plus `find`", started + found, "ms")
    return []


def daemon(bench: Bench) -> list[str]:
    return serving.measure(bench.corpora, bench.folder, bench.database)


_PARTS = {
    part.__name__: part for part in (extract, index, abstracts, pdfs, scale, commands, daemon)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("scratch", type=Path)
    parser.add_argument("--papers", type=int, default=20_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=list(_PARTS))
    options = parser.parse_args()
    # As pip would: an editable install may never have been allowed to write its bytecode.
    compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    options.scratch.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.corpora, options.scratch.resolve(), options.papers, options.runs)
    print("| Work | keadaemon | Baseline | Its time | Ratio |")
    print("|---|--:|---|--:|--:|")
    notes = [note for name in options.only for note in _PARTS[name](bench)]
    print("", *(f"- {note}" for note in notes), sep="\n")


if __name__ == "__main__":
    main()
