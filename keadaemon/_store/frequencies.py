"""The document-frequency table: packed buckets, plus a journal of changes merged in key order.

A paper has thousands of candidates, scattered over the whole table. A row for each would dirty a
page for each. So a commit appends one sorted run of changes, and runs are merged a slice of
buckets at a time.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Keys, run_starts
from keadaemon._store import frequency_buckets, languages, state
from keadaemon._store.connection import Connection, snapshot
from keadaemon._store.frequency_buckets import BUCKETS, TAIL_BITS, Counts, buckets_of
from keadaemon._store.frequency_cache import FrequencyCache

# Runs of changes by id. They never change, so they can be kept, and shared between threads.
Journal = dict[int, tuple[Keys, NDArray[np.int32]]]

_SLICE_BUCKETS = 2048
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


def _parts(keys: Keys) -> Iterator[slice]:
    """So few keys at a time that their buckets take little memory."""
    return (slice(at, at + _SLICE_BUCKETS) for at in range(0, len(keys), _SLICE_BUCKETS))


@dataclass(frozen=True, eq=False)
class StoredFrequencies:
    """Reads and merges the table. `documents` and `lookup` are about one language."""

    _db: Connection
    _runs: Journal = field(default_factory=dict)
    cache: FrequencyCache | None = None
    _language: str = "english"
    _skips_singles: bool = False

    @property
    def documents(self) -> int:
        own = languages.counted(self._db).get(self._language)
        return own.documents if own else 0

    def in_language(self, language: str) -> "StoredFrequencies":
        return replace(self, _language=language)

    def for_counted_documents(self) -> "StoredFrequencies":
        """May give zero for a frequency of one, which a document can tell from having the key."""
        return replace(self, _skips_singles=True)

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
        db, cache = self._db, self.cache
        if cache is None:
            return self._stored_counts(keys)
        if not self._skips_singles or db.execute("SELECT 1 FROM frequency_changes").fetchone():
            return cache.recent(db, keys, self._stored_counts)
        if repeated := cache.repeated(db, len(keys)):
            return repeated.counts(keys)
        counts = np.zeros(len(keys), np.int64)
        for part in _parts(keys):
            repeated = frequency_buckets.read_repeated(db, buckets_of(keys[part]))
            counts[part] = repeated.counts(keys[part])
        return counts

    def _stored_counts(self, keys: Keys) -> Counts:
        counts = np.zeros(len(keys), np.int64)
        for part in _parts(keys):
            for packed in frequency_buckets.read(self._db, buckets_of(keys[part])):
                counts[part] += packed.counts(keys[part])
        for run_keys, deltas in self._unmerged():
            at = np.minimum(np.searchsorted(run_keys, keys), len(run_keys) - 1)
            counts += np.where(run_keys[at] == keys, deltas[at], 0)
        return counts

    def _unmerged(
        self, low: int = 0, high: int = BUCKETS, through: int | None = None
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
            start, end = np.searchsorted(keys, np.array([first, high], np.uint64) << TAIL_BITS)
            if start < end:
                yield keys[start:end], deltas[start:end]

    def _run(self, id_: int) -> tuple[Keys, NDArray[np.int32]]:
        run = self._runs.get(id_)
        if run is None:
            sql = "SELECT keys, deltas FROM frequency_changes WHERE id = ?"
            keys, deltas = self._db.execute(sql, (id_,)).fetchone()
            run = self._runs[id_] = np.frombuffer(keys, "<u8"), np.frombuffer(deltas, "<i4")
        return run

    def _unpack(self, buckets: Sequence[int]) -> list[tuple[Keys, Counts]]:
        return [packed.unpack() for packed in frequency_buckets.read(self._db, buckets)]

    def slices(self, parts: int) -> Iterator[tuple[Keys, Counts]]:
        """The whole table, unmerged changes included, in equal ranges of keys."""
        for low, high in pairwise(range(0, BUCKETS + 1, BUCKETS // parts)):
            yield _sum_by_key([*self._unpack(range(low, high)), *self._unmerged(low, high)])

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
        span = max(_SLICE_BUCKETS, BUCKETS * _SLICE_BUCKETS // changes)
        high = min(now.merge_cursor + span, BUCKETS)
        self._apply(*_sum_by_key(list(self._unmerged(now.merge_cursor, high, through))))
        if high < BUCKETS:
            state.write(self._db, merge_through=through, merge_cursor=high)
        else:
            self._db.execute("DELETE FROM frequency_changes WHERE id <= ?", (through,))
            state.write(self._db, merge_through=0, merge_cursor=0)
            self._runs.clear()

    def _apply(self, changed: Keys, deltas: Counts) -> None:
        touched = buckets_of(changed)
        before = self._unpack(touched)
        keys, counts = _sum_by_key([*before, (changed, deltas)])
        keys, counts = keys[counts > 0], counts[counts > 0]
        frequency_buckets.write(self._db, touched, keys, counts)
        state.increase(self._db, "phrases", len(keys) - sum(len(keys) for keys, _ in before))
