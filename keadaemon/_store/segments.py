"""Merges the segments of the FTS5 indexes once writing has stopped.

A search looks each of its words up in every segment, and a large import leaves about twenty.
"""

from keadaemon._store.connection import Connection
from keadaemon._store.fts import INDEXES, IndexName
from keadaemon._store.writer import Writer

# A merge rewrites the whole index, so it waits until this many pages, and this share of them, are
# outside the largest segment. That keeps its cost for each document level.
_LEAST_PAGES, _LEAST_TEXT_PAGES, _LEAST_SHARE = 512, 2048, 0.25
_PAGES_A_SLICE = 256


class SegmentMerger:
    """Merges a slice at a time. Segments that arrive during a merge are left for the next."""

    def __init__(self) -> None:
        self._merging: IndexName | None = None

    def step(self, writer: Writer) -> bool:
        """False when nothing was left to do."""
        index = self._merging or index_to_merge(writer.db)
        if index is None:
            return False
        with writer.transaction() as db:
            goes_on = merge_slice(db, index, is_first=self._merging is None)
        was_merging, self._merging = self._merging is not None, index if goes_on else None
        return goes_on or was_merging


def index_to_merge(db: Connection) -> IndexName | None:
    """A merge that was cut off is still due."""
    for index in INDEXES:
        sql = f"SELECT max(pgno) / 2 - 1 FROM {index}_idx GROUP BY segid"
        sizes = [pages for (pages,) in db.execute(sql)]
        scattered = sum(sizes) - max(sizes, default=0)
        least = _LEAST_TEXT_PAGES if index == "text_index" else _LEAST_PAGES
        if scattered >= max(least, _LEAST_SHARE * sum(sizes)) and _has_room(db, index):
            return index
    return None


def _has_room(db: Connection, index: IndexName) -> bool:
    """Each merge adds a level, and older SQLites take an index with very many for damaged.
    Their number follows the first four bytes of FTS5's structure record."""
    sql = f"SELECT substr(block, 5, 1) < x'3c' FROM {index}_data WHERE id = 10"
    return bool(db.execute(sql).fetchone()[0])


def merge_slice(db: Connection, index: IndexName, *, is_first: bool) -> bool:
    """False when nothing was left to do."""
    before = db.total_changes
    pages = -_PAGES_A_SLICE if is_first else _PAGES_A_SLICE
    db.execute(f"INSERT INTO {index} ({index}, rank) VALUES ('merge', ?)", (pages,))
    return db.total_changes - before > 1
