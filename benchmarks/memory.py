"""The peak memory of all the processes of `index` together, which is to stay under 1 GB.

python -m benchmarks.memory CORPORA SCRATCH
"""

import argparse
import subprocess
from collections.abc import Iterator
from itertools import chain, zip_longest
from pathlib import Path

from benchmarks.processes import delete_index, keadaemon, watched

_LONG_TEXT_BYTES = 50_000_000
_SAMPLE_SECONDS = 0.02
# Of different fields, so that the text's words are as varied as those of a real volume.
_FULL_TEXTS = ("acm", "cstr", "elife", "elsevier", "humanities", "pubmed")


def long_text(corpora: Path, scratch: Path) -> Path:
    """A folder with one text of the greatest size allowed, made of papers joined."""
    path = scratch / "long-text/volume.txt"
    if not path.exists():
        lists = [sorted((corpora / name / "train").glob("*.txt")) for name in _FULL_TEXTS]
        text = bytearray()
        for paper in filter(None, chain.from_iterable(zip_longest(*lists))):
            if len(text) + len(more := paper.read_bytes()) < _LONG_TEXT_BYTES:
                text += more + b"\n"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
    return path.parent


def peak_mb(folders: list[Path], scratch: Path, settings: str) -> float:
    database, config = scratch / "memory.db", scratch / "memory.toml"
    delete_index(database)
    config.write_text(settings)
    command = [*keadaemon(database, "index", *folders), "--config", config]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    with watched(process.pid, database, _SAMPLE_SECONDS) as usage:
        if process.wait():
            raise SystemExit(f"index exited with status {process.returncode}")
    if errors := subprocess.check_output(keadaemon(database, "errors", "--json")):
        raise SystemExit(f"not every file was indexed: {errors.decode()}")
    return usage.peak_mb


def measure(corpora: Path, scratch: Path) -> Iterator[str]:
    """A line for each kind of collection. The papers have labels, so a model is trained too."""
    papers, volume = corpora / "acm", long_text(corpora, scratch)
    collections = {
        "the acm papers": [papers],
        "papers/pdf": [corpora / "papers/pdf"],
        "one text of 50 MB": [volume],
        "that text and the acm papers": [volume, papers],
    }
    for name, folders in collections.items():
        usual, four = (peak_mb(folders, scratch, settings) for settings in ("", "workers = 4"))
        yield f"Peak memory for {name}: {usual:.0f} MB, and {four:.0f} MB with four workers"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("scratch", type=Path)
    options = parser.parse_args()
    for line in measure(options.corpora, options.scratch.resolve()):
        print(line, flush=True)


if __name__ == "__main__":
    main()
