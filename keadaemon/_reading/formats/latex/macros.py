"""A document's own macros, as far as they matter to its prose."""

import re
from collections.abc import Callable

from keadaemon._reading.formats.latex import tables
from keadaemon._reading.formats.latex.source import OPTIONS, Source
from keadaemon._reading.formats.latex.tables import GAP

_DEF = re.compile(r"\s?(\\[A-Za-z@]++|\\.)([^{}\n]{0,40}+)")
_LET = re.compile(r"\s?\\[A-Za-z@]++\s?=?\s?(?:\\[A-Za-z@]++)?")
_SIMPLE_FORMULA = re.compile(r"[^\W_]{1,12}[+*]{0,2}|[\d.,%]{1,12}|·")
_LONGEST_MACRO = 200


class Macros:
    def __init__(self) -> None:
        # Each is rendered once, when it is defined, so no chain of them can grow or loop.
        self.texts: dict[str, str] = {}
        self.formula_openers = {"["}
        self.formula_closers = {"$$", "\\]", *(f"\\end{{{name}}}" for name in tables.FORMULAS)}

    def learn(self, macro: str, body: str, render: Callable[[str], str]) -> None:
        """Learn a macro that stands for a few words, such as the name of the paper's system."""
        name, body = macro.strip()[1:], body[: _LONGEST_MACRO + 1]
        if not name.isalpha() or len(body) > _LONGEST_MACRO:
            return
        if alias := re.fullmatch(r"\s*\\(begin|end)\{(\S+)\}\s*", body):
            if alias[2] in tables.FORMULAS and alias[1] == "begin":
                self.formula_openers.add(name)
            elif alias[2] in tables.FORMULAS:
                self.formula_closers.add(f"\\{name}")
        elif not re.search(r"\\(?:begin|end)\b", body):
            try:
                self.texts[name] = render(body)[:_LONGEST_MACRO]
            except EOFError:
                self.texts[name] = GAP

    def formula(self, source: str) -> str:
        r"""Keep the formula of `$k$-means` or `$\lambda$-calculus`, which is part of a word."""
        if len(source) > 40:
            return GAP
        source = re.sub(r"\\(?:math|text)[a-z]{0,4}\b|[{}^ ]", "", source)
        plain = re.sub(r"\\([A-Za-z]+|%)", self._symbol, source)
        return plain if _SIMPLE_FORMULA.fullmatch(plain) else GAP

    def _symbol(self, command: re.Match[str]) -> str:
        return self.texts.get(command[1]) or tables.SYMBOLS.get(command[1], "\\")


def take_definition(command: str, source: Source) -> tuple[str, str] | None:
    """Pass a definition. Give the macro and its body if it has no parameters."""
    if command == "let":
        source.take(_LET)
        return None
    if command.endswith("def"):
        if not (head := source.take(_DEF)):
            return None
        macro, parameters = head[1], head[2].strip()
    else:
        source.take(OPTIONS)
        macro = source.group()
        parameters = options[0] if (options := source.take(OPTIONS)) else ""
    body = source.group()
    return None if parameters else (macro, body)
