"""The document frequencies that a reader keeps in memory, until any count changes."""

from collections.abc import Callable

import numpy as np

from keadaemon._extraction.arrays import Keys
from keadaemon._store import frequency_buckets
from keadaemon._store.connection import Connection
from keadaemon._store.frequency_buckets import BUCKETS, COUNT_BITS, COUNT_MASK, Counts, Packed

_RECENT_BITS = 18
# At 8 bytes each, for all the workers together.
_MOST_REPEATED = 20_000_000
_PARTS = 64


def _version(db: Connection) -> int:
    # Every change to a count goes through the journal, whose ids are never used again. Only a
    # rebuild does not, and it leaves both tables empty.
    sql = """SELECT total(seq) FROM sqlite_sequence WHERE name = 'frequency_changes' AND
             (EXISTS (SELECT 1 FROM frequencies) OR EXISTS (SELECT 1 FROM frequency_changes))"""
    return int(db.execute(sql).fetchone()[0])


def _all_repeated(db: Connection, most: int) -> Packed | None:
    # Filled a part at a time, since joining the parts would take twice the memory.
    entries, end = np.empty(most, np.uint64), 0
    buckets, sizes = [], []
    for number, low in enumerate(range(0, BUCKETS, BUCKETS // _PARTS), 1):
        part = frequency_buckets.read_repeated(db, range(low, low + BUCKETS // _PARTS))
        start, end = end, end + len(part.entries)
        if end * _PARTS > most * number:
            return None
        entries[start:end] = part.entries
        buckets.append(part.buckets)
        sizes.append(part.sizes)
    return Packed.of(np.concatenate(buckets), np.concatenate(sizes), entries[:end])


class FrequencyCache:
    def __init__(self, workers: int = 1) -> None:
        self._most_repeated = _MOST_REPEATED // workers
        self._version: int | None = None
        self._clear()

    def _clear(self) -> None:
        # A key's top bits choose its slot, and the slot holds its other bits above its count.
        self._slots = np.zeros(1 << _RECENT_BITS, np.uint64)
        self._repeated: Packed | None = None
        self._wanted = 0

    def _follow(self, db: Connection) -> None:
        if (version := _version(db)) != self._version:
            self._version = version
            self._clear()

    def recent(self, db: Connection, keys: Keys, read: Callable[[Keys], Counts]) -> Counts:
        """Most of a document's keys are in others too. `read` gives those that are not here."""
        self._follow(db)
        homes = (keys >> np.uint64(56 - _RECENT_BITS)).view(np.int64)
        # The top bit marks a slot that is in use.
        tails = keys << COUNT_BITS + np.uint64(2) >> np.uint64(2) | np.uint64(1 << 63)
        counts = self._slots[homes] ^ tails
        absent = np.flatnonzero(counts > COUNT_MASK)
        if len(absent):
            counts[absent] = read(keys[absent])
            self._slots[homes[absent]] = tails[absent] | counts[absent]
        return counts.view(np.int64)

    def repeated(self, db: Connection, wanted: int) -> Packed | None:
        """Every count above one, once so many keys are `wanted` that reading them all is quicker.

        The journal must be empty. None also if there are too many to keep.
        """
        self._follow(db)
        before, self._wanted = self._wanted, self._wanted + wanted
        if before < BUCKETS // 4 <= self._wanted:
            self._repeated = _all_repeated(db, self._most_repeated)
        return self._repeated
