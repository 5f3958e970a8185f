"""The collection's main topics: groups of keyphrases that occur together."""

from dataclasses import dataclass

from keadaemon._records import PhraseCount
from keadaemon._search.languages import Languages, commonest_first
from keadaemon._store import queries
from keadaemon._store.connection import Connection

_LEADS_CONSIDERED = 150
_SAMPLE = 120
_COMPANIONS = 5
# One word is vaguer than several, so it needs more documents to lead a topic.
_SINGLE_WORD_WEIGHT = 0.5


@dataclass(frozen=True)
class Topic:
    """A companion's `documents` are those that it shares with the lead."""

    lead: PhraseCount
    companions: tuple[PhraseCount, ...]


def topics(db: Connection, limit: int) -> list[Topic]:
    """Each common phrase that is not yet placed gathers those most particular to its documents."""
    leads, _ = queries.commonest_terms(db, _LEADS_CONSIDERED, 0)
    leads.sort(key=lambda pair: -pair[1] * (1 if " " in pair[0] else _SINGLE_WORD_WEIGHT))
    languages = Languages(db)
    placed: set[str] = set()
    covered: set[int] = set()
    found: list[Topic] = []
    for term, documents in leads:
        if term in placed or documents < 2:
            continue
        ids = queries.ids_with_term(db, term)
        if 3 * len(ids & covered) > 2 * len(ids):
            continue
        (lead,) = languages.displayed([(term, documents)])
        if languages.are_several:
            ids = languages.ids(lead.phrase) or ids
            placed.update(languages.terms(lead.phrase))
        companions = _companions(db, ids, placed | {term})
        placed.update([term, *(other for other, _ in companions)])
        covered |= ids
        shown = commonest_first(languages.displayed(companions, ids))
        if languages.are_several:
            placed.update(other for each in shown for other in languages.terms(each.phrase))
        found.append(Topic(lead, shown))
        if len(found) == limit:
            break
    return sorted(found, key=lambda topic: -topic.lead.documents)


def _companions(db: Connection, ids: set[int], placed: set[str]) -> list[tuple[str, int]]:
    common = queries.common_terms(db, sorted(ids)[-_SAMPLE:], 40)
    shared = {term: count for term, count in common if term not in placed}
    overall = queries.document_counts(db, shared)
    closest = sorted(shared, key=lambda term: -(shared[term] ** 3) / overall[term])[:_COMPANIONS]
    counts = [(term, len(ids & queries.ids_with_term(db, term))) for term in closest]
    return sorted(counts, key=lambda pair: -pair[1])
