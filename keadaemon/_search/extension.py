"""Query extension: a query's best results show what other words its answers will have.

Each result is described by the words of its keyphrases and of its abstract. It gains by being like
the best results, and then by being like other results that score well.
"""

import heapq
import math
from collections import Counter, defaultdict
from functools import cache
from itertools import chain, filterfalse
from operator import mul

from keadaemon._language.function_words import function_words
from keadaemon._language.terms import normaliser
from keadaemon._store import queries, texts
from keadaemon._store.connection import Connection

_BEST = 5
_NEIGHBOURS = 5
# As much of a text as stands in for an abstract.
_ABSTRACT_LENGTH = 1000

Vector = dict[str, float]


def rescored(
    db: Connection, scores: dict[int, float], extension: float, neighbours: float
) -> dict[int, float]:
    """New scores from 0 to 1, for documents that are given best first."""
    # Among so few, every result would be a neighbour of every other.
    if len(scores) <= 2 * _NEIGHBOURS:
        return scores
    likeness = _cosines(_vectors(db, list(scores)))
    own = _scaled(list(scores.values()))
    # A document is taken to be as like itself as its nearest neighbour is. Otherwise the best
    # results would only confirm themselves.
    gains = _scaled(
        [
            sum(own[j] ** 2 * (max(row) if i == j else row[j]) for j in range(_BEST))
            for i, row in enumerate(likeness)
        ]
    )
    extended = _scaled([score + extension * gain for score, gain in zip(own, gains, strict=True)])
    final = []
    for score, row in zip(extended, likeness, strict=True):
        nearest = heapq.nlargest(_NEIGHBOURS, zip(row, extended, strict=True))
        around = sum(like * other for like, other in nearest) / (sum(n[0] for n in nearest) or 1)
        final.append((1 - neighbours) * score + neighbours * around)
    # Someone who is looking for one particular document has usually described it best.
    final[0] = 1.0
    return dict(zip(scores, final, strict=True))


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
    summaries, keywords = queries.summaries(db, ids), queries.keyphrase_words(db, ids)
    vectors = []
    for id_ in ids:
        about = summaries[id_]
        if about.abstract:
            text = f"{about.title} {about.abstract[:_ABSTRACT_LENGTH]}"
        else:
            text = texts.opening(db, id_, _ABSTRACT_LENGTH)
        is_grammar = _function_terms(about.language).__contains__
        counts = Counter(filterfalse(is_grammar, normaliser(about.language).term(text).split()))
        vector = dict(zip(counts, map(math.log1p, counts.values()), strict=True))
        for word in filterfalse(is_grammar, keywords[id_]):
            vector[word] = vector.get(word, 0) + math.sqrt(keywords[id_][word])
        vectors.append(vector)
    in_keyphrases = set().union(*keywords.values())
    holders = Counter(chain.from_iterable(vectors))
    rarity = {
        word: math.log(3 * len(ids) / count) * (1 if word in in_keyphrases else 0.5)
        for word, count in holders.items()
    }
    shared = []
    for vector in vectors:
        weights = list(map(mul, vector.values(), map(rarity.__getitem__, vector)))
        length = math.hypot(*weights)
        pairs = zip(vector, weights, strict=True)
        shared.append({word: weight / length for word, weight in pairs if holders[word] > 1})
    return shared


def _cosines(vectors: list[Vector]) -> list[list[float]]:
    """Between each two vectors, and 0 between one and itself."""
    rows = [[0.0] * len(vectors) for _ in vectors]
    earlier: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for i, (vector, row) in enumerate(zip(vectors, rows, strict=True)):
        for word, weight in vector.items():
            holders = earlier[word]
            for j, other in holders:
                row[j] += weight * other
            holders.append((i, weight))
        for j in range(i):
            rows[j][i] = row[j]
    return rows
