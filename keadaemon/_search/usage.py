"""How the collection writes a word, where a query cannot be understood without knowing."""

import re

from keadaemon._language import acronyms
from keadaemon._language.function_words import function_words
from keadaemon._language.terms import Normaliser
from keadaemon._store import fts, queries, texts
from keadaemon._store.connection import Connection

_SAMPLED_DOCUMENTS = 8
_SAMPLED_BYTES = 200_000
_LONGEST_COMPOUND = 24
_PARTICLES = ("up", "off", "out", "down", "over")
# Words that are also endings. The index knows no punctuation, and "body mass, age" is no massage.
_ENDINGS = "able age ally ant ants ate ion ions ism ice king let ling ring ship some ward"
_SHORTEST_HALF = 3
_BROKEN_SHARE = 0.02
_LARGE = 500
_MOST_WORDS = 7


def _can_end_a_compound(word: str, grammatical: frozenset[str]) -> bool:
    is_word = len(word) >= _SHORTEST_HALF and word not in grammatical
    return word in _PARTICLES or (is_word and word not in _ENDINGS.split())


class Usage:
    """It remembers its answers, so one serves one look at an index."""

    def __init__(self, db: Connection, text: str) -> None:
        self._db = db
        # In a long query each word matters less, and looking for halves takes time for each.
        self._is_long = len(text.split()) > _MOST_WORDS
        self._counts: dict[str, int] = {}

    def is_acronym(self, word: str, normaliser: Normaliser) -> bool:
        """RATS is not, if no document has it in capitals and some have it in lower case."""
        if self._count(*acronyms.markers([word])):
            return True
        pattern = re.compile(rf"\b{word}\b", re.IGNORECASE)
        ids = fts.sample(self._db, fts.quoted(normaliser[word]), _SAMPLED_DOCUMENTS)
        return not any(pattern.search(texts.opening(self._db, id_, _SAMPLED_BYTES)) for id_ in ids)

    def halves(self, word: str, normaliser: Normaliser) -> list[str]:
        """The ways in which documents write `word` in two, as in "wild-type" or "x-ray"."""
        grammatical = function_words(normaliser.language)
        if self._is_long or not word.isalpha() or word[_LONGEST_COMPOUND:] or word in grammatical:
            return []
        splits = [
            (left, right, normaliser[left], normaliser[right])
            for at in (1, *range(_SHORTEST_HALF, len(word) - 1))
            for left, right in [(word[:at], word[at:])]
            if left not in grammatical and _can_end_a_compound(right, grammatical)
        ]
        # A look into a large full-text index is slow, and there most words are in some keyphrase.
        if splits and fts.last_id(self._db) > _LARGE:
            known = queries.known_words(self._db, (term for each in splits for term in each[2:]))
            splits = [each for each in splits if known.issuperset(each[2:])]
        return [
            f"{left} {right}"
            for left, right, first, second in splits
            if (count := self._count(f"{first} {second}"))
            and count > self._by_chance(left, normaliser[word])
        ]

    def _by_chance(self, left: str, whole: str) -> float:
        """Scanned texts break any common word somewhere. A lone letter stands before any word in
        a formula, and "s table" is not stable."""
        return self._count(whole) * (_BROKEN_SHARE if len(left) > 1 or left in "kqxz" else 1)

    def _count(self, terms: str) -> int:
        if terms not in self._counts:
            (self._counts[terms],) = fts.estimated_counts(self._db, [fts.quoted(terms)])
        return self._counts[terms]
