"""Large capitals that open a paragraph, and stand beside its first few lines."""

import re
from collections.abc import Callable
from functools import cache

from keadaemon._reading.formats.pdf.lines import CAPITAL, DROP_CAP_SIZE, Line

_ALSO_WORDS = "AIOEYÀÉ"
_MOST_A_PAGE = 20


def with_drop_caps_joined(pages: list[list[Line]]) -> list[list[Line]]:
    @cache
    def vocabulary() -> set[str]:
        # A line's first word may be the very one in question.
        words = (word for page in pages for line in page for word in line.text.split(" ")[1:])
        return {_letters(word) for word in set(words)}

    return [_join(page, vocabulary) for page in pages]


def _letters(word: str) -> str:
    return re.sub(r"\W", "", word).lower()


def _join(page: list[Line], vocabulary: Callable[[], set[str]]) -> list[Line]:
    capitals = [line for line in page if line.size > 14 and CAPITAL.fullmatch(line.text)]
    for capital in capitals[:_MOST_A_PAGE]:
        beside = [line for line in page if _stands_beside(line, capital)]
        first = min(beside, key=lambda line: line.y, default=None)
        if first is None or first.word_count < 2:
            continue
        letter, word = capital.words[0], first.words[0]
        # A word processor keeps the space after the capital, and it indents the first line.
        has_space = 0.15 < (first.left - min(line.left for line in beside)) / first.size < 0.6
        if (has_space and letter.text[-1] in _ALSO_WORDS) or _is_own_word(
            letter.text[-1], word.text, vocabulary
        ):
            opening = [word._replace(text=letter.text, right=word.left), word]
        else:
            opening = [word._replace(text=letter.text + word.text)]
        joined = first.with_words(opening + first.words[1:])
        page = [joined if line is first else line for line in page if line is not capital]
    return page


def _stands_beside(line: Line, capital: Line) -> bool:
    return (
        line.size * DROP_CAP_SIZE <= capital.size
        and 0.15 < (line.left - capital.left) / capital.size < 1.3
        and -0.1 < (capital.y - line.y) / capital.size < 0.72
    )


def _is_own_word(letter: str, rest: str, vocabulary: Callable[[], set[str]]) -> bool:
    """Tell "A" and "new" from "A" and "lthough" by the document's other words."""
    if rest.istitle() and len(rest) > 2:
        return True
    if letter not in _ALSO_WORDS or len(_letters(rest)) < 2:
        return False
    return _letters(letter + rest) not in vocabulary() and _letters(rest) in vocabulary()
