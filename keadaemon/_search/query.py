"""Parses a query. Whatever is not an operator in a sensible place is text, so none is an error."""

import re
import unicodedata
from itertools import dropwhile
from typing import NamedTuple

from keadaemon._errors import KeadaemonError
from keadaemon._language.function_words import word_classes
from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import Normaliser, elision_length
from keadaemon._store.fts import all_of, any_of, quoted, starting

MAX_QUERY_CHARACTERS = 500

_QUOTES = str.maketrans(dict.fromkeys("“”„«»「」『』＂", '"') | dict.fromkeys("，、。；", " "))
_TOKEN = re.compile(r'(?<!\S)(-?)"([^"]*)"(\*?)|(\S+)')


class QueryTooLongError(KeadaemonError):
    pass


class Atom(NamedTuple):
    """Words that must stand together. With a `prefix`, one more must follow: a word that starts
    with it, or one of its `completions`."""

    terms: str
    prefix: str | None = None
    completions: tuple[str, ...] = ()
    # The class of an unquoted "the", "of" or the like, which is no use in finding documents.
    stopword_class: str | None = None

    def after(self, terms: str) -> "Atom":
        return Atom(f"{terms} {self.terms}".strip(), self.prefix, self.completions)

    @property
    def words(self) -> list["Atom"]:
        last = [] if self.prefix is None else [Atom("", self.prefix, self.completions)]
        return [*map(Atom, self.terms.split()), *last]

    @property
    def expression(self) -> str:
        if self.prefix is None:
            return quoted(self.terms)
        whole = (quoted(f"{self.terms} {word}") for word in self.completions)
        return any_of([starting(f"{self.terms} {self.prefix}"), *whole])


Clause = tuple[Atom, ...]


class Query(NamedTuple):
    """A document matches if it has every atom of some clause, and none of the excluded ones."""

    clauses: tuple[Clause, ...]
    excluded: tuple[Atom, ...]

    @property
    def atoms(self) -> list[Atom]:
        return [atom for clause in self.clauses for atom in _without_stopwords(clause)]

    @property
    def is_all_stopwords(self) -> bool:
        return all(atom.stopword_class for atom in self.atoms)

    @property
    def expression(self) -> str:
        return any_of(
            all_of(a.expression for a in _without_stopwords(clause)) for clause in self.clauses
        )

    @property
    def loose_clauses(self) -> list[Clause]:
        """The clauses with each word on its own."""
        return [
            tuple(word for atom in _without_stopwords(clause) for word in atom.words)
            for clause in self.clauses
        ]

    @property
    def phrases(self) -> list[Atom]:
        """Each clause read as one phrase, where it can be, without a leading article."""
        trimmed = (
            tuple(dropwhile(lambda atom: atom.stopword_class == "article", clause)) or clause
            for clause in self.clauses
        )
        return [
            clause[-1].after(" ".join(atom.terms for atom in clause[:-1]))
            for clause in trimmed
            if all(atom.prefix is None for atom in clause[:-1])
        ]

    @property
    def phrase_expression(self) -> str:
        return any_of(phrase.expression for phrase in self.phrases)

    @property
    def can_be_apart(self) -> bool:
        return any(len(clause) > 1 for clause in self.clauses)

    @property
    def terms(self) -> set[str]:
        """The keyphrases that a document could have to match outright."""
        whole = (clause for clause in self.clauses if all(a.prefix is None for a in clause))
        return {
            *(" ".join(atom.terms for atom in clause) for clause in whole),
            *(phrase.terms for phrase in self.phrases if phrase.prefix is None),
        }


def _without_stopwords(clause: Clause) -> Clause:
    return tuple(atom for atom in clause if not atom.stopword_class) or clause


def _stopword_class(word: str, language: str) -> str | None:
    if is_unspaced(word[:1]):  # Nobody types a lone character unless it is wanted.
        return None
    kind = word_classes(language).get(word.lower())
    return kind if len(word) <= 3 and kind in ("article", "preposition", "conjunction") else None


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
            continue
        is_excluded = bool(minus) or (word.startswith("-") and word[1:2].isalnum())
        word = word.removeprefix("-") if is_excluded else word
        elided = word[: elision_length(word)]
        word = word.removeprefix(elided)
        if atom := parse_atom(phrase or word, bool(star) or word.endswith("*"), normaliser):
            if is_excluded:
                excluded.append(atom)
                continue
            if elided:  # "l'univers" also finds "cet univers".
                kind = "article" if elided[:-1].lower() in ("l", "un") else "preposition"
                clauses[-1].append(Atom(normaliser.term(elided), stopword_class=kind))
            kind_of_word = _stopword_class(word, normaliser.language)
            clauses[-1].append(atom._replace(stopword_class=kind_of_word))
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
