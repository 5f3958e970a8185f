"""Which language a text is evidently in, judged by its script and then by its function words."""

import re
import unicodedata
from collections import Counter
from functools import cache
from itertools import repeat
from typing import NamedTuple

from keadaemon._language.function_words import function_words
from keadaemon._settings import LANGUAGES

# Many windows, so that an abstract in a second language does not speak for the whole paper.
_WINDOWS = 12
_WINDOW_CHARACTERS = 250
_MIN_WORDS = 6
_MIN_DISTINCT_WORDS = 4
_MIN_SHARE = 0.15
# These languages say with endings much of what others say with function words.
_INFLECTED = frozenset(
    {"basque", "estonian", "finnish", "latin", "latvian", "lithuanian", "turkish"}
)
_MIN_INFLECTED_SHARE = 0.07
# Prose in the Latin script has about this many words for each function word. References, tables
# and formulas have many more, and so they count for little.
_WORDS_PER_FUNCTION_WORD = 2.5
# A short text may have no word that tells one of these pairs apart, and either then serves.
_CLOSE = ({"danish", "norwegian"}, {"croatian", "serbian"})
# Kinds of function word. A doubtful one is English, and a lone letter or in an inflected language.
_ONLY_ENGLISH, _SHARED, _DOUBTFUL, _FOREIGN = range(1, 5)
_FIRST_WORDS = 50


class _Script(NamedTuple):
    letters: str
    languages: tuple[str, ...]
    # For a script that is written without spaces.
    letters_per_word: float = 0
    # Wrongly decoded bytes often come out in this script. Real text is full of these letters.
    commonest: str = ""


_KANA = "\u3041-\u30ff\uff66-\uff9f"
_SCRIPTS = (
    _Script("\u0370-\u03ff\u1f00-\u1fff", ("greek",)),
    _Script(
        "\u0400-\u052f",
        ("russian", "ukrainian", "bulgarian", "serbian", "macedonian", "belarusian", "kazakh"),
    ),
    _Script("\u0531-\u0587", ("armenian",)),
    _Script("\u05d0-\u05f2", ("hebrew", "yiddish")),
    _Script("\u0620-\u06d3\u06d5", ("arabic", "persian", "urdu")),
    _Script("\u0900-\u0963", ("hindi", "nepali", "marathi")),
    _Script("\u0980-\u09ff", ("bengali",)),
    _Script("\u0a00-\u0a7f", ("punjabi",)),
    _Script("\u0a80-\u0aff", ("gujarati",)),
    _Script("\u0b80-\u0bff", ("tamil",)),
    _Script("\u0c00-\u0c7f", ("telugu",)),
    _Script("\u0c80-\u0cff", ("kannada",)),
    _Script("\u0d00-\u0d7f", ("malayalam",)),
    _Script("\u0d80-\u0dff", ("sinhala",)),
    _Script("\u0e01-\u0e4e", ("thai",), 4, "านรกอเ"),
    _Script("\u0e80-\u0eff", ("lao",), 4),
    _Script("\u1000-\u109f", ("burmese",), 4),
    _Script("\u10d0-\u10ff", ("georgian",)),
    _Script("\u1200-\u135f", ("amharic",)),
    _Script("\u1780-\u17d3", ("khmer",), 4),
    _Script("\uac00-\ud7a3", ("korean",), 2.5, "이의는을를에다하가한고로은서"),
    _Script(
        f"{_KANA}\u3400-\u9fff",
        ("chinese",),
        1.7,
        "的了是在和与與及对對为為中有不一这這以于於之其等本用而也のにはをがとでたしてる",
    ),
    # Syriac, Thaana, N'Ko, Odia, Tibetan, Cherokee, Canadian syllabics, Mongolian and Tifinagh.
    _Script(
        "\u0710-\u07ff\u0b00-\u0b7f\u0f40-\u0fbc\u13a0-\u167f\u1820-\u18aa\u2d30-\u2d6f", ("other",)
    ),
)
_NOT_LATIN = {language for script in _SCRIPTS for language in script.languages} - {"serbian"}
_LATIN = tuple(name for name in LANGUAGES if name not in _NOT_LATIN and name != "japanese")
# Formulas and wrong encodings also yield Greek and Cyrillic words, and Devanagari has languages
# that are not listed, so these need function words. Elsewhere the script is enough.
_NEED_FUNCTION_WORDS = frozenset({"greek", "russian", "hindi"})
_ALPHABETS = {
    "russian": "абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
    "ukrainian": "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя",
    "bulgarian": "абвгдежзиѝйклмнопрстуфхцчшщъьюя",
    "serbian": "абвгдђежзијклљмнњопрстћуфхцчџш",
    "macedonian": "абвгдѓеѐжзѕиѝјклљмнњопрстќуфхцчџш",
    "belarusian": "абвгдеёжзійклмнопрстуўфхцчшыьэюя",
    "kazakh": "аәбвгғдеёжзийкқлмнңоөпрстуұүфхһцчшщъыіьэюя",
    "arabic": "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيٱ",
    "persian": "ءآأؤئابپتثجچحخدذرزژسشصضطظعغفقکكگلمنهۀویيى",
    "urdu": "ءآؤئابپتٹثجچحخدڈذرڑزژسشصضطظعغفقکگلمنںوہۂۃھیےۓ",
}
_MOST_ALIEN_SHARE = 0.02

