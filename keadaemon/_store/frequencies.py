"""The document-frequency table: packed buckets, plus a journal of changes merged in key order.

A paper has thousands of candidates, scattered over the whole table. A row for each would dirty a
page for each. So a commit appends one sorted run of changes, and runs are merged a slice of
buckets at a time.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Keys, run_starts
from keadaemon._store import languages, state
from keadaemon._store.connection import Connection, snapshot

Counts = NDArray[np.int64]
# Runs of changes by id. They never change, so they can be kept, and shared between threads.
Journal = dict[int, tuple[Keys, NDArray[np.int32]]]

_BUCKETS = 1 << 16
_SLICE_BUCKETS = 2048
_TAIL_BITS = np.uint64(40)
_COUNT_BITS = np.uint64(24)
_COUNT_MASK = np.uint64((1 << 24) - 1)
_RECENT_BITS = 18
_NO_KEYS: Keys = np.zeros(0, np.uint64)


class DocumentKeys(NamedTuple):
    """A document's keys, sorted and distinct, and the language that they are counted in."""

    keys: Keys
    language: str

    def as_stored(self) -> Keys:
        mask = languages.key_mask(self.language)
        return np.sort(self.keys ^ np.uint64(mask)) if mask else self.keys


def record(db: Connection, added: Sequence[DocumentKeys], removed: Sequence[DocumentKeys]) -> None:
    """Counts some documents in and others out."""
    if not added and not removed:
        return
    keys, deltas = _tally(added)
    if removed:
        gone, times = _tally(removed)
        keys, deltas = _sum_by_key([(keys, deltas), (gone, -times)])
    if len(keys):
        db.execute(
            "INSERT INTO frequency_changes (size, keys, deltas) VALUES (?, ?, ?)",
            (len(keys), keys.astype("<u8", copy=False).data, deltas.astype("<i4").data),
        )
    changes = Counter(document.language for document in added)
    changes.subtract(document.language for document in removed)
    languages.change_counts(db, changes)


def _tally(documents: Sequence[DocumentKeys]) -> tuple[Keys, Counts]:
    stored = (document.as_stored() for document in documents)
    return np.unique(np.concatenate([_NO_KEYS, *stored]), return_counts=True)


def _sum_by_key(runs: Sequence[tuple[Keys, NDArray[np.signedinteger]]]) -> tuple[Keys, Counts]:
    """Sorted, distinct keys and their totals, without those that total zero."""
    keys = np.concatenate([_NO_KEYS, *(keys for keys, _ in runs)])
    if not len(keys):
        return keys, np.zeros(0, np.int64)
    deltas = np.concatenate([deltas for _, deltas in runs])
    # Nearly every change fits the byte that a key leaves free, and a sort is several times as fast
    # as an argsort. What does not fit is added afterwards.
    small = deltas.astype(np.int8)
    large = np.flatnonzero(small != deltas)
    packed = keys << np.uint64(8) | small.view(np.uint8)
    packed.sort()
    ordered = packed >> np.uint64(8)
    firsts = np.flatnonzero(run_starts(ordered))
    totals = np.add.reduceat(packed.astype(np.int8), firsts, dtype=np.int64)
    ordered = ordered[firsts]
    np.add.at(totals, ordered.searchsorted(keys[large]), deltas[large] - small[large])
    return (ordered, totals) if totals.all() else (ordered[totals != 0], totals[totals != 0])


def _buckets_of(keys: Keys) -> list[int]:
    buckets = keys >> _TAIL_BITS
    return list(buckets[run_starts(buckets)].tolist())


class RecentCounts:
    """The counts that one reader looked up lately. Most of a document's keys are in others too.

    A key's top bits choose its slot, and the slot holds its other bits above its count.
    """

    def __init__(self) -> None:
        self._version: int | None = None
        self._slots = _NO_KEYS

    def get(self, keys: Keys, version: int, read: Callable[[Keys], Counts]) -> Counts:
        """`version` differs whenever a count could, and `read` gives those that are not here."""
        if version != self._version:
            self._version, self._slots = version, np.zeros(1 << _RECENT_BITS, np.uint64)
        homes = (keys >> np.uint64(56 - _RECENT_BITS)).view(np.int64)
        # The top bit marks a slot that is in use.
        tails = keys << _COUNT_BITS + np.uint64(2) >> np.uint64(2) | np.uint64(1 << 63)
        counts = self._slots[homes] ^ tails
        absent = np.flatnonzero(counts > _COUNT_MASK)
        if len(absent):
            counts[absent] = read(keys[absent])
            self._slots[homes[absent]] = tails[absent] | counts[absent]
        return counts.view(np.int64)


