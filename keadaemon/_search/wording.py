"""What a text shows that the index cannot: how it spells the query's words, and how soon."""

import math
import re
from itertools import takewhile

from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import Normaliser
from keadaemon._search.query import Query

# docs/search.md says how these were chosen.
_AS_TYPED, _EARLY, _PHRASE_COUNT, _WORD_COUNT = 2.5, 1.7, 0.4, 0.3
_MOST_COUNTED = 50
MOST_POINTS = _AS_TYPED + _EARLY + (_PHRASE_COUNT + _WORD_COUNT) * math.log1p(_MOST_COUNTED)
# A word that first stands this far into a text earns half of _EARLY.
_HALF_WAY = 1000
_MOST_WORDS = 6
_WORD = re.compile(r"[^\W_]+[+#]*")


class Wording:
    def __init__(self, query: Query, normaliser: Normaliser) -> None:
        atoms = query.atoms[:_MOST_WORDS]
        self._words = [
            (_pattern(atom.typed, "" if atom.prefix else r"(?:e?s)?\b"), _capitals(atom.typed))
            for atom in atoms
        ]
        self._phrase = _pattern(query.phrases[0].typed, r"\b") if query.phrases else None
        # What any form of each word starts with.
        self._stems = [
            _shared_start(term, word)
            for atom in atoms
            for term, word in normaliser.spellings(atom.typed)
        ][:_MOST_WORDS]

    def points(self, text: str) -> float:
        """From 0 to MOST_POINTS."""
        if not self._stems:
            return 0.0
        lower = text.lower()
        as_typed = sum(
            bool(pattern.search(lower)) and all(word in text for word in capitals)
            for pattern, capitals in self._words
        )
        points = _AS_TYPED * as_typed / len(self._words)
        if self._phrase:
            points += _PHRASE_COUNT * _damped(len(self._phrase.findall(lower)))
        for stem in self._stems:
            if (at := lower.find(stem)) >= 0:
                own = _EARLY / (1 + at / _HALF_WAY) + _WORD_COUNT * _damped(lower.count(stem))
                points += own / len(self._stems)
        return points


def _shared_start(term: str, word: str) -> str:
    """Or the whole word, if its term starts otherwise."""
    same = takewhile(lambda pair: pair[0] == pair[1], zip(term, word, strict=False))
    return word[: len(list(same))] if term[:3] == word[:3] else word


def _damped(count: int) -> float:
    return math.log1p(min(count, _MOST_COUNTED))


def _capitals(typed: str) -> list[str]:
    return [word for word in _WORD.findall(typed) if len(word) > 1 and word.isupper()]


def _pattern(typed: str, ending: str) -> re.Pattern[str]:
    """The words as they were typed, with any punctuation between. Plurals count as one spelling."""
    words = _WORD.findall(typed.lower()) or [typed]
    last = words[-1]
    if "s)" in ending and len(last) > 3 and not typed.isupper():
        words[-1] = last.removesuffix("s")
    first, *rest = map(re.escape, words)
    # A pattern that starts with a literal is searched for far more quickly.
    start = first if is_unspaced(typed[0]) else rf"{first}(?<!\w{first})"
    has_edge = last[-1].isalnum() and not is_unspaced(last[-1])
    return re.compile(r"[\W_]{1,3}".join([start, *rest]) + ending * has_edge)
