"""Which legacy code page a file is in.

charset-normalizer tells scripts apart well, but often mistakes one Latin code page for another
(Spanish `ñ` comes out as Polish `ń`). So those are judged here, by how the words would be spelt.
"""

import re
from collections import Counter
from itertools import islice

from keadaemon._errors import UnreadableError

_WESTERN = {
    "english": "",
    "spanish": "áéíóúñü",
    "french": "àâçéèêëîïôùûüœ",
    "german": "äöüß",
    "portuguese": "áàâãçéêíóôõúü",
    "italian": "àèéìòóù",
    "dutch": "áéèëïóöü",
    "catalan": "àçéèíïóòúü",
    "danish": "åæøé",
    "norwegian": "åæøé",
    "swedish": "åäöé",
    "finnish": "äöšž",
    "estonian": "äöõüšž",
    "icelandic": "áðéíóúýþæö",
}
_CENTRAL = {
    "polish": "ąćęłńóśźż",
    "czech": "áčďéěíňóřšťúůýž",
    "slovak": "áäčďéíĺľňóôŕšťúýž",
    "hungarian": "áéíóöőúüű",
    "romanian": "ăâîşţ",
    "serbian": "čćđšž",
}
_BALTIC = {"lithuanian": "ąčęėįšųūž", "latvian": "āčēģīķļņšūž"}
# Each code page with the alphabets written in it. Of two that fit equally, the earlier is commoner.
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": {"turkish": "âçğıİöşü"},
    "cp1257": _BALTIC,
    "iso8859-15": _WESTERN,
    "iso8859-2": _CENTRAL,
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "cp437": _WESTERN,
    "cp852": _CENTRAL,
}
_OTHER_PAGES = (
    *("cp1251", "koi8_r", "koi8_u", "cp866", "iso8859_5", "cp1253", "iso8859_7", "cp1255"),
    *("cp1256", "cp874", "cp932", "euc_jp", "gb18030", "big5", "cp949"),
)

_SAMPLE_WORDS = 2000
_HIGH_BYTES = re.compile(rb"[\x80-\xff][A-Za-z\x80-\xff]{0,30}+")
_OPENING, _CLOSING, _INNER = "‘“„‚«»‹¿¡", "’”“‘»«›…®™©°ºª²³¹†‡´", "’´\xad\xa0"
_SYMBOLS = "–—•·§¶€£¥¢±×÷µ¼½¾‰"

# The price of each oddity, counted once for each distinct word that has it.
_IMPOSSIBLE, _FOREIGN, _DOUBTFUL = 3.0, 1.0, 0.5
_OTHER_LANGUAGE, _OTHER_PAGE = 0.75, 0.5
_CLEAR_LEAD = 0.5


def choose_code_page(data: bytes, language: str) -> str:
    """Name the code page, or raise if two are plausible or none is."""
    words = _accented_words(data)
    foreign_script = sum(bool(re.search(rb"[\x80-\xff]{4}", word)) for word in words)
    if foreign_script > len(words) / 5:
        choice = _other_script(data)
    else:
        choice = _latin_page(words, language, len(data))
    if choice is None:
        line = data.count(b"\n", 0, max(0, data.find(words[0]))) + 1
        raise UnreadableError(
            f"ambiguous encoding: line {line} is not UTF-8 and no one code page fits; "
            "save the file as UTF-8 or set fallback_encoding"
        )
    return choice


def _accented_words(data: bytes) -> list[bytes]:
    """The first distinct words that have a byte above ASCII."""
    words: dict[bytes, None] = {}
    for match in islice(_HIGH_BYTES.finditer(data), _SAMPLE_WORDS):
        before = data[max(0, match.start() - 12) : match.start()]
        beginning = re.split(rb"[^A-Za-z]", before)[-1]
        words[beginning + match[0]] = None
    # Stretches of UTF-8 in a joined file say nothing about the rest.
    legacy = [word for word in words if not re.search(rb"\xc3[\xa0-\xbf]|\xe2\x80", word)]
    return legacy or list(words)


