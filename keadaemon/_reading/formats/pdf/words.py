"""The words of PDF pages and their places, as arrays, since each page has hundreds."""

import re
from itertools import chain, groupby, repeat
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Mask, run_starts
from keadaemon._reading.formats.pdf.characters import Characters
from keadaemon._reading.formats.pdf.lines import CAPITAL, DROP_CAP_SIZE
from keadaemon._reading.text.superscripts import begins_word, ends_word

# How far above the baseline a superscript stands at least, as a share of the size of the type.
RAISED = 0.18
_MAY_HIDE_MARK = re.compile(r"[\d*∗†‡](?:(?<=[^\W\d_].)|(?<=[^\W\d_][.,].))")
_LONGEST_WORD = 100
_IS_PUNCTUATION = np.array([chr(code) in ",.;:)" for code in range(128)])


class Words(NamedTuple):
    """Each array has an item for each word, in the order of the text."""

    text: str
    # Where the word stands in `text`.
    start: Integers
    end: Integers
    left: Floats
    right: Floats
    y: Floats
    # Of a character that shows the word's type.
    position: Integers
    is_mark: Mask
    # Which of PDFium's lines it is on, and that line's size of type and quarter turns.
    line: Integers
    size: Floats
    turn: Integers


class _Piece(NamedTuple):
    """A part of what stands between two spaces. Its fields are the first arrays of `Words`."""

    start: int
    end: int
    left: float
    right: float
    y: float
    position: int
    is_mark: bool = False


def find_words(characters: Characters, spans: list[tuple[int, int]], with_type: bool) -> Words:
    """`spans` are where PDFium's lines stand in the text. None of them is blank."""
    text = _with_plain_hyphens(characters.text)
    codes = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
    starts, ends, line = _bounds(codes, spans)
    first = np.flatnonzero(run_starts(line))
    size, turn = _line_types(characters, starts, ends, first)
    if cuts := _drop_cap_ends(characters, starts[first], ends[first], size):
        at = starts.searchsorted(cuts)
        starts, ends = np.insert(starts, at, cuts), np.insert(ends, at - 1, cuts)
        line = np.insert(line, at, line[at - 1])
    size, turn = size[line], turn[line]
    # Punctuation after a superscript is back on the baseline, so the last letter is asked about.
    letters = np.flatnonzero(~_IS_PUNCTUATION.take(codes, mode="clip"))
    final = np.maximum(starts, np.append(0, letters)[letters.searchsorted(ends)])
    left, y = characters.origins(starts, turn)
    last, last_y, is_long = left.copy(), y.copy(), final > starts
    last[is_long], last_y[is_long] = characters.origins(final[is_long], turn[is_long])
    right = np.maximum(left, last) + size * np.where(final + 1 == ends, 0.5, 0.78)
    is_mark = np.zeros(len(starts), bool)
    words = Words(text, starts, ends, left, right, y, starts, is_mark, line, size, turn)

    is_uneven = abs(last_y - y) >= size * RAISED
    if with_type:
        hiding = [match.start() for match in _MAY_HIDE_MARK.finditer(text, spans[0][0])]
        holder = starts.searchsorted(hiding, "right") - 1
        is_uneven[holder[ends[holder] > hiding]] = True
    is_downwards = last_y - y > size * 0.9
    parted = {}
    for index in np.flatnonzero(is_uneven).tolist():
        start, its_turn = starts.item(index), turn.item(index)
        word = text[start : ends.item(index)]
        if is_downwards[index] and word.isdecimal():
            parted[index] = _part_figures(characters, word, start, size.item(index), its_turn)
        elif its_turn >= 0 and len(word) <= _LONGEST_WORD:
            parted[index] = _part_marks(characters, word, start, its_turn)
    return _with_pieces(words, parted) if parted else words


def first_largest(values: Integers, starts: Integers) -> Integers:
    """The index of the largest value from each start to the next. The earliest wins a tie."""
    count = len(values)
    largest: Integers = -np.maximum.reduceat(values * count - np.arange(count), starts) % count
    return largest


def is_drop_cap(characters: Characters, position: int, following: int, line_size: float) -> bool:
    size = characters.type_at(position)[0] / DROP_CAP_SIZE
    return size >= line_size and size >= characters.type_at(following)[0]


