"""A text's tokens, as the phrase pipeline found them, in the terms that labels are compared in."""

import struct
from dataclasses import dataclass
from functools import cache
from itertools import chain
from operator import itemgetter

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, spans
from keadaemon._extraction.candidates import LOW_BYTE
from keadaemon._extraction.tokens import ALONE, ENDS, PARAGRAPH, Tokens
from keadaemon._language.function_words import function_words
from keadaemon._subjects.words import CACHED_CHUNKS, MASK, Word, words_in

# A book's subjects show well before this many tokens.
MOST_TOKENS = 200_000
# About a title, and about an abstract, in tokens.
TITLE, OPENING = 25, 300
# Words count as close together if they are in one of this many parts of a text.
WINDOWS, SMALLEST_WINDOW = 256, 12

FUNCTION_WORD, CAPITALISED, ACRONYM, LETTER = 1, 2, 4, 8
FORM = np.dtype(
    [("key", "<u8"), ("spelling", "<u8"), ("first", "<u8"), ("size", "<u2"), ("kind", "<u2")]
)
_PACK = struct.Struct("<QQQHH").pack


class _Forms(dict[str, bytes]):
    """The packed FORM of each way that a token is written."""

    def __init__(self, language: str, own_language: str) -> None:
        self.words, self._function_words = words_in(language), function_words(own_language)

    def __missing__(self, form: str) -> bytes:
        if len(self) >= CACHED_CHUNKS:
            self.clear()
        words, bare = self.words[form], form.rstrip("-‐–/&")
        kind = key = spelling = 0
        if not bare.islower():
            kind = LETTER if len(bare) == 1 and bare.isupper() else CAPITALISED * bare[:1].isupper()
            kind |= ACRONYM * (not bare[1:].islower() and sum(map(str.isupper, bare)) > 1)
        if bare.lower() in self._function_words and not kind & ACRONYM:
            kind |= FUNCTION_WORD
        for word in words:
            key, spelling = (key + word.key) & MASK, (spelling + word.spelling) & MASK
        self[form] = packed = _PACK(key, spelling, words[0].key if words else 0, len(words), kind)
        return packed


@cache
def _forms_in(language: str, own_language: str) -> _Forms:
    return _Forms(language, own_language)


@dataclass(frozen=True, eq=False)
class TokenSequence:
    """The tokens that can be part of a label, in order."""

    forms: np.ndarray  # of FORM
    first_words: Integers  # the row of each one's first word in the `Bag`
    places: Integers  # among all the tokens
    runs: Integers  # the same for tokens with no punctuation between them


@dataclass(frozen=True, eq=False)
class Bag:
    """A text's distinct words, in order of key."""

    keys: Keys
    words: list[Word]
    counts: Floats
    early_counts: Floats  # in which a mention counts for less the later it is
    firsts: Integers
    windows: Keys  # a row of bits for each word
    # What the phrase pipeline counts each under; 0 for a word that is never a phrase by itself.
    frequency_keys: Keys


def earliness(places: Integers) -> Floats:
    """What a mention counts for at each place."""
    return np.asarray(4 / np.sqrt(1 + places / TITLE))


def read_words(analysis: Analysis, language: str) -> tuple[Tokens, TokenSequence, Bag]:
    """`language` is that of the labels, which is not always the text's."""
    tokens = analysis.tokens.opening(MOST_TOKENS)
    cache = _forms_in(language, analysis.language)
    places = np.flatnonzero(tokens.forms)
    forms, rows = np.unique(tokens.forms[places], return_inverse=True)
    written = list(map(tokens.spellings.__getitem__, forms.tolist()))
    table = np.frombuffer(b"".join(map(cache.__getitem__, written)), FORM)
    # The pipeline has told the letter of "vitamin A" from the article that opens a sentence.
    is_link = (table["kind"][rows] == LETTER | FUNCTION_WORD) & (tokens.flags[places] & ENDS == 0)
    kept = (table["size"][rows] > 0) & ~is_link
    places, rows = places[kept], rows[kept]
    # A token can be several words, as IL6 and a Chinese word are.
    words = list(chain.from_iterable(map(cache.words.__getitem__, written)))
    hashes, sizes = np.fromiter(map(itemgetter(1), words), np.uint64), table["size"].astype(int)
    keys, examples, numbers = np.unique(hashes, return_index=True, return_inverse=True)
    starts, sizes = (sizes.cumsum() - sizes)[rows], sizes[rows]
    runs = np.cumsum(tokens.forms == 0)[places]
    sequence = TokenSequence(table.take(rows), numbers[starts], places, runs)
    distinct_words = list(map(words.__getitem__, examples.tolist()))
    mentions = numbers[spans(starts, sizes)]
    return tokens, sequence, _bag(tokens, keys, distinct_words, mentions, places.repeat(sizes))


def _bag(
    tokens: Tokens, keys: Keys, words: list[Word], mentions: Integers, places: Integers
) -> Bag:
    firsts = np.full(len(keys), len(tokens.flags) - 1)
    np.minimum.at(firsts, mentions, places)
    is_alone: Mask = tokens.flags[places] & ALONE != 0
    frequency_keys = np.zeros(len(keys), np.uint64)
    np.maximum.at(frequency_keys, mentions[is_alone], tokens.stems[places[is_alone]] >> LOW_BYTE)
    windows = np.zeros((len(keys), WINDOWS), bool)
    windows[mentions, places // max(len(tokens.flags) // WINDOWS + 1, SMALLEST_WINDOW)] = True
    return Bag(
        keys,
        words,
        np.bincount(mentions, minlength=len(keys)).astype(np.float32),
        np.bincount(mentions, earliness(places), len(keys)).astype(np.float32),
        firsts,
        np.packbits(windows, axis=1).view(np.uint64),
        frequency_keys,
    )


def title_length(tokens: Tokens) -> int:
    """The first paragraph's, in tokens, if it is short enough to be a title."""
    breaks = np.flatnonzero(tokens.flags[2 : 2 * TITLE] & PARAGRAPH)
    return int(breaks[0]) + 2 if len(breaks) else TITLE
