"""Superscripts: the mark of a note or an affiliation is no part of the word beside it.

Readers put raised text between RAISE and LOWER, and resolve it once they have its neighbours.
"""

import re

from keadaemon._reading.text.superscripts import begins_word, ends_word

RAISE, LOWER = "\x01", "\x02"

_RAISED = re.compile(r"\x01([^\x01\x02]{0,80}+)\x02")
_MARKS = re.compile(r"(?:(?:\d{1,4}+|[a-h](?![a-z]))[\s,;–)-]{0,3}+|[^\w+−-])++")
_CHARGE = re.compile(r"\d?[+−–-]")
# Too short to be a word that takes a note, as in the orbital "sd4".
_SYMBOL = re.compile(r"\b[a-z]{2}\Z")
_CONTEXT = 12


def raised(text: str) -> str:
    return f"{RAISE}{text}{LOWER}"


def set_marks_apart(text: str) -> str:
    """Put a space between a word and its mark, but leave "m2", "Ca2+", "13C" and "1st" whole."""
    if RAISE in text:
        text = _RAISED.sub(_spaced, text.replace(LOWER + RAISE, ""))
    return _level(text)


def without_marks(text: str) -> str:
    """For a title, which has no use for the marks of its notes."""
    return _level(_RAISED.sub(_unless_mark, text.replace(LOWER + RAISE, "")))


def replace_raised(text: str, replacement: str) -> str:
    return _level(_RAISED.sub(replacement, text))


def _level(text: str) -> str:
    return text.replace(RAISE, "").replace(LOWER, "")


def _is_mark(content: str) -> bool:
    return bool(_MARKS.fullmatch(content)) and not _CHARGE.fullmatch(content)


def _follows_word(match: re.Match[str]) -> bool:
    before = match.string[max(0, match.start() - _CONTEXT) : match.start()]
    is_apart = not before[-1:].strip() or before[-1] in "([-/"
    return not (is_apart or ends_word(before, match[1]) or _SYMBOL.search(before))


def _spaced(match: re.Match[str]) -> str:
    content, after = match[1], match.string[match.end() : match.end() + _CONTEXT]
    if not _is_mark(content):
        return content
    leads_word = after[:2].isalpha() and not begins_word(content, after)
    return " " * _follows_word(match) + content + " " * leads_word


def _unless_mark(match: re.Match[str]) -> str:
    is_last = not match.string[match.end() : match.end() + 3].strip()
    is_note = _is_mark(match[1]) and (not match[1].isalnum() or _follows_word(match))
    return "" if is_last and is_note else _spaced(match)
