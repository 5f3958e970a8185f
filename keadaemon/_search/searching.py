"""A query in, a page of results out."""

from collections.abc import Sequence
from itertools import islice

from keadaemon._language import terms
from keadaemon._records import Hit, SearchResults
from keadaemon._search import ranking
from keadaemon._search.browsing import facets
from keadaemon._search.query import MAX_QUERY_CHARACTERS, Query, parse, require_short
from keadaemon._search.snippets import SnippetBuilder
from keadaemon._store import former_indexes, queries
from keadaemon._store.connection import Connection
from keadaemon._store.state import normaliser_of

_RELATED = 8
_SUGGESTIONS = 3


def search(
    db: Connection,
    text: str,
    limit: int,
    offset: int = 0,
    *,
    keyphrases_only: bool = False,
    having: Sequence[str] = (),
) -> SearchResults:
    """`having` are phrases that every result must have as keyphrases."""
    normaliser = normaliser_of(db)
    query = parse(text, normaliser)
    if not query.clauses:
        return SearchResults((), 0, (), ())
    for phrase in having:
        require_short(phrase)
    required = [normaliser.term(phrase) for phrase in having]
    found = ranking.find(db, _in_former_languages(db, text, query), required, keyphrases_only)
    everything = found.everything
    if not everything:
        return SearchResults((), 0, (), _suggestions(db, text, required, keyphrases_only))

    ranked = ranking.best(db, found, max(offset + limit, _RELATED))
    places = {id_: (match, score) for id_, match, score in ranked[offset : offset + limit]}
    snippets = SnippetBuilder(query, normaliser)
    hits = []
    for document in queries.documents(db, list(places)):
        match, score = places[document.id]
        snippet, spans = snippets.snippet(db, document.id, document.title)
        hits.append(
            Hit(**vars(document), match=match, score=score, snippet=snippet, highlights=spans)
        )
    asked = {*required, *query.terms}
    # Suggestions come from the documents most about the query, not those that only mention it.
    sample = [*found.keyphrase, *found.partial]
    if len(sample) < _RELATED:
        leaders = (id_ for id_, _, _ in ranked[:_RELATED])
        sample = list(dict.fromkeys([*leaders, *everything[: 2 * _RELATED]]))
    related = facets(db, sample, everything, asked, _RELATED)
    return SearchResults(tuple(hits), len(everything), related, ())


def _in_former_languages(db: Connection, text: str, query: Query) -> Query:
    """The query, or the same as it would be stemmed for an index that is being replaced."""
    for language in set(former_indexes.languages(db).values()):
        other = parse(text, terms.normaliser(language))
        clauses, excluded = query.clauses + other.clauses, query.excluded + other.excluded
        query = Query(tuple(dict.fromkeys(clauses)), tuple(dict.fromkeys(excluded)))
    return query


def _suggestions(
    db: Connection, text: str, required: Sequence[str], keyphrases_only: bool
) -> tuple[str, ...]:
    from keadaemon._search.spelling import respellings

    normaliser = normaliser_of(db)
    fruitful = (
        other
        for other in respellings(db, text, normaliser)
        if len(other) <= MAX_QUERY_CHARACTERS
        and ranking.find(db, parse(other, normaliser), required, keyphrases_only).everything
    )
    return tuple(islice(fruitful, _SUGGESTIONS))
