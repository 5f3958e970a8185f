"""The words of each language that carry grammar and no subject matter.

They are kept by class, because the class of a neighbour says much about a phrase: one that follows
an article is a noun phrase in any of these languages. A word that ends in an apostrophe is elided
onto the next (l'analyse).
"""

import os
from functools import cache

from keadaemon._settings import LANGUAGES


@cache
def word_classes(language: str) -> dict[str, str]:
    """Map each function word to its class: article, preposition, conjunction, verbal or other.

    Verbal words are those that a verb tends to follow: auxiliaries and subject pronouns. The map
    is empty for a language that has no list.
    """
    if language not in LANGUAGES:
        raise ValueError(f"no function words for {language!r}; choose from {', '.join(LANGUAGES)}")
    path = os.path.join(os.path.dirname(__file__), "words", f"{language}.txt")
    classes: dict[str, str] = {}
    if not os.path.exists(path):
        return classes
    with open(path, encoding="utf-8") as file:
        for section in file.read().split("[")[1:]:
            name, _, words = section.partition("]")
            classes = dict.fromkeys(words.split(), name) | classes
    return classes


@cache
def function_words(language: str) -> frozenset[str]:
    return frozenset(word_classes(language))
