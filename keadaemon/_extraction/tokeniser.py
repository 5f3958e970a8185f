"""Turns text into tokens.

Text is split at white space into chunks, and caches map each chunk to the packed records of its
tokens, so a word is cleaned and stemmed once a process. A record holds the hash of a stem and not
an index, so no result depends on what the caches have seen.
"""

import re
import struct
import threading
from collections.abc import Sequence
from itertools import count
from operator import itemgetter

import numpy as np

from keadaemon._extraction.cuts import cuts
from keadaemon._extraction.tokens import (
    BOUNDARY,
    LONGEST_WORD,
    PARAGRAPH,
    Cleaning,
    Piece,
    Spellings,
    Token,
    Tokens,
    hash_of,
    hashes_of,
)
from keadaemon._language.chunks import ChunkTable

LONGEST_CACHED = 200
CACHE_ENTRIES = 160_000
SLOT_BITS = 18

RECORD = np.dtype([("stem", "<u8"), ("form", "<u4"), ("flags", "<u4")])
PACK = struct.Struct("<8sII").pack
UNPACK_STEMS = struct.Struct("<Q8x").iter_unpack
CHUNK = re.compile(r"[^\0- ]+")
BLANK_LINE = re.compile(r"\n[^\S\n]*\n\s*")
# Cleaning takes this character out of a text.
PARAGRAPH_MARK = "\x7f"
PARAGRAPH_RECORD = PACK(b"", 0, PARAGRAPH)
# At either end of a word, these make no difference to how it is read. C++ and C# are words.
PLAIN_MARKS = "!\"$%&'()*,-.:;<=>?[\\]^_`{|}~"
# Each way starts with a mark, since a search then skips from one mark to the next.
ADDRESS = re.compile(
    r"""(?ix)
      : (?: // | (?<=\bdoi:) )
    | @ [\w-]+\.\w
    | \. (?: (?<=\bwww\.) | (?<=\b10\.) \d{4,9}/
           | (?<=\w\.) (?: com | org | edu | gov | (?:ac|co)\.[a-z]{2} )\b
           | (?<=\w\.) [a-z]{2,4}/[~\w] )"""
)


class _Pieces(dict[Piece, bytes]):
    """Most new chunks, such as `(x,y)` or `tree-like.`, are made of pieces that are not new."""

    def __init__(self, cleaning: Cleaning) -> None:
        self.cleaning = cleaning
        self.spellings = Spellings()

    def __missing__(self, piece: Piece) -> bytes:
        if len(self) > CACHE_ENTRIES // 4:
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


class _Words(dict[str, bytes]):
    """The records of bare words, numbers and runs of marks, which is what most chunks are."""

    def __init__(self, cleaning: Cleaning) -> None:
        self.cleaning = cleaning
        self.pieces = _Pieces(cleaning)

    def __missing__(self, part: str) -> bytes:
        if part.isalnum():
            records = self.pieces.record(self.cleaning.word(part))
        else:
            records = self._by_pieces(part)
        self[part] = records
        return records

    def all_records(self, chunks: list[str]) -> list[bytes]:
        """What `records` gives for each of some distinct chunks."""
        new = [c for c in filter(str.isalnum, chunks) if len(c) <= LONGEST_WORD and c not in self]
        if tokens := list(filter(itemgetter(0), map(self.cleaning.word, new))):
            forms, stems, flags = zip(*tokens, strict=True)
            spellings = self.pieces.spellings
            records = map(PACK, hashes_of(stems), count(len(spellings)), flags)
            self.update(zip(forms, records, strict=True))
            spellings += forms
        return [self.get(chunk) or self.records(chunk) for chunk in chunks]

    def records(self, chunk: str) -> bytes:
        if len(chunk) <= LONGEST_WORD:
            if chunk.isalnum():
                return self[chunk]
            if (word := chunk.strip(PLAIN_MARKS)).isalnum():
                before, _, after = chunk.partition(word)
                return self[before] + self[word] + self[after]
        if chunk == PARAGRAPH_MARK:
            return PARAGRAPH_RECORD
        if not chunk.isascii() and (parts := chunk.split()) != [chunk]:
            return b"".join(map(self.records, parts))
        return self._by_pieces(chunk)

    def _by_pieces(self, chunk: str) -> bytes:
        if ("." in chunk[:-1] or ":" in chunk) and ADDRESS.search(chunk):
            return self.pieces.record(BOUNDARY)
        if len(chunk) <= LONGEST_CACHED:
            return b"".join(map(self.pieces.__getitem__, self.cleaning.pieces.findall(chunk)))
        records = bytearray()
        for piece in self.cleaning.pieces.finditer(chunk):
            records += self.pieces[piece.groups("")]
        return bytes(records)


class Tokeniser:
    """Safe to share between threads."""

    def __init__(self, cleaning: Cleaning) -> None:
        self._lock = threading.Lock()
        self._start_afresh(cleaning)

    def _start_afresh(self, cleaning: Cleaning) -> None:
        self._words = _Words(cleaning)
        self._table = ChunkTable(self._words.all_records, RECORD.itemsize, SLOT_BITS, cuts)

    def _limit_caches(self) -> None:
        if max(len(self._words), len(self._words.pieces.spellings)) > CACHE_ENTRIES:
            self._start_afresh(self._words.cleaning)

    def tokenise(self, texts: Sequence[str]) -> tuple[Tokens, list[slice]]:
        """The texts' tokens end to end, and where each text's are."""
        mark = f" {PARAGRAPH_MARK} "
        with self._lock:
            self._limit_caches()
            packed, ends = self._table.apply([mark + BLANK_LINE.sub(mark, t) + mark for t in texts])
            spellings = self._words.pieces.spellings
        records = np.frombuffer(packed, RECORD)
        tokens = Tokens(records["stem"], records["flags"].copy(), records["form"], spellings)
        return tokens, list(map(slice, [0, *ends], ends))

    def stems(self, phrase: str) -> list[int]:
        """Without numpy, which is not worth calling for a few words."""
        with self._lock:
            self._limit_caches()
            packed = b"".join(map(self._words.records, CHUNK.findall(phrase)))
        return [stem for (stem,) in UNPACK_STEMS(packed) if stem]
