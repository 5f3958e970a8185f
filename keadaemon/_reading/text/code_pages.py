"""Which legacy code page a file is in.

charset-normalizer tells scripts apart well, but often mistakes one Latin code page for another
(Spanish `ñ` comes out as Polish `ń`). So those are judged here, by how the words would be spelt.
"""

import re
from collections import Counter
from itertools import islice, pairwise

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
    *("mac_cyrillic", "cp855", "iso8859_6"),
)

_SAMPLE_WORDS = 2000
_FEWEST_FOREIGN_BYTES = 150
_HIGH_BYTES = re.compile(rb"[\x80-\xff][A-Za-z\x80-\xff]{0,30}+")
# Names and loan words bring these letters into any language.
_BORROWED = "áàâäãåçéèêëíîïñóôöøúüß"
_OPENING, _CLOSING = "‘“„«»¿¡", "’”“‘»«…®™°ºª²"
_COMMON_SYMBOLS = _OPENING + _CLOSING + "–—•·§©€£±×µ½†\xa0\xad"
_RARE_SYMBOLS = "‚‡ˆ˜‹›‰¢¤¥¦¨¬¯´³¶¸¹¼¾÷"
# A letter between its neighbours, where it stands when another code page's text is misread.
_MISPLACED = re.compile(".õ[^e]|.ù[^ ]|[aei]û|.[Ÿƒ]| [ŽŠÐÒÔÕÑ]| çr|[aeiou]ő[^ ]")

# The price of each oddity, counted once for each distinct word that has it.
_IMPOSSIBLE, _UNLIKELY, _FOREIGN, _DOUBTFUL = 3.0, 2.0, 1.0, 0.4
_OTHER_LANGUAGE, _OTHER_PAGE = 0.5, 0.6
_CLEAR_LEAD = 0.5


def choose_code_page(data: bytes, language: str) -> str:
    """Name the code page, or raise if two are plausible or none is."""
    words = _accented_words(data)
    in_runs = sum(bool(re.search(rb"[\x80-\xff]{4}", w)) and len(set(w)) > 2 for w in words)
    if in_runs > len(words) / 5:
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
        words[re.sub(rb"(.)\1{2,}", rb"\1\1", beginning + match[0])] = None
    # Stretches of UTF-8 in a joined file say nothing about the rest.
    legacy = [word for word in words if not re.search(rb"\xc3[\xa0-\xbf]|\xe2\x80", word)]
    return legacy or list(words)


def _latin_page(words: list[bytes], language: str, size: int) -> str | None:
    usual = _usual_page(language)
    costs: dict[str, tuple[float, str]] = {}  # by reading: pages that agree are not rivals
    for page in (usual, *(page for page in _LATIN_PAGES if page != usual)):
        reading = b" ".join(words).decode(page, "replace")
        if page == usual or not re.search("[\x80-\x9f\ufffd]", reading):
            prior = 0 if page == usual else _OTHER_PAGE + len(costs) / 20
            prior += _OTHER_PAGE * (page == "cp852")  # its letters overlap the far commoner cp850's
            costs.setdefault(reading, (prior + _cost(reading, page, language, size), page))
    ranked = [*sorted(costs.values()), (float("inf"), "")]
    (best, page), (second, _) = ranked[:2]
    usual_cost = next(cost for cost, name in ranked if name == usual)
    # Formulas look odd in every code page. A rival must explain much, not just a little more.
    if page == usual and second - best < _DOUBTFUL and best > _UNLIKELY * len(words) * 0.7:
        return None  # every word is odd, and another page does about as well
    if page == usual or (best > 0.6 * usual_cost and best > _IMPOSSIBLE):
        reading = b" ".join(words).decode(usual, "replace")
        sparse = len(words) < size / 400 and "\ufffd" not in reading
        return usual if sparse or usual_cost < _IMPOSSIBLE + len(words) * 0.7 else None
    fits = best < _IMPOSSIBLE + len(words) / 2
    return page if fits and second - best >= _CLEAR_LEAD else None


