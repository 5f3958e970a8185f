"""What a format's reader hands on, before any cleaning."""

from collections.abc import Iterable
from typing import NamedTuple


class Draft(NamedTuple):
    text: str
    # What metadata or markup says; either may be junk, and is judged later.
    titles: tuple[str, ...] = ()
    keywords: tuple[str, ...] = ()


def join_paragraphs(paragraphs: Iterable[str]) -> str:
    """Put each paragraph on a line of its own, with blank lines between."""
    return "\n\n".join(filter(None, map(squeeze, paragraphs)))


def squeeze(text: str) -> str:
    """Reduce all white space to single spaces."""
    return " ".join(text.split())
