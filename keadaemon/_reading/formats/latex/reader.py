"""LaTeX source: the prose, without commands, comments or formulas. Nothing is executed."""

import re
from dataclasses import dataclass, field

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze
from keadaemon._reading.formats.latex import tables as tables
from keadaemon._reading.formats.latex.macros import Macros, take_definition
from keadaemon._reading.formats.latex.source import (
    OPEN_BRACE,
    OPTIONS,
    SPACE,
    Source,
    without_comments,
)
from keadaemon._reading.formats.latex.tables import GAP
from keadaemon._reading.limits import text_too_large
from keadaemon._reading.text.cleaning import clean_characters
from keadaemon._reading.text.decoding import decode

_INPUT_ENCODING = re.compile(rb"(?m)^[^%\n]{0,80}\\usepackage\[(\w+)\]\{inputenc\}")
_ENCODING_NAMES = {"ansinew": "cp1252", "applemac": "mac-roman"}
_BEGIN_DOCUMENT = re.compile(r"\\begin\s?\{document\}")
_INLINE_MATH = re.compile(r"((?:[^$\\\n]|\\.|\n(?![ \t]*+\n)){0,2000}+)\$", re.DOTALL)
_ACCENTED = re.compile(r" ?(?:\{\s?\\?([A-Za-z])\s?\}|\\([ij])\b ?|([A-Za-z]))")
_VERB = re.compile(r"\*?([^\w\s*{])([^\n]{0,200}?)\1")
_ASSIGNMENT = re.compile(r" ?=? ?-?\d*+\.?\d++ ?(?:pt|em|ex|cm|mm|in)\b|=-?\d++")
_LIGATURES = (("---", "—"), ("--", "–"), ("``", '"'), ("''", '"'), ("`", "'"))
_DEEPEST = 20
_PARAGRAPH = "\n\n"


def read(data: bytes, options: ReadOptions) -> Draft:
    named = _INPUT_ENCODING.search(data, 0, 20_000)
    declared = _ENCODING_NAMES.get(named[1].decode(), named[1].decode()) if named else None
    text = without_comments(clean_characters(decode(data, options, declared)))
    reader = _Reader(text, Macros(), options)
    try:
        body = reader.render()
    except EOFError as error:
        missing = "".join(filter(str.isprintable, str(error)))[:60]
        raise UnreadableError(f"damaged: the LaTeX source has an unclosed {missing}") from None
    text = _PARAGRAPH.join([*reader.titles[:1], body, *reader.notes])
    paragraphs = (paragraph.strip() for paragraph in re.split(r"\n\s*\n", _squeeze_lines(text)))
    claim = Claim(ClaimSource.MARKUP, "".join(reader.titles[:1]), keywords=tuple(reader.keywords))
    return Draft(_PARAGRAPH.join(filter(None, paragraphs)), (claim,))


def _squeeze_lines(text: str) -> str:
    return "\n".join(map(squeeze, text.split("\n")))


@dataclass
class _Group:
    """An open brace or keyword list: what it is for, and the arguments that follow it."""

    role: str
    following: str = ""
    pieces: list[str] = field(default_factory=list)
    # Plain braces need no group of their own, only a count.
    depth: int = 0


