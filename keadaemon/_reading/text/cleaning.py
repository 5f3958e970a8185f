"""One spelling for text that looks the same, whatever program saved it."""

import re
import unicodedata

from keadaemon._language.sections import sections
from keadaemon._reading.text.hyphenation import join_broken_words
from keadaemon._reading.text.superscripts import SUPERSCRIPTS, set_unicode_marks_apart

_ORDINARY = bytes(range(0x20, 0x7F)) + b"\n\t"
_SOFT_HYPHEN = "\xad"


def _replacements() -> dict[str, str]:
    table = dict.fromkeys(map(chr, [*range(0x20), 0x7F, *range(0x80, 0xA0)]), " ")
    # In a document, a C1 control is Windows punctuation that was once read as Latin-1.
    for code in (0x80, 0x84, *range(0x91, 0x98), 0x99, 0x9C):
        table[chr(code)] = bytes([code]).decode("cp1252")
    spaces = [0xA0, 0x1680, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000]
    invisible = [0xAD, 0x34F, 0x61C, 0x180E, *range(0x200B, 0x2010), *range(0x202A, 0x202F)]
    invisible += [*range(0x2060, 0x206A), *range(0xFE00, 0xFE10), 0xFEFF, 0xFFFC, 0xFFFE, 0xFFFF]
    table |= dict.fromkeys(map(chr, spaces), " ") | dict.fromkeys(map(chr, invisible), "")
    table |= dict.fromkeys("\v\x85\u2028", "\n") | {"\u2029": "\n\n"}
    table |= dict.fromkeys("‘’‛ʼ\x91\x92", "'") | dict.fromkeys("“”„‟\x84\x93\x94", '"')
    table |= dict.fromkeys("\u2010\u2011\ufe63", "-")
    # Ligatures and full-width ASCII. NFKC as a whole would also flatten x² and ½.
    for code in (0x132, 0x133, *range(0xFB00, 0xFB07), *range(0xFF01, 0xFF5F)):
        table[chr(code)] = unicodedata.normalize("NFKC", chr(code))
    # The shapes that Arabic and Hebrew letters take in a word, and their ligatures.
    for code in (*range(0xFB1D, 0xFD3E), 0xFDF2, *range(0xFE70, 0xFEFD)):
        if (letters := unicodedata.normalize("NFKC", chr(code)).strip()) != chr(code):
            table[chr(code)] = letters
    for kept in "\n\t\r\f":
        del table[kept]
    return table


_REPLACEMENTS = _replacements()


def clean_text(text: str) -> str:
    """Normalise line ends, invisible characters, typography and line-end hyphens. Idempotent."""
    return join_broken_words(clean_characters(text)).strip()


def clean_characters(text: str) -> str:
    """The part of cleaning that is safe for source whose lines and indentation have meaning."""
    return "".join(map(_clean_section, sections(text)))


def _clean_section(text: str) -> str:
    text = with_plain_line_ends(text)
    # One pass in C finds the few characters that need attention; `str.translate` is far slower.
    unusual = text.encode(errors="surrogatepass").translate(None, _ORDINARY)
    if unusual:
        text = _respell(text, set(unusual.decode(errors="surrogatepass")))
    return text


def with_plain_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _respell(text: str, present: set[str]) -> str:
    if "\x1b" in present:  # terminal colours
        text = re.sub(r"\x1b\[[0-9;]{0,20}[mK]", "", text)
    if "\b" in present:  # nroff prints bold and underlined letters by striking over them
        text = re.sub(r"[^\n]\x08", "", text)
    if _SOFT_HYPHEN in present:
        text = re.sub(r"\xad[ \t]*+\n[ \t\f]*+(?=\w)", "", text)
    for character in present & _REPLACEMENTS.keys():
        text = text.replace(character, _REPLACEMENTS[character])
    if "\f" in present:
        # A page break is a line break: sentences run on from one page to the next.
        text = re.sub(r"\n\f++", "\n", text).replace("\f\n", "\n")
        text = text.replace("\f", "\n")
    if any("\ud800" <= character <= "\udfff" for character in present):
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if text.isascii():
        return text
    text = _compose(text, present)
    return text if present.isdisjoint(SUPERSCRIPTS) else set_unicode_marks_apart(text)


def _compose(text: str, present: set[str]) -> str:
    marks = "".join(c for c in present if c >= "\u0300" and unicodedata.category(c) == "Mn")
    if marks:
        # Normalisation sorts each run of accents in quadratic time. No script stacks 30.
        text = re.sub(f"([{marks}]{{30}})[{marks}]{{70,}}+", r"\1", text)
    return unicodedata.normalize("NFC", text)
