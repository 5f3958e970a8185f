"""Orders the documents that match: by keyphrase, then by keyphrases' words, then by full text."""

import heapq
from collections.abc import Sequence

from keadaemon._frozen import frozen
from keadaemon._records import Match
from keadaemon._search.query import Query
from keadaemon._store import catalogue, matching
from keadaemon._store.connection import Connection

# These two keep a word that is in every document as quick as any other. Only so many documents of
# a tier are scored, and past so many matches, the keyphrase tiers are scored without the text.
_SCORED = 500
_BROAD = 3000
# What the model's score for the query counts beside BM25. More did not help on training data.
_MODEL_SHARE = 0.1

Scores = dict[int, float]


@frozen
class Matches:
    query: Query
    everything: set[int]
    # Documents that have the query as a keyphrase, with the model's score for it.
    keyphrase: Scores
    partial: set[int]


def find(db: Connection, query: Query, having: Sequence[str], keyphrases_only: bool) -> Matches:
    """The documents that match `query` and have every term in `having` as a keyphrase."""
    keyphrase: Scores = {}
    for term in query.terms:
        for id_, score in catalogue.holders(db, term).items():
            keyphrase[id_] = max(score, keyphrase.get(id_, 0))
    partial = matching.matches(db, "keyphrase_index", query.expression)
    found = set() if keyphrases_only else matching.matches(db, "text_index", query.expression)
    found.update(partial, keyphrase)
    for term in having:
        found &= catalogue.holder_ids(db, term)
    if query.excluded:
        unwanted = matching.any_of(atom.expression for atom in query.excluded)
        found -= matching.matches(db, "keyphrase_index", unwanted)
        found -= matching.matches(db, "text_index", unwanted)
    keyphrase = {id_: score for id_, score in keyphrase.items() if id_ in found}
    return Matches(query, found, keyphrase, (partial & found).difference(keyphrase))


def page(db: Connection, found: Matches, limit: int, offset: int) -> list[tuple[int, Match, float]]:
    """Part of the order. A score's whole number is its tier: 2, 1 or 0."""
    tiers: list[tuple[Match, int, list[int]]] = [
        ("keyphrase", 2, sorted(found.keyphrase, key=lambda id_: (-found.keyphrase[id_], id_)))
    ]
    if offset + limit > len(found.keyphrase):
        tiers.append(("partial", 1, sorted(found.partial, reverse=True)))
    if offset + limit > len(found.keyphrase) + len(found.partial):
        rest = found.everything.difference(found.partial, found.keyphrase)
        tiers.append(("text", 0, sorted(rest, reverse=True)))
    together, apart = _text_scores(db, found, [ids for _, _, ids in tiers], offset + limit)
    results: list[tuple[int, Match, float]] = []
    for match, base, ids in tiers:
        scores = _blended(ids[:_SCORED], together, apart, found.keyphrase)
        room = offset + limit - len(results)
        best = [id_ for _, id_ in heapq.nsmallest(room, ((-s, id_) for id_, s in scores.items()))]
        results += [(id_, match, base + scores.get(id_, 0.0)) for id_ in best + ids[_SCORED:room]]
    return results[offset:]


def _text_scores(
    db: Connection, found: Matches, tiers: list[list[int]], room: int
) -> tuple[Scores, Scores]:
    """Scores for the documents that have the words together, and for those that have them apart."""
    query = found.query
    together: Scores = {}
    if query.phrases:
        expression = matching.any_of(phrase.expression for phrase in query.phrases)
        together = _bm25(db, found, expression, {id_ for ids in tiers for id_ in ids[:_SCORED]})
    if all(len(clause) == 1 for clause in query.clauses):
        return together, {}
    # Scoring words apart reads every word's whole list, so it is done only if the page shows any.
    rest: set[int] = set()
    for ids in tiers:
        others = [id_ for id_ in ids[:_SCORED] if id_ not in together]
        if room > len(ids[:_SCORED]) - len(others):
            rest.update(others)
        room -= len(ids)
    return together, _bm25(db, found, _weighty_words(db, query), rest) if rest else {}


def _weighty_words(db: Connection, query: Query) -> str:
    """BM25 gives no weight to a word that most documents have, so its list is not worth reading."""
    clauses = []
    for clause in query.loose_clauses:
        rare = [atom for atom in clause if not matching.is_in_most(db, atom.expression)]
        longest = max(clause, key=lambda atom: len(atom.terms))
        clauses.append(matching.all_of(atom.expression for atom in rare or [longest]))
    return matching.any_of(clauses)


def _bm25(db: Connection, found: Matches, expression: str, ids: set[int]) -> Scores:
    if len(found.everything) <= _BROAD:
        return matching.bm25(db, "text_index", expression, ids)
    listed = {id_ for id_ in ids if id_ in found.partial or id_ in found.keyphrase}
    scores = matching.bm25(db, "keyphrase_index", expression, listed)
    if not found.query.is_slight:
        scores |= matching.bm25(db, "text_index", expression, ids - listed)
    return scores


def _blended(ids: list[int], together: Scores, apart: Scores, model: Scores) -> Scores:
    """One tier's scores, from 0 to 1. Documents with the words together are in the upper half."""
    best_together = max((together[id_] for id_ in ids if id_ in together), default=1.0)
    best_apart = max((apart[id_] for id_ in ids if id_ in apart), default=1.0)
    scores = {}
    for id_ in ids:
        words = together[id_] / best_together if id_ in together else apart.get(id_, 0) / best_apart
        blend = words * (1 - _MODEL_SHARE) + model.get(id_, 0) * _MODEL_SHARE
        scores[id_] = 0.5 * (id_ in together) + 0.499 * blend
    return scores
