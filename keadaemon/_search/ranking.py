"""Orders the documents that match: by keyphrase, then by keyphrases' words, then by full text."""

from collections.abc import Iterator, Sequence
from itertools import chain, filterfalse, islice
from typing import NamedTuple

from keadaemon._records import Match
from keadaemon._search.atoms import Atom
from keadaemon._search.matching import Matches
from keadaemon._search.query import Query
from keadaemon._store import fts
from keadaemon._store.connection import Connection

# This keeps a word that is in every document quick. Only so many documents of a tier are scored,
# and with more matches than this, no phrase is scored over the text.
_SCORED = 500
# What the model's score for the query counts beside BM25. More did not help on training data.
_MODEL_SHARE = 0.1
_TIERS: tuple[Match, ...] = ("keyphrase", "partial", "text")

Scores = dict[int, float]


class _Halves(NamedTuple):
    """BM25 of the documents that have the query's words together, and of those that do not."""

    together: Scores
    apart: Scores


def best(db: Connection, readings: Sequence[Matches], end: int) -> list[tuple[int, Match, float]]:
    """One order for the matches of all a query's readings, as far as `end`.

    A score's whole number is its tier: 2, 1 or 0.
    """
    are_few = sum(len(found.everything) for found in readings) <= _SCORED
    scores, tiers_of_each = _Halves({}, {}), []
    model: Scores = {}
    for found in readings:
        tiers, own = _tiers(db, found, end, are_few)
        tiers_of_each.append(tiers)
        scores.together.update(own.together)
        scores.apart.update(own.apart)
        model.update(found.keyphrase)
    results: list[tuple[int, Match, float]] = []
    for base, match, *lists in zip((2, 1, 0), _TIERS, *tiers_of_each, strict=True):
        blended = _blended([id_ for ids in lists for id_ in ids[:_SCORED]], scores, model)
        top = sorted(blended, key=blended.__getitem__, reverse=True)
        unscored = (id_ for ids in lists for id_ in islice(ids, _SCORED, None))
        shown = islice(chain(top, unscored), max(end - len(results), 0))
        results += [(id_, match, base + blended.get(id_, 0.0)) for id_ in shown]
    return results


def _tiers(
    db: Connection, found: Matches, end: int, are_few: bool
) -> tuple[list[list[int]], _Halves]:
    """The documents of each tier and their scores, as far as the first `end` results need them."""
    keyphrase = sorted(found.keyphrase, key=lambda id_: (-found.keyphrase[id_], id_))
    partial = sorted(found.partial, reverse=True) if end > len(keyphrase) else []
    text_room = min(end, len(found.everything)) - len(keyphrase) - len(partial)
    if are_few:
        text = list(_newest_unlisted(found, found.everything)) if text_room > 0 else []
        scores = _scores(db, found.query, "text_index", [keyphrase, partial, text], end)
    else:
        scores = _scores(db, found.query, "keyphrase_index", [keyphrase, partial], end)
        text = _score_roughly(db, found, text_room, scores) if text_room > 0 else []
    return [keyphrase, partial, text], scores


def _scores(
    db: Connection, query: Query, index: fts.IndexName, tiers: list[list[int]], room: int
) -> _Halves:
    """BM25 of the phrase, and else of its words, as far as the first `room` results need them."""
    scored = [ids[:_SCORED] for ids in tiers]
    together: Scores = {}
    if query.phrases:
        together = fts.bm25(db, index, _expression(query.phrases, index), set().union(*scored))
    # Scoring words apart reads each word's whole list, so it is done only if the page shows any.
    rest: set[int] = set()
    for ids, tier in zip(scored, tiers, strict=True):
        others = {id_ for id_ in ids if id_ not in together}
        if room > len(ids) - len(others):
            rest |= others
        room -= len(tier)
    if not rest or not query.can_be_apart:
        return _Halves(together, {})
    words = _weighty_words(db, query) if index == "text_index" else _expression(query.atoms, index)
    return _Halves(together, fts.bm25(db, index, words, rest))


def _expression(atoms: Sequence[Atom], index: fts.IndexName) -> str:
    return fts.any_of(
        a.expression if index == "text_index" else a.caseless_expression for a in atoms
    )


def _newest_unlisted(found: Matches, ids: set[int]) -> Iterator[int]:
    return iter(sorted(ids.difference(found.keyphrase, found.partial), reverse=True))


def _score_roughly(db: Connection, found: Matches, room: int, scores: _Halves) -> list[int]:
    """Scores the head of a long text tier by words alone. The phrase's documents lead it.

    BM25 of a phrase would search for it twice, which is slow when its words are common.
    """
    query, wanted = found.query, max(room, _SCORED)
    newest = _newest_unlisted(found, found.everything)
    if query.is_all_stopwords:
        return list(islice(newest, room))
    together: list[int] = []
    if query.phrases and query.can_be_apart:
        with_phrase = fts.matches(db, "text_index", _expression(query.phrases, "text_index"))
        allowed = _newest_unlisted(found, with_phrase & found.everything)
        together = list(islice(allowed, wanted))
    elif query.phrases:
        together = list(islice(newest, wanted))
    ids, leading = together, set(together)
    if len(together) < room:
        apart = filterfalse(leading.__contains__, newest)
        ids = [*together, *islice(apart, wanted - len(together))]
    words = fts.bm25(db, "text_index", _weighty_words(db, query), ids[:_SCORED])
    for id_, score in words.items():
        (scores.together if id_ in leading else scores.apart)[id_] = score
    return ids


def _weighty_words(db: Connection, query: Query) -> str:
    """BM25 gives no weight to a word that most documents have, so its list is not worth reading."""
    words = [word for atom in query.atoms for word in atom.words]
    rare = [atom for atom in words if not fts.is_in_most(db, atom.expression)]
    return _expression(rare or [max(words, key=lambda atom: len(atom.terms))], "text_index")


def _blended(ids: list[int], halves: _Halves, model: Scores) -> Scores:
    """One tier's scores, from 0 to 1. Documents with the words together are in the upper half."""
    together, apart = halves
    best_together = max((together[id_] for id_ in ids if id_ in together), default=1.0)
    best_apart = max((apart[id_] for id_ in ids if id_ in apart), default=1.0)
    scores = {}
    for id_ in ids:
        words = together[id_] / best_together if id_ in together else apart.get(id_, 0) / best_apart
        blend = words * (1 - _MODEL_SHARE) + model.get(id_, 0) * _MODEL_SHARE
        scores[id_] = 0.5 * (id_ in together) + 0.499 * blend
    return scores
