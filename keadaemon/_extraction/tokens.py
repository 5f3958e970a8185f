"""Text as arrays of tokens, and what a method must say to make them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Keys

# A token's flags. The first five say what part it may play in a candidate.
WORD = 1 << 0
BEGINS = 1 << 1
ENDS = 1 << 2
INSIDE = 1 << 3
ALONE = 1 << 4
CAPITAL = 1 << 5  # an initial capital, then lower case
UPPER = 1 << 6  # no lower case at all
PARAGRAPH = 1 << 7  # a blank line
GLUED = 1 << 8  # no space between it and the next token
CONTENT = WORD | BEGINS | ENDS | INSIDE | ALONE
FIRST_FREE_BIT = 9

# Anything longer is a DNA sequence or an encoded image, and ends a phrase like punctuation.
LONGEST_WORD = 64

# Combining marks and joiners, which Python does not count as letters.
_MARKS = (
    "\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a"
    "\u064b-\u065f\u0670\u06d6-\u06ed\u0900-\u0963\u0971-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e"
    "\u0eb1-\u0ecd\u0f71-\u0f84\u102b-\u103e\u17b4-\u17d3\u200c\u200d"
)
# A pattern for a run of letters and digits, with their marks.
LETTERS = rf"[^\W_]++(?:[{_MARKS}]++[^\W_]*+)*+"
# Stress, Hebrew and Arabic vowels, and the stroke that stretches Arabic words.
_OPTIONAL = re.compile("[\u0300\u0301\u0591-\u05c7\u0610-\u061a\u0640\u064b-\u065f\u0670]")

# As written, stem and flags. A phrase boundary has flags only.
Token = tuple[str, str, int]
Piece = tuple[str, ...]
BOUNDARY: Token = ("", "", 0)


class Cleaning(Protocol):
    """A method's rules for turning text into tokens."""

    @property
    def pieces(self) -> re.Pattern[str]:
        """Cuts a chunk into pieces, each of which its groups describe in full."""
        ...

    def word(self, form: str) -> Token:
        """The token for a chunk that is all letters and digits. It keeps its form, or has none."""
        ...

    def tokens(self, piece: Piece) -> list[Token]: ...

    def refine(self, tokens: "Tokens", texts: Sequence[slice]) -> None:
        """Changes the flags that depend on a token's neighbours, in each of the texts."""
        ...


class Spellings(list[str]):
    """Every word as written that a tokeniser has met. It only grows, and begins with no word."""

    def __init__(self) -> None:
        super().__init__([""])
        self._lengths = np.zeros(0, np.uint8)

    def lengths(self) -> NDArray[np.uint8]:
        lengths = self._lengths
        if len(lengths) < len(self):
            added = np.frombuffer(bytes(map(len, self[len(lengths) :])), np.uint8)
            lengths = self._lengths = np.concatenate([lengths, added])
        return lengths


@dataclass(frozen=True, eq=False)
class Tokens:
    """Words and boundaries in order. The first token and the last are boundaries."""

    stems: Keys
    flags: NDArray[np.uint32]
    forms: NDArray[np.uint32]  # indexes into spellings
    spellings: Spellings

    def __getitem__(self, part: slice) -> "Tokens":
        return Tokens(self.stems[part], self.flags[part], self.forms[part], self.spellings)

    def opening(self, size: int) -> "Tokens":
        """The first tokens, and the closing boundary."""
        if len(self.flags) <= size:
            return self
        kept = np.append(np.arange(size - 1), -1)
        flags = self.flags[kept]
        # A compound that the cut goes through is left out, so that half of it cannot be shown.
        whole = np.flatnonzero(flags[:-1] & GLUED == 0)[-1]
        flags[whole + 1 : -1] = 0
        return Tokens(self.stems[kept], flags, self.forms[kept], self.spellings)


_HASH = partial(blake2b, digest_size=8)


def hash_of(stem: str) -> bytes:
    return _HASH(stem.encode()).digest()


def hashes_of(stems: Iterable[str]) -> Iterator[bytes]:
    return map(blake2b.digest, map(_HASH, map(str.encode, stems)))


def without_optional_marks(form: str) -> str:
    return form if form.isascii() else _OPTIONAL.sub("", form) or form


def case_flags(form: str) -> int:
    if form.isupper():
        return UPPER
    return CAPITAL if form[0].isupper() and form[1:].islower() else 0
