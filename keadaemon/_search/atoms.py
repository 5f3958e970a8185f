"""The smallest part of a query: a word or a phrase, with the other ways to spell it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice, product
from typing import NamedTuple

from keadaemon._language import acronyms
from keadaemon._language.terms import GREEK_NAMES, Normaliser
from keadaemon._language.variants import variants
from keadaemon._search.usage import Usage
from keadaemon._store.fts import all_of, any_of, quoted, starting

_MOST_SPELLINGS = 8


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
    # Those of its words that a document must have in capitals.
    acronyms: tuple[str, ...] = ()
    typed: str = ""
    is_quoted: bool = False

    @property
    def spellings(self) -> tuple[str, ...]:
        return (self.terms, *self.variants)

    @property
    def words(self) -> list["Atom"]:
        if self.variants or self.acronyms:
            return [self]
        last = [] if self.prefix is None else [Atom("", self.prefix, self.completions)]
        return [*map(Atom, self.terms.split()), *last]

    @property
    def caseless_expression(self) -> str:
        """For the index of keyphrases, which has no markers of acronyms."""
        if self.prefix is None:
            return any_of(map(quoted, self.spellings)) if self.variants else quoted(self.terms)
        whole = (quoted(f"{self.terms} {word}") for word in self.completions)
        return any_of([starting(f"{self.terms} {self.prefix}"), *whole])

    @property
    def expression(self) -> str:
        if not self.acronyms:
            return self.caseless_expression
        return all_of([self.caseless_expression, *map(quoted, acronyms.markers(self.acronyms))])


def _combined(choices: Iterable[Iterable[str]]) -> list[str]:
    """Some ways to take one of each choice in turn, starting with the first of each."""
    ways = islice(product(*choices), _MOST_SPELLINGS)
    return list(dict.fromkeys(" ".join(way).strip() for way in ways))


def in_a_row(atoms: Sequence[Atom]) -> Atom:
    """One atom for all of these, of which only the last may have a prefix."""
    terms, *others = _combined(atom.spellings for atom in atoms)
    return Atom(
        terms,
        atoms[-1].prefix,
        atoms[-1].completions,
        variants=tuple(others) if atoms[-1].prefix is None else (),
        acronyms=tuple(word for atom in atoms for word in atom.acronyms),
        typed=" ".join(atom.typed for atom in atoms),
    )


def _other_forms(text: str, words: list[str]) -> list[str]:
    """Spellings that depend on the capitals and punctuation of `text`, which has these `words`."""
    found = []
    names = [GREEK_NAMES.get(word, word) for word in words]
    if names != words and len(names) <= 3:  # NF-κB is also written NF-kappaB.
        for at in range(1, len(names)):
            found.append(" ".join(names[:at]) + " ".join(names[at:]))
    elif len(words) == 2 and " " not in text and any(mark in text for mark in "-‐‑–."):
        joined = "".join(words)
        found += [joined] if joined.isalnum() and not joined.isdigit() else []
    if text[1:].islower():
        return found
    # The index keeps these plurals apart from their singulars, so that GPS does not find GP.
    if plural := re.fullmatch("([A-Z]{2,}[A-RT-Z]|[A-Z][B-DF-HJ-NP-RTV-Z])s?", text):
        found += [plural[1], f"{plural[1]}s"]
    elif plural := re.fullmatch("([A-Z]S)(es)?", text):
        found += [plural[1], f"{plural[1]}es"]
    elif degree := re.fullmatch("([A-Z][a-z])([A-Z])", text):
        found.append(" ".join(degree.groups()))  # PhD is also written Ph.D.
    return found


def parse_atom(
    text: str, is_prefix: bool, normaliser: Normaliser, usage: Usage | None = None
) -> Atom | None:
    """`usage` settles what the word alone cannot: where a hyphen may go, and what is an acronym."""
    text = unicodedata.normalize("NFC", text)
    words = normaliser.spellings(text)
    if not words:
        return None
    if is_prefix:
        prefix, completions = normaliser.completions(words[-1][1])
        terms = " ".join(term for term, _ in words[:-1])
        return Atom(terms, prefix, tuple(completions), typed=text.rstrip("*"))

    def spellings(term: str, word: str) -> Iterable[str]:
        others = variants(word, normaliser.language)
        others += usage.halves(word, normaliser) if usage else []
        return dict.fromkeys([term, *map(normaliser.term, others)])

    terms, *others = _combined(spellings(*word) for word in words)
    others += map(normaliser.term, _other_forms(text, [word for _, word in words]))
    # Beside another acronym, as in HIV/AIDS, one cannot be mistaken however it is written.
    is_alone = len(words) == 1 or len(re.findall("[A-Z]{3,}", text)) < 2
    capitals = acronyms.mistakable(text, normaliser.language) if is_alone else []
    return Atom(
        terms,
        variants=tuple(dict.fromkeys(other for other in others if other and other != terms)),
        acronyms=tuple(w for w in capitals if not usage or usage.is_acronym(w, normaliser)),
        typed=text,
    )