def _cost(reading: str, page: str, language: str, size: int) -> float:
    oddity, letters = _spelling(reading.split(" "))
    # With so few accents the text is not in Czech, say, however Czech those few words look.
    other_language = _IMPOSSIBLE if letters.total() < size / 1000 else _OTHER_LANGUAGE
    return oddity + min(
        _foreignness(letters, alphabet) + other_language * (name != language)
        for name, alphabet in _LATIN_PAGES[page].items()
    )


def _usual_page(language: str) -> str:
    return next((page for page, names in _LATIN_PAGES.items() if language in names), "cp1252")


def _foreignness(letters: Counter[str], alphabet: str) -> float:
    known = alphabet + alphabet.upper()
    foreign = ((letter, count) for letter, count in letters.items() if letter not in known)
    return sum((_DOUBTFUL if letter in _BORROWED else _FOREIGN) * n for letter, n in foreign)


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
    if not (before or after):
        return 0 if letter in "àèéÀÈÉ" else _UNLIKELY
    if letter.isupper() and before[-1:].islower():
        return _IMPOSSIBLE
    if letter.islower() and letter != "ß" and after[:1].isupper():
        return _IMPOSSIBLE
    if letter.isupper() and before[-1:].isupper() and after[:2].lower() != after[:2].upper():
        return 0 if after[:2].isupper() else _UNLIKELY
    if _MISPLACED.match(before[-1:].rjust(1) + letter + after[:1].ljust(1)):
        return _FOREIGN
    if letter in "ðþýÝÞ" or (letter in "šœ" and after[:1] not in "uiakt"):
        return _DOUBTFUL
    return 0


def _symbol_oddity(before: str, symbol: str, after: str) -> float:
    follows, precedes = before[-1:].isalpha(), after[:1].isalpha()
    if symbol not in _COMMON_SYMBOLS + _RARE_SYMBOLS:
        return _IMPOSSIBLE if follows or precedes else _UNLIKELY
    rarity = _DOUBTFUL if symbol in _RARE_SYMBOLS else 0
    if follows and precedes:
        return _inner_oddity(before, symbol, after)
    if symbol in (_CLOSING if follows else _OPENING) + "\xa0µ" or not (follows or precedes):
        return rarity
    # A mark that touches a real word; beside a single letter it is mathematics.
    return _DOUBTFUL + (3 * rarity if len(before + after) > 2 else 0)


def _inner_oddity(before: str, symbol: str, after: str) -> float:
    if symbol in "’´":
        return 0
    if len(before) == len(after) == 1 or symbol in "\xa0\xad×µ":
        return _DOUBTFUL
    if symbol in "–—…·":
        is_cut_off = any(len(s) == 1 and s.islower() and s != "a" for s in (before, after))
        return _UNLIKELY if is_cut_off else _DOUBTFUL / 2
    return _IMPOSSIBLE


def _misplaced_capitals(text: str) -> int:
    """Capitals that follow a small letter, and symbols that stand where a capital should."""
    words = re.findall(r"[^\0-\x7f]{3,}", text)
    late = sum(a.islower() and b.isupper() for word in words for a, b in pairwise(word))
    return late + sum(w[0] in "‚†‡€‰‹’•™›ЂЃЉЊЌЋЏђљњќћџѓ" and w[1].islower() for w in words)


def _other_script(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Lines of ASCII, such as markup and references, only dilute the evidence.
    lines = (line for line in re.finditer(rb"[^\r\n]++", data) if not line[0].isascii())
    sample = b"\n".join(line[0][:2000].rsplit(b" ", 1)[0] for line in islice(lines, 400))
    if len(sample) - len(sample.decode("ascii", "ignore")) < _FEWEST_FOREIGN_BYTES:
        return None
    matches = list(from_bytes(sample, cp_isolation=list(_OTHER_PAGES), preemptive_behaviour=False))
    if not matches:
        return None
    # Cyrillic code pages can differ in little but their capitals.
    misfits = [_misplaced_capitals(str(match)) for match in matches]
    matches = [m for m, count in zip(matches, misfits, strict=True) if count <= 2 * min(misfits)]
    best = matches[0]
    rivals = [match for match in matches[1:] if match.chaos <= best.chaos + 0.01]
    if best.chaos > 0.1 or any(best.coherence - rival.coherence < 0.05 for rival in rivals):
        return None
    return best.encoding
