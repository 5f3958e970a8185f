"""Orders the documents that match: by keyphrase, then by keyphrases' words, then by full text."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

from keadaemon._language.terms import normaliser
from keadaemon._records import Match
from keadaemon._search import wording
from keadaemon._search.atoms import Atom
from keadaemon._search.matching import Matches
from keadaemon._search.openings import Openings
from keadaemon._search.query import Query
from keadaemon._store import fts, queries
from keadaemon._store.connection import Connection

# This keeps a word that is in every document quick. Only so many documents of a tier are scored,
# and with more matches than this, no phrase is scored over the text.
_SCORED = 500
# Of the documents whose title or the like has the query, only so many of the latest gain by it.
DESCRIBED = 2_000
# So many of the best are read, to see how they word the query.
_READ = 12
# What the model's score for the query counts beside BM25. More did not help on training data.
_MODEL_SHARE = 0.1
# What the two together count beside the points for wording.
_INDEX_POINTS = 1.7
_POINT = 0.499 / (_INDEX_POINTS + wording.MOST_POINTS)
_TIERS: tuple[Match, ...] = ("keyphrase", "partial", "text")

Scores = dict[int, float]
# A document's id, its match, and its score.
Ranked = tuple[int, Match, float]


class _Halves(NamedTuple):
    """BM25 of the documents that have the query's words together, and of those that do not."""

    together: Scores
    apart: Scores


def best(db: Connection, readings: Sequence[Matches], end: int, openings: Openings) -> list[Ranked]:
    """One order for the matches of all a query's readings, at least as far as `end`.

    A score's whole number is its tier: 2, 1 or 0.
    """
    if not readings:
        return []
    if not any(found.query.atoms for found in readings):
        years = queries.by_year(db, set().union(*(found.everything for found in readings)), True)
        return [(id_, "text", 0.0) for id_ in islice(chain(*years), end)]
    end = max(end, _READ)
    are_few = sum(len(found.everything) for found in readings) <= _SCORED
    scores, tiers_of_each = _Halves({}, {}), []
    listed = sum(len(found.keyphrase) + len(found.partial) for found in readings)
    model: Scores = {}
    described: set[int] = set()
    # The places that are left for documents with the words apart in their text.
    room = end - listed
    for found in readings:
        own_described = _described(db, found)
        tiers, own = _tiers(db, found, own_described, end, are_few, room if end > listed else None)
        room -= len(own.together.keys() & tiers[2])
        tiers_of_each.append(tiers)
        scores.together.update(own.together)
        scores.apart.update(own.apart)
        model.update(found.keyphrase)
        described |= own_described
    results: list[Ranked] = []
    for base, match, *lists in zip((2, 1, 0), _TIERS, *tiers_of_each, strict=True):
        scored = [id_ for ids in lists for id_ in ids[:_SCORED]]
        blended = _blended(scored, scores, model, described)
        top = sorted(blended, key=blended.__getitem__, reverse=True)
        if len(blended) and len(results) < _READ:
            for id_, points in _wording(db, readings, top[: _READ - len(results)], openings):
                blended[id_] += points * _POINT
            top.sort(key=blended.__getitem__, reverse=True)
        unscored = (id_ for ids in lists for id_ in islice(ids, _SCORED, None))
        shown = islice(chain(top, unscored), max(end - len(results), 0))
        results += [(id_, match, base + blended.get(id_, 0.0)) for id_ in shown]
    return results


def _described(db: Connection, found: Matches) -> set[int]:
    """The matches that have the whole query in their title, an author's name or the like."""
    if not found.query.phrases or found.query.is_all_stopwords:
        return set()
    phrases = _expression(found.query.phrases, "metadata_index")
    if len(found.everything) <= DESCRIBED:
        return fts.matches(db, "metadata_index", phrases) & found.everything
    return fts.latest(db, "metadata_index", phrases, DESCRIBED) & found.everything


def _wording(
    db: Connection, readings: Sequence[Matches], ids: list[int], openings: Openings
) -> Iterable[tuple[int, float]]:
    judges: dict[str, wording.Wording] = {}
    for id_, about in queries.summaries(db, ids).items():
        if about.language not in judges:
            query = next(found.query for found in readings if id_ in found.everything)
            judges[about.language] = wording.Wording(query, normaliser(about.language))
        text = openings[id_]
        unseen = [each for each in (about.title, *about.authors) if each not in text]
        yield id_, judges[about.language].points("\n".join([*unseen, text]))


def _tiers(
    db: Connection, found: Matches, described: set[int], end: int, are_few: bool, room: int | None
) -> tuple[list[list[int]], _Halves]:
    """The documents of each tier and their scores, as far as the first `end` results need them.
    `room` is None if they do not reach the text tier."""
    keyphrase = sorted(found.keyphrase, key=lambda id_: (-found.keyphrase[id_], id_))
    partial = _newest(found.partial, described) if end > len(keyphrase) else []
    in_text = found.everything.difference(keyphrase, partial) if room is not None else set()
    if are_few:
        text = _newest(in_text, described)
        scores = _scores(db, found.query, "text_index", [keyphrase, partial, text], end)
    else:
        scores = _scores(db, found.query, "keyphrase_index", [keyphrase, partial], end)
        text = _score_roughly(db, found, in_text, described, scores, room or 0) if in_text else []
    return [keyphrase, partial, text], scores


