"""The headings that stand over a list of keywords, in the languages of scholarly publishing."""

import re
from collections.abc import Iterator
from typing import AnyStr

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import word_set

HEADING = (
    r"(?:(?:additional|author|authors'?|author's|author[ -]supplied|index|indexing) )?"
    r"(?:key[ -]?words?(?:\s(?:and|&|or)\s(?:key ?)?phrases)?|key[ -]?phrases"
    r"|k e y {1,3}w o r d s"
    r"|key (?:indexing )?terms|index(?:ing)? (?:terms|words)"
    r"|palabras?[ -]{1,3}claves?|mots?[ –-]{1,3}cl[eé]f?s?|pala[vb]ras?[ –-]{1,3}chaves?"
    r"|descriptores|descritores|unitermos|paraules[ -]clau|parole[ -]chiav[ei]"
    r"|(?:schlüssel|schlag|stich)(?:wörter|worte|begriffe)|(?:tref|sleutel|kern)woorden?"
    r"|nyckelord|nøkkelord|nøgleord|emneord|avainsanat|asiasanat|lykilorð|märksõnad|võtmesõnad"
    r"|słowa kluczowe|klíčová slova|kľúčové slová|ključne (?:riječi|reči|besede)|kulcsszavak"
    r"|cuvinte[ -]cheie|anahtar (?:kelimeler|sözcükler)|kata[ -]kunci|từ kh(?:óa|oá)"
    r"|raktažodžiai|reikšminiai žodžiai|atslēgvārdi|hitz gakoak|gako-hitzak"
    r"|ключевые слова|ключові слова|ключови думи|кључне речи|λ[έε]ξεις[ –-]{1,3}κλειδι[άα]"
    r"|الكلمات (?:المفتاحية|الدالة)|كلمات مفتاحية|کلید ?واژه ?ها|واژگان کلیدی"
    r"|کلمات کلیدی|מילות מפתח"
    r"|关 ?键 ?[词字]|關 ?鍵 ?[詞字]|キーワード|주제어|핵심어|키워드)"
)
# Each heading holds one of these, where a question mark stands for any letter outside ASCII.
# Searching for them is ten times as fast as for the pattern.
_ASCII_ANCHORS = (
    b"key,k e y,index t,index w,indexing ,pala,parole,paraules,mots,mot c,mot-c,schl,stich,woord"
    b",descritor,descriptore,unitermos,kelord,gleord,emneord"
    b",sanat,lykilor,s?nad,klucz, slov,klju,kulcs,cheie,anahtar,kunci,? kh,?od?iai,atsl,gako"
).split(b",")
_OTHER_ANCHORS = word_set(
    "лючев лючов ЛЮЧЕВ ЛЮЧОВ ључн ξεις ΞΕΙΣ كلمات کلید מפתח 键 鍵 キーワ 주제어 핵심어 키워드"
)
# It may be followed by its language or a limit, its translation, and marks of emphasis.
_HEADING = lazy_pattern(
    rf"\b{HEADING}\b(?:\(s\))?(?: ?/ ?{HEADING})?"
    r"(?: ?\([^()\n]{2,30}\)(?= ?:))?[*_\]】]{0,2}[ \t]{0,9}"
    r"([:.—–―─|]|-+(?!\w)|--+|(?<=s)-(?=[^\n]{2,60}[,;])|)(?:(?<=:) ?[-–—](?= ))?[*_]{0,2}",
    re.I,
)
_LONGEST = 140


def heading_at(line: str) -> re.Match[str] | None:
    """The heading that opens the line. Its first group is the punctuation that ends it."""
    return _HEADING.match(line)


def headings(text: str, start: int, end: int) -> list[re.Match[str]]:
    top = text[start:end]
    folded = top.encode("ascii", "replace").lower()
    positions = [position for anchor in _ASCII_ANCHORS for position in _find_all(folded, anchor)]
    if not top.isascii():
        positions += [position for anchor in _OTHER_ANCHORS for position in _find_all(top, anchor)]
    found = {}
    for position in positions:
        near = _HEADING.search(text, start + max(0, position - 20), start + position + 30)
        if near and (match := _HEADING.match(text, near.start(), near.start() + _LONGEST)):
            found[match.start()] = match
    return [found[start] for start in sorted(found)]


def _find_all(text: AnyStr, anchor: AnyStr) -> Iterator[int]:
    position = -1
    while (position := text.find(anchor, position + 1)) >= 0:
        yield position
