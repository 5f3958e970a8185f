"""A whole text as the terms that the full-text index is fed."""

from collections.abc import Sequence
from functools import cache, partial

from keadaemon._language import acronyms
from keadaemon._language.chunks import ChunkTable
from keadaemon._language.terms import Normaliser, normaliser, plain

_UNIT = 8
_SLOT_BITS = 18


def _padded(terms_of: Normaliser, chunk: str) -> bytes:
    terms = terms_of.uncached(chunk).encode()
    return terms + b" " + bytes(-(len(terms) + 1) % _UNIT)


@cache
def _table(language: str) -> ChunkTable:
    return ChunkTable(partial(_padded, normaliser(language)), _UNIT, _SLOT_BITS)


def _bare(text: str) -> str:
    """Without the full stops that would make a second chunk of most words."""
    return plain(text).replace(". ", "  ")


def streams(texts: Sequence[str], languages: Sequence[str]) -> list[str]:
    """Each text's terms, separated by spaces. For worker processes, which have one thread."""
    found = {}
    for language in set(languages):
        numbers = [n for n, own in enumerate(languages) if own == language]
        padded, totals = _table(language).apply([_bare(texts[n]) for n in numbers])
        for n, start, end in zip(numbers, [0, *totals], totals, strict=False):
            terms = padded[start * _UNIT : end * _UNIT].translate(None, b"\0").decode()
            found[n] = terms + " ".join(acronyms.markers(acronyms.mistakable(texts[n], language)))
    return [found[n] for n in range(len(texts))]
