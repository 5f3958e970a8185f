"""Query extension: a query's best results show what other words its answers will have.

Each result is described by the words of its keyphrases and of its abstract, and gains by being like
the best results.
"""

import math
from collections import Counter
from functools import cache
from itertools import chain, filterfalse
from operator import mul

from keadaemon._language.function_words import function_words
from keadaemon._language.terms import normaliser
from keadaemon._store import queries, texts
from keadaemon._store.connection import Connection

_BEST = 5
# As much of a text as stands in for an abstract.
_ABSTRACT_LENGTH = texts.LEAD_BYTES

Vector = dict[str, float]


def rescored(db: Connection, scores: dict[int, float], weight: float) -> dict[int, float]:
    """New scores from 0 to 1, for documents that are given best first."""
    # Among so few, the best results are most of the results.
    if len(scores) <= 2 * _BEST:
        return scores
    vectors, own = _vectors(db, list(scores)), _scaled(list(scores.values()))
    gains = [0.0] * len(own)
    for place, best in enumerate(vectors[:_BEST]):
        cosines = [_cosine(best, other) if other is not best else 0 for other in vectors]
        # A result is taken to be as like itself as its nearest neighbour is. Otherwise the best
        # results would only confirm themselves.
        cosines[place] = max(cosines)
        gains = [gain + own[place] ** 2 * like for gain, like in zip(gains, cosines, strict=True)]
    final = _scaled([a + weight * b for a, b in zip(own, _scaled(gains), strict=True)])
    # Someone who is looking for one particular document has usually described it best.
    return dict(zip(scores, [1.0, *(0.99 * score for score in final[1:])], strict=True))


def _cosine(one: Vector, other: Vector) -> float:
    shared = one.keys() & other.keys()
    return math.fsum(map(mul, map(one.__getitem__, shared), map(other.__getitem__, shared)))


def _scaled(values: list[float]) -> list[float]:
    most = max(values) or 1
    return [value / most for value in values]


@cache
def _function_terms(language: str) -> frozenset[str]:
    return frozenset(normaliser(language).term(" ".join(function_words(language))).split())


def _vectors(db: Connection, ids: list[int]) -> list[Vector]:
    """TF×IDF of length 1, where a word's rarity is judged among these documents alone.

    A word that only one has counts towards the length, and is then left out.
    """
    abstracts = queries.abstracts(db, ids, _ABSTRACT_LENGTH)
    keywords = queries.keyphrase_words(db, ids)
    vectors = []
    for id_ in ids:
        language, abstract = abstracts[id_]
        text = abstract or texts.opening(db, id_, _ABSTRACT_LENGTH)
        is_grammar = _function_terms(language).__contains__
        counts = Counter(filterfalse(is_grammar, normaliser(language).term(text).split()))
        vector = dict(zip(counts, map(math.log1p, counts.values()), strict=True))
        for word in filterfalse(is_grammar, keywords[id_]):
            vector[word] = vector.get(word, 0) + math.sqrt(keywords[id_][word])
        vectors.append(vector)
    in_keyphrases = set().union(*keywords.values())
    holders = Counter(chain.from_iterable(vectors))
    by_count = [0, *(math.log(3 * len(ids) / count) / 2 for count in range(1, len(ids) + 1))]
    rarity = dict(zip(holders, map(by_count.__getitem__, holders.values()), strict=True))
    # A word that is in nobody's keyphrases counts half.
    rarity |= {word: 2 * rarity[word] for word in in_keyphrases & rarity.keys()}
    shared = []
    for vector in vectors:
        weights = list(map(mul, vector.values(), map(rarity.__getitem__, vector)))
        length = math.hypot(*weights)
        pairs = zip(vector, weights, strict=True)
        shared.append({word: weight / length for word, weight in pairs if holders[word] > 1})
    return shared
