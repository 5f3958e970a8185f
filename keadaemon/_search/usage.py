"""How the collection writes a word, where a query cannot be understood without knowing."""

import re

from keadaemon._language import acronyms
from keadaemon._language.function_words import function_words
from keadaemon._language.terms import Normaliser
from keadaemon._store import fts, texts
from keadaemon._store.connection import Connection

_SAMPLED_DOCUMENTS = 8
_SAMPLED_BYTES = 200_000
_LONGEST_COMPOUND = 24
_PARTICLES = ("up", "off", "out", "down", "over")
# Words that are also endings. The index knows no punctuation, and "body mass, age" is no massage.
_ENDINGS = "able age ally ant ants ate ion ions ism ice king let ling ring ship some ward"
_SHORTEST_HALF = 3
_ENOUGH = 20
_MOST_WORDS = 6


class Usage:
    """It remembers its answers, so one serves one look at an index."""

    def __init__(self, db: Connection) -> None:
        self._db = db
        self._words: set[str] = set()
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
        if not word.isalpha() or len(word) > _LONGEST_COMPOUND or word in grammatical:
            return []
        # In a long query each word matters less, and this takes several look-ups for each.
        self._words.add(word)
        if len(self._words) > _MOST_WORDS:
            return []
        found = []
        for at in (1, *range(_SHORTEST_HALF, len(word) - 1)):
            left, right = word[:at], word[at:]
            is_word = len(right) >= _SHORTEST_HALF and right not in grammatical
            is_word = right in _PARTICLES or (is_word and right not in _ENDINGS.split())
            if not is_word or left in grammatical:
                continue
            count = self._count(f"{normaliser[left]} {normaliser[right]}")
            # A lone letter stands before any word in a formula, and "s table" is not stable.
            if count and (at > 1 or left in "kqxz" or count > self._count(normaliser[word])):
                found.append(f"{left} {right}")
        return found

    def _count(self, terms: str) -> int:
        if terms not in self._counts:
            self._counts[terms] = len(fts.sample(self._db, fts.quoted(terms), _ENOUGH))
        return self._counts[terms]
