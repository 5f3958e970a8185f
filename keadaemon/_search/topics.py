"""The collection's main topics: groups of keyphrases that occur together."""

from collections import Counter
from dataclasses import dataclass

from keadaemon._records import PhraseCount
from keadaemon._search.languages import Languages, commonest_first
from keadaemon._search.narrowing import repeats, specificity
from keadaemon._store import copies, queries
from keadaemon._store.connection import Connection

_LEADS_CONSIDERED = 300
_SAMPLE = 120
_COMPANIONS = 5


@dataclass(frozen=True)
class Topic:
    """A companion's `documents` are those that it shares with the lead."""

    lead: PhraseCount
    companions: tuple[PhraseCount, ...]


def topics(db: Connection, limit: int) -> list[Topic]:
    """Each common and specific phrase that is not yet placed gathers those most particular to its
    documents. A set of copies counts as one document."""
    repeated = copies.repeated_terms(db)
    common, _ = queries.commonest_terms(db, _LEADS_CONSIDERED + len(repeated), 0)
    counts = Counter({term: count - repeated.get(term, 0) for term, count in common})
    leads = {term: count for term, count in counts.most_common(_LEADS_CONSIDERED) if count > 1}
    worth = specificity(db, leads)
    languages = Languages(db)
    placed: set[str] = set()
    covered: set[int] = set()
    found: list[Topic] = []
    for term in sorted(leads, key=lambda term: -leads[term] * worth[term]):
        if term in placed:
            continue
        (lead,) = languages.displayed([(term, leads[term])])
        ids = queries.ids_with_term(db, term)
        if languages.are_several:
            ids = languages.ids(lead.phrase) or ids
        ids = copies.one_of_each(db, ids) if repeated else ids
        if 3 * len(ids & covered) > 2 * len(ids):
            continue
        placed.update([term, *languages.terms(lead.phrase)])
        companions = _companions(db, term, ids, placed)
        placed.update(other for other, _ in companions)
        covered |= ids
        shown = commonest_first(languages.displayed(companions, ids))
        if languages.are_several:
            placed.update(other for each in shown for other in languages.terms(each.phrase))
        found.append(Topic(PhraseCount(lead.phrase, len(ids)), shown))
        if len(found) == limit:
            break
    return sorted(found, key=lambda topic: -topic.lead.documents)


def _companions(
    db: Connection, lead: str, ids: set[int], placed: set[str]
) -> list[tuple[str, int]]:
    common = queries.common_terms(db, sorted(ids)[-_SAMPLE:], 30)
    shared = {t: count for t, count in common if t not in placed and not repeats(t, [lead])}
    overall = queries.document_counts(db, shared)
    worth = specificity(db, overall)
    closest = sorted(shared, key=lambda term: -(shared[term] ** 3) * worth[term] / overall[term])
    counts = [(term, len(ids & queries.ids_with_term(db, term))) for term in closest[:_COMPANIONS]]
    return sorted(counts, key=lambda pair: -pair[1])
