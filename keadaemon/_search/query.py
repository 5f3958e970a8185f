"""Parses a query. Whatever is not an operator in a sensible place is text, so none is an error."""

import re
import unicodedata
from dataclasses import dataclass

from keadaemon._errors import KeadaemonError
from keadaemon._language.terms import Normaliser
from keadaemon._store.matching import all_of, any_of, quoted, starting

MAX_QUERY_CHARACTERS = 500

_QUOTES = str.maketrans(dict.fromkeys("“”„«»", '"'))
_TOKEN = re.compile(r'(?<!\S)(-?)"([^"]*)"(\*?)|(\S+)')


class QueryTooLongError(KeadaemonError):
    pass


@dataclass(frozen=True)
class Atom:
    """Words that must stand together. With a `prefix`, one more must follow: a word that starts
    with it, or one of its `completions`."""

    terms: str
    prefix: str | None = None
    completions: tuple[str, ...] = ()

    def after(self, terms: str) -> "Atom":
        return Atom(f"{terms} {self.terms}".strip(), self.prefix, self.completions)

    @property
    def expression(self) -> str:
        if self.prefix is None:
            return quoted(self.terms)
        whole = (quoted(f"{self.terms} {word}") for word in self.completions)
        return any_of([starting(f"{self.terms} {self.prefix}"), *whole])


Clause = tuple[Atom, ...]


@dataclass(frozen=True)
class Query:
    """A document matches if it has every atom of some clause, and none of the excluded ones."""

    clauses: tuple[Clause, ...]
    excluded: tuple[Atom, ...]

    @property
    def expression(self) -> str:
        return any_of(all_of(atom.expression for atom in clause) for clause in self.clauses)

    @property
    def phrases(self) -> list[Atom]:
        """Each clause read as one phrase, where it can be."""
        return [
            clause[-1].after(" ".join(atom.terms for atom in clause[:-1]))
            for clause in self.clauses
            if all(atom.prefix is None for atom in clause[:-1])
        ]


def require_short(text: str) -> None:
    if len(text) > MAX_QUERY_CHARACTERS:
        raise QueryTooLongError(
            f"the query has {len(text)} characters; the most allowed is {MAX_QUERY_CHARACTERS}"
        )


def parse(text: str, normaliser: Normaliser) -> Query:
    require_short(text)
    tokens = _TOKEN.findall(unicodedata.normalize("NFC", text).translate(_QUOTES))
    clauses: list[list[Atom]] = [[]]
    excluded: list[Atom] = []
    for number, (minus, phrase, star, word) in enumerate(tokens, 1):
        between = bool(clauses[-1]) and number < len(tokens)
        if word in ("OR", "AND") and between:
            if word == "OR":
                clauses.append([])
        elif atom := parse_atom(phrase or word, bool(star) or word.endswith("*"), normaliser):
            is_excluded = minus or (word.startswith("-") and word[1].isalnum())
            (excluded if is_excluded else clauses[-1]).append(atom)
    if not any(clauses):  # with nothing to exclude from, "-v" is the text "v"
        return Query((tuple(excluded),) if excluded else (), ())
    return Query(tuple(tuple(clause) for clause in clauses if clause), tuple(excluded))


def parse_atom(text: str, is_prefix: bool, normaliser: Normaliser) -> Atom | None:
    words = normaliser.spellings(unicodedata.normalize("NFC", text))
    if not words:
        return None
    if not is_prefix:
        return Atom(" ".join(term for term, _ in words))
    prefix, completions = normaliser.completions(words[-1][1])
    return Atom(" ".join(term for term, _ in words[:-1]), prefix, tuple(completions))
