"""Hebrew, Arabic and their like: drawn from left to right, and read the other way.

PDFium turns each run of letters round, and with it the letters of a ligature. The order that it
gives the words depends on their neighbours, so here they are ordered by their places.
"""

import re
import unicodedata
from bisect import bisect
from itertools import groupby
from typing import NamedTuple

from keadaemon._reading.formats.pdf.characters import Characters

_LETTERS = "\u0591-\u05f4\u0620-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
LETTER = re.compile(f"[{_LETTERS}]")
_LEFT_TO_RIGHT = re.compile(r"[A-Za-zÀ-ӿ]")
_RUN = re.compile(rf"[{_LETTERS}]++|[^\W{_LETTERS}]++(?:[-.,:/'@]++[^\W{_LETTERS}]++)*+|\S")
# PDFium spells these out itself, the right way round, where the font names them as one character.
_SPELT_OUT = re.compile("ل[اأإآ]|ا?لله")
_OPENING, _CLOSING = str.maketrans(")]", "(["), str.maketrans("([", ")]")


class Run(NamedTuple):
    left: float
    right: float
    y: float
    position: int
    text: str


def rows(characters: Characters, start: int, end: int) -> list[tuple[list[Run], bool]]:
    """The words on each baseline from the left, and whether they are read from the right."""
    size, turn = characters.type_at(start)
    text = characters.text
    found: list[list[Run]] = []
    for match in _RUN.finditer(text, start, end):
        run = _run(characters, match, turn)
        if not found or abs(run.y - found[-1][0].y) > 0.9 * size:
            found.append([])
        found[-1].append(run)
    drawn = (at for at in range(start, end) if text[at] == " " and not characters.is_generated(at))
    spaces = sorted(sum(characters.extent(position, turn)) / 2 for position in drawn)
    return [_words(sorted(row), spaces, size) for row in found]


def _run(characters: Characters, match: re.Match[str], turn: int) -> Run:
    text, start = match[0].replace("\x02", "-").replace("\ufffe", "-"), match.start()
    extents = [characters.extent(position, turn) for position in range(*match.span())]
    if LETTER.match(text):
        places = groupby(zip(extents, text, strict=True), lambda pair: pair[0])
        text = "".join(_ligature("".join(letter for _, letter in glyph)) for _, glyph in places)
    left, right = min(extents)[0], max(right for _, right in extents)
    return Run(left, right, characters.origin(start, turn)[1], start, text)


def _ligature(letters: str) -> str:
    if _SPELT_OUT.fullmatch(letters):
        return letters
    turned = letters[::-1]
    return "".join(sorted(turned, key=lambda letter: unicodedata.combining(letter) > 0))


def _words(runs: list[Run], spaces: list[float], size: float) -> tuple[list[Run], bool]:
    text = "".join(run.text for run in runs)
    from_right = len(LETTER.findall(text)) > len(_LEFT_TO_RIGHT.findall(text)) / 2
    groups = [[runs[0]]]
    for run in runs[1:]:
        last = groups[-1][-1]
        has_space = bisect(spaces, last.right - 0.1) < bisect(spaces, run.left + 0.1)
        if has_space or run.left - last.right > 0.14 * size:
            groups.append([])
        groups[-1].append(run)
    words = [_word(group, from_right) for group in groups]
    if not from_right:  # a quotation in a line that is read from the left
        phrases = groupby((word.text for word in words), lambda word: bool(LETTER.search(word)))
        texts = [text for turns, phrase in phrases for text in list(phrase)[:: -1 if turns else 1]]
        words = [word._replace(text=text) for word, text in zip(words, texts, strict=True)]
    return words, from_right


def _word(runs: list[Run], from_right: bool) -> Run:
    texts = [run.text for run in runs]
    if from_right:
        texts.reverse()
        # Programs differ on whether a bracket is named by its shape or by its meaning.
        if len(texts) > 1:
            texts[0] = texts[0].translate(_OPENING)
            last = max((index for index, text in enumerate(texts) if text.isalnum()), default=0)
            texts[last + 1 :] = [text.translate(_CLOSING) for text in texts[last + 1 :]]
    return runs[0]._replace(text="".join(texts), right=runs[-1].right)


def in_logical_order(words: list[str]) -> list[str]:
    """The words of a right-to-left line, given from the left. Latin phrases keep their order."""
    ordered: list[str] = []
    for _, run in groupby(reversed(words), lambda word: not LETTER.search(word)):
        found = list(run)
        latin = [index for index, word in enumerate(found) if _LEFT_TO_RIGHT.search(word)]
        if latin and not LETTER.search(found[0]):
            phrase = slice(latin[0], latin[-1] + 1)
            found[phrase] = found[phrase][::-1]
        ordered += found
    return ordered
