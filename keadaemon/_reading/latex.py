"""LaTeX source: the prose, without commands, comments or formulas. Nothing is executed."""

import re
from dataclasses import dataclass, field

from keadaemon._errors import UnreadableError
from keadaemon._reading import latex_tables as tables
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.decoding import decode
from keadaemon._reading.draft import Draft, squeeze
from keadaemon._reading.latex_source import OPEN_BRACE, OPTIONS, SPACE, Source, without_comments
from keadaemon._reading.latex_tables import GAP
from keadaemon._reading.limits import text_too_large

_INPUT_ENCODING = re.compile(rb"(?m)^[^%\n]{0,80}\\usepackage\[(\w+)\]\{inputenc\}")
_ENCODING_NAMES = {"ansinew": "cp1252", "applemac": "mac-roman"}
_BEGIN_DOCUMENT = re.compile(r"\\begin\s?\{document\}")
_INLINE_MATH = re.compile(r"((?:[^$\\\n]|\\.|\n(?![ \t]*+\n)){0,2000}+)\$", re.DOTALL)
_ACCENTED = re.compile(r" ?(?:\{\s?\\?([A-Za-z])\s?\}|\\([ij])\b ?|([A-Za-z]))")
_VERB = re.compile(r"\*?([^\w\s*{])([^\n]{0,200}?)\1")
_DEF = re.compile(r"\s?(\\[A-Za-z@]++|\\.)([^{}\n]{0,40}+)")
_ASSIGNMENT = re.compile(r" ?=? ?-?\d*+\.?\d++ ?(?:pt|em|ex|cm|mm|in)\b|=-?\d++")
_LET = re.compile(r"\s?\\[A-Za-z@]++\s?=?\s?(?:\\[A-Za-z@]++)?")
_SIMPLE_FORMULA = re.compile(r"[^\W_]{1,12}[+*]{0,2}|[\d.,%]{1,12}|·")
_LIGATURES = (("---", "—"), ("--", "–"), ("``", '"'), ("''", '"'), ("`", "'"))
_LONGEST_MACRO = 200
_DEEPEST = 20
_PARAGRAPH = "\n\n"


def read(data: bytes, options: ReadOptions) -> Draft:
    named = _INPUT_ENCODING.search(data, 0, 20_000)
    declared = _ENCODING_NAMES.get(named[1].decode(), named[1].decode()) if named else None
    text = decode(data, options, declared).replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = without_comments(text.replace("\r", "\n"))
    reader = _Reader(text, {}, options)
    try:
        body = reader.render()
    except EOFError as error:
        missing = "".join(filter(str.isprintable, str(error)))[:60]
        raise UnreadableError(
            f"damaged: the LaTeX source ends before a closing {missing}"
        ) from None
    text = _PARAGRAPH.join([*reader.titles[:1], body, *reader.notes])
    paragraphs = (paragraph.strip() for paragraph in re.split(r"\n\s*\n", _squeeze_lines(text)))
    return Draft(
        _PARAGRAPH.join(filter(None, paragraphs)), tuple(reader.titles[:1]), tuple(reader.keywords)
    )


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
    def __init__(self, text: str, macros: dict[str, str], options: ReadOptions | None) -> None:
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
            self._source.until("$$")
            self._write(f" {GAP} ")
        elif token == "$":
            formula = self._source.take(_INLINE_MATH)
            self._write(self._formula(formula[1]) if formula else "$")
        else:
            self._write({"~": " ", "&": _PARAGRAPH}.get(token) or _typeset(token))
        return True

    def _command(self, name: str) -> None:
        if name in tables.ARGUMENTS:
            self._arguments(tables.ARGUMENTS[name])
        elif name in tables.REFERENCES:
            self._source.take(OPTIONS)
            argument = self._source.group()
            self._write(self._formula(argument) if name == "ensuremath" else GAP)
        elif name in self._macros:
            self._expand(name)
        elif name in tables.ACCENTS and (letter := self._source.take(_ACCENTED)):
            self._write((letter[1] or letter[2] or letter[3]) + tables.ACCENTS[name])
        elif name == "and" and self._groups[-1].role == "w":
            self._write("; ")
        elif name in tables.SYMBOLS:
            self._write(tables.SYMBOLS[name])
            if len(name) <= 2 and name.isalpha():  # a letter within a word, as in "Stra\ss e"
                self._source.take(SPACE)
        elif not (self._structure(name) or self._literal(name) or self._definition(name)):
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
            self._write(self._formula(self._source.until("\\)")))
        elif name == "[" and not self._in_preamble:
            self._source.until("\\]")
            self._write(f" {GAP} ")
        elif name in ("verb", "lstinline") and (quoted := self._source.take(_VERB)):
            self._write(quoted[2])
        elif name in ("url", "path"):
            self._write(self._source.group())
        elif name == "iffalse":
            self._source.until("\\fi")
        else:
            return False
        return True

    def _definition(self, name: str) -> bool:
        if name in tables.DEFINITIONS:
            self._source.take(OPTIONS)
            macro = self._source.group()
            parameters = self._source.take(OPTIONS)
            self._define(macro, bool(parameters and parameters[0]), self._source.group())
        elif name in ("def", "gdef", "edef") and (head := self._source.take(_DEF)):
            self._define(head[1], bool(head[2].strip()), self._source.group())
        elif name == "let":
            self._source.take(_LET)
        else:
            return False
        return True

    def _define(self, macro: str, has_parameters: bool, body: str) -> None:
        """Learn a macro that stands for a few words, such as the name of the paper's system."""
        name = macro.strip()[1:]
        if self._options is None or has_parameters or len(body) > _LONGEST_MACRO:
            return
        if name.isalpha() and not re.search(r"\\(?:begin|end)\b", body):
            try:
                self._macros[name] = _Reader(body, self._macros, None).render()[:_LONGEST_MACRO]
            except EOFError:
                self._macros[name] = GAP

    def _expand(self, name: str) -> None:
        self._expanded += len(self._macros[name])
        if self._options and self._expanded > self._options.max_text_bytes:
            raise text_too_large(self._options)
        self._write(self._macros[name])

    def _formula(self, source: str) -> str:
        """Keep the formula of "$k$-means" or "$\\lambda$-calculus", which is part of a word."""
        if len(source) > 40:
            return GAP
        source = re.sub(r"\\(?:math|text)[a-z]{0,4}\b|[{}^ ]", "", source)
        known = (self._macros, tables.SYMBOLS)
        plain = re.sub(
            r"\\([A-Za-z]+|%)", lambda m: next((t[m[1]] for t in known if m[1] in t), "\\"), source
        )
        return plain if _SIMPLE_FORMULA.fullmatch(plain) else GAP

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
