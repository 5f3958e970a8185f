"""The years, authors and languages by which a query's results can be narrowed."""

from collections import Counter
from collections.abc import Sequence

from keadaemon._records import Facet
from keadaemon._search import authors
from keadaemon._search.languages import Languages
from keadaemon._search.query import MAX_QUERY_CHARACTERS
from keadaemon._search.syntax import MAX_DEPTH, narrowed
from keadaemon._store import languages as stored_languages
from keadaemon._store import queries
from keadaemon._store.connection import Connection

_MOST_SPANS = 7
_MOST_AUTHORS = 5
# Authors are picked from this many documents, and then counted over all of them.
_SAMPLE = 200


def facets(
    db: Connection, languages: Languages, text: str, ids: set[int], leaders: Sequence[int]
) -> tuple[Facet, ...]:
    """Those that leave some of `ids` out. `leaders` are the best of them."""
    if text.count("(") >= MAX_DEPTH:
        return ()
    names = languages.names if languages.are_several else []
    spoken = Counter({name: len(ids & stored_languages.documents_in(db, name)) for name in names})
    found = (
        Facet(field, value, count, narrowed(text, field, value))
        for field, counts in (
            ("year", _years(db, ids)),
            ("author", _authors(db, ids, leaders[:_SAMPLE])),
            ("language", spoken.most_common()),
        )
        for value, count in counts
        if 0 < count < len(ids)
    )
    return tuple(facet for facet in found if len(facet.query) <= MAX_QUERY_CHARACTERS)


def _years(db: Connection, ids: set[int]) -> list[tuple[str, int]]:
    """Newest first, in the shortest round spans that leave few enough. The last takes the rest."""
    counts = {year: len(own) for year, own in queries.years(db, ids).items()}
    spans: dict[int, list[int]] = {}
    for length in (1, 5, 10):
        spans = {}
        for year in sorted(counts, reverse=True):
            spans.setdefault(year // length, []).append(year)
        if len(spans) <= _MOST_SPANS:
            break
    groups = list(spans.values())
    groups[_MOST_SPANS - 1 :] = filter(None, [[y for g in groups[_MOST_SPANS - 1 :] for y in g]])
    return [
        (
            f"{years[-1]}..{years[0]}" if years[1:] else str(years[0]),
            sum(map(counts.__getitem__, years)),
        )
        for years in groups
    ]


def _authors(db: Connection, ids: set[int], sample: Sequence[int]) -> list[tuple[str, int]]:
    names = Counter(
        name
        for about in queries.summaries(db, sample).values()
        for name in dict.fromkeys(about.authors)
    )
    common = [name for name, count in names.most_common(2 * _MOST_AUTHORS) if count > 1]
    found: dict[frozenset[int], str] = {}
    for name in common:  # Of authors who always write together, the first stands for the rest.
        found.setdefault(frozenset(ids & authors.documents_by(db, name)), name)
    return Counter({name: len(own) for own, name in found.items()}).most_common(_MOST_AUTHORS)
