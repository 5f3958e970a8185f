"""The headings that stand over a list of keywords, in the languages of scholarly publishing."""

import re
from collections.abc import Iterator

from keadaemon._patterns import lazy_pattern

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
# A line or a sentence that opens as one of the headings does. Trying the whole pattern at each
# would be five times as slow, and most texts then never need it compiled.
_OPENING = lazy_pattern(
    r"[\n.)。0-9¹²³⁰-⁹][ \t*_#•■▪●◆►\[【]*+(?=[AC-EG-IK-PR-Vac-eg-ik-pr-vΛλКкاكکوמ关關キ주핵키])"
    r"(?=[^A-Za-z]|(?i:key|k e y|additional|author|index|pala|mots?[ –-]|descri[pt]+or|uniter"
    r"|paraul|parol|schl|stich|tref|sleu|kernw|ny|nø|emn|avain|asias|lyk|märk|võ|sł|kl|kľ|kulc"
    r"|cuv|anah|kata|từ|rakt|reik|atsl|hitz|gako))"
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


def headings(text: str, start: int, end: int) -> Iterator[re.Match[str]]:
    """Those that open a line or a sentence between these places."""
    for opening in _OPENING.finditer((text[start - 1] if start else "\n") + text[start:end]):
        place = start + opening.end() - 1
        if heading := _HEADING.match(text, place, place + _LONGEST):
            yield heading