def _latin_page(words: list[bytes], language: str, size: int) -> str | None:
    costs: dict[str, tuple[float, str]] = {}  # by reading: pages that agree are not rivals
    for page, alphabets in _LATIN_PAGES.items():
        reading = b" ".join(words).decode(page, "replace")
        oddity, letters = _spelling(reading.split(" "))
        usual = page == _usual_page(language)
        if usual and oddity < _IMPOSSIBLE and letters.total() < size / 400:
            return page  # a few names and loan words, which may come from any language
        cost = oddity + (0 if usual else _OTHER_PAGE + len(costs) / 20)
        cost += min(
            _foreignness(letters, alphabet) + _OTHER_LANGUAGE * (name != language)
            for name, alphabet in alphabets.items()
        )
        costs[reading] = min(costs.get(reading, (cost, page)), (cost, page))
    (best, page), (second, _), *_ = [*sorted(costs.values()), (float("inf"), "")]
    fits = best < _IMPOSSIBLE + len(words) / 2
    clear = second - best >= _CLEAR_LEAD or page == _usual_page(language)
    return page if fits and clear else None


def _usual_page(language: str) -> str:
    return next((page for page, names in _LATIN_PAGES.items() if language in names), "cp1252")


def _foreignness(letters: Counter[str], alphabet: str) -> float:
    known = alphabet + alphabet.upper()
    return _FOREIGN * sum(count for letter, count in letters.items() if letter not in known)


def _spelling(words: list[str]) -> tuple[float, Counter[str]]:
    """How odd the words look in any language, and the accented letters in them."""
    oddity = 0.0
    letters: Counter[str] = Counter()
    for word in words:
        for index, character in enumerate(word):
            if character.isascii():
                continue
            before, after = word[:index], word[index + 1 :]
            if character.isalpha() and character not in "ºªµ":
                letters[character] += 1
                oddity += _letter_oddity(before, character, after)
            else:
                oddity += _symbol_oddity(before, character, after)
    return oddity, letters


def _letter_oddity(before: str, letter: str, after: str) -> float:
    if letter.isupper() and before[-1:].islower():
        return _IMPOSSIBLE
    if letter.islower() and letter != "ß" and after[:1].isupper():
        return _IMPOSSIBLE
    if letter.isupper() and before[-1:].isupper() and after[:1].islower():
        return _FOREIGN
    return 0 if before or after or letter in "àèéÀÈÉ" else _FOREIGN


def _symbol_oddity(before: str, symbol: str, after: str) -> float:
    follows, precedes = before[-1:].isalpha(), after[:1].isalpha()
    if symbol in _INNER:
        return _DOUBTFUL if symbol in "\xad\xa0" and (follows or precedes) else 0
    if follows and precedes:
        if symbol not in "–—…·":
            return _IMPOSSIBLE
        return _FOREIGN if min(len(before), len(after)) < 2 else _DOUBTFUL / 2
    if symbol in (_CLOSING if follows else _OPENING if precedes else _OPENING + _CLOSING):
        return 0
    if symbol in _SYMBOLS + _OPENING + _CLOSING:
        return _DOUBTFUL * (follows or precedes)
    return _IMPOSSIBLE


def _other_script(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Lines of ASCII, such as markup and references, only dilute the evidence.
    lines = (line for line in re.finditer(rb"[^\r\n]++", data) if not line[0].isascii())
    sample = b"\n".join(line[0][:2000].rsplit(b" ", 1)[0] for line in islice(lines, 400))
    matches = list(from_bytes(sample, cp_isolation=list(_OTHER_PAGES), preemptive_behaviour=False))
    if not matches or len(sample) < 100:
        return None
    best = matches[0]
    rivals = [match for match in matches[1:] if match.chaos <= best.chaos + 0.01]
    if best.chaos > 0.1 or any(_is_close_rival(best.coherence, r.coherence) for r in rivals):
        return None
    return best.encoding


def _is_close_rival(best: float, rival: float) -> bool:
    return best - rival < 0.05
