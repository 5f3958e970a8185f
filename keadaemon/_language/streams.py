"""A whole text as the terms that the full-text index is fed."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise

from keadaemon._language import acronyms
from keadaemon._language.chunks import ChunkTable
from keadaemon._language.grouping import by_language
from keadaemon._language.sections import SECTION_CHARACTERS, sections
from keadaemon._language.terms import Normaliser, normaliser, plain

_UNIT = 8
_SLOT_BITS = 18
_PADDINGS = [b" ".ljust(_UNIT - used, b"\0") for used in range(_UNIT)]


def _padded(terms_of: Normaliser, chunks: list[str]) -> list[bytes]:
    terms = map(str.encode, terms_of.uncached(chunks))
    return [each + _PADDINGS[len(each) % _UNIT] for each in terms]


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


def _streams(texts: list[str], language: str) -> Iterator[str]:
    short = iter(_terms([text for text in texts if len(text) <= SECTION_CHARACTERS], language))
    for text in texts:
        if len(text) <= SECTION_CHARACTERS:
            yield next(short) + _markers([text], language)
        else:
            parts = (_terms([section], language)[0] for section in sections(text))
            yield "".join([*parts, _markers(sections(text), language)])


def streams(texts: Sequence[str], languages: Sequence[str]) -> list[str]:
    """Each text's terms, separated by spaces. For worker processes, which have one thread."""
    return by_language(_streams, texts, languages)
