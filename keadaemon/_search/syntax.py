"""Parses a query. Whatever is not an operator in a sensible place is text, so none is an error."""

import re
import unicodedata
from collections import deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

from keadaemon._language import acronyms
from keadaemon._language.function_words import word_classes
from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import Normaliser, elision_length
from keadaemon._search.atoms import Atom, in_a_row, parse_atom
from keadaemon._search.query import (
    Author,
    Group,
    InColumn,
    InLanguage,
    Node,
    Query,
    QueryTooLongError,
    Years,
    require_short,
)
from keadaemon._search.usage import Usage
from keadaemon._settings import LANGUAGES_BY_TAG

MAX_DEPTH = 10

_FIELDS = ("title", "author", "year", "language", "file")
_OPERATORS = ("AND", "OR", "NOT")
_QUOTES = str.maketrans(
    dict.fromkeys("“”„«»「」『』＂", '"')
    | dict.fromkeys("，、。；", " ")
    | {"（": " (", "）": ") "}
)
_TOKEN = re.compile(
    rf'(-(?=[\w"(]))?(?:((?i:{"|".join(_FIELDS)})):(?=[^\s)]))?'
    r'(?:"([^"]*)"(\*?)|(\(|(?:AND|OR|NOT)(?=[("])|(?:[^\s)]|\)(?!\())+|\)))',
    re.ASCII,
)


class _Token(NamedTuple):
    text: str
    is_excluded: bool = False
    field: str = ""
    is_quoted: bool = False
    is_prefix: bool = False

    def is_bare(self, *texts: str) -> bool:
        return self.text in texts and not (self.is_excluded or self.field or self.is_quoted)

    @property
    def opens(self) -> bool:
        return self.text == "(" and not self.is_quoted


def parse(text: str, normaliser: Normaliser, usage: Usage | None = None) -> Query | None:
    """None if `text` has nothing to search for."""
    require_short(text)
    tokens = list(_tokens(text))
    if _is_all_in_capitals(tokens):
        tokens = [t if t.is_bare(*_OPERATORS) else t._replace(text=t.text.lower()) for t in tokens]
    if _only_excludes(tokens):
        tokens = [token._replace(is_excluded=False) for token in tokens]
    tree = _Parser(tokens, normaliser, usage).group("")
    return None if tree is None else Query.of(tree)


def plain_words(text: str) -> str:
    """What `text` asks for besides its fields and exclusions. Empty if it has another operator."""
    tokens = list(_tokens(text))
    if any(
        token.is_prefix or token.is_bare(*_OPERATORS) or (token.opens and not token.is_bare("("))
        for token in tokens
    ):
        return ""
    return " ".join(token.text for token in tokens if not (token.field or token.is_excluded))


def narrowed(text: str, field: str, value: str) -> str:
    """The query for those of `text`'s results that also have this value in this field."""
    value = " ".join(value.translate(_QUOTES).replace('"', " ").split())
    if text.translate(_QUOTES).count('"') % 2:
        text = " ".join(text.translate(_QUOTES).rsplit('"', 1))
    tokens = list(_tokens(text))
    if _only_excludes(tokens):
        text = re.sub(r"(?<!\S)-", "", text)
    depth, is_choice = 0, False
    for token in tokens:
        depth += token.opens - token.is_bare(")")
        is_choice |= not depth and token.is_bare("OR")
    text += ")" * depth
    addition = f"{field}:{value}" if value.isalnum() else f'{field}:"{value}"'
    return f"({text}) {addition}" if is_choice else f"{text} {addition}".strip()


def _tokens(text: str) -> Iterator[_Token]:
    """A bracket inside a word, as in poly(A), is text. Every ")" that is given has had its "("."""
    text = " ".join(unicodedata.normalize("NFC", text).translate(_QUOTES).split())
    # Elsewhere, "language: " and the like are more often part of a title that was pasted in.
    if ": " in text:
        text = re.sub(r"(?i)^(title|author|language|file): |\b(year): (?=\d)", r"\1\2:", text)
    if "doi" in text.lower():
        text = re.sub(r"(?i)(?:https?://(?:dx\.)?doi\.org/|\bdoi: ?)(?=10\.)", "", text)
    depth = 0
    for minus, field, phrase, star, word in _TOKEN.findall(text):
        closing = min(len(word) - len(word.rstrip(")")), word.count(")") - word.count("("), depth)
        word = word[: len(word) - closing]
        if word == "(" and (depth := depth + 1) > MAX_DEPTH:
            raise QueryTooLongError(f"the query has brackets more than {MAX_DEPTH} deep")
        if phrase or word.strip(")"):
            is_prefix = bool(star) or word.endswith("*")
            yield _Token(phrase or word, bool(minus), field.lower(), bool(phrase), is_prefix)
        for _ in range(closing):
            depth -= 1
            yield _Token(")")


def _only_excludes(tokens: list[_Token]) -> bool:
    """With nothing to exclude from, "-v" is the text "v"."""
    return all(t.is_excluded and not t.field and not t.opens for t in tokens)


