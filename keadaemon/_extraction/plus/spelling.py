"""Which of the ways a text writes a phrase to show."""

import numpy as np

from keadaemon._extraction.arrays import Integers
from keadaemon._extraction.candidates import commonest_spelling
from keadaemon._extraction.plus.mentions import is_uncut
from keadaemon._extraction.tokens import ALONE, CAPITAL, UPPER, Tokens

SAMPLE = 12
# A phrase written without capitals this often is no name, and owes them to titles and sentences.
PLAIN_SHARE = 0.12


def best_spellings(tokens: Tokens, starts: list[Integers], lengths: Integers) -> list[str]:
    """For each phrase, the commonest of the best kind of mention it has."""
    counts = np.array([len(own) for own in starts])
    offsets = counts.cumsum() - counts
    firsts = np.concatenate(starts)
    ends = firsts + lengths.repeat(counts)
    after = tokens.flags[ends]
    merit = 8 * is_uncut(tokens.flags[firsts - 1], after)
    for weight, places in ((4, firsts), (2, ends - 1)):
        plain = tokens.flags[places] & (CAPITAL | UPPER) == 0
        usual = np.add.reduceat(plain, offsets, dtype=np.int64) >= PLAIN_SHARE * counts
        merit += weight * (plain & usual.repeat(counts))
    # Where no content word follows, the last word is a noun: `parallelism`, not `parallel`.
    merit += after & ALONE == 0
    best = merit == np.maximum.reduceat(merit, offsets).repeat(counts)
    spellings = []
    for own, offset, length in zip(starts, offsets.tolist(), lengths.tolist(), strict=True):
        kept = own[best[offset : offset + len(own)]]
        spellings.append(commonest_spelling(tokens, kept[:: 1 + len(kept) // SAMPLE], length))
    return spellings
