"""What a phrase loses in every document for having been rejected in some."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from keadaemon._extraction.arrays import Floats, Keys, Mask, distinct, find

# The precision of a normal prior on each penalty, which keeps that of a single rejection small.
CAUTION = 1.0


@dataclass(frozen=True, eq=False)
class Penalties:
    keys: Keys = field(default_factory=lambda: np.zeros(0, np.uint64))
    log_odds: Floats = field(default_factory=lambda: np.zeros(0, np.float32))

    @classmethod
    def fit(cls, judged: Iterable[tuple[Keys, Mask, Floats]]) -> "Penalties":
        """From each document's judged phrases, which are labels, and the network's probabilities.

        A penalty is one Newton step of logistic regression, so a phrase has one only if it was
        accepted less often than the network expects.
        """
        keys, is_label, expected = map(np.concatenate, zip(*judged, strict=True))
        phrases = distinct(keys)
        rows = phrases.searchsorted(keys)
        shortfall = np.bincount(rows, expected - is_label, len(phrases))
        variance = np.bincount(rows, expected * (1 - expected), len(phrases))
        kept = shortfall > 0
        return cls(phrases[kept], (shortfall / (variance + CAUTION))[kept].astype(np.float32))

    def of(self, keys: Keys) -> Floats | float:
        if not len(self.keys):
            return 0.0
        rows, found = find(self.keys, keys)
        return np.asarray(self.log_odds[rows] * found)