def _newest(ids: set[int], leading: set[int]) -> list[int]:
    return sorted(ids & leading, reverse=True) + sorted(ids - leading, reverse=True)


def _expression(atoms: Iterable[Atom], index: fts.IndexName) -> str:
    is_caseless = index == "keyphrase_index"
    return fts.any_of(a.caseless_expression if is_caseless else a.expression for a in atoms)


def _scores(
    db: Connection, query: Query, index: fts.IndexName, tiers: list[list[int]], room: int
) -> _Halves:
    """BM25 of the phrase, and else of its words, as far as the first `room` results need them."""
    scored = [ids[:_SCORED] for ids in tiers]
    together = _phrase_scores(db, query, index, set().union(*scored))
    # Scoring words apart reads each word's whole list, so it is done only if the page shows any.
    rest: set[int] = set()
    for ids, tier in zip(scored, tiers, strict=True):
        others = {id_ for id_ in ids if id_ not in together}
        if room > len(ids) - len(others):
            rest |= others
        room -= len(tier)
    if not rest or not query.can_be_apart:
        return _Halves(together, {})
    words = _weighty_words(db, _split(query.atoms)) if index == "text_index" else query.atoms
    return _Halves(together, fts.bm25(db, index, _expression(words, index), rest))


def _phrase_scores(db: Connection, query: Query, index: fts.IndexName, ids: set[int]) -> Scores:
    """BM25 would favour whichever spelling is rarer, so the others are scaled to the one typed."""
    if not query.phrases:
        return {}
    as_typed = (phrase._replace(variants=()) for phrase in query.phrases)
    scores = fts.bm25(db, index, _expression(as_typed, index), ids)
    respelt = [
        phrase._replace(terms=phrase.variants[0], variants=phrase.variants[1:])
        for phrase in query.phrases
        if phrase.variants
    ]
    if respelt and (others := fts.bm25(db, index, _expression(respelt, index), ids - set(scores))):
        scale = 0.9 * max(scores.values(), default=1.0) / max(others.values())
        scores |= {id_: score * scale for id_, score in others.items()}
    return scores


def _score_roughly(
    db: Connection,
    found: Matches,
    in_text: set[int],
    described: set[int],
    scores: _Halves,
    room: int,
) -> list[int]:
    """Scores the head of a long text tier by words alone. The phrase's documents lead it.

    BM25 of a phrase would search for it twice, which is slow when its words are common.
    """
    query = found.query
    if query.is_all_stopwords:
        return sorted(in_text, reverse=True)
    together = in_text if query.phrases else set()
    if query.phrases and query.can_be_apart:
        expression = _expression(query.phrases, "text_index")
        if found.unlisted:
            with_phrase = fts.latest(db, "text_index", expression, 2 * _SCORED)
        else:
            with_phrase = _with_phrase(db, query, expression, in_text)
        together = in_text & (with_phrase | described)
    ids = _newest(together, described)
    if len(ids) < room:
        ids += sorted(in_text - together, reverse=True)
    if not ids:
        return []
    words = _expression(_weighty_words(db, query.atoms), "text_index")
    for id_, score in fts.bm25(db, "text_index", words, ids[:_SCORED]).items():
        (scores.together if id_ in together else scores.apart)[id_] = score
    return ids


def _with_phrase(db: Connection, query: Query, expression: str, ids: set[int]) -> set[int]:
    if len(ids) > _SCORED / 5:
        return fts.matches(db, "text_index", expression)
    # To a language with few documents, "of the" is two ordinary words.
    is_everywhere = all(fts.is_in_most(db, atom.expression) for atom in query.atoms)
    return fts.matches(db, "text_index", expression, ids, one_by_one=is_everywhere)


def _split(atoms: Iterable[Atom]) -> list[Atom]:
    """BM25 of "model-based" would search every text for it, just to learn how rare it is."""
    return [
        part
        for atom in atoms
        for part in (
            [Atom(terms) for terms in dict.fromkeys(" ".join(atom.spellings).split())]
            if atom.variants and " " in atom.terms and not atom.acronyms
            else [atom]
        )
    ]


def _weighty_words(db: Connection, atoms: Iterable[Atom]) -> list[Atom]:
    """BM25 gives no weight to a word that most documents have, so its list is not worth reading."""
    words = [word for atom in atoms for word in atom.words]
    rare = [atom for atom in words if not fts.is_in_most(db, atom.expression)]
    return rare or [max(words, key=lambda atom: len(atom.terms))]


def _blended(ids: list[int], halves: _Halves, model: Scores, described: set[int]) -> Scores:
    """One tier's scores, from 0 to 1. Documents with the words together are in the upper half."""
    together, apart = halves
    best_together = max((together[id_] for id_ in ids if id_ in together), default=1.0)
    best_apart = max((apart[id_] for id_ in ids if id_ in apart), default=1.0)
    scores = {}
    for id_ in ids:
        words = together[id_] / best_together if id_ in together else apart.get(id_, 0) / best_apart
        if id_ in described:
            words = max(words, 0.9)
        blend = words * (1 - _MODEL_SHARE) + model.get(id_, 0) * _MODEL_SHARE
        scores[id_] = 0.5 * (id_ in together or id_ in described) + blend * _INDEX_POINTS * _POINT
    return scores
