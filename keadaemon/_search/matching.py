"""Which documents match a query."""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from keadaemon._language import acronyms
from keadaemon._search.atoms import Atom
from keadaemon._search.languages import Languages, Scope
from keadaemon._search.query import Author, Group, InColumn, Node, Query, Years, required
from keadaemon._store import fts, queries
from keadaemon._store.connection import Connection
from keadaemon._store.languages import documents_in

# Looking up one document for a common word takes as long as passing this many by.
_SPARSE = 200


class Matches(NamedTuple):
    """What one reading of a query finds."""

    query: Query
    scope: Scope
    everything: set[int]
    # Documents that have the query as a keyphrase, with the model's score for it.
    keyphrase: dict[int, float]
    # The others that have its words among their keyphrases.
    partial: set[int]
    # Those that have only some of its words, if they were looked for.
    some: set[int]
    # Who has each word that was looked for alone. None is for one with too many to list.
    holders: dict[Atom, set[int] | None]
    # The words by which those with only some are scored, the rarest first.
    weighty: Sequence[Atom] = ()
    # `everything` is only the first few. About so many more have all the words, and only some.
    is_cut: bool = False
    unlisted: int = 0
    unlisted_some: int = 0

    def within(self, ids: set[int]) -> "Matches":
        everything = self.everything & ids
        share = len(everything) / max(len(self.everything), 1)
        return self._replace(
            everything=everything,
            unlisted=round(self.unlisted * share),
            unlisted_some=round(self.unlisted_some * share),
            keyphrase={id_: score for id_, score in self.keyphrase.items() if id_ in ids},
            partial=self.partial & ids,
            some=self.some & ids,
        )


def find(matcher: "Matcher", query: Query, keyphrases_only: bool = False) -> Matches:
    everything = matcher.languages.within(matcher.scope, matcher.matching(query.tree))
    listed = (matcher.in_keyphrases(query.tree) or set()) & everything
    scores = with_keyphrase(matcher.db, query) if listed else {}
    keyphrase = {id_: score for id_, score in scores.items() if id_ in listed}
    return Matches(
        query,
        matcher.scope,
        listed if keyphrases_only else everything,
        keyphrase,
        listed.difference(keyphrase),
        set(),
        {},
    )


def with_keyphrase(db: Connection, query: Query, limit: int | None = None) -> dict[int, float]:
    """The documents that have the query as a keyphrase, in whatever language, with its score."""
    found: dict[int, float] = {}
    for term in sorted(query.terms):
        scores = queries.documents_with_term(db, term, limit)
        found |= scores | {id_: max(scores[id_], found[id_]) for id_ in scores.keys() & found}
    return found


