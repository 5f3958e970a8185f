"""How the collection writes a word, where a query cannot be understood without knowing."""

import re
from collections.abc import Iterator

from keadaemon._language import acronyms
from keadaemon._language.function_words import function_words
from keadaemon._language.terms import Normaliser
from keadaemon._store import fts, texts
from keadaemon._store.connection import Connection

_SAMPLED_DOCUMENTS = 8
_SAMPLED_BYTES = 200_000
_LONGEST_COMPOUND = 24
_PARTICLES = ("up", "off", "out", "down", "over")


class Usage:
    """It remembers its answers, so one serves one look at an index."""

    def __init__(self, db: Connection) -> None:
        self._db = db
        self._hyphens: dict[tuple[str, str], bool] = {}

    def is_acronym(self, word: str, normaliser: Normaliser) -> bool:
        """RATS is not, if no document has it in capitals and some have it in lower case."""
        if fts.sample(self._db, fts.quoted(*acronyms.markers([word])), 1):
            return True
        pattern = re.compile(rf"\b{word}\b", re.IGNORECASE)
        return not any(map(pattern.search, self._texts(normaliser[word])))

    def hyphenated(self, word: str, normaliser: Normaliser) -> list[str]:
        """The ways in which documents part `word` with a hyphen, as in "wild type"."""
        if not (word.isalpha() and 4 <= len(word) <= _LONGEST_COMPOUND):
            return []
        grammatical = function_words(normaliser.language)
        parts = ((word[:at], word[at:]) for at in range(1, len(word) - 1))
        return [
            f"{left} {right}"
            for left, right in parts
            if word not in grammatical
            and left not in grammatical
            and (right in _PARTICLES or (len(right) > 2 and right not in grammatical))
            and self._has_hyphen(left, right, normaliser)
        ]

    def _has_hyphen(self, left: str, right: str, normaliser: Normaliser) -> bool:
        """The index knows no punctuation, and "body mass, age" is no massage."""
        key = (f"{left}-{right[:3]}", f"{normaliser[left]} {normaliser[right]}")
        if key not in self._hyphens:
            forms = [key[0].replace("-", hyphen) for hyphen in "-‐‑–"]
            lowered = map(str.lower, self._texts(key[1]))
            self._hyphens[key] = any(form in text for text in lowered for form in forms)
        return self._hyphens[key]

    def _texts(self, terms: str) -> Iterator[str]:
        for id_ in fts.sample(self._db, fts.quoted(terms), _SAMPLED_DOCUMENTS):
            yield texts.opening(self._db, id_, _SAMPLED_BYTES)
