"""Each language's stemmer."""

from collections.abc import Callable

import Stemmer

# Snowball's Serbian stemmer is written for Croatian too.
_ALGORITHMS = {"croatian": "serbian"}


def has_stemmer(language: str) -> bool:
    return _ALGORITHMS.get(language, language) in Stemmer.algorithms()


def stemmer(language: str) -> Callable[[str], str]:
    """Snowball's, for one thread and with no cache. Where it has none, words stay whole."""
    if not has_stemmer(language):
        return str
    stem: Callable[[str], str] = Stemmer.Stemmer(_ALGORITHMS.get(language, language), 0).stemWord
    return stem
