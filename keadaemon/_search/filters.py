"""What a search may be narrowed by, besides the text of its query."""

from collections.abc import Sequence
from typing import NamedTuple

from keadaemon._search.languages import Languages
from keadaemon._search.query import require_short
from keadaemon._store.connection import Connection


class Filters(NamedTuple):
    # Phrases that every result must have as keyphrases.
    having: Sequence[str] = ()
    keyphrases_only: bool = False
    # One result for a set of copies.
    distinct: bool = False
    # URIs or labels. Every result has each of these subjects, or one below it.
    subject: Sequence[str] = ()
    # Also the documents that have only some of the words.
    any_words: bool = False


def allowed(db: Connection, languages: Languages, filters: Filters) -> set[int] | None:
    """The documents that pass the filters which do not depend on the query. None is all."""
    sets = []
    for phrase in filters.having:
        require_short(phrase)
        sets.append(languages.ids(phrase))
    for name in filters.subject:
        from keadaemon._search.subjects import SubjectBrowser

        browser = SubjectBrowser(db)
        sets.append(set(browser.scores(browser.named(name), with_narrower=True)))
    return set.intersection(*sets) if sets else None
