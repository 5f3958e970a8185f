"""Several documents laid end to end, so that each numpy call serves them all.

On an abstract, the calls cost far more than their arithmetic. No result depends on which documents
share a batch.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Integers, Keys, distinct, slices
from keadaemon._extraction.candidates import SPARE_BITS, Candidates, occurrences
from keadaemon._extraction.tokens import Tokens

# A tagged key has its document's number in the byte that a key leaves free. So tagged keys sort by
# document and then by key, and those of a lone document are the keys themselves.
MOST_DOCUMENTS = 1 << SPARE_BITS
# A larger batch takes more memory, and is hardly quicker.
BATCH_TOKENS = 128_000
TAG_SHIFT = np.uint64(64 - SPARE_BITS)
_KEY_BITS = np.uint64((1 << 64 - SPARE_BITS) - 1)


def tagged(keys: Keys, documents: Integers | int) -> Keys:
    return keys | np.asarray(documents, np.uint64) << TAG_SHIFT


def untagged(keys: Keys) -> Keys:
    return keys & _KEY_BITS


def documents_of(keys: Keys) -> Integers:
    return (keys >> TAG_SHIFT).view(np.int64)


class Batch:
    """Analyses in one language, whose tokens have one list of spellings."""

    def __init__(self, analyses: Sequence[Analysis]) -> None:
        first, parts = analyses[0], [analysis.tokens for analysis in analyses]
        self.analyses, self.language, self.longest = analyses, first.language, first.longest
        self.tokens = first.tokens
        if len(parts) > 1:
            self.tokens = Tokens(
                np.concatenate([part.stems for part in parts]),
                np.concatenate([part.flags for part in parts]),
                np.concatenate([part.forms for part in parts]),
                first.tokens.spellings,
            )
        # For each document: its number of tokens, its first token, and its number of words.
        self.sizes = np.array([len(part.flags) for part in parts])
        self.origins = self.sizes.cumsum() - self.sizes
        self.words = np.array([analysis.words for analysis in analyses])

    def __len__(self) -> int:
        return len(self.analyses)

    def _occurrences(self) -> Iterator[tuple[Keys, Integers]]:
        tags = (np.arange(len(self), dtype=np.uint64) << TAG_SHIFT).repeat(self.sizes)
        for keys, starts in occurrences(self.tokens, self.longest, drop_names=False):
            yield keys | tags[starts], starts

    def candidates(self) -> Candidates:
        """With tagged keys."""
        if len(self) == 1:
            return self.analyses[0].candidates()
        return Candidates.group(self._occurrences())

    def keys(self) -> list[Keys]:
        """The `keys` of each analysis."""
        if len(self) == 1:
            return [self.analyses[0].keys]
        keys = distinct(np.concatenate([keys for keys, _ in self._occurrences()]))
        return list(map(untagged(keys).__getitem__, slices(self.bounds(keys))))

    def bounds(self, keys: Keys) -> Integers:
        """Where each document begins among sorted tagged keys, and where the last ends."""
        firsts = np.arange(len(self), dtype=np.uint64) << TAG_SHIFT
        return np.append(keys.searchsorted(firsts), len(keys))


def batches(
    analyses: Iterable[Analysis], most_tokens: int = BATCH_TOKENS
) -> Iterator[tuple[list[int], Batch]]:
    """Each with the places of its documents among `analyses`."""
    filling: dict[int, dict[int, Analysis]] = {}
    sizes: dict[int, int] = {}
    for number, analysis in enumerate(analyses):
        # Each analyser has spellings of its own, so these tell languages apart too.
        kind, size = id(analysis.tokens.spellings), len(analysis.tokens.flags)
        if size >= most_tokens or analysis.drop_names or analysis.later_sections:
            yield [number], Batch([analysis])
            continue
        filling.setdefault(kind, {})[number] = analysis
        sizes[kind] = sizes.get(kind, 0) + size
        if sizes[kind] >= most_tokens or len(filling[kind]) == MOST_DOCUMENTS:
            full, sizes[kind] = filling.pop(kind), 0
            yield list(full), Batch(list(full.values()))
    for rest in filling.values():
        yield list(rest), Batch(list(rest.values()))


def keys_of(analyses: Sequence[Analysis]) -> list[Keys]:
    found: dict[int, Keys] = {}
    for numbers, batch in batches(analyses):
        found.update(zip(numbers, batch.keys(), strict=True))
    return [found[n] for n in range(len(analyses))]
