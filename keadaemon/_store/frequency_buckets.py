"""The rows of `frequencies`: how counts are packed into them, and found there again.

A key's top 16 bits choose its bucket, and the other 40 are its tail. Five phrases in six are in one
document only, so their tails are kept apart and without a count.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Keys, run_starts
from keadaemon._store.connection import Connection
from keadaemon._store.lists import as_list

Counts = NDArray[np.int64]

BUCKETS = 1 << 16
TAIL_BITS = np.uint64(40)
COUNT_BITS = np.uint64(24)
COUNT_MASK = np.uint64((1 << 24) - 1)
_ENTRY_BYTES, _TAIL_BYTES = 8, 5


class Packed(NamedTuple):
    """Some buckets, where each one's entries start and how many it has, and all their entries."""

    buckets: Keys
    starts: Counts
    sizes: Counts
    entries: Keys

    @classmethod
    def of(cls, buckets: Keys, sizes: Counts, entries: Keys) -> "Packed":
        return cls(buckets, sizes.cumsum() - sizes, sizes, entries)

    def unpack(self) -> tuple[Keys, Counts]:
        keys = np.repeat(self.buckets << TAIL_BITS, self.sizes) | (self.entries >> COUNT_BITS)
        return keys, (self.entries & COUNT_MASK).astype(np.int64)

    def counts(self, keys: Keys) -> Counts:
        entries = self.entries
        if not len(entries):
            return np.zeros(len(keys), np.int64)
        rows = np.minimum(self.buckets.searchsorted(keys >> TAIL_BITS), len(self.buckets) - 1)
        sizes = self.sizes[rows] * (self.buckets[rows] == keys >> TAIL_BITS)
        at = np.minimum(self.starts[rows], len(entries) - 1)
        last = at + np.maximum(sizes, 1) - 1
        # One binary search for all keys at once, each within its own bucket. `at` ends on the last
        # entry not above the key; the shift drops the bucket's bits, as in the entries.
        ceiling = (keys << COUNT_BITS) | COUNT_MASK
        for bit in reversed(range(int(sizes.max(initial=0)).bit_length())):
            probe = np.minimum(at + (1 << bit), last)
            at = np.where(entries[probe] <= ceiling, probe, at)
        hit = (sizes > 0) & (entries[at] | COUNT_MASK == ceiling)
        return np.where(hit, entries[at] & COUNT_MASK, 0).astype(np.int64)


def buckets_of(keys: Keys) -> list[int]:
    buckets = keys >> TAIL_BITS
    return list(buckets[run_starts(buckets)].tolist())


def _columns(db: Connection, names: Sequence[str], buckets: Sequence[int]) -> list[Packed]:
    sql = f"""SELECT bucket, {", ".join(names)} FROM json_each(?)
              CROSS JOIN frequencies ON bucket = value"""
    rows = db.execute(sql, (as_list(buckets),)).fetchall()
    found, *columns = zip(*rows, strict=True) if rows else [()] * (1 + len(names))
    present, packed = np.array(found, np.uint64), []
    for name, blobs in zip(names, columns, strict=True):
        width = _TAIL_BYTES if name == "singles" else _ENTRY_BYTES
        sizes = np.fromiter(map(len, blobs), np.int64, len(blobs)) // width
        data = b"".join([*blobs, bytes(_ENTRY_BYTES)])
        words: Keys = np.ndarray(sizes.sum(), "<u8", data, strides=(width,))
        entries = words << COUNT_BITS | np.uint64(1) if name == "singles" else words
        packed.append(Packed.of(present, sizes, entries))
    return packed


def read(db: Connection, buckets: Sequence[int]) -> list[Packed]:
    """All that the buckets hold, in parts that share no key."""
    return _columns(db, ("entries", "singles"), buckets)


def read_repeated(db: Connection, buckets: Sequence[int]) -> Packed:
    """Every key that has a count above one, and perhaps others."""
    return _columns(db, ("entries",), buckets)[0]


def _blobs(keys: Keys, words: Keys, width: int, buckets: Keys) -> list[bytearray]:
    # sqlite3 binds a bytearray at once, but looks for an adapter for bytes.
    lows = np.ndarray(len(words), f"V{width}", words.astype("<u8"), strides=(_ENTRY_BYTES,))
    data = bytearray(lows.tobytes())
    edges = [*(keys.searchsorted(buckets << TAIL_BITS) * width).tolist(), len(data)]
    return [data[start:end] for start, end in pairwise(edges)]


def write(db: Connection, buckets: Sequence[int], keys: Keys, counts: Counts) -> None:
    """Replaces these buckets by sorted keys with counts above zero."""
    filled, is_single = buckets_of(keys), counts == 1
    singles, repeated, starts = keys[is_single], keys[~is_single], np.array(filled, np.uint64)
    entries = repeated << COUNT_BITS | counts[~is_single].view(np.uint64)
    rows = zip(
        filled,
        _blobs(repeated, entries, _ENTRY_BYTES, starts),
        _blobs(singles, singles, _TAIL_BYTES, starts),
        strict=True,
    )
    db.executemany("INSERT OR REPLACE INTO frequencies VALUES (?, ?, ?)", rows)
    db.executemany("DELETE FROM frequencies WHERE bucket = ?", zip(set(buckets).difference(filled)))
