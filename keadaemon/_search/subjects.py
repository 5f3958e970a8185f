"""Subjects: those in use, those that match a text, their hierarchy and their documents."""

import os
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from keadaemon._errors import UnknownSubjectError
from keadaemon._language.letters import fold
from keadaemon._records import Document, Page
from keadaemon._search.query import require_short
from keadaemon._store import copies, queries, state, subjects
from keadaemon._store.compiled_vocabulary import require_vocabulary
from keadaemon._store.connection import Connection
from keadaemon._subject_records import SubjectCount, SubjectReport, UnknownLabel

if TYPE_CHECKING:
    from keadaemon._subjects import Vocabulary

_MOST_MATCHES = 2000
# An error names this many of the concepts that may have been meant.
_HINTS = 5
# For more concepts than this, it is quicker to start from those that are in use.
_MOST_LOOKUPS = 10_000


class SubjectBrowser:
    """An index's vocabulary with its counts. Labels are in the index's language.

    With `distinct`, a set of copies is one document.
    """

    def __init__(self, db: Connection, *, distinct: bool = False) -> None:
        self._db, self._distinct = db, distinct
        self.vocabulary = require_vocabulary(db)
        self._language = state.read_settings(db).language

    def named(self, text: str) -> int:
        """The one concept that a URI or a label names."""
        require_short(text)
        vocabulary = self.vocabulary
        meanings = vocabulary.meanings(text, self._language)
        if len(meanings) == 1:
            return meanings[0]
        if meanings:
            raise UnknownSubjectError(
                f'"{text}" names {len(meanings)} concepts, so give the URI of one: '
                + "; ".join(f"{self.label(n)} <{vocabulary.uri(n)}>" for n in meanings[:_HINTS])
            )
        retired = vocabulary.find(text.strip().strip("<>"))
        what = "is not in the vocabulary" if retired is None else "is deprecated"
        near = " or ".join(f'"{label}"' for label in self._near(text))
        advice = f"did you mean {near}?" if near else "`keadaemon subjects TEXT` finds subjects"
        raise UnknownSubjectError(f'the subject "{text}" {what}; {advice}')

    def _near(self, text: str) -> list[str]:
        """Labels that complete `text`, or else those that start alike and are spelt nearly so."""
        from difflib import get_close_matches

        if found := self.matching(text, _HINTS).results:
            return [each.label for each in found]
        alike = self.matching(text.strip()[:3], _MOST_MATCHES).results
        labels = {each.label.lower(): each.label for each in alike}
        return [labels[each] for each in get_close_matches(text.lower(), labels, 3, 0.75)]

    def listed(self, text: str, limit: int, offset: int = 0) -> Page[SubjectCount]:
        """The subjects that match `text`, or without one, those in use."""
        require_short(text)
        return self.matching(text, limit, offset) if text.strip() else self.in_use(limit, offset)

    def in_use(self, limit: int, offset: int = 0) -> Page[SubjectCount]:
        """The commonest first."""
        rows, total = subjects.commonest(self._db, limit, offset)
        # A concept that has just left the vocabulary is in use until its documents are ranked.
        concepts = (self.vocabulary.find(row.uri) for row in rows)
        results = tuple(
            SubjectCount(row.uri, row.uri if n is None else self.label(n), *row[1:])
            for row, n in zip(rows, concepts, strict=True)
        )
        return Page(self._without_repeats(results), total)

    def matching(self, text: str, limit: int, offset: int = 0) -> Page[SubjectCount]:
        """Those that `text` names, then those in use, and then the closest."""
        require_short(text)
        vocabulary = self.vocabulary
        named = vocabulary.meanings(text, self._language)
        found = vocabulary.complete(text, _MOST_MATCHES, self._language)
        used = self._counts(found)
        found.sort(key=lambda n: (n not in named, -used[n].with_narrower if n in used else 0))
        return self._page(found, limit, offset)

    @property
    def is_flat(self) -> bool:
        return len(self.vocabulary.top_concepts()) == self.vocabulary.size

    def top(self, limit: int, offset: int = 0) -> Page[SubjectCount]:
        """The concepts that all others are below."""
        concepts = _alphabetical(self.vocabulary, self._language, only_top=True)
        used = self._counts(concepts)
        leading = sorted((n for n in concepts if n in used), key=lambda n: -used[n].with_narrower)
        return self._page(leading + [n for n in concepts if n not in used], limit, offset)

    def alphabetical(self, limit: int, offset: int = 0, start: str = "") -> Page[SubjectCount]:
        """Those whose labels begin with `start`."""
        concepts, start = _alphabetical(self.vocabulary, self._language), fold(start)
        first, end = (
            search(concepts, start, key=lambda n: fold(self.label(n))[: len(start)])
            for search in (bisect_left, bisect_right)
        )
        return self._page(concepts[first:end], limit, offset)

    def report(self, concept: int) -> SubjectReport:
        vocabulary = self.vocabulary
        (own,) = self._described([concept])
        broader, narrower, related = (
            self._described(self._commonest_first(links(concept)))
            for links in (vocabulary.broader, vocabulary.narrower, vocabulary.related)
        )
        return SubjectReport(
            **vars(own),
            notation=vocabulary.notation(concept),
            alternative_labels=tuple(vocabulary.alternative_labels(concept, self._language)),
            broader=broader,
            narrower=narrower,
            related=related,
        )

    def path_to(self, concept: int) -> tuple[SubjectCount, ...]:
        """One way down to a concept, without the concept itself. A cycle ends it."""
        path = [concept]
        while above := [n for n in self.vocabulary.broader(path[-1]) if n not in path]:
            path.append(above[0])
        return self._described(path[:0:-1])

    def scores(self, concept: int, *, with_narrower: bool) -> dict[int, float]:
        """The concept's documents, those most about it first."""
        return subjects.documents_of(self._db, self.vocabulary.uri(concept), with_narrower)

    def documents(
        self, concept: int, limit: int, offset: int = 0, *, with_narrower: bool
    ) -> Page[Document]:
        scores = self.scores(concept, with_narrower=with_narrower)
        ids = list(scores)
        if self._distinct:
            kept = copies.one_of_each(self._db, set(ids), lambda id_: -scores[id_])
            ids = list(filter(kept.__contains__, ids))
        return Page(tuple(queries.documents(self._db, ids[offset : offset + limit])), len(ids))

    def is_within(self, uri: str, concept: int) -> bool:
        """Whether `uri` is that of the concept, or of one below it."""
        found = self.vocabulary.find(uri)
        return found is not None and concept in (found, *self.vocabulary.ancestors(found))

    def unknown_labels(self, limit: int, offset: int = 0) -> Page[UnknownLabel]:
        """The labels and URIs that name no one concept, the commonest first."""
        rows, total = subjects.commonest_unknown(self._db, limit, offset)
        results = tuple(
            UnknownLabel(
                label,
                documents,
                os.fsdecode(path),
                tuple(map(self.vocabulary.uri, self.vocabulary.meanings(label, language))),
            )
            for label, documents, path, language in rows
        )
        return Page(results, total)

    def label(self, concept: int) -> str:
        return self.vocabulary.label(concept, self._language)

    def _counts(self, concepts: Sequence[int]) -> dict[int, subjects.ConceptCount]:
        if len(concepts) > _MOST_LOOKUPS:
            found = ((self.vocabulary.find(c.uri), c) for c in subjects.all_counts(self._db))
            return {concept: count for concept, count in found if concept is not None}
        by_uri = {self.vocabulary.uri(n): n for n in concepts}
        return {by_uri[uri]: count for uri, count in subjects.counts(self._db, by_uri).items()}

    def _commonest_first(self, concepts: Sequence[int]) -> list[int]:
        used = self._counts(concepts)
        return sorted(
            concepts,
            key=lambda n: (-used[n].with_narrower if n in used else 0, fold(self.label(n))),
        )

    def _described(self, concepts: Sequence[int]) -> tuple[SubjectCount, ...]:
        used = self._counts(concepts)
        described = tuple(
            SubjectCount(
                self.vocabulary.uri(n), self.label(n), *(used[n][1:] if n in used else (0, 0))
            )
            for n in concepts
        )
        return self._without_repeats(described)

    def _without_repeats(self, counts: tuple[SubjectCount, ...]) -> tuple[SubjectCount, ...]:
        if not self._distinct:
            return counts
        extra = subjects.repeats(self._db, [each.uri for each in counts])
        return tuple(
            replace(c, documents=c.documents - less[1], with_narrower=c.with_narrower - less[2])
            if (less := extra.get(c.uri))
            else c
            for c in counts
        )

    def _page(self, concepts: Sequence[int], limit: int, offset: int) -> Page[SubjectCount]:
        return Page(self._described(concepts[offset : offset + limit]), len(concepts))


@lru_cache(2)
def _alphabetical(vocabulary: "Vocabulary", language: str, only_top: bool = False) -> Sequence[int]:
    concepts = vocabulary.top_concepts() if only_top else range(len(vocabulary))
    current = (n for n in concepts if not vocabulary.is_deprecated(n))
    return array("I", sorted(current, key=lambda n: fold(vocabulary.label(n, language))))
