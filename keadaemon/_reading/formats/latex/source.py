"""A cursor over LaTeX source. It only moves forward, so reading takes linear time."""

import re
from collections.abc import Container

_COMMENT_OR_LITERAL = re.compile(
    r"\\(?:verb\*?([^\w\s*])[^\n]{0,200}?\1|(?:url|href)\{[^{}\n]{0,500}+\}|[\\%])"
    r"|\\begin\{(?P<code>[vV]erbatim|lstlisting|minted)\}(?s:.*?)(?:\\end\{(?P=code)\}|\Z)"
    r"|(?P<comment>%[^\n]*+(?:\n[ \t]*+(?!\n))?)"
)
_TOKEN = re.compile(r"[^\\{}$&~]++|\\(?:[A-Za-z@]++|.)?|\$\$?|.", re.DOTALL)
_SPACE = r"[ \t]*+(?:\n[ \t]*+(?!\n))?"
SPACE = re.compile(_SPACE)
BEGIN_DOCUMENT = re.compile(r"\\begin\s?\{document\}")
OPEN_BRACE = re.compile(_SPACE + r"\{")
OPTIONS = re.compile(
    rf"\*?(?:{_SPACE}\[(?:[^\[\]{{}}]|\{{[^{{}}]{{0,200}}+\}}){{0,300}}+\]){{0,3}}"
)
_FORMULA_END = re.compile(r"\\(?:end\{[A-Za-z*]{1,20}+\}|[A-Za-z]++|.)|\$\$|\n[ \t]*+\n")
_CONDITIONAL = re.compile(r"\\(fi|else|if(?!f\b|thenelse)[A-Za-z@]*+)(?![A-Za-z])")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)


class Source:
    def __init__(self, text: str) -> None:
        self._text = text
        self._position = 0

    def token(self) -> str:
        """A run of text, a command with its backslash, or a special character; "" at the end."""
        match = self.take(_TOKEN)
        return match[0] if match else ""

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._position):
            self._position = match.end()
        return match

    def until(self, closer: str) -> str:
        """Pass the closer, and give what stood before it."""
        end = self._text.find(closer, self._position)
        if end < 0:
            raise EOFError(closer.replace("\\end", "\\begin").replace(")", "("))
        skipped, self._position = self._text[self._position : end], end + len(closer)
        return skipped

    def skip_formula(self, closers: Container[str]) -> None:
        """Pass a displayed formula. It ends at a blank line at the latest, as it does for TeX."""
        for match in _FORMULA_END.finditer(self._text, self._position):
            if match[0] in closers or match[0].isspace():
                self._position = match.start() if match[0].isspace() else match.end()
                return
        raise EOFError("formula")

    def skip_false_branch(self) -> None:
        depth = 1
        for match in _CONDITIONAL.finditer(self._text, self._position):
            depth += {"fi": -1, "else": -(depth == 1)}.get(match[1], 1)
            if depth == 0:
                self._position = match.end()
                return
        raise EOFError("\\iffalse")

    def group(self) -> str:
        """Pass one argument, and give its source."""
        if not self.take(OPEN_BRACE):
            self.take(SPACE)
            return self.token() if self._text.startswith("\\", self._position) else ""
        start, depth = self._position, 1
        for brace in _BRACE.finditer(self._text, start):
            depth += (brace[0] == "{") - (brace[0] == "}")
            if depth == 0:
                self._position = brace.end()
                return self._text[start : brace.start()]
        raise EOFError("brace")


def without_comments(text: str) -> str:
    """A comment takes its line end with it, unless a blank line follows."""
    return _COMMENT_OR_LITERAL.sub(lambda match: "" if match["comment"] else match[0], text)
