"""A whole text as the terms that the full-text index is fed."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import pairwise

from keadaemon._language import acronyms
from keadaemon._language.chunks import ChunkTable
from keadaemon._language.sections import SECTION_CHARACTERS, sections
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


def _terms(texts: Sequence[str], language: str) -> list[str]:
    padded, totals = _table(language).apply(list(map(_bare, texts)))
    spans = pairwise([0, *totals])
    return [padded[a * _UNIT : b * _UNIT].translate(None, b"\0").decode() for a, b in spans]


def _markers(parts: Iterable[str], language: str) -> str:
    found = (word for part in parts for word in acronyms.mistakable(part, language))
    return " ".join(acronyms.markers(found))


def streams(texts: Sequence[str], languages: Sequence[str]) -> list[str]:
    """Each text's terms, separated by spaces. For worker processes, which have one thread."""
    found = {}
    for language in set(languages):
        numbers = [n for n, own in enumerate(languages) if own == language]
        short = [n for n in numbers if len(texts[n]) <= SECTION_CHARACTERS]
        for n, terms in zip(short, _terms([texts[n] for n in short], language), strict=True):
            found[n] = terms + _markers([texts[n]], language)
        for n in (n for n in numbers if n not in found):
            parts = (_terms([section], language)[0] for section in sections(texts[n]))
            found[n] = "".join([*parts, _markers(sections(texts[n]), language)])
    return [found[n] for n in range(len(texts))]
