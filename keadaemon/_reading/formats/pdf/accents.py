"""Accents that are drawn as characters of their own, as TeX and older typesetters draw them."""

import re
import unicodedata
from functools import cache, lru_cache
from itertools import chain

from keadaemon._reading.formats.pdf.characters import Characters

_COMBINING = dict(
    zip(
        "´`¨ˆ˜ˇ˘˚˝¸˛˙¯",
        "\u0301\u0300\u0308\u0302\u0303\u030c\u0306\u030a\u030b\u0327\u0328\u0307\u0304",
        strict=True,
    )
)
# These are accents only over a letter. TeX's bitmap fonts give the codes of OT1 for theirs.
_COMBINING |= dict(zip("^\x12\x13\x14\x18\x7f", map(_COMBINING.__getitem__, "ˆ`´ˇ¸¨"), strict=True))
_ACCENT = re.compile(f"[{re.escape(''.join(chain(*_COMBINING.items())))}]")
_LOOSE_ACCENT = re.compile(r"([´¨ˆ˜ˇ˘˚˝`])(?<![\W\d_]`)(?<!^`)([A-Za-zı])")
_APOSTROPHE = re.compile(r"´(?<=[A-Za-z]´)(?=(?:s|t|ll|ve)\b)")
# PDFium sorts an accent after the whole run of letters that it stands over.
_FARTHEST = 160
_MOST_A_PAGE = 2000


def place_accents(characters: Characters) -> None:
    """Give each accent to the letter that it stands over or under."""
    text = characters.text
    accents = [match.start() for match in _ACCENT.finditer(text)][:_MOST_A_PAGE]
    if not accents:
        return
    extent = cache(characters.extent)
    changes: dict[int, str] = {}
    for accent in accents:
        size, turn = characters.type_at(accent)
        middle, y = sum(extent(accent, turn)) / 2, characters.origin(accent, turn)[1]
        mark = _COMBINING.get(text[accent], text[accent])
        near = (accent + 1, accent - 1, accent + 2, accent + 3)
        for position in chain(near, range(accent - 2, accent - _FARTHEST, -1)):
            if not 0 <= position < len(text) or not _can_carry(text[position], mark):
                continue
            left, right = extent(position, turn)
            if left < middle < right and abs(characters.origin(position, turn)[1] - y) < size * 0.6:
                changes[position] = changes.get(position, _dotted(text[position])) + mark
                changes[accent] = ""
                break
    _close_gaps(characters, changes)
    characters.replace(changes)


def _dotted(letter: str) -> str:
    return {"ı": "i", "ȷ": "j", "\x10": "i"}.get(letter, letter)


@lru_cache(maxsize=4096)
def _can_carry(letter: str, mark: str) -> bool:
    letter = _dotted(letter)
    return letter.isalpha() and len(unicodedata.normalize("NFC", letter + mark)) == 1


def _close_gaps(characters: Characters, changes: dict[int, str]) -> None:
    """The jumps to an accent and back look like spaces to PDFium."""
    text, after = characters.text, 0
    for accent in sorted(position for position, new in changes.items() if not new):
        if accent < after:
            continue
        before = after = accent
        while before >= 0 and (text[before] == " " or changes.get(before) == ""):
            before -= 1
        while after < len(text) and (text[after] == " " or changes.get(after) == ""):
            after += 1
        if before < 0 or after == len(text) or text[before].isspace() or text[after].isspace():
            continue
        spaces = [position for position in range(before, after) if text[position] == " "]
        size, turn = characters.type_at(before)
        if characters.gap(before, after, turn) > size * 0.14:
            changes[accent] = " "
        else:
            changes.update(dict.fromkeys(filter(characters.is_generated, spaces), ""))


def attach_loose_accents(text: str) -> str:
    """For accents that stand over no letter: one belongs to the letter that follows it."""
    if "´" in text:
        text = _APOSTROPHE.sub("'", text.replace("ı´", "í"))
    if "¸" in text:
        text = re.sub("¸([cCsStT])|([cC])¸", lambda m: (m[1] or m[2]) + _COMBINING["¸"], text)
    return _LOOSE_ACCENT.sub(lambda match: _dotted(match[2]) + _COMBINING[match[1]], text)
