"""Orders the documents that match: by keyphrase, then by keyphrases' words, then by full text."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

from keadaemon._records import Match
from keadaemon._search.query import Query
from keadaemon._store import catalogue, matching
from keadaemon._store.connection import Connection

# BM25 is worked out for this many documents of a tier, the newest. It keeps a word that is in
# every document as quick as any other, and BM25 has little to say about such a word.
_SCORED = 1000
# The model's score for the query counts this much beside BM25. More did not help on training data.
_MODEL_SHARE = 0.1


@dataclass(frozen=True)
class Matches:
    query: Query
    # Documents that have the query as a keyphrase, with the model's score for it.
    keyphrase: dict[int, float]
    partial: set[int]
    text: set[int]

    def everything(self) -> set[int]:
        return self.text.union(self.partial, self.keyphrase)


def find(db: Connection, query: Query, having: Sequence[str], keyphrases_only: bool) -> Matches:
    """The documents that match `query` and have every term in `having` as a keyphrase."""
    keyphrase: dict[int, float] = {}
    for phrase in query.phrases:
        if phrase.prefix is None:
            for id_, score in catalogue.holders(db, phrase.terms).items():
                keyphrase[id_] = max(score, keyphrase.get(id_, 0))
    partial = matching.matches(db, "keyphrase_index", query.expression)
    text = set() if keyphrases_only else matching.matches(db, "text_index", query.expression)
    allowed = text.union(partial, keyphrase)
    for term in having:
        allowed.intersection_update(catalogue.holders(db, term))
    if query.excluded:
        unwanted = matching.any_of(atom.expression for atom in query.excluded)
        allowed -= matching.matches(db, "keyphrase_index", unwanted)
        allowed -= matching.matches(db, "text_index", unwanted)
    keyphrase = {id_: score for id_, score in keyphrase.items() if id_ in allowed}
    partial = (partial & allowed).difference(keyphrase)
    return Matches(query, keyphrase, partial, allowed.difference(partial, keyphrase))


def page(db: Connection, found: Matches, limit: int, offset: int) -> list[tuple[int, Match, float]]:
    """Part of the order. A score's whole number is its tier: 2, 1 or 0."""
    tiers: list[tuple[Match, int, set[int]]] = [
        ("keyphrase", 2, set(found.keyphrase)),
        ("partial", 1, found.partial),
        ("text", 0, found.text),
    ]
    wanted = []
    start = 0
    for match, base, ids in tiers:
        if ids and start < offset + limit and start + len(ids) > offset:
            wanted.append((match, base, ids, max(offset - start, 0), offset + limit - start))
        start += len(ids)
    scored = {id_ for _, _, ids, _, _ in wanted for id_ in _worth_scoring(ids, found)}
    scores = _scores(db, found, scored)
    results = []
    for match, base, ids, first, last in wanted:
        order = sorted(ids & scored, key=lambda id_: (-scores[id_], id_))
        if last > len(order):
            order += heapq.nlargest(last - len(order), ids - scored)
        results += [(id_, match, base + scores.get(id_, 0.0)) for id_ in order[first:last]]
    return results


def _worth_scoring(ids: set[int], found: Matches) -> list[int]:
    if len(ids) <= _SCORED:
        return list(ids)
    if next(iter(ids)) in found.keyphrase:
        return heapq.nlargest(_SCORED, ids, key=lambda id_: (found.keyphrase[id_], id_))
    return sorted(ids)[-_SCORED:]


def _scores(db: Connection, found: Matches, ids: set[int]) -> dict[int, float]:
    """From 0 to 1. Documents with the words together are in the upper half."""
    query = found.query
    together: dict[int, float] = {}
    if query.phrases:
        expression = matching.any_of(phrase.expression for phrase in query.phrases)
        together = matching.bm25(db, "text_index", expression, ids)
    loose = any(len(clause) > 1 for clause in query.clauses)
    apart = (
        matching.bm25(db, "text_index", query.expression, ids - together.keys()) if loose else {}
    )
    best_together = max(together.values(), default=1.0)
    best_apart = max(apart.values(), default=1.0)
    scores = {}
    for id_ in ids:
        text = together[id_] / best_together if id_ in together else apart.get(id_, 0) / best_apart
        blend = text * (1 - _MODEL_SHARE) + found.keyphrase.get(id_, 0) * _MODEL_SHARE
        scores[id_] = 0.5 * (id_ in together) + 0.499 * blend
    return scores
