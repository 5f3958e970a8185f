"""Spaces and line ends that PDFium sees where a reader sees none."""

import re
from itertools import pairwise

import numpy as np

from keadaemon._reading.formats.pdf.characters import Characters

_LINE_END = re.compile(r"\r\n(?<=\S\r\n)(?=\S| \S)")
# Kerning keeps some neighbours together, so that the pieces are not all single letters.
_PIECE = r"(?:[A-ZÀ-ÞΑ-ΩА-Я]{3,12}+[:.,]?|\S{1,2}+)(?!\S)"
_PIECES = re.compile(rf"\s{_PIECE}(?: {{1,4}}+{_PIECE}){{2,}}+")
_VOWEL = re.compile(r"(?i)[aeiouyà-æè-ïò-öù-ýаеиоуыэюяαεηιουω]")
_MATHEMATICS = re.compile(r"(?i)CMMI|Math|MTMI|Symbol|txmi|pxmi")
_OPERATOR = re.compile(r"[=+<>×|\x00-\x1f\u2190-\u22ff]")
_ALPHABET = "abcdefghijklmnopqrstuvwxyz"
_FEWEST_LETTERS = 4


def rejoin_lines(characters: Characters, turn: int) -> None:
    """PDFium often ends a line before or after a superscript or a subscript."""
    changes: dict[int, str] = {}
    text = characters.text
    ends = [match.start() for match in _LINE_END.finditer(text)]
    last = [end - 1 for end in ends]
    first = [end + 2 + (text[end + 2] == " ") for end in ends]
    x, y = (axis.reshape(2, -1) for axis in characters.origins(np.array(last + first, int), turn))
    advance, drop = x[1] - x[0], y[1] - y[0]
    for index in np.flatnonzero((advance > 0) & (advance < 40)).tolist():
        before, after = last[index], first[index]
        small, size = sorted(characters.type_at(position)[0] for position in (before, after))
        gap = characters.gap(before, after, turn)
        if 0.4 * size < small < 0.9 * size and abs(drop[index]) < 0.6 * size and gap < 0.8 * size:
            changes |= {before + 1: " " if gap > 0.14 * size else "", before + 2: ""}
    characters.replace(changes)


def close_letter_spacing(characters: Characters) -> None:
    """In letter-spaced type, only a gap that is wider than the others parts two words."""
    changes: dict[int, str] = {}
    text = characters.text
    # With the space before them in the pattern, the search skips from word to word.
    for match in _PIECES.finditer(f" {text}"):
        if not _may_be_spaced(match[0].split()):
            continue
        positions = [
            position for position in range(match.start(), match.end() - 1) if text[position] != " "
        ]
        size, turn = characters.type_at(positions[0])
        gaps = [characters.gap(*pair, turn) / size for pair in pairwise(positions)]
        usual = sorted(gaps)[(len(gaps) - 1) // 2]
        touching = sum(-0.2 < gap < 0.02 for gap in gaps)
        if not 0.04 < usual < 0.75 or touching > len(gaps) / 6:
            continue
        if not _is_one_text_face(characters, positions, gaps, usual):
            continue
        for (before, after), gap in zip(pairwise(positions), gaps, strict=True):
            if -0.2 < gap < usual + 0.14:
                changes.update(dict.fromkeys(range(before + 1, after), ""))
    characters.replace(changes)


def _is_one_text_face(
    characters: Characters, positions: list[int], gaps: list[float], usual: float
) -> bool:
    """A formula mixes fonts and baselines, and its gaps vary."""
    turn = characters.type_at(positions[0])[1]
    opening = positions[:_FEWEST_LETTERS]
    faces = {(characters.font(at), round(characters.origin(at, turn)[1])) for at in opening}
    even = sum(abs(gap - usual) < 0.1 for gap in gaps)
    return len(faces) == 1 and not _MATHEMATICS.search(faces.pop()[0]) and even > len(gaps) * 0.6


def _may_be_spaced(pieces: list[str]) -> bool:
    """Not a formula, a row of initials or options, or a few short words."""
    joined = "".join(pieces)
    letters = "".join(filter(str.isalpha, joined)).lower()
    if len(letters) < max(_FEWEST_LETTERS, 0.7 * len(joined)) or len(set(letters)) < 3:
        return False
    if letters in _ALPHABET or not _VOWEL.search(letters) or _OPERATOR.search(joined):
        return False
    singles = sum(len(piece) == 1 for piece in pieces)
    return singles > len(pieces) / 2 or (singles > 0 and any(p.isupper() for p in pieces if p[2:]))
