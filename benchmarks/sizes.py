"""CPU time and peak memory of `keadaemon index` as one file grows, and when it is refused.

    python -m benchmarks.sizes

Each figure is also given as a ratio to the same command on a 1 kB file, in the same run.
"""

import argparse
import gzip
import json
import random
import resource
import subprocess
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from pathlib import Path

from benchmarks.processes import index_afresh, keadaemon

MB = 1_000_000
SIZES = (0.5, 5, 50)
SAMPLE_SECONDS = 0.02
FUNCTION_WORDS = ("the", "of", "and", "a", "in", "to", "is", "for", "that", "with")


@dataclass(frozen=True)
class Case:
    label: str
    name: str
    write: Callable[[Path], object]
    # Megabytes of text, or None for a file that must be refused.
    size: float | None


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    refusal: str | None


def sentences() -> Iterator[str]:
    """Made-up prose whose word frequencies follow Zipf's law, so that its phrases keep growing."""
    chance = random.Random(0)
    syllables = [consonant + vowel for consonant in "bcdfglmnprstv" for vowel in "aeiou"]
    invented = ("".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(100_000))
    words = [*FUNCTION_WORDS, *invented]
    weights = list(accumulate(1 / rank for rank in range(1, len(words) + 1)))
    while True:
        yield " ".join(chance.choices(words, cum_weights=weights, k=18)).capitalize() + "."


def write_prose(size: float, separator: str, path: Path) -> None:
    with path.open("w") as target:
        room = int(size * MB)
        for sentence in sentences():
            room -= target.write((sentence + separator)[:room])
            if not room:
                return


def write_token(size: float, path: Path) -> None:
    path.write_bytes(b"a" * int(size * MB))


def write_sparse(size: int, path: Path) -> None:
    with path.open("wb") as target:
        target.truncate(size * MB)


def write_gzip_bomb(path: Path) -> None:
    path.write_bytes(gzip.compress(b"word " * (2 * MB)) * 1000)


def write_docx_bomb(size: int, path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("word/document.xml", "w") as member,
    ):
        member.write(b"<document><p><t>")
        for _ in range(size):
            member.write(b"word " * (MB // 5))


def cases(sizes: list[float]) -> Iterator[Case]:
    for size in sizes:
        yield Case(f"{size:g} MB of prose", "a.txt", partial(write_prose, size, "\n"), size)
    largest = max(sizes)
    yield Case(f"{largest:g} MB on one line", "a.txt", partial(write_prose, largest, " "), largest)
    yield Case(f"{largest:g} MB as one token", "a.txt", partial(write_token, largest), largest)
    yield Case("51 MB of text", "a.txt", partial(write_token, 51), None)
    yield Case("501 MB PDF", "a.pdf", partial(write_sparse, 501), None)
    yield Case("gzip that inflates to 10 GB", "a.txt.gz", write_gzip_bomb, None)
    yield Case(".docx that inflates to 400 MB", "a.docx", partial(write_docx_bomb, 400), None)


def cpu_of_children() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(case: Case) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        folder, database = Path(scratch, "papers"), Path(scratch, "index.db")
        folder.mkdir()
        case.write(folder / case.name)
        start = cpu_of_children()
        usage = index_afresh(database, folder, every=SAMPLE_SECONDS)
        seconds = cpu_of_children() - start
        errors = subprocess.check_output(keadaemon(database, "errors", "--json"))
    return Cost(seconds, usage.peak_mb, json.loads(errors)["reason"] if errors else None)


def report(case: Case, cost: Cost, baseline: Cost) -> bool:
    """Print the case's row. False if the file was refused and should not be, or the reverse."""
    extra = cost.seconds - baseline.seconds
    rate = f"{extra / case.size:.2f}" if case.size and case.size >= min(SIZES) else ""
    outcome = (cost.refusal or "indexed").partition(";")[0]
    print(
        f"| {case.label} | {cost.seconds:.2f} | {cost.seconds / baseline.seconds:.1f} | {rate} "
        f"| {cost.megabytes:.0f} | {cost.megabytes / baseline.megabytes:.1f} | {outcome} |",
        flush=True,
    )
    return outcome == "indexed" if case.size else outcome.startswith("too large")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--sizes", type=float, nargs="+", default=SIZES, metavar="MB")
    sizes = parser.parse_args().sizes
    small = Case("1 kB (baseline)", "a.txt", partial(write_prose, 0.001, "\n"), 0.001)
    baseline = sorted((measure(small) for _ in range(3)), key=lambda cost: cost.seconds)[1]
    print("| File | CPU seconds | Ratio | Extra s/MB | Peak MB | Ratio | Outcome |")
    print("|---|--:|--:|--:|--:|--:|---|")
    expected = [report(small, baseline, baseline)]
    expected += [report(case, measure(case), baseline) for case in cases(sizes)]
    if not all(expected):
        raise SystemExit("a file was not indexed or refused as the limits say it should be")


if __name__ == "__main__":
    main()
