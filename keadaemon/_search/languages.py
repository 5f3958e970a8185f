"""What a user types, read in each language that an index holds.

A term means something only in the language that made it, so each reading is matched against that
language's documents alone. An index in one language needs none of that, and is spared it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from typing import TypeVar

from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._records import PhraseCount
from keadaemon._store import languages, queries, state
from keadaemon._store.connection import Connection

_T = TypeVar("_T", bound=Hashable)

# The languages that a reading applies to. It is empty if that is all of them.
Scope = tuple[str, ...]
# Up to so many documents are looked up one by one, rather than in a list of a language's.
_FEW = 100


class Languages:
    """Those of one look at an index."""

    def __init__(self, db: Connection) -> None:
        self._db = db
        self.names = languages.published(db) or [state.read_settings(db).language]
        self.are_several = len(self.names) > 1
        self._members: dict[str, set[int]] = {}

    def readings(self, read: Callable[[Normaliser], _T]) -> dict[_T, Scope]:
        """What `read` gives in each language. Languages that agree share one reading."""
        found: dict[_T, Scope] = defaultdict(tuple)
        for name in self.names:
            found[read(normaliser(name))] += (name,)
        return dict(found) if len(found) > 1 else dict.fromkeys(found, ())

    def terms(self, phrase: str) -> dict[str, Scope]:
        return self.readings(lambda each: each.term(phrase))

    def within(self, scope: Scope, ids: Collection[int]) -> Collection[int]:
        if not scope:
            return ids
        if len(ids) < _FEW:
            return languages.among(self._db, ids, scope)
        if self._commonest not in scope:
            return set().union(*(self._documents(name).intersection(ids) for name in scope))
        return set(ids).difference(*(self._documents(n) for n in self.names if n not in scope))

    @cached_property
    def _commonest(self) -> str:
        sizes = languages.counted(self._db)
        return max(self.names, key=lambda name: sizes[name].documents if name in sizes else 0)

    def _documents(self, name: str) -> set[int]:
        if name not in self._members:
            self._members[name] = languages.documents_in(self._db, name)
        return self._members[name]

    def scores(self, phrase: str) -> dict[int, float]:
        """The documents that have `phrase` as a keyphrase, with its score in each."""
        found: dict[int, float] = {}
        for term, scope in self.terms(phrase).items():
            scores = queries.documents_with_term(self._db, term)
            found |= {id_: scores[id_] for id_ in self.within(scope, scores)} if scope else scores
        return found

    def ids(self, phrase: str) -> set[int]:
        """The documents that have `phrase` as a keyphrase."""
        return set().union(*(self._ids(*reading) for reading in self.terms(phrase).items()))

    def _ids(self, term: str, scope: Scope) -> set[int]:
        return set(self.within(scope, queries.ids_with_term(self._db, term)))

    def displayed(
        self, counts: Iterable[tuple[str, int]], among: Collection[int] | None = None
    ) -> tuple[PhraseCount, ...]:
        """Terms as phrases. `among` are the documents that the counts are of, if not all."""
        if not self.are_several:
            return queries.displayed(self._db, counts)
        return self.merged(((term, ()) for term, _ in counts), among)

    def merged(
        self, terms: Iterable[tuple[str, Scope]], among: Collection[int] | None = None
    ) -> tuple[PhraseCount, ...]:
        """Terms as phrases, each counted as a link to it will find it.

        Two languages may stem one spelling differently. It is listed once, for both.
        """
        allowed = None if among is None else set(among)
        listed: dict[str, set[int]] = defaultdict(set)
        found = []
        for term, scope in terms:
            own = self._ids(term, scope) - listed[term]
            own = own if allowed is None else own & allowed
            if not own:
                continue
            phrase = queries.display_form(self._db, term, own) or term
            ids: set[int] = set()
            for other, other_scope in self.terms(phrase).items():
                theirs = self._ids(other, other_scope)
                listed[other] |= theirs
                ids |= theirs if allowed is None else theirs & allowed
            # Until a rebuild is done, a phrase may be filed under a term that it no longer has.
            found.append(PhraseCount(phrase, len(ids or own)))
        return tuple(found)


def commonest_first(phrases: Iterable[PhraseCount]) -> tuple[PhraseCount, ...]:
    return tuple(sorted(phrases, key=lambda each: -each.documents))