class StoredFrequencies:
    """Reads and merges the table. `documents` and `lookup` are about one language."""

    def __init__(
        self,
        db: Connection,
        journal: Journal | None = None,
        language: str = "english",
        recent: RecentCounts | None = None,
    ) -> None:
        self._db, self._language, self._recent = db, language, recent
        self._runs = {} if journal is None else journal

    @property
    def documents(self) -> int:
        own = languages.counted(self._db).get(self._language)
        return own.documents if own else 0

    def in_language(self, language: str) -> "StoredFrequencies":
        return StoredFrequencies(self._db, self._runs, language, self._recent)

    def lookup(self, keys: Keys) -> Counts:
        """The frequency of each of `keys`, which are sorted and distinct."""
        with snapshot(self._db):
            own = languages.counted(self._db).get(self._language)
            if own is None:
                return np.zeros(len(keys), np.int64)
            if not own.key_mask:
                return self._counts(keys)
            stored = keys ^ np.uint64(own.key_mask)
            order = stored.argsort()
            counts = np.empty(len(keys), np.int64)
            counts[order] = self._counts(stored[order])
            return counts

    def _counts(self, keys: Keys) -> Counts:
        if self._recent is None:
            return self._stored_counts(keys)
        # Every change to a count goes through the journal, whose ids are never used again. Only
        # a rebuild does not, and it leaves both tables empty.
        sql = """SELECT total(seq) FROM sqlite_sequence WHERE name = 'frequency_changes' AND
                 (EXISTS (SELECT 1 FROM frequencies) OR EXISTS (SELECT 1 FROM frequency_changes))"""
        version = int(self._db.execute(sql).fetchone()[0])
        return self._recent.get(keys, version, self._stored_counts)

    def _stored_counts(self, keys: Keys) -> Counts:
        counts = np.zeros(len(keys), np.int64)
        for start in range(0, len(keys), _SLICE_BUCKETS):
            part = slice(start, start + _SLICE_BUCKETS)
            counts[part] = self._merged_counts(keys[part])
        for run_keys, deltas in self._unmerged():
            at = np.minimum(np.searchsorted(run_keys, keys), len(run_keys) - 1)
            counts += np.where(run_keys[at] == keys, deltas[at], 0)
        return counts

    def _read_buckets(self, buckets: Sequence[int]) -> tuple[Keys, Counts, Keys]:
        """Those of `buckets` that exist, the number of entries in each, and all their entries."""
        rows = self._db.execute(
            "SELECT bucket, entries FROM json_each(?) CROSS JOIN frequencies ON bucket = value",
            (json.dumps(buckets),),
        ).fetchall()
        found, blobs = zip(*rows, strict=True) if rows else ((), ())
        sizes = np.fromiter(map(len, blobs), np.int64, len(blobs)) // 8
        return np.array(found, np.uint64), sizes, np.frombuffer(b"".join(blobs), "<u8")

    def _merged_counts(self, keys: Keys) -> Counts:
        buckets, sizes, entries = self._read_buckets(_buckets_of(keys))
        if not len(entries):
            return np.zeros(len(keys), np.int64)
        row = np.minimum(np.searchsorted(buckets, keys >> _TAIL_BITS), len(buckets) - 1)
        last = np.cumsum(sizes)[row] - 1
        at = last - sizes[row] + 1
        # One binary search for all keys at once, each within its own bucket. `at` ends on the last
        # entry not above the key; the shift drops the bucket's bits, as in the entries.
        ceiling = (keys << _COUNT_BITS) | _COUNT_MASK
        for bit in reversed(range(int(sizes.max()).bit_length())):
            probe = np.minimum(at + (1 << bit), last)
            at = np.where(entries[probe] <= ceiling, probe, at)
        hit = (buckets[row] == keys >> _TAIL_BITS) & (entries[at] | _COUNT_MASK == ceiling)
        return np.where(hit, entries[at] & _COUNT_MASK, 0).astype(np.int64)

    def _unmerged(
        self, low: int = 0, high: int = _BUCKETS, through: int | None = None
    ) -> Iterator[tuple[Keys, NDArray[np.int32]]]:
        """The changes still to be merged into buckets `low` to `high`, a run at a time."""
        now = state.read(self._db)
        ids = [id_ for (id_,) in self._db.execute("SELECT id FROM frequency_changes")]
        for merged in set(self._runs).difference(ids):
            self._runs.pop(merged, None)
        for id_ in ids:
            if through is not None and id_ > through:
                continue
            keys, deltas = self._run(id_)
            first = max(low, now.merge_cursor) if id_ <= now.merge_through else low
            start, end = np.searchsorted(keys, np.array([first, high], np.uint64) << _TAIL_BITS)
            if start < end:
                yield keys[start:end], deltas[start:end]

    def _run(self, id_: int) -> tuple[Keys, NDArray[np.int32]]:
        run = self._runs.get(id_)
        if run is None:
            sql = "SELECT keys, deltas FROM frequency_changes WHERE id = ?"
            keys, deltas = self._db.execute(sql, (id_,)).fetchone()
            run = self._runs[id_] = np.frombuffer(keys, "<u8"), np.frombuffer(deltas, "<i4")
        return run

    def _unpack(self, buckets: Sequence[int]) -> tuple[Keys, Counts]:
        found, sizes, entries = self._read_buckets(buckets)
        keys = np.repeat(found << _TAIL_BITS, sizes) | (entries >> _COUNT_BITS)
        return keys, (entries & _COUNT_MASK).astype(np.int64)

    def slices(self, parts: int) -> Iterator[tuple[Keys, Counts]]:
        """The whole table, unmerged changes included, in equal ranges of keys."""
        for low, high in pairwise(range(0, _BUCKETS + 1, _BUCKETS // parts)):
            yield _sum_by_key([self._unpack(list(range(low, high))), *self._unmerged(low, high)])

    def merge_slice(self) -> None:
        """Takes a merge one bounded step further, starting one if none is under way."""
        now = state.read(self._db)
        through, changes = self._db.execute(
            "SELECT max(id), sum(size) FROM frequency_changes WHERE ?1 = 0 OR id <= ?1",
            (now.merge_through,),
        ).fetchone()
        if through is None:
            return
        # Few changes touch few buckets, so one step can cover a wider range.
        span = max(_SLICE_BUCKETS, _BUCKETS * _SLICE_BUCKETS // changes)
        high = min(now.merge_cursor + span, _BUCKETS)
        self._apply(*_sum_by_key(list(self._unmerged(now.merge_cursor, high, through))))
        if high < _BUCKETS:
            state.write(self._db, merge_through=through, merge_cursor=high)
        else:
            self._db.execute("DELETE FROM frequency_changes WHERE id <= ?", (through,))
            state.write(self._db, merge_through=0, merge_cursor=0)
            self._runs.clear()

    def _apply(self, changed: Keys, deltas: Counts) -> None:
        touched = _buckets_of(changed)
        keys, counts = self._unpack(touched)
        before = len(keys)
        at = np.searchsorted(keys, changed)
        known = at < before
        known[known] = keys[at[known]] == changed[known]
        counts[at[known]] += deltas[known]
        keys = np.insert(keys, at[~known], changed[~known])
        counts = np.insert(counts, at[~known], deltas[~known])
        keys, counts = keys[counts > 0], counts[counts > 0]

        # sqlite3 binds a bytearray at once, but looks for an adapter for bytes.
        packed = bytearray(((keys << _COUNT_BITS) | counts.view(np.uint64)).astype("<u8").data)
        filled = _buckets_of(keys)
        edges = [*(np.flatnonzero(run_starts(keys >> _TAIL_BITS)) * 8).tolist(), len(packed)]
        self._db.executemany(
            "INSERT OR REPLACE INTO frequencies VALUES (?, ?)",
            zip(filled, (packed[a:b] for a, b in pairwise(edges)), strict=True),
        )
        self._db.executemany(
            "DELETE FROM frequencies WHERE bucket = ?", zip(set(touched).difference(filled))
        )
        state.increase(self._db, "phrases", len(keys) - before)
