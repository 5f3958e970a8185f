"""How alike texts are: the cosine of their profiles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, run_starts, spans, stable_order
from keadaemon._subjects.hashes import SortedHashes
from keadaemon._subjects.rows import running_totals

# A run that this share of the profiles have is quicker to add as a whole row than item by item.
COMMON_SHARE = 0.1


class Profile(NamedTuple):
    """The runs of letters in a text's weightiest words, as a unit vector."""

    keys: Integers  # sorted
    weights: Floats


class ProfileIndex:
    def __init__(self, profiles: Sequence[Profile]) -> None:
        keys = np.concatenate([profile.keys for profile in profiles])
        order = stable_order(keys.astype(np.uint64))
        sizes = [len(profile.keys) for profile in profiles]
        holders = np.arange(len(profiles), dtype=np.int32).repeat(sizes)[order]
        weights = np.concatenate([profile.weights for profile in profiles])[order]
        keys = keys[order]
        del order
        firsts = np.flatnonzero(run_starts(keys))
        self._keys, counts = SortedHashes.of(keys[firsts]), np.diff(firsts, append=len(keys))
        is_common = counts >= COMMON_SHARE * len(profiles)
        in_table = is_common.repeat(counts)
        # For each common run, its weight in every profile.
        self._table = np.zeros((np.count_nonzero(is_common), len(profiles)), np.float32)
        rows = np.arange(len(self._table)).repeat(counts[is_common])
        self._table[rows, holders[in_table]] = weights[in_table]
        # For the others, end to end, the profiles that have each and its weight there.
        self._holders, self._weights = holders[~in_table], weights[~in_table]
        # By run, with a last item for one that no profile has.
        self._table_rows = np.append(np.where(is_common, is_common.cumsum() - 1, -1), -1)
        self._sizes = np.append(counts * ~is_common, 0)
        self._starts = running_totals(self._sizes[:-1])

    def similarities(self, profile: Profile) -> Floats:
        runs = self._keys.find(profile.keys)
        sizes, rows = self._sizes[runs], self._table_rows[runs]
        found = profile.weights[rows >= 0] @ self._table.take(rows[rows >= 0], axis=0)
        places = spans(self._starts[runs], sizes)
        products = self._weights.take(places) * profile.weights.repeat(sizes)
        np.add.at(found, self._holders.take(places), products)
        return np.asarray(found, float)