_BEYOND_LATIN = "[\u0370-\u1dff\u1f00-\u1fff\u2d30-\ud7a3\ufb1d-\ufefc\uff66-\uff9f]"
_OPTIONAL_MARKS = "[\u0300-\u036f\u0591-\u05bd\u05bf-\u05c7\u0640\u064b-\u065f\u0670]"


@cache
def _languages_by_word() -> dict[str, list[str]]:
    languages: dict[str, list[str]] = {}
    for language in _LATIN:
        for word in function_words(language):
            languages.setdefault(word, []).append(language)
    return languages


def _sample(text: str) -> str:
    if len(text) <= _WINDOWS * _WINDOW_CHARACTERS:
        return text
    step = len(text) // _WINDOWS
    first = (step - _WINDOW_CHARACTERS) // 2
    return " ".join(
        text[at : at + _WINDOW_CHARACTERS] for at in range(first, _WINDOWS * step, step)
    )


def evident_language(text: str) -> str | None:
    """The text's language, or None if it is too short or too mixed to tell."""
    sample = _sample(text)
    if not sample.isascii():
        sample = unicodedata.normalize("NFKC", sample).replace("’", "'").replace("İ", "i")
    sample = sample.lower()
    words = sample.replace("'", "' ").replace(", ", " ").split()
    not_ascii = len(sample) - len(sample.encode("ascii", "ignore"))
    if _is_plainly_english(words, not_ascii):
        return "english"
    found = _latin_function_words(words)
    votes, languages_of = dict.fromkeys(_LATIN, 0), _languages_by_word()
    for word, count in found.items():
        for language in languages_of[word]:
            votes[language] += count
    latin_size = _WORDS_PER_FUNCTION_WORD * max(votes.values())
    # A few Greek letters in formulas cannot make enough words to matter.
    if not_ascii > latin_size and re.search(_BEYOND_LATIN, sample):
        sample = re.sub(_OPTIONAL_MARKS, "", sample)
        size, script, runs = max((_words_in(s, sample) for s in _SCRIPTS), key=lambda x: x[0])
        if size >= max(_MIN_WORDS, latin_size, 0.15 * len(words)):
            return _language_of_script(script, runs)
        if 1.5 * size > latin_size:
            return None
    return _latin_language(words, found, votes)


@cache
def _kinds_by_word() -> dict[str, int]:
    kinds = {}
    for word, languages in _languages_by_word().items():
        if "english" not in languages:
            kinds[word] = _FOREIGN
        elif len(word) == 1 or not _INFLECTED.isdisjoint(languages):
            kinds[word] = _DOUBTFUL
        else:
            kinds[word] = _SHARED if languages[1:] else _ONLY_ENGLISH
    return kinds


def _is_plainly_english(words: list[str], not_ascii: int) -> bool:
    """A shortcut, by bounds under which all the rules below give English."""
    kinds = bytes(map(_kinds_by_word().get, words, repeat(0)))
    only, shared, doubtful, foreign = map(
        kinds.count, (_ONLY_ENGLISH, _SHARED, _DOUBTFUL, _FOREIGN)
    )
    distinct = function_words("english").intersection(words[:_FIRST_WORDS])
    return (
        only >= max(2 * foreign + max(doubtful, 2), not_ascii)
        and only + shared >= _MIN_SHARE * len(words)
        and sum(len(word) > 1 for word in distinct) >= _MIN_DISTINCT_WORDS
    )


