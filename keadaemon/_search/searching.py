"""A query in, a page of results out."""

from collections.abc import Sequence
from itertools import islice

from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._records import Hit, SearchResults
from keadaemon._search import ranking
from keadaemon._search.browsing import facets
from keadaemon._search.languages import Languages
from keadaemon._search.query import MAX_QUERY_CHARACTERS, Query, parse, require_short
from keadaemon._search.snippets import SnippetBuilder
from keadaemon._store import queries
from keadaemon._store.connection import Connection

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
    for each in (text, *having):
        require_short(each)
    languages = Languages(db)
    readings = _find(db, languages, text, having, keyphrases_only)
    if not readings:
        return SearchResults((), 0, (), _suggestions(db, languages, text, having, keyphrases_only))
    everything = readings[0].everything
    if len(readings) > 1:
        everything = sorted(id_ for found in readings for id_ in found.everything)

    ranked = ranking.best(db, readings, max(offset + limit, _RELATED))
    places = {id_: (match, score) for id_, match, score in ranked[offset : offset + limit]}
    snippets: dict[str, SnippetBuilder] = {}
    hits = []
    for document in queries.documents(db, list(places)):
        match, score = places[document.id]
        if document.language not in snippets:
            query = next(found.query for found in readings if found.has(document.id))
            snippets[document.language] = SnippetBuilder(query, normaliser(document.language))
        snippet, spans = snippets[document.language].snippet(db, document.id, document.title)
        hits.append(
            Hit(**vars(document), match=match, score=score, snippet=snippet, highlights=spans)
        )
    asked = {term for phrase in having for term in languages.terms(phrase)}
    asked.update(*(found.query.terms for found in readings))
    # Suggestions come from the documents most about the query, not those that only mention it.
    sample = [id_ for found in readings for id_ in found.keyphrase]
    sample += [id_ for found in readings for id_ in found.partial]
    if len(sample) < _RELATED:
        leaders = (id_ for id_, _, _ in ranked[:_RELATED])
        sample = list(dict.fromkeys([*leaders, *everything[: 2 * _RELATED]]))
    related = facets(db, languages, sample, everything, asked, _RELATED)
    return SearchResults(tuple(hits), len(everything), related, ())


def _find(
    db: Connection, languages: Languages, text: str, having: Sequence[str], keyphrases_only: bool
) -> list[ranking.Matches]:
    """The matches of each reading that has any. No document is among those of two."""

    def read(words: Normaliser) -> tuple[Query, tuple[str, ...]]:
        return parse(text, words), tuple(map(words.term, having))

    readings = (
        ranking.find(db, query, required, keyphrases_only, scope)
        for (query, required), scope in languages.readings(read).items()
        if query.clauses
    )
    return [found for found in readings if found.everything]


def _suggestions(
    db: Connection, languages: Languages, text: str, having: Sequence[str], keyphrases_only: bool
) -> tuple[str, ...]:
    from keadaemon._search.spelling import respellings

    others = [
        other
        for scope in languages.terms(text).values()
        for other in respellings(db, text, normaliser((scope or languages.names)[0]))
    ]
    if languages.are_several:
        # A word that is right in one language looks misspelt in the rest.
        others.sort(key=lambda other: len(set(other.split()).difference(text.split())))
    fruitful = (
        other
        for other in dict.fromkeys(others)
        if len(other) <= MAX_QUERY_CHARACTERS
        and _find(db, languages, other, having, keyphrases_only)
    )
    return tuple(islice(fruitful, _SUGGESTIONS))
