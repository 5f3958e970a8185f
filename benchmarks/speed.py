"""Speed, as ratios to baselines in the same run, and how it holds at scale.

python -m benchmarks.speed CORPORA SCRATCH [--earlier PROGRAM]
python -m benchmarks.speed CORPORA SCRATCH --runs 1 --only many_abstracts

SCRATCH needs about 150 kB a paper and 10 kB an abstract. The generated documents are kept there for
the next run. PROGRAM is the command of another release, which then gets a column of its own.
"""

import argparse
import compileall
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import keadaemon as package
from benchmarks import memory, scale, serving
from benchmarks.collection import ABSTRACTS, PAPERS, collection
from benchmarks.processes import Command, Times, delete_index, keadaemon, timed

_FEW_PAPERS, _FEW_ABSTRACTS, _REAL_ABSTRACTS = 2000, 20_000, 6000
_QUICK_RUNS = 21
_BASELINES = (sys.executable, "-m", "benchmarks.baselines")
_START_UP = (sys.executable, "-c", "import sqlite3")


@dataclass(frozen=True)
class Bench:
    corpora: Path
    scratch: Path
    papers: int
    abstracts: int
    runs: int
    earlier: Path | None

    @property
    def folder(self) -> Path:
        return collection(self.corpora, self.scratch, self.papers)

    @property
    def database(self) -> Path:
        return self.folder.with_suffix(".db")

    def commands(self, name: str, *arguments: str | Path) -> list[Command]:
        """This release's, and then the earlier one's, each with an index of its own."""
        ours = keadaemon(self.scratch / f"{name}.db", *arguments)
        theirs = keadaemon(self.scratch / f"earlier-{name}.db", *arguments)
        return [ours, [self.earlier, *theirs[1:]]] if self.earlier else [ours]

    def afresh(self, name: str, command: Command) -> Times:
        for prefix in ("", "earlier-"):
            if (database := self.scratch / f"{prefix}{name}.db") in command:
                delete_index(database)
        return timed(command)

    def copy(self, name: str, paths: Iterable[Path]) -> Path:
        folder = self.scratch / name
        folder.mkdir(exist_ok=True)
        for path in paths:
            if not (folder / path.name).exists():
                shutil.copy(path, folder)
        return folder


def row(
    work: str, ours: Sequence[float], theirs: float, targets: str = "| ", *, inverse: bool = False
) -> None:
    """`ours` has this release's seconds, and perhaps the earlier one's."""
    ratios = [f"{theirs / each:.0f}" if inverse else f"{each / theirs:.2f}" for each in ours]
    cells = (work, f"{ours[0]:.3g} s", f"{theirs:.3g} s", *[*ratios, ""][:2], targets)
    print("|", " | ".join(cells), "|", flush=True)


def medians(runs: int, commands: Sequence[Command], run: Callable[[Command], Times]) -> list[Times]:
    """The commands take turns, so that a change in the machine's speed falls on all alike."""
    rounds = [[run(command) for command in commands] for _ in range(runs)]
    return [_median(column) for column in zip(*rounds, strict=True)]


def _median(times: Sequence[Times]) -> Times:
    return Times(*map(median, zip(*times, strict=True)))


def extract(bench: Bench) -> list[str]:
    folder = bench.corpora / "cstr/test"
    commands = bench.commands("none", "extract", "--json", folder)
    before = medians(bench.runs, commands, timed)
    yake = timed([*_BASELINES, "yake", folder])
    after = medians(bench.runs, commands, timed)
    ours = list(map(_median, zip(before, after, strict=True)))
    work = "`extract` over cstr/test, times as fast as YAKE"
    row(work, [each.wall for each in ours], yake.wall, "70 | 100", inverse=True)
    row("The same for each core, by CPU time", [each.cpu for each in ours], yake.cpu, inverse=True)
    return []