def _latin_function_words(words: list[str]) -> Counter[str]:
    found = Counter(filter(_languages_by_word().__contains__, words))
    padded = ["the", *words, ""]
    # A lone letter that is not between words is likely to be a variable or an initial.
    for letter in [word for word in found if len(word) == 1]:
        at = 0
        for _ in range(found.pop(letter)):
            at = padded.index(letter, at + 1)
            if len(padded[at - 1]) > 1 < len(padded[at + 1]) and padded[at + 1].isalpha():
                found[letter] += 1
    return found


def _latin_language(words: list[str], found: Counter[str], votes: dict[str, int]) -> str | None:
    ranked = sorted(_LATIN, key=votes.__getitem__, reverse=True)
    if (
        ranked[0] == "english"
        and ranked[1] in _INFLECTED
        and 2 * votes[ranked[1]] > votes["english"]
    ):
        ranked[:2] = ranked[1], ranked[0]
    best = ranked[0]
    own = function_words(best)
    used = own.intersection(found)
    distinct = sum(len(word) > 1 for word in used)
    share = _MIN_INFLECTED_SHARE if best in _INFLECTED else _MIN_SHARE
    if distinct < _MIN_DISTINCT_WORDS or votes[best] < share * sum(map(str.isalpha, words)):
        return "other" if _is_unlisted_prose(words, votes[best]) else None
    for rival in ranked[1:4]:
        # Related languages share many words, so only those that tell the two apart count.
        shared = sum(found[word] for word in used & function_words(rival))
        ours, theirs = votes[best] - shared, votes[rival] - shared
        # English abstracts and quotations are common in other languages' papers.
        lead = 2 if rival != "english" else 0.6 if best in _INFLECTED else 1.5
        if ours < lead * theirs + 2 and {best, rival} not in _CLOSE:
            return None
    return best


def _is_unlisted_prose(words: list[str], votes: int) -> bool:
    """Whether these are sentences in some language, rather than names, code or garbled text."""
    plain = [word for word in words if word.isalpha()]
    if len(plain) < max(40, 0.75 * len(words)) or votes > 0.1 * len(plain):
        return False
    accented = sum(not word.isascii() for word in plain)
    with_vowel = sum(not set(word).isdisjoint("aeiouyə") for word in plain)
    repeats = len(plain) - len(set(plain))
    return min(accented, repeats) > 0.1 * len(plain) and with_vowel > 0.85 * len(plain)


def _words_in(script: _Script, sample: str) -> tuple[float, _Script, list[str]]:
    """About how many words of the sample are in the script, and its runs of letters."""
    runs = re.findall(f"[{script.letters}]+", sample)
    if script.letters_per_word:
        return sum(map(len, runs)) / script.letters_per_word, script, runs
    return sum(len(run) > 1 for run in runs), script, runs


def _language_of_script(script: _Script, runs: list[str]) -> str | None:
    letters = Counter("".join(runs))
    usual = script.languages[0]
    if len(letters) < 8:
        return None
    if script.commonest and sum(letters[c] for c in script.commonest) < 0.025 * letters.total():
        return None
    if usual == "chinese":
        kana = len(re.findall(f"[{_KANA}]", "".join(runs)))
        return "japanese" if kana > 0.1 * letters.total() else usual

    def aliens(language: str) -> int:
        alphabet = _ALPHABETS.get(language)
        return sum(n for c, n in letters.items() if c not in alphabet) if alphabet else 0

    def hits(language: str) -> list[str]:
        return list(filter(function_words(language).__contains__, runs))

    best = max(script.languages, key=lambda language: len(hits(language)) - aliens(language))
    is_long = len(runs) >= 40
    if aliens(best) > _MOST_ALIEN_SHARE * letters.total():
        return "other" if is_long else None
    if usual not in _NEED_FUNCTION_WORDS:
        return best
    if len(set(hits(best))) >= 2 and len(hits(best)) >= 0.04 * len(runs):
        return best
    return "other" if is_long and usual == "hindi" else None
