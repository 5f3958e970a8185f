"""The words of labels and of texts, as both are compared. It needs no numpy.

A label's key is the sum of its words' hashes. So the key is the same in any order ("Abdomen, Acute"
and "acute abdomen"), and however a tokeniser cuts the words up ("IL-6" and "IL6").
"""

import re
import unicodedata
from functools import cache
from hashlib import blake2b
from itertools import starmap
from typing import NamedTuple

from keadaemon._language.function_words import word_classes
from keadaemon._language.letters import fold
from keadaemon._language.terms import normaliser

MASK = 2**64 - 1
CACHED_CHUNKS = 200_000
_LATIN_WORD = re.compile("[A-Za-zÀ-ÖØ-öø-ž]+")
_LINKING = ("article", "preposition", "conjunction")
_QUALIFIER = re.compile(r"(?<=\S) +(?:\([^()]*\)|<[^<>]*>)$")
_BREAKS = re.compile(r"[\W_]+")
# British spellings become American. Both sides are changed alike, so the rules may be generous.
# Each starts with a letter, which makes the search several times as fast.
_BRITISH = re.compile(
    r"our(?<=..[^s]our)|s(?<=...[iy]s)(?=e[sdr]?$|ers$|ing$|ation)|ae(?=[^s].)|oe(?=[^s].)"
    r"|re(?<=.[tb]re)(?=s?$)|ph(?<=sulph)|me(?<=gramme)(?=s?$)"
)
_ENGLISH_ENDINGS = {"", "s", "es", "y", "ies", "is", "x", "ces", "ex", "ices", "e", "ing", "ed"}
_AMERICAN = {"our": "or", "s": "z", "ae": "e", "oe": "e", "re": "er", "ph": "f", "me": ""}


class Word(NamedTuple):
    term: str
    key: int  # the hash of its term
    written: str  # with its ending, but without case or accents
    spelling: int  # the hash of that


def digest(text: str) -> bytes:
    """A word's hash, with its most significant byte first."""
    return blake2b(text.encode("utf-8", "replace"), digest_size=8).digest()


def _word(term: str, written: str) -> Word:
    key = int.from_bytes(digest(term))
    spelling = key if written == term else int.from_bytes(digest(written))
    return Word(term.replace(" ", ""), key, written, spelling)


def _american(found: re.Match[str]) -> str:
    return _AMERICAN[found[0]]


class Words(dict[str, tuple[Word, ...]]):
    """The words in each space-free chunk, without articles and the commonest other links."""

    def __init__(self, language: str) -> None:
        self.language = language
        self._normaliser = normaliser(language)
        classes = word_classes(language)
        self._links = {word.rstrip("'") for word, name in classes.items() if name in _LINKING}

    def __missing__(self, chunk: str) -> tuple[Word, ...]:
        if len(self) >= CACHED_CHUNKS:
            self.clear()
        self[chunk] = words = tuple(starmap(_word, self.split(chunk)))
        return words

    def split(self, chunk: str) -> list[tuple[str, str]]:
        """The term of each word, and how it is written but for case and accents."""
        if (chunk.isascii() and chunk.isalpha()) or _LATIN_WORD.fullmatch(chunk):
            written = [chunk]
        else:
            whole = unicodedata.normalize("NFC", chunk)
            written = [whole[start:end] for start, end in self._normaliser.spans(whole)]
        found = []
        for word in written:
            lower = word.lower()
            # The A of "vitamin A" is no article.
            if lower in self._links and not (len(word) == 1 and word.isupper()):
                continue
            if self.language == "english":
                lower = _BRITISH.sub(_american, lower)
            folded = lower if lower.isascii() else fold(lower)
            term = self._normaliser[folded if folded.isascii() and folded.isalpha() else lower]
            if term.strip():
                found.append((term, folded))
        return found

    def of(self, label: str) -> list[Word]:
        if label[-2:-1] == " ":
            label = label[:-1] + label[-1].upper()  # People type "vitamin a".
        return [word for chunk in label.split() for word in self[chunk]]


@cache
def words_in(language: str) -> Words:
    return Words(language)


def key_of(words: list[Word]) -> int:
    return sum(word.key for word in words) & MASK


def inflection(one: list[Word], other: list[Word], language: str) -> int | None:
    """How many letters two phrases differ by in their endings; None if they differ in more."""
    if [word.key for word in one] != [word.key for word in other]:
        return None
    endings = [_endings(a.written, b.written) for a, b in zip(one, other, strict=True)]
    # English has few inflections, and its stemmer also makes one word of "organ" and "organism".
    if language == "english" and not all(map(_ENGLISH_ENDINGS.issuperset, endings)):
        return None
    return sum(max(map(len, pair)) for pair in endings)


def _endings(one: str, other: str) -> tuple[str, str]:
    shared = 0
    while shared < len(one) and one[shared] == other[shared : shared + 1]:
        shared += 1
    return one[shared:], other[shared:]


def without_qualifier(label: str) -> str:
    """Gives "Mercury" for "Mercury (planet)"."""
    return _QUALIFIER.sub("", label) if label.endswith((")", ">")) else label


def searchable(label: str) -> str:
    """A label in lower case, with a space before each word and no accents or punctuation."""
    parts = _BREAKS.split(label.lower()) if label.isascii() else _folded_parts(label)
    return "".join(f" {part}" for part in parts if part)


def _folded_parts(label: str) -> list[str]:
    # Marks are not letters to a pattern, so only ASCII punctuation parts words here.
    return [fold(part) for part in re.split(r"[\x00-/:-@\[-`{-\x7f’–]+", label)]
