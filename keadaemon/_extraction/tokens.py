"""Text as arrays of tokens.

Text is split at white space into chunks, and a cache maps each chunk to the packed records of its
tokens, so a word is cleaned and stemmed once a process. A record holds the hash of a stem and not
an index, so no result depends on what the cache has seen.
"""

import re
import struct
import threading
from collections.abc import Iterator
from dataclasses import dataclass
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
LONGEST_CACHED = 200
CACHE_ENTRIES = 300_000
BLOCK_CHARACTERS = 1 << 18

RECORD = np.dtype([("stem", "<u8"), ("form", "<u4"), ("flags", "<u4")])
PACK = struct.Struct("<8sII").pack
BLANK_LINE = re.compile(r"\n[^\S\n]*\n\s*")
PARAGRAPH_MARK = "\0"
SPACE = re.compile(r"\s")
ADDRESS = re.compile(
    r"""(?ix)
    :// | \bwww\. | \bdoi: | \b10\.\d{4,9}/
    | @[\w-]+\.\w
    | \w\.(?: com | org | edu | gov | (?:ac|co)\.[a-z]{2} )\b
    | \w\.[a-z]{2,4}/[~\w]"""
)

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
        """The token for a chunk that is all letters."""
        ...

    def tokens(self, piece: Piece) -> list[Token]: ...


@dataclass(frozen=True, eq=False)
class Tokens:
    """Words and boundaries in order. The first token and the last are boundaries."""

    stems: Keys
    flags: NDArray[np.uint32]
    forms: NDArray[np.uint32]  # indexes into spellings
    spellings: list[str]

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


def hash_of(stem: str) -> bytes:
    return blake2b(stem.encode(), digest_size=8).digest()


def case_flags(form: str) -> int:
    if form.isupper():
        return UPPER
    return CAPITAL if form[0].isupper() and form[1:].islower() else 0


class _Pieces(dict[Piece, bytes]):
    """Most new chunks, such as `(x,y)` or `tree-like.`, are made of pieces that are not new."""

    def __init__(self, cleaning: Cleaning) -> None:
        self.cleaning = cleaning
        self.spellings = [""]

    def __missing__(self, piece: Piece) -> bytes:
        if len(self) > CACHE_ENTRIES:
            self.clear()
        records = b"".join(map(self.record, self.cleaning.tokens(piece)))
        if len("".join(piece)) <= LONGEST_CACHED:
            self[piece] = records
        return records

    def record(self, token: Token) -> bytes:
        form, stem, flags = token
        if not 0 < len(form) <= LONGEST_WORD:
            return PACK(b"", 0, 0 if form else flags)
        self.spellings.append(form)
        return PACK(hash_of(stem), len(self.spellings) - 1, flags)


class _Chunks(dict[str, bytes]):
    def __init__(self, cleaning: Cleaning) -> None:
        self.cleaning = cleaning
        self.pieces = _Pieces(cleaning)
        self.marks = {mark: self._by_pieces(mark) for mark in ".,;:()"}

    def __missing__(self, chunk: str) -> bytes:
        if len(chunk) > LONGEST_CACHED:
            return self._by_pieces(chunk)
        if chunk.isalpha():
            records = self.pieces.record(self.cleaning.word(chunk))
        elif chunk[-1] in self.marks and chunk[:-1].isalpha():
            records = self[chunk[:-1]] + self.marks[chunk[-1]]
        elif chunk == PARAGRAPH_MARK:
            records = PACK(b"", 0, PARAGRAPH)
        else:
            records = self._by_pieces(chunk)
        self[chunk] = records
        return records

    def _by_pieces(self, chunk: str) -> bytes:
        if ("." in chunk[:-1] or ":" in chunk) and ADDRESS.search(chunk):
            return self.pieces.record(BOUNDARY)
        if len(chunk) <= LONGEST_CACHED:
            return b"".join(map(self.pieces.__getitem__, self.cleaning.pieces.findall(chunk)))
        records = bytearray()
        for piece in self.cleaning.pieces.finditer(chunk):
            records += self.pieces[piece.groups("")]
        return bytes(records)


def _blocks(text: str) -> Iterator[str]:
    """Pieces small enough that a list of their chunks takes little memory."""
    start = 0
    while start < len(text):
        space = SPACE.search(text, start + BLOCK_CHARACTERS)
        end = space.end() if space else len(text)
        yield text[start:end]
        start = end


class Tokeniser:
    """Safe to share between threads."""

    def __init__(self, cleaning: Cleaning) -> None:
        self._chunks = _Chunks(cleaning)
        self._lock = threading.Lock()

    def tokenise(self, text: str) -> Tokens:
        text = BLANK_LINE.sub(f" {PARAGRAPH_MARK} ", text)
        with self._lock:
            if len(self._chunks.pieces.spellings) > CACHE_ENTRIES:
                self._chunks = _Chunks(self._chunks.cleaning)
            chunks = self._chunks
            packed = bytearray(chunks[PARAGRAPH_MARK])
            for block in _blocks(text):
                packed += b"".join(map(chunks.__getitem__, block.split()))
                if len(chunks) > CACHE_ENTRIES:
                    chunks.clear()
            packed += chunks[PARAGRAPH_MARK]
        records = np.frombuffer(packed, RECORD)
        return Tokens(
            records["stem"], records["flags"].copy(), records["form"], chunks.pieces.spellings
        )
