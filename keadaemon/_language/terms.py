"""Words as search sees them: blind to case, accents, hyphens and inflection.

Documents, keyphrases and queries all pass through here, so they cannot disagree.
"""

import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache

import Stemmer

from keadaemon._language.stemmers import stemmer

# Raise this whenever a word's term could change: indexes are then rebuilt from stored text.
_VERSION = 1
_LONGEST_WORD = 64
_CACHED_CHUNKS = 100_000

# 3.5, C4.5, C++ and C# are single words, and so is anything with an inner apostrophe.
WORD = re.compile(r"[^\W_]+(?:(?:['’]|(?<=\d)\.(?=\d))[^\W_]+)*(?:(?:\+\+|#)(?![^\W_]))?")
_APOSTROPHE = re.compile("['’]")
# Lowers ASCII letters and blanks the punctuation that is never part of a word. Chunks are then
# mostly bare words, of which there are few enough to cache.
_PLAIN = bytes(
    byte if byte > 127 else ord(char.lower() if char.isalnum() or char in "'.+#" else " ")
    for byte, char in enumerate(map(chr, range(256)))
)
_ELIDING = frozenset({"french", "italian"})
_UNDECOMPOSED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_ACRONYM_PLURAL = re.compile(r"[^aeiouy]{3,}(?<!s)s|[^aeiouy]{2,}[iu]s")

# Plurals that Snowball does not join to their singular, at least once the accents are gone.
_PLURALS = {
    "english": (("sis", "ses"), ("trices", "trix"), ("rtices", "rtex"), ("ndices", "ndex")),
    "portuguese": (("oes", "ao"), ("ens", "em"), ("ais", "al")),
    "spanish": (("ciones", "cion"),),
}

# Endings that stemming removes. A prefix that stops inside one is longer than its word's term.
_ENDINGS = (
    "ational ations ization ically ements ingly ities iveness fulness ously ables ibles ances "
    "ences ants ents isms ers ed y aciones amientos idades mente ungen heiten azioni heden"
)


def fold(word: str) -> str:
    """`word` in lower case and without accents."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFKD", word).casefold().translate(_UNDECOMPOSED)
    return "".join(c for c in letters if c.isalnum() or c in "+#.")


def plain(text: str) -> str:
    """`text` without the ASCII capitals and punctuation that make no difference to its terms."""
    return text.encode(errors="replace").translate(_PLAIN).decode()


class Normaliser(dict[str, str]):
    """Turns text into terms. As a dictionary, it caches the terms of each space-free chunk."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.signature = f"{_VERSION} {language} {Stemmer.version()} {unicodedata.unidata_version}"
        self._stem_word = stemmer(language)
        self._stemmer_lock = threading.Lock()
        self._plurals = _PLURALS.get(language, ())
        self._plural_endings = tuple(ending for ending, _ in self._plurals)

    def __missing__(self, chunk: str) -> str:
        if chunk.isalnum():
            terms = self._stem(fold(chunk))
        elif chunk[-1] == "." and chunk[:-1].isalnum():
            return self[chunk[:-1]]
        else:
            words = (chunk[start:end] for start, end in self.spans(chunk))
            terms = " ".join(filter(None, map(self._word_term, words)))
        if len(chunk) <= _LONGEST_WORD:
            if len(self) >= _CACHED_CHUNKS:
                self.clear()
            self[chunk] = terms
        return terms

    def _word_term(self, word: str) -> str:
        return self[word] if word.isalnum() else self._stem(fold(_APOSTROPHE.sub("", word)))

    def _stem(self, word: str) -> str:
        word = word[:_LONGEST_WORD]
        if not word.isalpha():
            return word
        if word.endswith(self._plural_endings):
            ending, other = next(pair for pair in self._plurals if word.endswith(pair[0]))
            word = word.removesuffix(ending) + other
        with self._stemmer_lock:
            stem = self._stem_word(word)
        if stem.endswith("s") and _ACRONYM_PLURAL.fullmatch(stem):
            return stem[:-1]
        return stem

    def spans(self, text: str, start: int = 0) -> Iterator[tuple[int, int]]:
        """Where each word of `text` stands, from `start` on."""
        for match in WORD.finditer(text, start):
            begin = match.start()
            if self.language in _ELIDING:
                for mark in _APOSTROPHE.finditer(text, begin, match.end()):
                    yield begin, mark.start()
                    begin = mark.end()
            yield begin, match.end()

    def term(self, phrase: str) -> str:
        """The one form that all spellings of `phrase` share. Empty if it has no words."""
        chunks = plain(unicodedata.normalize("NFC", phrase)).split()
        return " ".join(filter(None, map(self.__getitem__, chunks)))

    def spellings(self, phrase: str) -> list[tuple[str, str]]:
        """Each word of `phrase` as (term, lower-case spelling)."""
        words = (phrase[start:end] for start, end in self.spans(phrase))
        return [(self[word], word.lower()) for word in words if self[word]]

    def completions(self, word: str) -> tuple[str, list[str]]:
        """What `word*` matches: terms that start with the first item, or are among the second."""
        prefix = fold(_APOSTROPHE.sub("", word))[:_LONGEST_WORD]
        words = {prefix}
        for ending in _ENDINGS.split():
            for cut in range(1, len(ending)):
                if prefix.endswith(ending[:cut]):
                    words.add(prefix + ending[cut:])
        stems = {self._stem(word) for word in words}
        return prefix, sorted(stem for stem in stems if stem and not stem.startswith(prefix))


@cache
def normaliser(language: str) -> Normaliser:
    return Normaliser(language)
