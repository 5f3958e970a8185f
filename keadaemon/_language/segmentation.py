"""Finds the words of scripts that are written without spaces, so that they can make phrases.

Only Chinese has a segmenter. In the others, a short run of one script stands for a word, and a long
one, which is a clause, gives no phrase. Search does not depend on any of this.
"""

import re
from functools import cache

_HAN = "\u3005\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff"
_HIRAGANA, _KATAKANA, _HANGUL = "\u3041-\u309f", "\u30a1-\u30fa\u30fc-\u30ff", "\uac00-\ud7a3"
_SOUTHEAST_ASIAN = "\u0e01-\u0eff\u1000-\u109f\u1780-\u17d3"
# The longest run that is taken for one word.
_LONGEST_HAN = {"japanese": 8}
_LONGEST_FOREIGN_HAN, _LONGEST_KATAKANA, _LONGEST_SOUTHEAST_ASIAN = 4, 20, 12
_BOUNDARY = " , "
# Korean writes its particles and verb endings on to the word before.
_KOREAN_PARTICLES = "에서는 에서 에게 으로 부터 까지 에는 은 는 이 가 을 를 의 에 로 와 과 도 만"
_KOREAN_VERB_ENDINGS = "다 하여 하고 하는 하며 되는 되어 위한 위해 대한 대해 통해"


@cache
def _runs() -> re.Pattern[str]:
    scripts = (_HAN, _HIRAGANA, _KATAKANA, _SOUTHEAST_ASIAN, _HANGUL)
    return re.compile("|".join(f"([{script}]+)" for script in scripts))


@cache
def _spaces_beside_han() -> re.Pattern[str]:
    letters = f"[{_HAN}{_HIRAGANA}{_KATAKANA}]"
    return re.compile(f"(?<={letters}) | (?={letters})")


def with_spaces(text: str, language: str) -> str:
    if text.isascii() or not _has_unspaced_script(text):
        return text
    if language == "chinese":
        # A line may end anywhere, even in the middle of a word.
        text = re.sub(f"(?<=[{_HAN}])\n(?=[{_HAN}])", "", text)
    return _runs().sub(lambda run: _words_of(run, language), text)


def _has_unspaced_script(text: str) -> bool:
    """Tells by lead bytes, which is far quicker than a search for the letters."""
    data = text.encode(errors="replace")
    leads = (b"\xe0\xb8", b"\xe0\xb9", b"\xe0\xba", b"\xe1\x80", b"\xe1\x9e")
    return any(map(data.__contains__, (*leads, *range(0xE3, 0xEE))))


def _words_of(run: re.Match[str], language: str) -> str:
    han, hiragana, katakana, southeast_asian, hangul = run.groups("")
    if hangul:
        return _korean_noun(hangul)
    if han and language == "chinese":
        import rjieba

        return f" {' '.join(rjieba.cut(han))} "
    is_word = (
        0 < len(han) <= _LONGEST_HAN.get(language, _LONGEST_FOREIGN_HAN)
        or 0 < len(katakana) <= _LONGEST_KATAKANA
        or 0 < len(southeast_asian) <= _LONGEST_SOUTHEAST_ASIAN
    )
    return f" {run[0]} " if is_word and not hiragana else _BOUNDARY


def _korean_noun(word: str) -> str:
    if word.endswith(tuple(_KOREAN_VERB_ENDINGS.split())):
        return _BOUNDARY
    for particle in _KOREAN_PARTICLES.split():
        if word.endswith(particle) and len(word) - len(particle) != 1:
            return word.removesuffix(particle) + _BOUNDARY
    return word


def as_written(phrase: str) -> str:
    """A phrase without the spaces that `with_spaces` put in."""
    return phrase if phrase.isascii() else _spaces_beside_han().sub("", phrase)


def chinese_word_class(word: str) -> str:
    """The part of speech that the segmenter's dictionary gives."""
    import rjieba

    return str(rjieba.tag(word)[-1][1])
