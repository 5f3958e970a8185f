"""Parses a query. Whatever is not an operator in a sensible place is text, so none is an error."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import dropwhile, islice, product
from typing import NamedTuple

from keadaemon._errors import KeadaemonError
from keadaemon._language.function_words import word_classes
from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import Normaliser, elision_length
from keadaemon._language.variants import variants
from keadaemon._store.fts import all_of, any_of, quoted, starting

MAX_QUERY_CHARACTERS = 500
_MOST_SPELLINGS = 8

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
    # What may stand in place of `terms`: "tumour" for "tumor", or "non linear" for "nonlinear".
    variants: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        return (self.terms, *self.variants)

    @property
    def words(self) -> list["Atom"]:
        if self.variants:
            return [self]
        last = [] if self.prefix is None else [Atom("", self.prefix, self.completions)]
        return [*map(Atom, self.terms.split()), *last]

    @property
    def expression(self) -> str:
        if self.prefix is None:
            return any_of(map(quoted, self.spellings)) if self.variants else quoted(self.terms)
        whole = (quoted(f"{self.terms} {word}") for word in self.completions)
        return any_of([starting(f"{self.terms} {self.prefix}"), *whole])


Clause = tuple[Atom, ...]


def _combined(choices: Iterable[Iterable[str]]) -> list[str]:
    """Some ways to take one of each choice in turn, starting with the first of each."""
    ways = islice(product(*choices), _MOST_SPELLINGS)
    return list(dict.fromkeys(" ".join(way).strip() for way in ways))


def _in_a_row(atoms: Sequence[Atom]) -> Atom:
    """One atom for all of these, of which only the last may have a prefix."""
    terms, *others = _combined(atom.spellings for atom in atoms)
    if atoms[-1].prefix is not None:
        return Atom(terms, atoms[-1].prefix, atoms[-1].completions)
    return Atom(terms, variants=tuple(others))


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
            _in_a_row(clause)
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
            *(terms for atom in self.phrases if atom.prefix is None for terms in atom.spellings),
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
            else:
                _add(clauses[-1], atom, word, elided, normaliser)
    if not any(clauses):  # with nothing to exclude from, "-v" is the text "v"
        return Query((tuple(excluded),) if excluded else (), ())
    return Query(tuple(tuple(clause) for clause in clauses if clause), tuple(excluded))


def _add(clause: list[Atom], atom: Atom, word: str, elided: str, normaliser: Normaliser) -> None:
    """`word` is what was typed, if it had no quotation marks, and `elided` what it began with."""
    if elided:  # "l'univers" also finds "cet univers".
        kind = "article" if elided[:-1].lower() in ("l", "un") else "preposition"
        clause.append(Atom(normaliser.term(elided), stopword_class=kind))
    stopword_class = _stopword_class(word, normaliser.language)
    follows_a_word = clause and not clause[-1].stopword_class and clause[-1].prefix is None
    if stopword_class and follows_a_word and len(word) == 1 and word.isupper():
        clause[-1] = _in_a_row([clause[-1], atom])  # The A of "vitamin A" is no article.
    else:
        clause.append(atom._replace(stopword_class=stopword_class))


def parse_atom(text: str, is_prefix: bool, normaliser: Normaliser) -> Atom | None:
    words = normaliser.spellings(unicodedata.normalize("NFC", text))
    if not words:
        return None
    if not is_prefix:
        spelt = (
            dict.fromkeys([term, *map(normaliser.term, variants(word, normaliser.language))])
            for term, word in words
        )
        terms, *others = _combined(spelt)
        if len(words) == 2 and "-" in text and (joined := text.replace("-", "")).isalnum():
            others.append(normaliser.term(joined))
        # The index keeps these plurals apart from their singulars, so that GPS does not find GP.
        if re.fullmatch("[A-Z][^AEIOUS]s?", text) and text[1].isupper():
            others += map(normaliser.term, (text[:2], f"{text[:2]}s"))
        return Atom(terms, variants=tuple(other for other in others if other and other != terms))
    prefix, completions = normaliser.completions(words[-1][1])
    return Atom(" ".join(term for term, _ in words[:-1]), prefix, tuple(completions))
