"""What a user types, read in each language that an index holds.

A term means something only in the language that made it, so each reading is matched against that
language's documents alone. An index in one language needs none of that, and is spared it.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import TypeVar

from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._records import PhraseCount
from keadaemon._store import fts, languages, queries, state
from keadaemon._store.connection import Connection

_T = TypeVar("_T", bound=Hashable)

# The languages that a reading applies to. It is empty if that is all of them.
Scope = tuple[str, ...]
# Looking up one document's language takes as long as listing this many of a language's, given
# that a search asks several times.
_LOOKUP_COST = 30
_LARGE = 5_000


class Languages:
    """Those of one look at an index."""

    def __init__(self, db: Connection) -> None:
        self._db = db
        self.names = languages.published(db) or [state.read_settings(db).language]
        self.are_several = len(self.names) > 1
        self._members: dict[str, set[int]] = {}
        self._with_term: dict[str, set[int]] = {}

    def readings(self, read: Callable[[Normaliser], _T]) -> dict[_T, Scope]:
        """What `read` gives in each language. Languages that agree share one reading."""
        found: dict[_T, Scope] = defaultdict(tuple)
        for name in self.names:
            found[read(normaliser(name))] += (name,)
        return dict(found) if len(found) > 1 else dict.fromkeys(found, ())

    def terms(self, phrase: str) -> dict[str, Scope]:
        return self.readings(lambda each: each.term(phrase))

    def within(self, scope: Scope, ids: set[int]) -> set[int]:
        """It may be `ids` itself."""
        if not scope or not ids:
            return ids
        if len(ids) * _LOOKUP_COST < self._others:
            return set(languages.among(self._db, ids, scope))
        if (members := self.minority(scope)) is not None:
            return members & ids
        others = (ids & self._documents(name) for name in self.names if name not in scope)
        return ids - outside if (outside := set().union(*others)) else ids

    def minority(self, scope: Scope) -> set[int] | None:
        """The documents of `scope`, unless it has the commonest language."""
        if not scope or self._commonest in scope:
            return None
        sets = list(map(self._documents, scope))
        return set().union(*sets) if sets[1:] else sets[0]

    @cached_property
    def document_count(self) -> int:
        """In a large index it is that of the frequency table, which an import runs ahead of."""
        counted = sum(self._sizes.values())
        is_near = counted > max(_LARGE, fts.last_id(self._db) / 2)
        return counted if is_near else queries.document_count(self._db)

    @cached_property
    def _sizes(self) -> dict[str, int]:
        sizes = languages.counted(self._db)
        return {name: sizes[name].documents if name in sizes else 0 for name in self.names}

    @cached_property
    def _commonest(self) -> str:
        return max(self.names, key=self._sizes.__getitem__)

    @cached_property
    def _others(self) -> int:
        return sum(self._sizes.values()) - self._sizes[self._commonest]

    def _documents(self, name: str) -> set[int]:
        if name not in self._members:
            self._members[name] = languages.documents_in(self._db, name)
        return self._members[name]

    def scores(self, phrase: str) -> dict[int, float]:
        """The documents that have `phrase` as a keyphrase, with its score in each."""
        found: dict[int, float] = {}
        for term, scope in self.terms(phrase).items():
            scores = queries.documents_with_term(self._db, term)
            found |= {id_: scores[id_] for id_ in self.within(scope, set(scores))}
        return found

    def ids(self, phrase: str) -> set[int]:
        """The documents that have `phrase` as a keyphrase."""
        return set().union(*(self.with_term(*reading) for reading in self.terms(phrase).items()))

    def with_term(self, term: str, scope: Scope = ()) -> set[int]:
        """Nobody may change the set."""
        if term not in self._with_term:
            self._with_term[term] = queries.ids_with_term(self._db, term)
        return self.within(scope, self._with_term[term])

    def displayed(
        self, counts: Iterable[tuple[str, int]], among: set[int] | None = None
    ) -> tuple[PhraseCount, ...]:
        """Terms as phrases. `among` are the documents that the counts are of, if not all."""
        if not self.are_several:
            return queries.displayed(self._db, counts)
        return self.merged(((term, ()) for term, _ in counts), among)

    def merged(
        self, terms: Iterable[tuple[str, Scope]], among: set[int] | None = None
    ) -> tuple[PhraseCount, ...]:
        """Terms as phrases, each counted as a link to it will find it.

        Two languages may stem one spelling differently. It is listed once, for both.
        """
        listed: dict[str, set[int]] = defaultdict(set)
        found = []
        for term, scope in terms:
            own = self.with_term(term, scope) - listed[term]
            own = own if among is None else own & among
            if not own:
                continue
            phrase = queries.display_form(self._db, term, own) or term
            ids: set[int] = set()
            for other, other_scope in self.terms(phrase).items():
                theirs = self.with_term(other, other_scope)
                listed[other] |= theirs
                ids |= theirs if among is None else theirs & among
            # Until a rebuild is done, a phrase may be filed under a term that it no longer has.
            found.append(PhraseCount(phrase, len(ids or own)))
        return tuple(found)


def commonest_first(phrases: Iterable[PhraseCount]) -> tuple[PhraseCount, ...]:
    return tuple(sorted(phrases, key=lambda each: -each.documents))
