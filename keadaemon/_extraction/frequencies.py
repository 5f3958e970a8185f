"""Document frequency: in how many documents of the global corpus each phrase is a candidate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import (
    Integers,
    Keys,
    distinct,
    run_starts,
    slices,
    values_at,
    with_places,
)
from keadaemon._language.grouping import by_language

MERGE_AFTER = 1_000_000


class Frequencies(Protocol):
    @property
    def documents(self) -> int: ...

    def lookup(self, keys: Keys) -> NDArray[np.int64]:
        """The document frequency of each of some sorted, distinct keys."""
        ...

    def in_language(self, language: str) -> "Frequencies":
        """The counts among the documents in one language."""
        ...


@dataclass(frozen=True, eq=False)
class FrequencyTable:
    documents: int = 0
    keys: Keys = field(default_factory=lambda: np.zeros(0, np.uint64))
    counts: NDArray[np.uint32] = field(default_factory=lambda: np.zeros(0, np.uint32))
    # Of the documents that were counted, if they were all in one.
    language: str | None = None

    def in_language(self, language: str) -> "FrequencyTable":
        return self if self.language in (None, language) else FrequencyTable()

    @classmethod
    def count(cls, documents: Iterable[Keys]) -> "FrequencyTable":
        """Count documents, each given as its distinct keys."""
        table, waiting, size = cls(), [], 0
        for keys in documents:
            waiting.append(keys)
            size += len(keys)
            if size > max(MERGE_AFTER, len(table.keys) // 2):
                table, waiting, size = table._with(waiting), [], 0
        return table._with(waiting) if waiting else table

    def _with(self, documents: list[Keys]) -> "FrequencyTable":
        added = np.sort(np.concatenate(documents))
        starts = np.flatnonzero(run_starts(added))
        keys = distinct(np.concatenate([self.keys, added[starts]]))
        counts = np.zeros(len(keys), np.uint32)
        counts[keys.searchsorted(self.keys)] = self.counts
        counts[keys.searchsorted(added[starts])] += np.diff(starts, append=len(added)).astype("u4")
        return FrequencyTable(self.documents + len(documents), keys, counts)

    def lookup(self, keys: Keys) -> NDArray[np.int64]:
        return values_at(self.keys, self.counts, keys)


@dataclass(frozen=True, eq=False)
class DocumentFrequencies:
    """The frequencies of the keys that one document asked for, with that document counted in."""

    documents: int
    frequency: Integers


def look_up_all(
    wanted: Sequence[Keys], languages: Sequence[str], frequencies: Frequencies, *, counted: bool
) -> list[DocumentFrequencies]:
    """Look up the keys of several documents at once, each among those in its own language.

    A document outside the global corpus adds one to each frequency and to the corpus size, as in
    the paper. The clipping matters only if a document leaves the corpus while it is being ranked.
    """
    extra = 0 if counted else 1

    def look_up(own: list[Keys], language: str) -> list[DocumentFrequencies]:
        keys, places = with_places(np.concatenate(own))
        table = frequencies.in_language(language)
        documents = max(table.documents + extra, 1)
        found = np.clip(table.lookup(keys) + extra, 1, documents)[places]
        bounds = np.cumsum([0, *map(len, own)])
        return [DocumentFrequencies(documents, found[part]) for part in slices(bounds)]

    return by_language(look_up, wanted, languages)
