"""LaTeX source: the prose, without commands, comments or formulas. Nothing is executed."""

import re
from dataclasses import dataclass, field

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Draft, squeeze
from keadaemon._reading.formats.latex import tables
from keadaemon._reading.formats.latex.front import Front
from keadaemon._reading.formats.latex.macros import Macros, take_definition
from keadaemon._reading.formats.latex.parts import COMMANDS, Parts, decode_source
from keadaemon._reading.formats.latex.source import (
    BEGIN_DOCUMENT,
    OPEN_BRACE,
    OPTIONS,
    SPACE,
    Source,
)
from keadaemon._reading.formats.latex.tables import GAP
from keadaemon._reading.formats.superscripts import raised, set_marks_apart
from keadaemon._reading.limits import text_too_large

_INLINE_MATH = re.compile(r"((?:[^$\\\n]|\\.|\n(?![ \t]*+\n)){0,2000}+)\$", re.DOTALL)
_ACCENTED = re.compile(r" ?(?:\{\s?\\?([A-Za-z])\s?\}|\\([ij])\b ?|([A-Za-z]))")
_VERB = re.compile(r"\*?([^\w\s*{])([^\n]{0,200}?)\1")
_ASSIGNMENT = re.compile(r" ?=? ?-?\d*+\.?\d++ ?(?:pt|em|ex|cm|mm|in)\b|=-?\d++")
_LIGATURES = (("---", "—"), ("--", "–"), ("``", '"'), ("''", '"'), ("`", "'"))
_RAISED_FORMULA = re.compile(r"\s?(?:\{\s?\})?\^\s?(\{[^$^_=]{0,80}\}|\\[a-z]{1,9}|[^\\{])\s?")
_BARE_NAME = re.compile(r" ?([\w./-]{1,200}+)")
_DEEPEST = 20
_PARAGRAPH = "\n\n"


