"""What authors choose as labels in one language, over many fields: counts under hashes, no text.

A phrase is *prominent* in a document if it stands near the beginning or occurs often. That puts
whole papers and abstracts on one scale.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Floats, HashDirectory, Integers, Keys, Mask, among
from keadaemon._extraction.candidates import Candidates
from keadaemon._extraction.plus.background import WordContexts
from keadaemon._extraction.plus.flags import ENDINGS
from keadaemon._extraction.plus.keyphraseness import IS, WITHIN, LabelCounts, short_keys
from keadaemon._extraction.scorer import Stems

# After the four columns of LabelCounts: documents in which it is prominent, and is also a label.
PROMINENT, CHOSEN = 4, 5
COLUMNS = 6
FIELDS = 8
MARKS_A_DOCUMENT = 4
PROMINENT_TOKENS, PROMINENT_COUNT = 400, 5
# A phrase is kept if it is prominent in so many documents, or is in so many labels.
MIN_PROMINENT, MIN_LABELS = 6, 2
MIN_PROMINENT_FOR_FIELDS = 12
# A count is stored in a byte: exactly up to 127, and above that to within 3%.
COUNTS = np.concatenate([np.arange(128), 128 * 1.05 ** np.arange(128)]).astype(np.float32)


def encode(counts: Integers) -> NDArray[np.uint8]:
    return ((COUNTS[1:] + COUNTS[:-1]) / 2).searchsorted(counts).astype(np.uint8)


def is_prominent(candidates: Candidates) -> Mask:
    prominent: Mask = (candidates.firsts < PROMINENT_TOKENS) | (
        candidates.counts >= PROMINENT_COUNT
    )
    return prominent


def is_kept(counts: NDArray[Any]) -> Mask:
    """From rows of COLUMNS."""
    is_label = (counts[:, IS] + counts[:, WITHIN] >= MIN_LABELS) | (counts[:, IS] > 0)
    kept: Mask = is_label | (counts[:, PROMINENT] >= MIN_PROMINENT)
    return kept


@dataclass(frozen=True, eq=False)
class PriorContribution:
    """What a document has itself put into the prior, which training takes out again."""

    field: int
    prominent: Keys
    labels: LabelCounts

    def counts(self, keys: Keys) -> Integers:
        labels, prominent = self.labels.lookup(keys), among(self.prominent, keys)
        return np.column_stack([labels, prominent, prominent & (labels[:, IS] > 0)])


def _none(dtype: str, *shape: int) -> Callable[[], NDArray[Any]]:
    return partial(np.zeros, (0, *shape), dtype)


@dataclass(frozen=True, eq=False)
class Prior:
    keys: NDArray[np.uint32] = field(default_factory=_none("u4"))
    counts: NDArray[np.uint8] = field(default_factory=_none("u1", COLUMNS))
    # For the commoner phrases, by field: documents in which it is prominent, and is in a label.
    field_keys: NDArray[np.uint32] = field(default_factory=_none("u4"))
    field_counts: NDArray[np.uint8] = field(default_factory=_none("u1", FIELDS, 2))
    # For each ending: how often a prominent word with it is a label, begins one and ends one.
    ending_rates: NDArray[np.float32] = field(default_factory=_none("f4", 3))
    contexts: WordContexts = field(default_factory=WordContexts)
    # For each document: the keys of a few phrases that no other has, and its field.
    marks: NDArray[np.uint32] = field(default_factory=_none("u4", MARKS_A_DOCUMENT))
    fields: NDArray[np.uint8] = field(default_factory=_none("u1"))

    def __post_init__(self) -> None:
        if len(self.keys) and (len(self.ending_rates) != ENDINGS or not len(self.fields)):
            raise ValueError("a prior lacks its endings or its fields")

    @cached_property
    def field_sizes(self) -> Floats:
        return np.bincount(self.fields, minlength=FIELDS)[:FIELDS].astype(np.float32)

    @cached_property
    def _directory(self) -> HashDirectory:
        return HashDirectory(self.keys)

    @cached_property
    def _field_directory(self) -> HashDirectory:
        return HashDirectory(self.field_keys)

    def recognise(
        self, candidates: Candidates, labels: frozenset[Stems]
    ) -> PriorContribution | None:
        found = among(short_keys(candidates.keys), self.marks).sum(axis=1)
        if found.max(initial=0) <= MARKS_A_DOCUMENT // 2:
            return None
        prominent = candidates.keys[is_prominent(candidates)]
        own_field = int(self.fields[found.argmax()])
        return PriorContribution(own_field, prominent, LabelCounts.count([labels]))

    def lookup(self, keys: Keys, own: PriorContribution | None) -> Floats:
        """A row of COLUMNS for each key."""
        rows, found = self._directory.find(short_keys(keys))
        counts: Floats = COUNTS.take(self.counts.take(rows, axis=0) * found[:, None])
        if own:
            counts = np.maximum(counts - own.counts(keys), 0)
            counts[~is_kept(counts)] = 0
        return counts

    def by_field(self, keys: Keys, own: PriorContribution | None) -> Floats:
        """For each key and each field, the two counts of `field_counts`."""
        rows, found = self._field_directory.find(short_keys(keys))
        counts: Floats = COUNTS.take(self.field_counts.take(rows, axis=0) * found[:, None, None])
        if own:
            added = own.counts(keys)
            counts[:, own.field, 0] -= added[:, PROMINENT]
            counts[:, own.field, 1] -= added[:, IS] + added[:, WITHIN] > 0
            counts = np.maximum(counts, 0)
            counts[counts[:, :, 0].sum(axis=1) < MIN_PROMINENT_FOR_FIELDS] = 0
        return counts


@dataclass(frozen=True, eq=False)
class Priors:
    """A model file from before there were priors has empty ones."""

    english: Prior = field(default_factory=Prior)
    french: Prior = field(default_factory=Prior)
    chinese: Prior = field(default_factory=Prior)

    def of(self, language: str) -> Prior | None:
        prior: Prior | None = vars(self).get(language)
        return prior if prior and len(prior.keys) and len(prior.field_keys) else None
