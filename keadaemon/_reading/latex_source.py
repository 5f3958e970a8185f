"""A cursor over LaTeX source. It only moves forward, so reading takes linear time."""

import re

_COMMENT_OR_LITERAL = re.compile(
    r"\\(?:verb\*?([^\w\s*])[^\n]{0,200}?\1|(?:url|href)\{[^{}\n]{0,500}+\}|[\\%])"
    r"|(%[^\n]*+(?:\n[ \t]*+(?!\n))?)"
)
_TOKEN = re.compile(r"[^\\{}$&~]++|\\(?:[A-Za-z@]++|.)?|\$\$?|.", re.DOTALL)
_SPACE = r"[ \t]*+(?:\n[ \t]*+(?!\n))?"
SPACE = re.compile(_SPACE)
OPEN_BRACE = re.compile(_SPACE + r"\{")
OPTIONS = re.compile(
    rf"\*?(?:{_SPACE}\[(?:[^\[\]{{}}]|\{{[^{{}}]{{0,200}}+\}}){{0,300}}+\]){{0,3}}"
)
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
            raise EOFError(closer)
        skipped, self._position = self._text[self._position : end], end + len(closer)
        return skipped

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
        raise EOFError("}")


def without_comments(text: str) -> str:
    """A comment takes its line end with it, unless a blank line follows."""
    return _COMMENT_OR_LITERAL.sub(lambda match: "" if match[2] else match[0], text)
