"""Superscripts: the mark of a note or an affiliation is no part of the word beside it.

Readers put raised text between RAISE and LOWER, and resolve it once they have its neighbours.
"""

import re

RAISE, LOWER = "\x01", "\x02"

_RAISED = re.compile(r"\x01([^\x01\x02]{0,80}+)\x02")
_MARKS = re.compile(r"(?:(?:\d{1,4}+|[a-h](?![a-z]))[\s,;–)-]{0,3}+|[^\w+−-])++")
_CHARGE = re.compile(r"\d?[+−–-]")
_WORD_END = re.compile(r"(?:[^\W\d_]{3}|\b[A-Z][a-z]|[^\W\d_]{2}[.,;:)])\Z")
_WORD_START = re.compile(r"[^\W\d_][a-zà-ÿ]{2}|[A-Z]{4}")


def raised(text: str) -> str:
    return f"{RAISE}{text}{LOWER}"


def set_marks_apart(text: str) -> str:
    """Put a space between a word and its mark, but leave "m2", "Ca2+", "13C" and "1st" whole."""
    if RAISE in text:
        text = _RAISED.sub(_spaced, text.replace(LOWER + RAISE, ""))
    return text.replace(RAISE, "").replace(LOWER, "")


def without_marks(text: str) -> str:
    """For a title, which has no use for the marks of its notes."""
    text = _RAISED.sub(_unless_mark, text.replace(LOWER + RAISE, ""))
    return text.replace(RAISE, "").replace(LOWER, "")


def replace_raised(text: str, replacement: str) -> str:
    return _RAISED.sub(replacement, text).replace(RAISE, "").replace(LOWER, "")


def _before(match: re.Match[str]) -> str:
    return match.string[max(0, match.start() - 4) : match.start()]


def _is_mark(content: str) -> bool:
    return bool(_MARKS.fullmatch(content)) and not _CHARGE.fullmatch(content)


def _spaced(match: re.Match[str]) -> str:
    content, before = match[1], _before(match)
    if not _is_mark(content):
        return content
    is_after_word = _WORD_END.search(before) or (before[-1:].isdigit() and content[0].isdigit())
    is_before_word = _WORD_START.match(match.string, match.end())
    return " " * bool(is_after_word) + content + " " * bool(is_before_word)


def _unless_mark(match: re.Match[str]) -> str:
    is_last = not match.string[match.end() : match.end() + 3].strip()
    is_note = _is_mark(match[1]) and (not match[1].isalnum() or _WORD_END.search(_before(match)))
    return "" if is_last and is_note else _spaced(match)
