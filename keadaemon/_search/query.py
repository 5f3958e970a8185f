"""A query as a tree, and what ranking and snippets need to know of it."""

from collections.abc import Iterator
from itertools import dropwhile, islice, product
from typing import Literal, NamedTuple

from keadaemon._errors import KeadaemonError
from keadaemon._search.atoms import Atom, in_a_row

MAX_QUERY_CHARACTERS = 500
# Brackets multiply the ways to match, and only so many are looked for as phrases.
_MOST_CLAUSES = 16


class QueryTooLongError(KeadaemonError):
    pass


class InColumn(NamedTuple):
    column: Literal["title", "file"]
    atom: Atom


class Author(NamedTuple):
    name: str


class Years(NamedTuple):
    first: int
    last: int


class InLanguage(NamedTuple):
    language: str


class Group(NamedTuple):
    """A document must match every part, some part, or none."""

    needs: Literal["every", "some", "none"]
    parts: tuple["Node", ...]


Node = Atom | InColumn | Author | Years | InLanguage | Group
Clause = tuple[Atom, ...]


class Query(NamedTuple):
    tree: Node
    # The words and phrases that count towards a document's relevance.
    atoms: tuple[Atom, ...]
    # Each way to match, without the fields and the exclusions.
    clauses: tuple[Clause, ...]
    # Each clause read as one phrase, where it can be, without a leading article.
    phrases: tuple[Atom, ...]

    @classmethod
    def of(cls, tree: Node) -> "Query":
        clauses = tuple(filter(None, _clauses(tree)))
        trimmed = (
            tuple(dropwhile(lambda atom: atom.stopword_class == "article", clause)) or clause
            for clause in clauses
        )
        phrases = (in_a_row(c) for c in trimmed if all(atom.prefix is None for atom in c[:-1]))
        return cls(tree, tuple(dict.fromkeys(_atoms(tree))), clauses, tuple(phrases))

    @property
    def is_all_stopwords(self) -> bool:
        return all(atom.stopword_class for atom in self.atoms)

    @property
    def can_be_apart(self) -> bool:
        return any(len(clause) > 1 for clause in self.clauses)

    @property
    def terms(self) -> set[str]:
        """The keyphrases that a document could have to match outright."""
        whole = (clause for clause in self.clauses if all(a.prefix is None for a in clause))
        return {
            *(" ".join(atom.terms for atom in clause) for clause in whole),
            *(terms for atom in self.phrases if atom.prefix is None for terms in atom.spellings),
        }


def required(group: Group) -> tuple[Node, ...]:
    """Its parts, less any "the" or "of" that stands beside other words."""
    if group.needs != "every":
        return group.parts
    rest = tuple(part for part in group.parts if not _is_stopword(part))
    return rest if any(map(_has_words, rest)) else group.parts


def _is_stopword(node: Node) -> bool:
    atom = node.atom if isinstance(node, InColumn) else node
    return isinstance(atom, Atom) and bool(atom.stopword_class)


def _has_words(node: Node) -> bool:
    if isinstance(node, Group):
        return node.needs != "none" and any(map(_has_words, node.parts))
    return isinstance(node, Atom | InColumn)


def _atoms(node: Node) -> Iterator[Atom]:
    if isinstance(node, Atom):
        yield node
    elif isinstance(node, InColumn) and node.column == "title":
        yield node.atom
    elif isinstance(node, Group) and node.needs != "none":
        for part in required(node):
            yield from _atoms(part)


def _clauses(node: Node) -> list[Clause]:
    if not isinstance(node, Group) or node.needs == "none":
        return [tuple(_atoms(node))]
    if node.needs == "some":
        return [clause for part in node.parts for clause in _clauses(part)]
    ways = islice(product(*map(_clauses, node.parts)), _MOST_CLAUSES)
    return [tuple(atom for clause in way for atom in clause) for way in ways]


def require_short(text: str) -> None:
    if len(text) > MAX_QUERY_CHARACTERS:
        raise QueryTooLongError(
            f"the query has {len(text)} characters; the most allowed is {MAX_QUERY_CHARACTERS}"
        )
