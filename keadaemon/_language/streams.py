"""A whole text as the terms that the full-text index is fed."""

from functools import cache, partial

from keadaemon._language import acronyms
from keadaemon._language.chunks import ChunkTable
from keadaemon._language.terms import Normaliser, normaliser, plain

_UNIT = 8
_SLOT_BITS = 18


def _padded(terms_of: Normaliser, chunk: str) -> bytes:
    terms = terms_of[chunk].encode()
    return terms + b" " + bytes(-(len(terms) + 1) % _UNIT)


@cache
def _table(language: str) -> ChunkTable:
    return ChunkTable(partial(_padded, normaliser(language)), _UNIT, _SLOT_BITS)


def stream(text: str, language: str) -> str:
    """The terms, separated by one or more spaces. For worker processes, which have one thread."""
    blocks = _table(language).apply(plain(text))
    terms = [bytes(block).translate(None, b"\0").decode() for block in blocks]
    return "".join([*terms, " ".join(acronyms.markers(acronyms.mistakable(text, language)))])