def _is_all_in_capitals(tokens: list[_Token]) -> bool:
    """In HEARING AIDS, the capitals do not make an acronym. In HIV AIDS they do."""
    text = " ".join(
        t.text for t in tokens if t.field in ("", "title") and not t.is_bare(*_OPERATORS)
    )
    words = re.findall(r"[^\W\d_]+", text)
    return text.isupper() and any(
        sum(map(str.isupper, w)) > acronyms.LONGEST or w in ("THE", "OF") for w in words
    )


def _joined(needs: Literal["every", "some"], parts: list[Node]) -> Node | None:
    flat = [
        inner
        for part in parts
        for inner in (part.parts if isinstance(part, Group) and part.needs == needs else [part])
    ]
    return Group(needs, tuple(flat)) if flat[1:] else flat[0] if flat else None


class _Parser:
    def __init__(self, tokens: list[_Token], normaliser: Normaliser, usage: Usage | None) -> None:
        self._tokens, self._normaliser, self._usage = deque(tokens), normaliser, usage

    def _has_more(self) -> bool:
        return bool(self._tokens) and not self._tokens[0].is_bare(")")

    def group(self, field: str) -> Node | None:
        """All that comes before the closing bracket. `field` is one that stood before the opening
        one. NOT binds to its side of an OR, and a minus to the whole group."""
        clauses: list[list[Node]] = [[]]
        excluded: list[Node] = []
        while self._has_more():
            token = self._tokens.popleft()
            if token.is_bare("OR", "AND") and clauses[-1] and self._has_more():
                clauses += [[]] if token.text == "OR" else []
            elif token.is_bare("NOT") and self._has_more():
                if unwanted := self._operand(self._tokens.popleft(), field, [])[-1:]:
                    clauses[-1].append(Group("none", tuple(unwanted)))
            elif token.is_excluded:
                excluded += self._operand(token, field, [])[-1:]
            else:
                self._operand(token, field, clauses[-1])
        if self._tokens:
            self._tokens.popleft()
        choices = [node for clause in clauses if (node := _joined("every", clause)) is not None]
        parts = [] if (wanted := _joined("some", choices)) is None else [wanted]
        return _joined("every", [*parts, Group("none", tuple(excluded))] if excluded else parts)

    def _operand(self, token: _Token, field: str, clause: list[Node]) -> list[Node]:
        """Adds to `clause`, and returns it."""
        field, text = token.field or field, token.text
        node: Node | None = None
        if token.opens:
            node = self.group(field)
        elif field == "author":
            node = Author(text) if self._normaliser.term(text) else None
        elif field == "language":
            name = text.lower().strip(",.")
            node = InLanguage(LANGUAGES_BY_TAG.get(name.partition("-")[0], name))
        elif field == "year" and (node := _years(text)) is not None:
            pass
        elif field in ("title", "file"):
            column: Literal["title", "file"] = "title" if field == "title" else "file"
            clause += [InColumn(column, a) for a in self._words(token, []) if isinstance(a, Atom)]
        else:
            self._words(token._replace(text=f"year:{text}") if token.field else token, clause)
        if node is not None:
            clause.append(node)
        return clause

    def _words(self, token: _Token, clause: list[Node]) -> list[Node]:
        word = "" if token.is_quoted else token.text
        elided = word[: elision_length(word)]
        word = word.removeprefix(elided)
        atom = parse_atom(word or token.text, token.is_prefix, self._normaliser, self._usage)
        if atom is None:
            return clause
        if elided:  # "l'univers" also finds "cet univers".
            kind = "article" if elided[:-1].lower() in ("l", "un") else "preposition"
            clause.append(Atom(self._normaliser.term(elided), stopword_class=kind, typed=elided))
        word = word.rstrip(",.;:?!")
        stopword_class = _stopword_class(word, self._normaliser.language)
        last = clause[-1] if clause else None
        if stopword_class and len(word) == 1 and word.isupper() and _is_plain_word(last):
            assert isinstance(last, Atom)
            clause[-1] = in_a_row([last, atom])  # The A of "vitamin A" is no article.
        else:
            clause.append(atom._replace(stopword_class=stopword_class, is_quoted=token.is_quoted))
        return clause


def _is_plain_word(node: Node | None) -> bool:
    """Not one that ends a title's first part, as in "Lichens: A Survey"."""
    if not isinstance(node, Atom) or node.stopword_class or node.prefix is not None:
        return False
    return node.typed[-1:].isalnum()


def _years(text: str) -> Years | None:
    """2019, 2015..2019, 2015-2019, 2015.., ..2019, >2015 or <=2019."""
    if bound := re.fullmatch("([<>])(=?)([0-9]{1,4})", text):
        year, step = int(bound[3]), not bound[2]
        return Years(year + step, 9999) if bound[1] == ">" else Years(0, year - step)
    span = re.fullmatch(r"([0-9]{1,4})?(?:(\.\.\.?|[-–])([0-9]{1,4})?)?,?", text)
    if not span or not (span[1] or span[3]):
        return None
    first = int(span[1] or 0)
    return Years(*sorted((first, int(span[3] or 9999) if span[2] else first)))


def _stopword_class(word: str, language: str) -> str | None:
    if is_unspaced(word[:1]):  # Nobody types a lone character unless it is wanted.
        return None
    kind = word_classes(language).get(word.lower())
    return kind if len(word) <= 3 and kind in ("article", "preposition", "conjunction") else None
