"""Acronyms whose terms are also those of ordinary words: AIDS and aid, or WHO and who.

Each time a text has one in capitals, a marker follows the text's terms in the index. A query that
has it in capitals asks for the marker too.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from keadaemon._language.function_words import word_classes
from keadaemon._language.terms import normaliser
from keadaemon._patterns import lazy_pattern

# A longer word in capitals is more often a heading, or typed with Caps Lock on.
LONGEST = 5

# Each byte as its kind, since a pattern that starts with one literal is several times quicker to
# search for. A is a capital, and a and s are other letters. UTF-8's lead bytes count as letters
# unless they begin punctuation or Chinese, and - is a byte that goes on from one.
_KINDS = bytearray(b" " * 256)
for _first, _last, _kind in ("AZA", "aza", "sss", "...", "\x80\xbf-", "\xc3\xdfa", "\xe1\xe1a"):
    _KINDS[ord(_first) : ord(_last) + 1] = _kind.encode() * (ord(_last) - ord(_first) + 1)
_CAPITALS = lazy_pattern(r"A(?:[Aas]{0,3}As?|(?:\.A){1,4})(?![Aas])")


def _in_capitals(text: str) -> Iterator[bytes]:
    data = b"    " + text.encode(errors="replace")
    kinds = data.translate(_KINDS).decode()
    for match in _CAPITALS.finditer(kinds):
        start, end = match.span()
        start -= kinds[start - 1] in "Aas"  # the i of iOS
        if not kinds[start - 3 : start].rstrip("-").endswith(("A", "a", "s")):
            yield data[start:end]


@lru_cache(20_000)
def _if_mistakable(written: bytes, language: str) -> str:
    word = written.decode(errors="replace").replace(".", "").removesuffix("s").lower()
    if len(word) > LONGEST or not word.isascii():
        return ""
    if kind := word_classes(language).get(word):
        return word if kind in ("verbal", "other") else ""
    # Other stemmers take off most final vowels, and there SIDA is as often written sida.
    can_be_stemmed = language == "english" or word.endswith("s")
    return word if can_be_stemmed and normaliser(language)[word] != word else ""


def mistakable(text: str, language: str) -> list[str]:
    """Each such acronym in `text`, in lower case and in the singular."""
    if text.islower():
        return []
    return [word for each in _in_capitals(text) if (word := _if_mistakable(each, language))]


def markers(acronyms: Iterable[str]) -> list[str]:
    """No word's term starts like these."""
    return [f"#{acronym}" for acronym in acronyms]
