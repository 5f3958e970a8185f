"""Where words begin and end in every script, and which marks make no difference to a word."""

import re
import unicodedata
from collections.abc import Iterator

from keadaemon._patterns import lazy_pattern

# A search cannot tell where words end in these scripts, or where a Korean word's particles begin.
# So each character is a word of its own, and what a reader calls a word is a phrase.
_UNSPACED = (
    ("\u0e00", "\u0eff"),  # Thai and Lao
    ("\u1000", "\u109f"),  # Burmese
    ("\u1100", "\u11ff"),  # Hangul's letters
    ("\u1780", "\u17ff"),  # Khmer
    ("\u2e80", "\u9fff"),  # Han and kana
    ("\uac00", "\ud7ff"),  # Hangul's syllables
    ("\uf900", "\ufaff"),
    ("\uff66", "\uffdc"),
    ("\U00020000", "\U0003ffff"),
)
# Marks that writers may leave out. All others spell their word, as Devanagari's vowel signs do.
_OPTIONAL_MARKS = (
    ("\u0300", "\u08ff"),  # accents, and the vowels of Hebrew, Arabic and Syriac
    ("\u093c", "\u093c"),  # Devanagari's nukta
    ("\u0951", "\u0954"),
    ("\u1ab0", "\u1aff"),
    ("\u1dc0", "\u20ff"),
    ("\ufb1e", "\ufe2f"),
    ("\U000e0100", "\U000e01ef"),
)
APOSTROPHES = "'’ʼ׳"
# The soft hyphen, the tatweel, the joiners and the marks of direction.
_INVISIBLE = "\u00ad\u0640\u200c\u200d\u200e\u200f\u2060"
# These look like accented letters, but are letters of their own.
_WHOLE_LETTERS = "йїўѓќ"
_RESPELT = {
    "ø": "o",
    "ł": "l",
    "đ": "d",
    "ð": "d",
    "þ": "th",
    "ħ": "h",
    "ı": "i",
    "æ": "ae",
    "œ": "oe",
    # Arabic and Persian keyboards have different codes for the same letters.
    "ی": "ي",
    "ى": "ي",
    "ک": "ك",
    "ٱ": "ا",
    "ە": "ه",
    "װ": "וו",
    "ױ": "וי",
    "ײ": "יי",
    "\u0901": "\u0902",
    **dict.fromkeys("ʻʼʾʿʹ\u0640", ""),
}


def _is_within(char: str, ranges: tuple[tuple[str, str], ...]) -> bool:
    return any(first <= char <= last for first, last in ranges)


def is_unspaced(char: str) -> bool:
    """Whether `char` is of a script in which each character is a word for search."""
    return char >= "\u0e00" and _is_within(char, _UNSPACED)


def is_mark(char: str) -> bool:
    return unicodedata.category(char)[0] == "M"


class _Folded(dict[int, str]):
    def __missing__(self, code: int) -> str:
        char = chr(code)
        if char.lower() in _WHOLE_LETTERS:
            return char.lower()
        parts = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", char).casefold())
        self[code] = folded = "".join(map(self._part, parts))
        return folded

    @staticmethod
    def _part(char: str) -> str:
        if is_mark(char) and _is_within(char, _OPTIONAL_MARKS):
            return ""
        if char.isdecimal():
            return str(int(char))
        return _RESPELT.get(char, char) if char.isalnum() or is_mark(char) or char in "+#." else ""


_FOLDED = _Folded()


def fold(word: str) -> str:
    """`word` in lower case, and without accents or other optional marks."""
    if word.isascii():
        return word.lower()
    folded = unicodedata.normalize("NFC", word).translate(_FOLDED)
    if "\u0e4d" in folded:
        # Thai's vowel "am" is also typed as two characters, with the tone mark between them.
        folded = re.sub("\u0e4d([\u0e48-\u0e4b])", "\\1\u0e4d", folded)
    return unicodedata.normalize("NFC", folded)


def _letter_kind(char: str) -> str:
    if "α" <= (plain := fold(char)[:1]) <= "ω":
        return "g"
    return plain if plain in ("l", "v") else "a"


class _Kinds(dict[int, str]):
    """Each character's kind, as an ASCII character.

    Python's patterns have no class for marks, and classes that list whole scripts take
    milliseconds to compile, which every query would pay.
    """

    def __missing__(self, code: int) -> str:
        char = chr(code)
        if char in APOSTROPHES:
            kind = "'"
        elif char in "\u0e4d\u0e32":
            kind = "n" if char == "\u0e4d" else "w"
        elif char in "\u0e33\uff9e\uff9f" or "\u1160" <= char <= "\u11ff":
            kind = "m"  # Unicode calls these letters, but they complete the character before.
        elif char in _INVISIBLE or is_mark(char):
            kind = "m"
        elif char.isdecimal() or "₀" <= char <= "₉":
            kind = "0"
        elif char.isalnum() or "\u2f00" <= char <= "\u2fd5":  # PDFs give radicals for characters.
            kind = "u" if is_unspaced(char) else _letter_kind(char)
        else:
            kind = char if char in ".+#" else "*" if char == "·" else " "
        self[code] = kind
        return kind


_KINDS = _Kinds()
# In kinds, a, l and v are letters, g is a Greek one and 0 is a digit. The marks are m and n, and
# u and w are unspaced.
_WORD = lazy_pattern(
    r"""(?x)
      [uw] (?: nm*w | [mn] )*                          # a character with its marks
    | g[gmn]* (?: 'g[gmn]* )*                          # the α of TNFα, or a Greek word
    | (?<![alv0]) [alv] (?: \.[alv] (?![alv0mn']) )+   # U.S.A
    | (?<=0\.) 0+                                      # the 4 of 3.11.4
    | v (?=0+\.0)                                      # the v of v2.7
    | [alv]? 0+ \. 0+                                  # 3.11 and C4.5
    | [alv]? 0+ (?: [alv] (?![alv]) 0* )*              # p53, H2O and the 6 of IL6
    | [alv][alvmn]* (?: (?: ' | (?<=l)\*(?=l) ) [alv][alvmn]* )*   # don't, and Catalan's l·l
      (?: \+\+ (?![alv]) | \# (?![alv0]) )?            # C++ and C#
    """
)
# Either a word that needs no closer look, or all that comes before the next break.
_CHUNK = re.compile(r"([A-Za-z]+|[0-9]+)\.?(?![^\s,;()-])|[^\s,;()，。、-]+")


def word_spans(text: str, start: int = 0) -> Iterator[tuple[int, int]]:
    """Where each word of `text` stands, from `start` on."""
    for chunk in _CHUNK.finditer(text, start):
        if chunk.lastindex:
            yield chunk.span(1)
        else:
            at = chunk.start()
            for word in _WORD.finditer(chunk[0].translate(_KINDS)):
                yield at + word.start(), at + word.end()


def is_within_word(char: str) -> bool:
    """Whether a word can have `char` in it."""
    return _KINDS[ord(char)] != " "


def starts_word(text: str, at: int) -> bool:
    """Whether a word of `text` starts at `at`, or could after an elision."""
    pair = text[max(at - 1, 0) : at + 1].translate(_KINDS)
    if not at or pair[0] in " 'uw*" or pair[1] in "uw":
        return True
    if pair.isalpha() and "g" not in pair and "m" not in pair:
        return False
    begin = at
    while begin > max(at - 64, 0) and is_within_word(text[begin - 1]):
        begin -= 1
    return any(begin + start == at for start, _ in word_spans(text[begin : at + 8]))
