"""What it costs to change one record of a large catalogue, beside the cost of indexing it all.

python -m benchmarks.catalogue --records 50000
"""

import argparse
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.processes import keadaemon, timed
from tests.support import paper, subject

_FILES_A_FOLDER = 500
_ROWS = """SELECT documents.*, (SELECT group_concat(phrase || score) FROM keyphrases
                                WHERE document_id = id) FROM documents"""


def _name(number: int) -> str:
    return f"files/{number // _FILES_A_FOLDER}/p{number}.txt"


def _entry(number: int, title: str) -> str:
    """As Zotero writes it on another computer."""
    return f"""@article{{work{number},
  title = {{{title}}},
  author = {{M{{\\"u}}ller, Author{number % 997} and Writer{number % 89}, B.}},
  journal = {{Journal of {subject(number // 7).title()}s}},
  year = {{{1980 + number % 45}}},
  abstract = {{{" ".join(paper(number).split())}}},
  keywords = {{{subject(number)}, {subject(number + 1)}}},
  file = {{Full Text:/home/someone/Zotero/{_name(number)}:text/plain}},
}}

"""


def _index(database: Path, folder: Path) -> tuple[float, float]:
    """The time that it took, and the CPU time of all its processes."""
    start = time.perf_counter()
    cpu = timed(keadaemon(database, "index", folder)).cpu
    return time.perf_counter() - start, cpu


def _rows(database: Path) -> set[tuple[object, ...]]:
    with closing(sqlite3.connect(f"file:{database}?mode=ro", uri=True)) as db:
        return set(db.execute(_ROWS))


def measure(scratch: Path, records: int) -> None:
    folder, database = scratch / "library", scratch / "index.db"
    for number in range(records):
        path = folder / _name(number)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(paper(number))
    entries = [_entry(number, f"Work number {number}") for number in range(records)]
    catalogue = folder / "library.bib"
    catalogue.write_text("".join(entries))
    print(f"{records:,} documents, and a catalogue of {catalogue.stat().st_size / 1e6:.0f} MB\n")
    print("| `index` | Seconds | CPU seconds | Of the first run | Documents changed |")
    print("|---|--:|--:|--:|--:|")
    first, before, changed = None, set(), 0
    for work in ("The first run", "Nothing has changed", "One record has changed"):
        if work.startswith("One"):
            entries[1] = _entry(1, "A corrected title,\n    on two lines")
            catalogue.write_text("".join(entries))
        taken, cpu = _index(database, folder)
        first, after = first or cpu, _rows(database)
        changed, before = len(after - before), after
        print(f"| {work} | {taken:.1f} | {cpu:.1f} | {cpu / first:.1%} | {changed:,} |", flush=True)
    if changed != 1:
        raise SystemExit(f"changing one record changed {changed} documents")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--records", type=int, default=50_000)
    records = parser.parse_args().records
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch).resolve(), records)


if __name__ == "__main__":
    main()
