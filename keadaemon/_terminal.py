"""Keeps users' text from acting on a terminal or a log."""

import re

from keadaemon._patterns import lazy_pattern

# Control characters, line separators, direction overrides, and the bytes of non-UTF-8 names.
_UNSAFE = lazy_pattern("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    if 0xDC80 <= code <= 0xDCFF:
        return f"\\x{code - 0xDC00:02x}"
    return match[0].encode("unicode_escape").decode()


def printable(text: str) -> str:
    """`text` on one line, with whatever is not plain text written as a backslash escape."""
    return text if text.isprintable() else _UNSAFE.sub(_escape, text)