class _Reader:
    def __init__(self, text: str, macros: Macros, options: ReadOptions | None) -> None:
        """Without options it renders the body of one macro, and learns no others."""
        self.titles: list[str] = []
        self.keywords: list[str] = []
        self.notes: list[str] = []
        self._source = Source(text)
        self._macros = macros
        self._options = options
        self._groups = [_Group("k")]
        self._expanded = 0
        self._in_preamble = bool(_BEGIN_DOCUMENT.search(text))
        self._from_preamble: list[str] = []

    def render(self) -> str:
        while (token := self._source.token()) and self._step(token):
            pass
        while len(self._groups) > 1:
            self._close()
        return "".join(self._groups[0].pieces)

    def _write(self, text: str) -> None:
        self._groups[-1].pieces.append(text)

    def _step(self, token: str) -> bool:
        """Handle a token. False at the end of the document."""
        if token == "\\end":
            return self._end(self._source.group())
        if token[0] == "\\":
            self._command(token[1:])
        elif token == "{":
            self._groups[-1].depth += 1
        elif token == "}":
            self._close_brace()
        elif token == "$$":
            self._display()
        elif token == "$":
            formula = self._source.take(_INLINE_MATH)
            self._write(self._macros.formula(formula[1]) if formula else "$")
        else:
            self._write({"~": " ", "&": _PARAGRAPH}.get(token) or _typeset(token))
        return True

    def _command(self, name: str) -> None:
        if name in tables.ARGUMENTS:
            self._arguments(tables.ARGUMENTS[name])
        elif name in tables.REFERENCES:
            self._source.take(OPTIONS)
            argument = self._source.group()
            self._write(self._macros.formula(argument) if name == "ensuremath" else GAP)
        elif name in self._macros.texts:
            self._expand(name)
        elif name in tables.ACCENTS and (letter := self._source.take(_ACCENTED)):
            self._write((letter[1] or letter[2] or letter[3]) + tables.ACCENTS[name])
        elif name == "and" and self._groups[-1].role == "w":
            self._write("; ")
        elif name in tables.SYMBOLS:
            self._write(tables.SYMBOLS[name])
            if len(name) <= 2 and name.isalpha():  # a letter within a word, as in "Stra\ss e"
                self._source.take(SPACE)
        elif name in tables.DEFINITIONS:
            self._define(name)
        elif not (self._structure(name) or self._literal(name)):
            self._source.take(_ASSIGNMENT)

    def _structure(self, name: str) -> bool:
        if name == "begin":
            self._begin(self._source.group())
        elif name == "\\":
            self._source.take(OPTIONS)
            self._source.take(SPACE)
            # A title's line break is for looks. Elsewhere it ends a row, a verse or an address.
            self._write({"t": " ", "w": "; "}.get(self._groups[-1].role, _PARAGRAPH))
        elif name in ("item", "bibitem"):
            self._write(_PARAGRAPH)
            if name == "bibitem":
                self._arguments("d")
        else:
            return False
        return True

    def _literal(self, name: str) -> bool:
        if name == "(":
            self._write(self._macros.formula(self._source.until("\\)")))
        elif name in self._macros.formula_openers and not self._in_preamble:
            self._display()
        elif name in ("verb", "lstinline") and (quoted := self._source.take(_VERB)):
            self._write(quoted[2])
        elif name in ("url", "path"):
            self._write(self._source.group())
        elif name == "iffalse":
            self._source.skip_false_branch()
        else:
            return False
        return True

    def _define(self, command: str) -> None:
        if (definition := take_definition(command, self._source)) and self._options:
            self._macros.learn(*definition, lambda body: _Reader(body, self._macros, None).render())

    def _expand(self, name: str) -> None:
        self._expanded += len(self._macros.texts[name])
        if self._options and self._expanded > self._options.max_text_bytes:
            raise text_too_large(self._options)
        self._write(self._macros.texts[name])

    def _display(self) -> None:
        self._source.skip_formula(self._macros.formula_closers)
        self._write(f" {GAP} ")

    def _arguments(self, roles: str) -> None:
        while roles:
            self._source.take(OPTIONS)
            role, roles = roles[0], roles[1:]
            if role == "d":
                self._source.group()
            elif not self._source.take(OPEN_BRACE):
                return
            elif (role == "k" and not roles) or len(self._groups) > _DEEPEST:
                self._groups[-1].depth += 1
                return
            else:
                self._groups.append(_Group(role, roles))
                return

    def _close_brace(self) -> None:
        if self._groups[-1].depth:
            self._groups[-1].depth -= 1
        elif len(self._groups) > 1:
            self._arguments(self._close())

    def _close(self) -> str:
        group = self._groups.pop()
        text = "".join(group.pieces)
        if group.role == "k":
            self._write(text)
        elif group.role == "p":
            self._write(f"{_PARAGRAPH}{text}{_PARAGRAPH}")
            if self._in_preamble and len(self._groups) == 1:
                self._from_preamble.append(self._groups[0].pieces[-1])
        elif group.role == "n":
            self.notes.append(text)
        elif text.strip():
            (self.titles if group.role == "t" else self.keywords).append(squeeze(text))
        return group.following

    def _begin(self, environment: str) -> None:
        name = environment.rstrip("*")
        if name == "document":
            self._groups = [_Group("k", pieces=self._from_preamble)]
            self._in_preamble = False
        elif environment in tables.FORMULAS:
            self._display()
        elif name in tables.DROPPED:
            self._source.until(f"\\end{{{environment}}}")
            self._write(f" {GAP} ")
        elif name in tables.VERBATIM:
            self._arguments("d" if name == "minted" else "")
            self._write(_PARAGRAPH + self._source.until(f"\\end{{{environment}}}") + _PARAGRAPH)
        elif name in tables.KEYWORD_LISTS and len(self._groups) <= _DEEPEST:
            self._groups.append(_Group("w"))
        else:
            self._write(_PARAGRAPH)
            named = self._source.take(OPTIONS)
            if named and name in tables.STATEMENTS:  # as in "[Cut elimination]"
                self._write(re.sub(r"\\\w+\{[^{}]*\}|[\[\]{}$\\]", "", named[0]) + _PARAGRAPH)
            self._arguments(tables.ENVIRONMENT_ARGUMENTS.get(environment, ""))

    def _end(self, environment: str) -> bool:
        if environment in tables.KEYWORD_LISTS and self._groups[-1].role == "w":
            self._close()
        self._write(_PARAGRAPH)
        return environment != "document"


def _typeset(text: str) -> str:
    for typed, printed in _LIGATURES:
        text = text.replace(typed, printed)
    return text
