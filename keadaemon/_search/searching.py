"""A query in, a page of results out."""

from collections.abc import Sequence
from functools import partial
from itertools import islice

from keadaemon._frozen import replace
from keadaemon._language.function_words import function_words
from keadaemon._language.terms import normaliser
from keadaemon._records import Hit, Order, SearchResults
from keadaemon._search import common_words, matching, ranking, subject_matches
from keadaemon._search.filters import Filters, allowed
from keadaemon._search.languages import Languages
from keadaemon._search.matching import Matches
from keadaemon._search.narrowing import narrowing_phrases
from keadaemon._search.openings import Openings
from keadaemon._search.query import MAX_QUERY_CHARACTERS
from keadaemon._search.ranking import Ranked
from keadaemon._search.snippets import SnippetBuilder
from keadaemon._search.subject_matches import SubjectMatches
from keadaemon._search.syntax import parse
from keadaemon._search.usage import Usage
from keadaemon._store import copies, queries
from keadaemon._store.connection import Connection

_RELATED = 8
_SUGGESTIONS = 3
_FEW = 3
_SHORT = 4
# Narrowing phrases come from the best so many results at least, whichever page is asked for.
_LEADERS = 12
# Within a year, the best so many results come in order of relevance.
_RANKED_BY_YEAR = 200


def search(
    db: Connection,
    text: str,
    limit: int,
    offset: int,
    filters: Filters,
    *,
    order: Order = "relevance",
    with_facets: bool = False,
    may_estimate: bool = False,
) -> SearchResults:
    """If `may_estimate`, the first pages of very many results are found without counting them."""
    languages, openings = Languages(db), Openings(db)
    may_estimate &= order == "relevance" and offset + limit <= common_words.DEEPEST
    readings = _find(db, languages, text, filters, may_estimate=may_estimate)
    everything = set().union(*(found.everything for found in readings))
    by_subject = subject_matches.find(db, languages, text, filters, everything)
    everything.update(by_subject.scores)
    some = sum(len(f.some) - len(f.some.intersection(by_subject.scores)) for f in readings)
    with_all_words = len(everything) - some + sum(found.unlisted for found in readings)
    total = with_all_words + some + sum(found.unlisted_some for found in readings)
    suggestions = () if with_all_words else _suggestions(db, languages, text, filters, readings)
    if not everything:
        return SearchResults((), 0, (), suggestions)

    end = max(offset + limit, _LEADERS) if order == "relevance" else _RANKED_BY_YEAR
    ranked = _ranked(db, languages, text, readings, end, openings) if readings else []
    ranked = by_subject.merged_with(ranked)
    leaders = [id_ for id_, _, _ in ranked[:_LEADERS]]
    if order != "relevance":
        ranked = _by_year(db, readings, by_subject, ranked, everything, order == "newest")
    hits = _hits(db, readings, by_subject, ranked[offset : offset + limit], openings)

    asked = {term for phrase in filters.having for term in languages.terms(phrase)}
    asked.update(*(found.query.terms for found in readings))
    asked.update(terms for f in readings for atom in f.query.atoms for terms in atom.spellings)
    # Phrases come from the documents most about the query, not those that only mention it.
    sample = [id_ for found in readings for id_ in (*found.keyphrase, *sorted(found.partial))]
    is_loose = with_all_words < total
    if len(sample) < 3 * _LEADERS and not is_loose:
        sample += sorted(everything, reverse=True)[: 3 * _LEADERS]
    sample = list(dict.fromkeys([*leaders, *sample]))
    related = narrowing_phrases(db, languages, sample, everything, asked, _RELATED)
    if is_estimate := any(found.is_cut for found in readings):
        total, with_all_words = _rounded(total), _rounded(with_all_words)
    found = SearchResults(
        hits, total, related, suggestions, with_all_words=with_all_words, is_estimate=is_estimate
    )
    if not with_facets:
        return found
    from keadaemon._search.facets import facets

    sample += [] if is_loose else sorted(everything.difference(sample), reverse=True)
    return replace(found, facets=facets(db, languages, text, everything, sample))


def _rounded(estimate: int) -> int:
    """To two figures, since it may be a tenth out."""
    return round(estimate, 2 - len(str(estimate)))


def search_or_widen(
    db: Connection, text: str, limit: int, offset: int, filters: Filters
) -> SearchResults:
    """For the pages: also those with only some of the words, for a question or if few have all."""
    from keadaemon._search.any_words import is_sentence

    find = partial(search, db, text, limit, offset, with_facets=True, may_estimate=True)
    if not is_sentence(text, Languages(db)) and (found := find(filters)).total >= _FEW:
        return found
    return find(filters._replace(any_words=True))


