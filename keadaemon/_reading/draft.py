"""What a format's reader hands on, before any cleaning."""

from typing import NamedTuple


class Draft(NamedTuple):
    text: str
    # What metadata or markup says; either may be junk, and is judged later.
    titles: tuple[str, ...] = ()
    keywords: tuple[str, ...] = ()


def squeeze(text: str) -> str:
    """Reduce all white space to single spaces."""
    return " ".join(text.split())


def word_set(words: str) -> frozenset[str]:
    """A table of names, written as one string so that it takes a few lines."""
    return frozenset(words.split())