def read(data: bytes, options: ReadOptions) -> Draft:
    text = decode_source(data, options)
    reader = _Reader(text, Macros(), options, Parts(data, options))
    body = reader.render()
    claim = reader.front.claim()
    text = set_marks_apart(
        _PARAGRAPH.join([claim.title, body, *reader.notes, *reader.front.translations])
    )
    paragraphs = (paragraph.strip() for paragraph in re.split(r"\n\s*\n", _squeeze_lines(text)))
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
    def __init__(
        self,
        text: str,
        macros: Macros,
        options: ReadOptions | None = None,
        parts: Parts | None = None,
    ) -> None:
        """Without options it renders the body of one macro, and learns no others."""
        self.front = Front()
        self._parts = parts
        # The files that are waiting for an included one to end.
        self._including: list[Source] = []
        self.notes: list[str] = []
        self._source = Source(text)
        self._macros = macros
        self._options = options
        self._groups = [_Group("k")]
        self._expanded = 0
        self._in_preamble = bool(BEGIN_DOCUMENT.search(text))
        self._from_preamble: list[str] = []

    def render(self) -> str:
        while self._render_file() and self._parts and self._including:
            self._source = self._including.pop()
            self._parts.leave()
        while len(self._groups) > 1:
            self._close()
        return "".join(self._groups[0].pieces)

    def _render_file(self) -> bool:
        """Go on to the end of a file. False at the end of the document."""
        try:
            while token := self._source.token():
                if not self._step(token):
                    return False
        except EOFError as error:
            if not self._parts:
                raise
            # A file of definitions has no prose to lose, and may use TeX beyond this reader.
            if not (self._in_preamble and self._including):
                cause = f"{self._parts.current or 'the LaTeX source'} has an unclosed {error!s:.60}"
                raise UnreadableError(
                    "damaged: " + "".join(filter(str.isprintable, cause))
                ) from None
        return True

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
            self._write(self._formula(formula[1]) if formula else "$")
        else:
            self._write({"~": " ", "&": _PARAGRAPH}.get(token) or _typeset(token))
        return True

    def _formula(self, source: str) -> str:
        if mark := _RAISED_FORMULA.fullmatch(source):
            symbols = re.sub(r"\\([a-zA-Z]+|.)", lambda m: tables.SYMBOLS.get(m[1], ""), mark[1])
            return raised(re.sub(r"[{} ]", "", symbols))
        return self._macros.formula(source)

    def _in_context(self, name: str) -> bool:
        """Handle a command whose meaning depends on where it stands."""
        role = self._groups[-1].role
        if role == "a" and name in tables.IN_AUTHORS:
            self._write(tables.IN_AUTHORS[name])
        elif role == "a" and name in ("email", "hspace"):
            self._write("\n" if name == "email" else tables.NEXT_NAME)
            self._arguments("d")
        elif role in "we" and name == "and":
            self._write("; ")
        elif role == "w" and name in tables.CLASSIFICATIONS:
            self._close()
        elif name in self._macros.texts and name in ("name", "authors", "up", "doi"):
            self._expand(name)
        elif name in COMMANDS:
            self._include(name)
        elif name == "endinput" and self._including:
            self._source = Source("")
        else:
            if name in ("section", "chapter", "bibitem") and not self._in_preamble:
                self.front.has_ended = True
            return False
        return True

    def _include(self, command: str) -> None:
        bare = self._source.take(_BARE_NAME) if command == "input" else None
        self._source.take(OPTIONS if not bare else SPACE)
        arguments = [bare[1]] if bare else [self._source.group() for _ in range(COMMANDS[command])]
        names = [
            re.sub(r"\\([A-Za-z]+) ?", lambda m: self._macros.texts.get(m[1], m[0]), name[:500])
            for name in arguments
        ]
        if self._parts and (text := self._parts.enter(command, *names)) is not None:
            self._including.append(self._source)
            self._source = Source(text)

    def _command(self, name: str) -> None:
        if self._in_context(name):
            return
        if name in tables.ARGUMENTS:
            self._arguments(tables.ARGUMENTS[name])
        elif name in tables.REFERENCES:
            self._source.take(OPTIONS)
            argument = self._source.group()
            self._write(self._formula(argument) if name == "ensuremath" else GAP)
        elif name in self._macros.texts:
            self._expand(name)
        elif name in tables.ACCENTS and (letter := self._source.take(_ACCENTED)):
            self._write((letter[1] or letter[2] or letter[3]) + tables.ACCENTS[name])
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
            self._write({"t": " ", "s": " ", "w": "; "}.get(self._groups[-1].role, _PARAGRAPH))
        elif name in ("item", "bibitem"):
            self._write(_PARAGRAPH)
            if name == "bibitem":
                self._arguments("d")
        else:
            return False
        return True

    def _literal(self, name: str) -> bool:
        if name == "(":
            self._write(self._formula(self._source.until("\\)")))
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
            self._macros.learn(*definition, lambda body: _Reader(body, self._macros).render())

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
            if role == "o":
                return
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
        is_listed = group.role == "e" and self._groups[-1].role in "wx"
        # In the body, \name or \keyword is the author's own command for a style of type.
        if group.role == "k" or (group.role in "aei" and self.front.has_ended and not is_listed):
            self._write(text)
            return group.following
        if group.role == "r":
            self._write(raised(text))
        elif group.role == "n":
            self.notes.append(text)
        elif is_listed:
            self._write(f"{text}; ")
        elif group.role != "p":
            self.front.add(group.role, text)
        if group.role in "pab":
            text = text.replace(tables.NEXT_AUTHOR, _PARAGRAPH).replace(tables.NEXT_NAME, "\n")
            self._write(_PARAGRAPH + text + _PARAGRAPH)
            if self._in_preamble and len(self._groups) == 1:
                self._from_preamble.append(self._groups[0].pieces[-1])
        return group.following

    def _begin(self, environment: str) -> None:
        name = environment.rstrip("*")
        if name == "document":
            self._groups = [_Group("k", pieces=self._from_preamble)]
            self._in_preamble = self.front.has_ended = False
        elif environment in tables.FORMULAS:
            self._display()
        elif name in tables.DROPPED:
            self._source.until(f"\\end{{{environment}}}")
            self._write(f" {GAP} ")
        elif name in tables.VERBATIM:
            self._arguments("d" if name == "minted" else "")
            self._write(_PARAGRAPH + self._source.until(f"\\end{{{environment}}}") + _PARAGRAPH)
        elif name in tables.KEYWORD_LISTS and len(self._groups) <= _DEEPEST:
            named = self._source.take(OPTIONS)
            is_codes = named and re.search("MSC|AMS|JEL|PACS", named[0])
            self._groups.append(_Group("x" if is_codes else "w"))
        elif name == "abstract" and len(self._groups) <= _DEEPEST:
            self._source.take(OPTIONS)
            self._groups.append(_Group("b"))
        else:
            self._write(_PARAGRAPH)
            named = self._source.take(OPTIONS)
            if named and name in tables.STATEMENTS:  # as in "[Cut elimination]"
                self._write(re.sub(r"\\\w+\{[^{}]*\}|[\[\]{}$\\]", "", named[0]) + _PARAGRAPH)
            self._arguments(tables.ENVIRONMENT_ARGUMENTS.get(environment, ""))

    def _end(self, environment: str) -> bool:
        role = self._groups[-1].role
        if role in (
            "wx" if environment in tables.KEYWORD_LISTS else "b" * (environment == "abstract")
        ):
            self._close()
        self._write(_PARAGRAPH)
        return environment != "document"


def _typeset(text: str) -> str:
    for typed, printed in _LIGATURES:
        text = text.replace(typed, printed)
    return text
