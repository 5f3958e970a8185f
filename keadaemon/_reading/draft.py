"""What a format's reader hands on, before any cleaning."""

from enum import Enum
from typing import NamedTuple


class ClaimSource(Enum):
    """Where in a file a claim was found, which says how far it can be trusted."""

    # Written to describe this very work: JATS, citation_* tags, LaTeX's \title, front matter.
    MARKUP = "markup"
    # What a reader sees at the head of the document, told by its layout or its styles.
    PRINTED = "printed"
    # Fields that programs fill in and templates hand down: a PDF's dictionary, office properties.
    PROPERTIES = "properties"


class Claim(NamedTuple):
    """What one source says of the document. Any of it may be junk, and is judged later."""

    source: ClaimSource
    title: str = ""
    # A name each where the source parts them, and otherwise the whole list as one.
    authors: tuple[str, ...] = ()
    # Of publication, in any form that has the year. Never the date on which the file was made.
    date: str = ""
    doi: str = ""
    abstract: str = ""
    keywords: tuple[str, ...] = ()


class Draft(NamedTuple):
    text: str
    # Among those from one kind of source, the most trusted first.
    claims: tuple[Claim, ...] = ()


def squeeze(text: str) -> str:
    """Reduce all white space to single spaces."""
    # No white space but the space itself is printable, and most text needs no splitting.
    return text.strip() if "  " not in text and text.isprintable() else " ".join(text.split())


def word_set(words: str) -> frozenset[str]:
    """A table of names, written as one string so that it takes a few lines."""
    return frozenset(words.split())