def _bounds(codes: Integers, spans: list[tuple[int, int]]) -> tuple[Integers, Integers, Integers]:
    """Where each word starts and ends, and which of the spans holds it."""
    edges = np.array([0, *chain.from_iterable(spans), len(codes)])
    # For each character, its span counted from one, and zero for a space or outside the spans.
    owners = np.zeros(len(edges) - 1, np.int32)
    owners[1::2] = np.arange(1, len(spans) + 1)
    owner = owners.repeat(edges[1:] - edges[:-1]) * (codes != ord(" "))
    starts = np.flatnonzero(run_starts(owner))
    ends, owner = np.append(starts[1:], len(codes)), owner[starts]
    is_word = owner > 0
    return starts[is_word], ends[is_word], owner[is_word] - 1


def _line_types(
    characters: Characters, starts: Integers, ends: Integers, first: Integers
) -> tuple[Floats, Integers]:
    """Each line's size and turn, from its longest word. `first` are the lines' first words."""
    longest = first_largest(ends - starts, first)
    # Its first character may be a drop cap, and either end a superscript.
    middle = (starts[longest] + ends[longest]) // 2
    second = np.minimum(starts[longest] + 1, middle)
    sizes, turns = characters.types_at(np.concatenate((second, middle)))
    sizes, turns = sizes.reshape(2, -1), turns.reshape(2, -1)
    size = sizes.max(0)
    return size, np.where(sizes == size, turns, -1).max(0)


def _drop_cap_ends(
    characters: Characters, starts: Integers, ends: Integers, sizes: Floats
) -> list[int]:
    """PDFium glues a drop cap to the first word of whichever line was drawn after it."""
    capitals = map(CAPITAL.match, repeat(characters.text), starts.tolist(), (ends - 1).tolist())
    return [
        capital.end()
        for capital, size in zip(capitals, sizes.tolist(), strict=True)
        if capital and is_drop_cap(characters, *capital.span(), size)
    ]


def _with_plain_hyphens(text: str) -> str:
    return re.sub("\x02(?<! \x02)", "-", text.replace("\ufffe", "-"))


def _part_figures(
    characters: Characters, text: str, start: int, size: float, turn: int
) -> list[_Piece]:
    """PDFium takes a column of one-figure numbers for a word that is written downwards."""
    pieces = []
    for position in range(start, start + len(text)):
        x, y = characters.origin(position, turn)
        pieces.append(_Piece(position, position + 1, x, x + size / 2, y, position))
    return pieces


def _part_marks(characters: Characters, text: str, start: int, turn: int) -> list[_Piece]:
    """Cut what stands between two spaces into words and the marks that are glued to them."""
    positions = range(start, start + len(text))
    xs, ys = zip(*map(characters.origin, positions, repeat(turn)), strict=True)
    sizes = [characters.type_at(position)[0] for position in positions]
    # Subscripts are smaller than the letters on the baseline, and so are superscripts.
    faces = list(zip(sizes, ys, strict=True))
    size, y = max(faces)
    base = faces.index((size, y))
    is_raised = [
        RAISED <= (y - its_y) / size < 0.9 and (its_size < 0.95 * size or not character.isalpha())
        for character, (its_size, its_y) in zip(text, faces, strict=True)
    ]
    pieces: list[_Piece] = []
    end = 0
    for raised, run in groupby(is_raised):
        first, end = end, end + len(list(run))
        piece, right = text[first:end], xs[end - 1] + sizes[end - 1] / 2
        before = text[pieces[-1].start - start : first] if pieces else ""
        is_mark = raised and not (
            ends_word(before, piece) if before else begins_word(piece, text[end:])
        )
        if pieces and not is_mark and not pieces[-1].is_mark:
            pieces[-1] = _Piece(
                pieces[-1].start, start + end, pieces[-1].left, right, y, start + base
            )
        else:
            position = start + (base if first <= base < end else first)
            pieces.append(
                _Piece(start + first, start + end, xs[first], right, y, position, is_mark)
            )
    return pieces


def _with_pieces(words: Words, parted: dict[int, list[_Piece]]) -> Words:
    """With the pieces in the place of the word at each index."""
    indexes = list(parted)
    counts, is_parted = np.ones(len(words.start), np.int64), np.zeros(len(words.start), bool)
    counts[indexes], is_parted[indexes] = list(map(len, parted.values())), True
    source = np.arange(len(counts)).repeat(counts)
    pieces = np.flatnonzero(is_parted[source])
    columns = [column[source] for column in words[1:]]
    fields = zip(*chain.from_iterable(parted.values()), strict=True)
    for column, values in zip(columns, fields, strict=False):
        column[pieces] = values
    return Words._make([words.text, *columns])
