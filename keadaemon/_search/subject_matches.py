"""Documents that a search finds by their subjects, whatever words their texts use."""

from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import NamedTuple

from keadaemon._errors import VocabularyError
from keadaemon._language.terms import normaliser
from keadaemon._records import Document
from keadaemon._search.filters import Filters, allowed
from keadaemon._search.languages import Languages
from keadaemon._search.matching import Matcher
from keadaemon._search.openings import Openings
from keadaemon._search.ranking import Ranked
from keadaemon._search.snippets import SnippetBuilder
from keadaemon._search.syntax import parse, plain_words
from keadaemon._store import copies, state
from keadaemon._store.connection import Connection

# A subject with at least this score says more than a mention in the text does.
_LIKELY = 0.25


class SubjectMatches(NamedTuple):
    # The documents with their subjects' scores, the best first.
    scores: dict[int, float]
    # The concepts that were asked for.
    concepts: Sequence[int] = ()
    # The query has no text, so these are all the results.
    is_listing: bool = False

    def merged_with(self, ranked: list[Ranked]) -> list[Ranked]:
        """Likely ones go above matches in the text, and the rest last. `ranked` may be the head
        of a longer list, and the result is then right as far as it goes."""
        if not self.scores:
            return ranked
        if self.is_listing:
            return [(id_, "subject", score) for id_, score in self.scores.items()]
        head = list(takewhile(lambda each: each[1] in ("keyphrase", "partial"), ranked))
        placed = {id_ for id_, _, _ in head}
        likely = [id_ for id_, s in self.scores.items() if s >= _LIKELY and id_ not in placed]
        head += [(id_, "subject", 1.0) for id_ in likely]
        placed.update(likely)
        head += [each for each in ranked if each[0] not in placed]
        placed.update(id_ for id_, _, _ in ranked)
        return head + [(id_, "subject", 0.0) for id_ in self.scores if id_ not in placed]

    def snippets(self, db: Connection, openings: Openings, document: Document) -> SnippetBuilder:
        """For a document that lacks the query's words: they show where it names the concept."""
        from keadaemon._store.compiled_vocabulary import require_vocabulary

        vocabulary, words = require_vocabulary(db), normaliser(document.language)
        asked = {*self.concepts}
        labels = [vocabulary.label(n, document.language) for n in self.concepts]
        for subject in document.subjects if self.is_listing else ():
            concept = vocabulary.find(subject.uri)
            if concept is not None and asked.intersection(vocabulary.ancestors(concept)):
                labels.append(subject.label)
        quoted = (f'"{label[:80].replace(chr(34), " ")}"' for label in labels[:5])
        # A snippet needs some query, and a label may be all punctuation.
        query = parse(" OR ".join(quoted), words) or parse("subject", words)
        assert query is not None
        return SnippetBuilder(db, openings, query, words)


def find(
    db: Connection, languages: Languages, text: str, filters: Filters, matched: Collection[int]
) -> SubjectMatches:
    """`matched` are the documents that the query's words found."""
    if not state.read(db).vocabulary:
        return SubjectMatches({})
    if text.strip():
        try:
            found = _by_label(db, languages, text, filters)
        except VocabularyError:  # words are still found while it is being compiled again
            return SubjectMatches({})
    else:
        found = _listed(db, filters.subject)
    scores = found.scores
    if scores and (passing := allowed(db, languages, filters)) is not None:
        scores = {id_: score for id_, score in scores.items() if id_ in passing}
    if scores and filters.distinct:
        kept = copies.one_of_each(
            db, {*scores, *matched}, lambda id_: (id_ not in matched, -found.scores.get(id_, 0))
        )
        scores = {id_: score for id_, score in scores.items() if id_ in kept}
    return found._replace(scores=scores)


def _listed(db: Connection, names: Sequence[str]) -> SubjectMatches:
    from keadaemon._search.subjects import SubjectBrowser

    if not names:
        return SubjectMatches({})
    browser = SubjectBrowser(db)
    concepts = [browser.named(name) for name in names]
    lists = [browser.scores(concept, with_narrower=True) for concept in concepts]
    scores = {id_: min(each.get(id_, 0) for each in lists) for id_ in lists[0]}
    return SubjectMatches(_best_first(scores), concepts, is_listing=True)


def _by_label(db: Connection, languages: Languages, text: str, filters: Filters) -> SubjectMatches:
    """The query must be one label, though it may have fields and exclusions too."""
    from keadaemon._search.subjects import SubjectBrowser

    label = "" if filters.keyphrases_only else plain_words(text)
    if not label:
        return SubjectMatches({})
    browser = SubjectBrowser(db)
    meanings = (browser.vocabulary.meanings(label, name) for name in languages.names)
    concepts = list(dict.fromkeys(concept for each in meanings for concept in each))
    scores: dict[int, float] = {}
    for concept in concepts:
        for id_, score in browser.scores(concept, with_narrower=False).items():
            scores[id_] = max(score, scores.get(id_, 0))
    if scores:
        passing = _passing(db, languages, text, set(scores))
        scores = {id_: score for id_, score in scores.items() if id_ in passing}
    return SubjectMatches(_best_first(scores), concepts)


def _passing(db: Connection, languages: Languages, text: str, ids: set[int]) -> set[int]:
    """Those of `ids` that meet the query's fields and exclusions."""
    matcher, found = Matcher(db, languages), set[int]()
    for query, scope in languages.readings(lambda words: parse(text, words)).items():
        passing = matcher.within(scope).without_words(query.tree) if query else None
        found |= languages.within(scope, ids if passing is None else ids & passing)
    return found


def _best_first(scores: dict[int, float]) -> dict[int, float]:
    return dict(sorted(scores.items(), key=lambda pair: -pair[1]))
