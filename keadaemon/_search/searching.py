"""A query in, a page of results out."""

from itertools import islice

from keadaemon._language.terms import normaliser
from keadaemon._records import Hit, SearchResults
from keadaemon._search import matching, ranking
from keadaemon._search.browsing import facets
from keadaemon._search.filters import Filters, allowed
from keadaemon._search.languages import Languages
from keadaemon._search.matching import Matches
from keadaemon._search.query import MAX_QUERY_CHARACTERS
from keadaemon._search.snippets import SnippetBuilder
from keadaemon._search.syntax import parse
from keadaemon._search.usage import Usage
from keadaemon._store import copies, queries
from keadaemon._store.connection import Connection

_RELATED = 8
_SUGGESTIONS = 3


def search(db: Connection, text: str, limit: int, offset: int, filters: Filters) -> SearchResults:
    languages = Languages(db)
    readings = _find(db, languages, text, filters)
    if not readings:
        return SearchResults((), 0, (), _suggestions(db, languages, text, filters))
    everything = sorted(id_ for found in readings for id_ in found.everything)

    ranked = ranking.best(db, readings, max(offset + limit, _RELATED))
    places = {id_: (match, score) for id_, match, score in ranked[offset : offset + limit]}
    snippets: dict[str, SnippetBuilder] = {}
    hits = []
    for document in queries.documents(db, list(places)):
        match, score = places[document.id]
        if document.language not in snippets:
            query = next(found.query for found in readings if document.id in found.everything)
            snippets[document.language] = SnippetBuilder(query, normaliser(document.language))
        snippet, spans = snippets[document.language].snippet(db, document.id, document.title)
        hits.append(
            Hit(**vars(document), match=match, score=score, snippet=snippet, highlights=spans)
        )
    asked = {term for phrase in filters.having for term in languages.terms(phrase)}
    asked.update(*(found.query.terms for found in readings))
    # Suggestions come from the documents most about the query, not those that only mention it.
    sample = [id_ for found in readings for id_ in found.keyphrase]
    sample += [id_ for found in readings for id_ in found.partial]
    if len(sample) < _RELATED:
        leaders = (id_ for id_, _, _ in ranked[:_RELATED])
        sample = list(dict.fromkeys([*leaders, *everything[: 2 * _RELATED]]))
    related = facets(db, languages, sample, everything, asked, _RELATED)
    return SearchResults(tuple(hits), len(everything), related, ())


def _find(db: Connection, languages: Languages, text: str, filters: Filters) -> list[Matches]:
    """The matches of each reading that has any. No document is among those of two."""
    usage, passing = Usage(db), allowed(db, languages, filters)
    readings = []
    for query, scope in languages.readings(lambda words: parse(text, words, usage)).items():
        if query is None:
            continue
        found = matching.find(db, query, scope)
        if passing is not None:
            found = found.within(passing)
        if filters.keyphrases_only:
            found = found.within(found.partial.union(found.keyphrase))
        if filters.distinct:
            found = _without_copies(db, found)
        if found.everything:
            readings.append(found)
    return readings


def _without_copies(db: Connection, found: Matches) -> Matches:
    """Copies may differ in their labels, so the one in the best tier stands for the rest."""
    spare: set[int] = set()
    for ids in copies.groups(db):
        if len(present := [id_ for id_ in ids if id_ in found.everything]) > 1:
            present.sort(key=lambda id_: (id_ not in found.keyphrase, id_ not in found.partial))
            spare.update(present[1:])
    return found.within(found.everything - spare) if spare else found


def _suggestions(
    db: Connection, languages: Languages, text: str, filters: Filters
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
        if len(other) <= MAX_QUERY_CHARACTERS and _find(db, languages, other, filters)
    )
    return tuple(islice(fruitful, _SUGGESTIONS))
