"""A PDF page's words, gathered into lines."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, repeat
from operator import itemgetter

import numpy as np
import pypdfium2

from keadaemon._reading.formats.pdf import right_to_left
from keadaemon._reading.formats.pdf.accents import place_accents
from keadaemon._reading.formats.pdf.characters import Characters, Floats, Integers, Mask
from keadaemon._reading.formats.pdf.lines import CAPITAL, Line, Word, is_bold, usual_turn
from keadaemon._reading.formats.pdf.spacing import close_letter_spacing, rejoin_lines
from keadaemon._reading.formats.pdf.words import (
    RAISED,
    Words,
    find_words,
    first_largest,
    is_drop_cap,
    run_starts,
)

# PDFium marks a hyphen at a line end with one of these, and leaves the line end out.
# After a space, the first is a symbol whose font does not say what it means.
_LINE = re.compile(r"(?:[^\r\n\x02\ufffe]++|(?<= )\x02)++[\x02\ufffe]?")


def page_lines(page: pypdfium2.PdfPage, with_type: bool = False) -> list[Line]:
    """The page's lines in the order that they were drawn."""
    rotation = page.get_rotation()
    lines = _read(page, rotation, with_type)
    turn = usual_turn(lines)
    if lines and turn >= 0 and turn * 90 != rotation:
        # PDFium sorts text as the page is shown, which takes sideways lines last to first.
        page.set_rotation(turn * 90)
        lines = _read(page, turn * 90, with_type)
        page.set_rotation(rotation)
    return lines


def _read(page: pypdfium2.PdfPage, rotation: int, with_type: bool) -> list[Line]:
    text_page = page.get_textpage()
    try:
        characters = Characters(text_page)
        rejoin_lines(characters, rotation // 90)
        place_accents(characters)
        close_letter_spacing(characters)
        return lines_of(characters, with_type)
    finally:
        text_page.close()


def lines_of(characters: Characters, with_type: bool) -> list[Line]:
    text = characters.text
    spans = [match.span() for match in _LINE.finditer(text) if match[0].strip(" ")]
    mixed = []
    if right_to_left.LETTER.search(text):
        mixed = [span for span in spans if right_to_left.LETTER.search(text, *span)]
        spans = sorted(set(spans).difference(mixed))
    # Each line with a position in its span, by which the two kinds are put back in order.
    found: list[tuple[int, Line]] = []
    if spans:
        words = find_words(characters, spans, with_type)
        first = _first_words(characters, words)
        lines = _lines(characters, words, first, with_type, repeat(False))
        if not mixed:
            return lines
        found += zip((spans[line][0] for line in words.line[first]), lines, strict=True)
    if mixed:
        found += _right_to_left_lines(characters, mixed, with_type)
    return [line for _, line in sorted(found, key=itemgetter(0))]


def _right_to_left_lines(
    characters: Characters, spans: list[tuple[int, int]], with_type: bool
) -> Iterable[tuple[int, Line]]:
    rows = [(span[0], *row) for span in spans for row in right_to_left.rows(characters, *span)]
    if not rows:
        return []
    starts, runs, from_right = zip(*rows, strict=True)
    left, right, y, position, texts = zip(*(run for row in runs for run in row), strict=True)
    line = np.arange(len(runs)).repeat(list(map(len, runs)))
    size, turn = np.array([characters.type_at(row[0].position) for row in runs])[line].T
    words = Words(
        list(texts),
        np.array(left),
        np.array(right),
        np.array(y),
        np.array(position),
        np.zeros(len(texts), bool),
        line,
        size,
        turn.astype(int),
    )
    lines = _lines(characters, words, np.flatnonzero(run_starts(line)), with_type, from_right)
    return zip(starts, lines, strict=True)


def _first_words(characters: Characters, words: Words) -> Integers:
    """Of each line. PDFium runs different baselines together, and a drop cap stands by itself."""
    opens = run_starts(words.line)
    opens[1:] |= abs(words.y[1:] - words.y[:-1]) > words.size[1:] * 0.9
    for index in np.flatnonzero(opens[:-1]).tolist():
        while CAPITAL.fullmatch(words.texts[index]) and not opens[index + 1 : index + 2].all():
            position, following = words.position[index : index + 2].tolist()
            if not is_drop_cap(characters, position, following, words.size[index]):
                break
            index += 1
            opens[index] = True
    return np.flatnonzero(opens)


def _lines(
    characters: Characters,
    words: Words,
    first: Integers,
    with_type: bool,
    from_right: Iterable[bool],
) -> list[Line]:
    """A line from each of the `first` words to the next."""
    count = len(words.texts)
    bounds = np.append(first, count)
    line = np.arange(len(first)).repeat(bounds[1:] - first)
    is_mark, fonts, sizes = words.is_mark, [""] * count, [0.0] * count
    if with_type:
        fonts = list(map(characters.font, words.position.tolist()))
        sizes = [size for size, _ in characters.types_at(words.position)]
        is_mark = is_mark | _stands_raised(np.array(sizes), words.y, first, line)
    columns = (words.left.tolist(), words.right.tolist(), is_mark.tolist(), fonts, sizes)
    # As `Word._make` does, without a call of Python's for each.
    made: Sequence[Word] = list(
        map(tuple.__new__, repeat(Word), zip(words.texts, *columns, strict=True))
    )
    y, size, bold = _line_faces(characters, words, is_mark, first, line)
    rows = [made[start:end] for start, end in pairwise(bounds.tolist())]
    return list(map(Line, rows, y, size, words.turn[first].tolist(), bold, from_right))


def _stands_raised(sizes: Floats, y: Floats, first: Integers, line: Integers) -> Mask:
    """Which words are marks that stand between spaces."""
    largest = np.maximum.reduceat(sizes, first)[line]
    baseline = np.maximum.reduceat(np.where(sizes == largest, y, -np.inf), first)[line]
    return (sizes < 0.9 * largest) & (baseline - y > RAISED * largest)


def _line_faces(
    characters: Characters, words: Words, is_mark: Mask, first: Integers, line: Integers
) -> tuple[list[float], list[float], list[bool]]:
    """Each line's baseline, size and boldness. Marks count only on a line of nothing else."""
    counted = np.flatnonzero(~is_mark | np.logical_and.reduceat(is_mark, first)[line])
    first = np.flatnonzero(run_starts(line[counted]))
    counts = np.append(first[1:], len(counted)) - first
    lengths = np.fromiter(map(len, words.texts), np.int64, len(words.texts))
    longest = first_largest(lengths[counted], first)
    position = words.position[counted]
    # The median of three: a formula or a dropped capital is not the size of its line.
    samples = np.where(counts > 2, (longest, first, first + counts // 2), longest)
    sizes = np.array([size for size, _ in characters.types_at(position[samples.ravel()])])
    font = characters.font
    bold = [
        is_bold(font(last)) and is_bold(font(opening)) and is_bold(font(long))
        for last, opening, long in position[
            np.array((first + counts - 1, first, longest))
        ].T.tolist()
    ]
    return words.y[counted[longest]].tolist(), np.sort(sizes.reshape(3, -1), 0)[1].tolist(), bold