def _beside_fts5(bench: Bench, folder: Path, work: str, targets: str) -> list[str]:
    plain = [*_BASELINES, "fts5", folder, bench.scratch / "plain.db"]
    commands = [*bench.commands(folder.name, "index", folder), plain]
    *ours, theirs = medians(bench.runs, commands, partial(bench.afresh, folder.name))
    row(f"`index` of {work}, to plain FTS5", [each.wall for each in ours], theirs.wall, targets)
    return [f"Database for {work}: {scale.size_of(folder.with_suffix('.db'), folder)}"]


def index(bench: Bench) -> list[str]:
    folder = bench.copy("acm", (bench.corpora / "acm").glob("*/*.txt"))
    return _beside_fts5(bench, folder, "the 1,300 acm papers", "6 | 3")


def abstracts(bench: Bench) -> list[str]:
    paths = sorted((bench.corpora / "montreal/train").glob("*.txt"))[:_REAL_ABSTRACTS]
    work = f"{len(paths):,} montreal abstracts"
    return _beside_fts5(bench, bench.copy("abstracts", paths), work, "12 | 5")


def pdfs(bench: Bench) -> list[str]:
    folder = bench.corpora / "papers/pdf"
    commands = [*bench.commands("pdfs", "index", folder), [*_BASELINES, "pdfium", folder]]
    *ours, theirs = medians(bench.runs, commands, partial(bench.afresh, "pdfs"))
    work = "`index` of papers/pdf, CPU, to PDFium's bare text"
    row(work, [each.cpu for each in ours], theirs.cpu, "4 | 2")
    return []


def many_papers(bench: Bench) -> list[str]:
    sizes = _FEW_PAPERS, bench.papers
    return scale.measure(bench.corpora, bench.scratch, PAPERS, *sizes, bench.runs)


def many_abstracts(bench: Bench) -> list[str]:
    sizes = _FEW_ABSTRACTS, bench.abstracts
    return scale.measure(bench.corpora, bench.scratch, ABSTRACTS, *sizes, bench.runs)


def commands(bench: Bench) -> list[str]:
    query = keadaemon(bench.database, "query", "cut elimination")
    restart = keadaemon(bench.database, "index", bench.folder)
    timed(restart)
    find = ("find", bench.folder, "-type", "f", "-printf", "%s %T@ %i\\n")
    times = medians(_QUICK_RUNS, [query, restart, _START_UP, find], timed)
    asked, restarted, started, found = (each.wall for each in times)
    row(f"`query` at {bench.papers:,} papers, to a bare Python", [asked], started, "4 | 3")
    row("A restart with nothing changed, to that and `find`", [restarted], started + found)
    return []


def daemon(bench: Bench) -> list[str]:
    return serving.measure(bench.corpora, bench.folder, bench.database)


def common_words(bench: Bench) -> list[str]:
    """In whichever of the generated collections have been indexed."""
    papers = (f"papers-{size}.db" for size in (_FEW_PAPERS, bench.papers))
    abstracts = (f"abstracts-{size}.db" for size in (_FEW_ABSTRACTS, bench.abstracts))
    databases = (bench.scratch / name for name in (*papers, *abstracts))
    return list(serving.common_words(filter(Path.exists, databases)))


def peak_memory(bench: Bench) -> list[str]:
    return list(memory.measure(bench.corpora, bench.scratch))


_USUAL = (extract, index, abstracts, pdfs, many_papers, commands, common_words, daemon, peak_memory)
_PARTS = {part.__name__: part for part in (*_USUAL, many_abstracts)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("scratch", type=Path)
    parser.add_argument("--papers", type=int, default=20_000)
    parser.add_argument("--abstracts", type=int, default=500_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--earlier", type=Path)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=[p.__name__ for p in _USUAL])
    options = vars(parser.parse_args())
    # As pip would: an editable install may never have been allowed to write its bytecode.
    compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    only = options.pop("only")
    bench = Bench(**options | {"scratch": options["scratch"].resolve()})
    bench.scratch.mkdir(parents=True, exist_ok=True)
    print("| Work | Time | Baseline's | Ratio | Earlier release | At least | Goal |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    notes = [note for name in only for note in _PARTS[name](bench)]
    print("", *(f"- {note}" for note in notes), sep="\n")


if __name__ == "__main__":
    main()