def _find(
    db: Connection, languages: Languages, text: str, filters: Filters, *, may_estimate: bool
) -> list[Matches]:
    """The matches of each reading that has any. No document is among those of two."""
    usage, passing = Usage(db, text), allowed(db, languages, filters)
    matcher, readings = matching.Matcher(db, languages), []
    is_narrowed = passing is not None or filters.keyphrases_only
    may_estimate = may_estimate and not is_narrowed and common_words.is_large(db)
    for query, scope in languages.readings(lambda words: parse(text, words, usage)).items():
        if query is None:
            continue
        own = matcher.within(scope)
        if filters.any_words:
            from keadaemon._search import any_words

            found = any_words.find(
                own, text, query, keyphrases_only=filters.keyphrases_only, may_estimate=may_estimate
            )
        else:
            first = common_words.find(db, languages, query, scope) if may_estimate else None
            found = first or matching.find(own, query, filters.keyphrases_only)
        if passing is not None:
            found = found.within(passing)
        if filters.distinct:
            found = _without_copies(db, found)
        if found.everything:
            readings.append(found)
    return readings


def _without_copies(db: Connection, found: Matches) -> Matches:
    """Copies may differ in their labels, so the one in the best tier stands for the rest."""
    kept = copies.one_of_each(
        db,
        found.everything,
        lambda id_: (id_ not in found.keyphrase, id_ not in found.partial, id_ in found.some),
    )
    return found if kept is found.everything else found.within(kept)


def _ranked(
    db: Connection,
    languages: Languages,
    text: str,
    readings: Sequence[Matches],
    end: int,
    openings: Openings,
) -> list[Ranked]:
    if not any(found.some for found in readings):
        return ranking.best(db, readings, end, openings)
    from keadaemon._search import any_words

    return any_words.best(db, languages, text, readings, end, openings)


def _by_year(
    db: Connection,
    readings: Sequence[Matches],
    by_subject: SubjectMatches,
    ranked: list[Ranked],
    everything: set[int],
    newest_first: bool,
) -> list[Ranked]:
    entries: dict[int, Ranked] = {id_: (id_, "subject", 0.0) for id_ in by_subject.scores}
    for found in readings:
        entries |= {id_: (id_, "text", 0.0) for id_ in found.everything}
        entries |= {id_: (id_, "some", 0.0) for id_ in found.some}
        entries |= {id_: (id_, "partial", 1.0) for id_ in found.partial}
        entries |= {id_: (id_, "keyphrase", 2.0) for id_ in found.keyphrase}
    entries |= {entry[0]: entry for entry in ranked[:_RANKED_BY_YEAR]}
    return [
        entry
        for ids in queries.by_year(db, everything, newest_first)
        for entry in sorted(map(entries.__getitem__, ids), key=lambda entry: -entry[2])
    ]


def _hits(
    db: Connection,
    readings: Sequence[Matches],
    by_subject: SubjectMatches,
    shown: list[Ranked],
    openings: Openings,
) -> tuple[Hit, ...]:
    places = {id_: (match, score) for id_, match, score in shown}
    summaries = queries.summaries(db, places)
    builders: dict[str, SnippetBuilder] = {}
    hits = []
    for document in queries.documents(db, list(places)):
        found = next((found for found in readings if document.id in found.everything), None)
        language = document.language
        if found and language not in builders:
            query = found.query._replace(atoms=tuple(found.holders) or found.query.atoms)
            builders[language] = SnippetBuilder(db, openings, query, normaliser(language))
        builder = builders[language] if found else by_subject.snippets(db, openings, document)
        snippet, spans = builder.snippet(document.id, summaries[document.id])
        match, score = places[document.id]
        hits.append(
            Hit(**vars(document), match=match, score=score, snippet=snippet, highlights=spans)
        )
    return tuple(hits)


def _suggestions(
    db: Connection, languages: Languages, text: str, filters: Filters, readings: Sequence[Matches]
) -> tuple[str, ...]:
    """`readings` are those of documents that have only some of the words."""
    from keadaemon._search.spelling import RARE, respellings

    known = {
        atom.typed.lower().strip(",.;:?!")
        for found in readings
        for atom, ids in found.holders.items()
        if ids is None or len(ids) > RARE
    }.union(*map(function_words, languages.names))
    others = [
        other
        for scope in languages.terms(text).values()
        for other in respellings(db, text, normaliser((scope or languages.names)[0]), known)
    ]
    if languages.are_several:
        # A word that is right in one language looks misspelt in the rest.
        others.sort(key=lambda other: len(set(other.split()).difference(text.split())))
    if readings and len(text.split()) > _SHORT:  # No spelling will make a document have them all.
        return tuple(other for other in others[:1] if len(other) <= MAX_QUERY_CHARACTERS)
    filters = filters._replace(any_words=False)
    fruitful = (
        other
        for other in dict.fromkeys(others)
        if len(other) <= MAX_QUERY_CHARACTERS
        and _find(db, languages, other, filters, may_estimate=True)
    )
    return tuple(islice(fruitful, _SUGGESTIONS))
