"""The names in text that a document marks as its authors', where affiliations often follow."""

import re

from keadaemon._reading.draft import squeeze
from keadaemon._reading.formats.superscripts import LOWER, RAISE, replace_raised

_LONGEST = 20_000
_ADDRESS = re.compile(
    r"(?i)@|https?:|\b(?:universi|institu|depart[ae]?ment|dept\b|dipartim|laborat|college\b|school"
    r"|facul|cent(?:er|re|ro)\b|hospital|academy|research\b|e-?mail|correspond|inc\b|ltd\b|gmbh)"
)
_JOINER = re.compile(r"[;·•&]|(?<!\S)(?:and|AND|und|et)(?!\S)")
_SUFFIX = re.compile(r"(?:Jr|Sr|II|III|IV|Ph\.? ?D|M\.?D|[MB]\.?Sc?|MPH|RN)\.?")


def byline_names(block: str) -> list[str]:
    """The names on the first line, and on the lines that plainly continue it."""
    lines = [line for line in map(squeeze, block[:_LONGEST].split("\n")) if line]
    names: list[str] = []
    for index, line in enumerate(lines):
        if index and not _continues(lines[index - 1], line):
            break
        for name in _split(line):
            if _ADDRESS.search(name):
                return names
            names.append(name)
    return names


def _continues(previous: str, line: str) -> bool:
    if _ADDRESS.search(line) or line.startswith(RAISE):
        return False
    is_open = previous.endswith((",", " and", "&", ";")) or line.startswith(("and ", "& "))
    return is_open or line == "and" or previous == "and" or line.endswith(LOWER) or ";" in line


def _split(line: str) -> list[str]:
    names: list[str] = []
    for part in _JOINER.split(re.sub("[*∗†‡§¶✉…]", "", replace_raised(line, ";"))):
        pieces = [piece.strip() for piece in part.split(",")]
        pieces = [p for p in pieces if any(map(str.isalpha, p)) and not _SUFFIX.fullmatch(p)]
        is_inverted = len(pieces) == 2 and " " not in pieces[0]
        names += [", ".join(pieces)] if is_inverted else pieces
    return names