class Matcher:
    """Turns the parts of a query into sets of documents. A set is right for the languages of
    `scope`, and may have documents in others too.

    A query's readings have many parts in common, so it keeps the sets. Nobody may change them.
    """

    def __init__(self, db: Connection, languages: Languages) -> None:
        self.db, self.languages = db, languages
        self.scope: Scope = ()
        self.estimated_count = cache(lambda words: fts.estimated_counts(db, [words])[0])
        self._matches = cache(partial(fts.matches, db))
        self._found: dict[str, set[int]] = {}
        self._listed: dict[tuple[Atom, ...], set[int]] = {}

    def within(self, scope: Scope) -> "Matcher":
        other = Matcher(self.db, self.languages)
        vars(other).update(vars(self), scope=scope)
        return other

    def matching(self, node: Node) -> set[int]:
        if isinstance(node, Atom):
            return self._with_every([node])
        if isinstance(node, InColumn):
            return self._in_metadata(node.column, node.atom.expression)
        if isinstance(node, Author):
            from keadaemon._search.authors import documents_by

            return documents_by(self.db, node.name)
        if isinstance(node, Years):
            return queries.ids_of_years(self.db, node.first, node.last)
        if not isinstance(node, Group):
            return documents_in(self.db, node.language)
        if node.needs == "some":
            return set().union(*map(self.matching, node.parts))
        atoms, others, unwanted = _sorted_parts(node)
        sets = [self._with_every(atoms)] if atoms else []
        sets += map(self.matching, others)
        found = sets[0] if sets else documents_in(self.db, None)
        for each in sets[1:]:
            found = found & each
        for part in unwanted if found else ():
            found = found - self.matching(part)
        return found

    def in_keyphrases(self, node: Node) -> set[int] | None:
        """Those whose keyphrases have the words of `node`, or None if it has no plain words."""
        if isinstance(node, Atom):
            return self._listing((node,))
        if not isinstance(node, Group):
            return None
        if node.needs == "some":
            found = [ids for ids in map(self.in_keyphrases, node.parts) if ids is not None]
            return set().union(*found) if found else None
        atoms, others, _ = _sorted_parts(node)
        found = [self._listing(tuple(atoms))] if atoms else []
        found += [ids for ids in map(self.in_keyphrases, others) if ids is not None]
        return set.intersection(*found) if found else None

    def without_words(self, node: Node) -> set[int] | None:
        """Those that would match if they had all its plain words. None is every document."""
        if isinstance(node, Atom):
            return None
        if not isinstance(node, Group) or node.needs == "none":
            return self.matching(node)
        found = [ids for ids in map(self.without_words, node.parts) if ids is not None]
        if node.needs == "some":
            return set().union(*found) if len(found) == len(node.parts) else None
        return set.intersection(*found) if found else None

    def add_those_with_any(self, atoms: Sequence[Atom], found: set[int]) -> None:
        """The words are common ones, and none is an acronym."""
        words = sorted({atom.expression for atom in atoms})
        expression, members = fts.any_of(words), self.languages.minority(self.scope)
        if members is not None and len(members) * _SPARSE < self.languages.document_count:
            # The commonest leaves few documents to look up.
            for word in sorted(words, key=self.estimated_count, reverse=True):
                found |= fts.matches(self.db, "text_index", word, members - found, one_by_one=True)
        else:
            found |= fts.matches(self.db, "text_index", expression, members)
        rest = members and members - found
        found |= fts.matches(self.db, "keyphrase_index", expression, rest)
        found |= fts.matches(self.db, "metadata_index", fts.in_column("unseen", expression), rest)

    def _with_every(self, atoms: Sequence[Atom]) -> set[int]:
        """One search of the full text does nearly all of it. The rest are documents with some
        atom in a title, name or abstract that their text lacks."""
        expressions = list(dict.fromkeys(atom.expression for atom in atoms))
        whole = fts.all_of(expressions)
        if whole not in self._found:
            self._found[whole] = fts.matches(self.db, "text_index", whole)
            self._found[whole] |= self._listing(tuple(atoms))
        found = self._found[whole]
        others = self._in_metadata("unseen", fts.any_of(expressions)) - found
        others = self.languages.within(self.scope, others)
        for atom in sorted(set(atoms), key=self._cost) if atoms[1:] else ():
            lacking = others - self._in_metadata("unseen", atom.expression) if others else others
            if lacking:
                others -= self._without(atom, lacking, atoms)
        found |= others
        return found

    def _cost(self, atom: Atom) -> tuple[bool, bool, int, str]:
        """A word that is listed already costs nothing to check, and a phrase most. The longest are
        the likeliest to leave nothing to look for."""
        is_listed = fts.all_of([atom.expression]) in self._found
        return not is_listed, " " in "".join(atom.spellings), -len(atom.terms), atom.terms

    def _without(self, atom: Atom, ids: set[int], atoms: Sequence[Atom]) -> set[int]:
        """Those of `ids` that have it in neither their text nor their keyphrases. None of their
        texts has all the `atoms`."""
        if (listed := self._found.get(fts.all_of([atom.expression]))) is not None:
            return ids - listed
        doubtful = ids = ids - self._listing((atom,))
        rest = [other for other in atoms if other.expression != atom.expression]
        if rest and fts.has_phrase(atom.expression) and not any(" " in a.terms for a in rest):
            # A phrase is slow to search for, and a text that has all the rest cannot have it.
            expression = fts.all_of(other.expression for other in rest)
            doubtful = ids - fts.matches(self.db, "text_index", expression, ids)
        return ids - fts.matches(self.db, "text_index", atom.expression, doubtful)

    def _in_metadata(self, column: str, expression: str) -> set[int]:
        return self._matches("metadata_index", fts.in_column(column, expression))

    def _listing(self, atoms: tuple[Atom, ...]) -> set[int]:
        if atoms not in self._listed:
            expression = fts.all_of(atom.caseless_expression for atom in atoms)
            found = fts.matches(self.db, "keyphrase_index", expression)
            if wanted := {word for atom in atoms for word in atom.acronyms}:
                found = {
                    id_
                    for id_, language, phrases in queries.joined_keyphrases(self.db, found)
                    if wanted.issubset(acronyms.mistakable(phrases, language))
                }
            self._listed[atoms] = found
        return self._listed[atoms]


def _sorted_parts(group: Group) -> tuple[list[Atom], list[Node], list[Node]]:
    """The plain words that it needs, the other things that it needs, and what it excludes."""
    atoms: list[Atom] = []
    others: list[Node] = []
    unwanted: list[Node] = []
    for part in required(group) if group.needs == "every" else [group]:
        if isinstance(part, Atom):
            atoms.append(part)
        elif isinstance(part, Group) and part.needs == "none":
            unwanted += part.parts
        else:
            others.append(part)
    return atoms, others, unwanted
