"""The peak memory of all the processes of a command together, which is to stay under 1 GB.

python -m benchmarks.memory CORPORA SCRATCH
"""

import argparse
import subprocess
import time
from collections.abc import Iterator
from itertools import chain, zip_longest
from pathlib import Path

from benchmarks.processes import delete_index, keadaemon, watched
from keadaemon import KeadaemonError, open_index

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


def _stop_when_settled(daemon: subprocess.Popen[bytes], database: Path) -> None:
    try:
        while daemon.poll() is None and not _is_settled(database):
            time.sleep(1)
    finally:
        daemon.terminate()


def _is_settled(database: Path) -> bool:
    try:
        status = open_index(database).status()
    except KeadaemonError:  # the daemon has not made it yet
        return False
    return bool(status["documents"]) and not status["pending"] and not any(status["work"].values())


def peak_mb(verb: str, folder: Path, scratch: Path, settings: str) -> float:
    """`verb` is `index` or `run`."""
    database, config = scratch / "memory.db", scratch / "memory.toml"
    delete_index(database)
    config.write_text(settings)
    command = [*keadaemon(database, verb, folder), "--config", config]
    command += ["--port", "0"] if verb == "run" else []
    with (
        subprocess.Popen(command, stdout=subprocess.DEVNULL) as process,
        watched(process.pid, database, _SAMPLE_SECONDS) as usage,
    ):
        if verb == "run":
            _stop_when_settled(process, database)
        if process.wait():
            raise SystemExit(f"{verb} exited with status {process.returncode}")
    if errors := subprocess.check_output(keadaemon(database, "errors", "--json")):
        raise SystemExit(f"not every file was indexed: {errors.decode()}")
    return usage.peak_mb


def measure(corpora: Path, scratch: Path) -> Iterator[str]:
    """The acm papers have labels, so a model is trained too."""
    papers, volume = corpora / "acm", long_text(corpora, scratch)
    for verb, name, folder in (
        ("index", "the acm papers", papers),
        ("index", "papers/pdf", corpora / "papers/pdf"),
        ("index", "one text of 50 MB", volume),
        ("run", "the acm papers", papers),
        ("run", "one text of 50 MB", volume),
    ):
        usual, four = (peak_mb(verb, folder, scratch, each) for each in ("", "workers = 4"))
        yield f"Peak memory of `{verb}` on {name}: {usual:.0f} MB, or {four:.0f} MB with 4 workers"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpora", type=Path)
    parser.add_argument("scratch", type=Path)
    options = parser.parse_args()
    for line in measure(options.corpora, options.scratch.resolve()):
        print(line, flush=True)


if __name__ == "__main__":
    main()
