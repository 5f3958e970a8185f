"""What a document costs in a large collection, beside what it costs in a small one."""

from pathlib import Path
from statistics import median

import keadaemon
from benchmarks.collection import Source, collection, heaps_law
from benchmarks.processes import index_afresh


def size_of(database: Path, folder: Path) -> str:
    text = sum(path.stat().st_size for path in folder.rglob("*.txt")) / 1e6
    size = database.stat().st_size / 1e6
    return f"{size:,.1f} MB for {text:,.1f} MB of text, {size / text:.2f} times"


def measure(
    corpora: Path, scratch: Path, source: Source, few: int, many: int, runs: int
) -> list[str]:
    """The small collection is indexed `runs` times before the large one, and as often after."""
    small, large = (collection(corpora, scratch, size, source) for size in (few, many))
    small_database, database = (folder.with_suffix(".db") for folder in (small, large))
    times = [index_afresh(small_database, small).seconds for _ in range(runs)]
    usage = index_afresh(database, large)
    times += [index_afresh(small_database, small).seconds for _ in range(runs)]
    cost, small_cost = 1000 * usage.seconds / many, 1000 * median(times) / few
    phrases = keadaemon.open_index(database).status()["phrases"]
    factor, exponent = heaps_law(corpora, source)
    return [
        f"`index` of {many:,} {source.name}: {usage.seconds:.0f} s, {usage.peak_mb:.0f} MB of "
        f"memory and {usage.peak_wal_mb:.0f} MB of WAL at most",
        f"A document: {cost:.2f} ms, {cost / small_cost:.2f} times its cost among {few:,} "
        f"({small_cost:.2f} ms)",
        f"The writer's own CPU: {1000 * usage.own_cpu_seconds / many:.2f} ms a document, "
        f"a ceiling of {many / usage.own_cpu_seconds:.0f} a second",
        f"Database: {size_of(database, large)}; for {few:,}, {size_of(small_database, small)}",
        f"Phrases: {phrases:,}; Heaps' law on the real {source.name} "
        f"(exponent {exponent:.3f}) predicts {factor * many**exponent:,.0f}",
    ]
