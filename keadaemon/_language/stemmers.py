"""Each language's stemmer."""

from collections.abc import Callable

import Stemmer


def stemmer(language: str) -> Callable[[str], str]:
    """Snowball's, for one thread and with no cache. Where it has none, words stay whole."""
    if language not in Stemmer.algorithms():
        return str
    stem: Callable[[str], str] = Stemmer.Stemmer(language, 0).stemWord
    return stem
