"""The words of a PDF's pages, gathered into lines."""

import re
import time
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, groupby, islice, repeat
from operator import itemgetter

import numpy as np
import pypdfium2

from keadaemon._extraction.arrays import Floats, Integers, Mask, run_starts
from keadaemon._reading.formats.pdf import right_to_left
from keadaemon._reading.formats.pdf.accents import place_accents
from keadaemon._reading.formats.pdf.characters import Characters
from keadaemon._reading.formats.pdf.lines import CAPITAL, WIDE_GAP, Line, Word, is_bold, usual_turn
from keadaemon._reading.formats.pdf.spacing import close_letter_spacing, rejoin_lines
from keadaemon._reading.formats.pdf.words import (
    RAISED,
    Words,
    find_words,
    first_largest,
    is_drop_cap,
)

# PDFium marks a hyphen at a line end with one of these, and leaves the line end out.
# After a space, the first is a symbol whose font does not say what it means.
_LINE = re.compile(r"(?:[^\r\n\x02\ufffe]++|(?<= )\x02)++[\x02\ufffe]?")
# With a quotation mark before it and an apostrophe after it.
_LONGEST_CAPITAL = 3
# On one page, numpy's calls cost as much as their arithmetic, so several are read together. The
# limit on time keeps pages of intricate drawings from being in memory at once.
_PAGES_TOGETHER, _LOADING_SECONDS = 32, 0.08


class _PageLine(Line):
    """Its words stay in the page's arrays until they are asked for, and most never are."""

    is_right_to_left = False
    starts: tuple[int, ...] = (0,)

    def __init__(
        self,
        page: Words,
        first: int,
        text: str,
        word_count: int,
        left: float,
        right: float,
        first_width: float,
        y: float,
        size: float,
        turn: int,
        bold: bool,
    ) -> None:
        self._page, self._first, self.text, self.word_count = page, first, text, word_count
        self.left, self.right, self.first_width = left, right, first_width
        self.y, self.size, self.turn, self.bold = y, size, turn, bold

    @cached_property
    def words(self) -> list[Word]:  # type: ignore[override]
        page, own = self._page, slice(self._first, self._first + self.word_count)
        columns = page.left[own].tolist(), page.right[own].tolist(), page.is_mark[own].tolist()
        return list(map(Word, self.text.split(" "), *columns))


def lines_by_page(
    document: pypdfium2.PdfDocument, typed_pages: int
) -> Iterator[tuple[pypdfium2.PdfPage, list[Line]]]:
    """Each page, open until the next is asked for, and its lines in the order that they were drawn.

    On the first `typed_pages` that have text, each word has its font and size.
    """
    pages = iter(document)
    while loaded := _load(pages, 1 if typed_pages else _PAGES_TOGETHER):
        with_type = typed_pages > 0
        for page, lines in zip(loaded, _read(loaded, with_type), strict=True):
            rotation, turn = page.get_rotation(), usual_turn(lines)
            if lines and turn >= 0 and turn * 90 != rotation:
                # PDFium sorts text as the page is shown, which takes sideways lines last to first.
                page.set_rotation(turn * 90)
                (lines,) = _read([page], with_type)
                page.set_rotation(rotation)
            typed_pages -= with_type and bool(lines)
            yield page, lines
            page.close()


def _load(pages: Iterator[pypdfium2.PdfPage], most: int) -> list[pypdfium2.PdfPage]:
    loaded, deadline = [], time.thread_time() + _LOADING_SECONDS
    for page in islice(pages, most):
        loaded.append(page)
        if time.thread_time() > deadline:
            break
    return loaded


def _read(pages: list[pypdfium2.PdfPage], with_type: bool) -> list[list[Line]]:
    # If this fails, they are closed with the document.
    text_pages = [page.get_textpage() for page in pages]
    characters = Characters.joined(list(map(repaired_characters, text_pages)))
    found: list[list[Line]] = [[] for _ in pages]
    for number, line in lines_of(characters, with_type):
        found[number].append(line)
    for text_page in text_pages:
        text_page.close()
    return found


def repaired_characters(text_page: pypdfium2.PdfTextPage) -> Characters:
    characters = Characters.of(text_page)
    rejoin_lines(characters, text_page.page.get_rotation() // 90)
    place_accents(characters)
    close_letter_spacing(characters)
    return characters


def lines_of(characters: Characters, with_type: bool) -> Iterable[tuple[int, Line]]:
    """Each line, after the number of its page among those of `characters`."""
    text = characters.text
    spans = [match.span() for match in _LINE.finditer(text) if match[0].strip(" ")]
    mixed = []
    if right_to_left.LETTER.search(text):
        mixed = [span for span in spans if right_to_left.LETTER.search(text, *span)]
        spans = sorted(set(spans).difference(mixed))
    # Each line after its position in the text, by which the two kinds are put back in order.
    found = list(_right_to_left_lines(characters, mixed, with_type))
    if spans:
        words = find_words(characters, spans, with_type)
        first = _first_words(characters, words)
        lines = _lines(characters, words, first, with_type)
        found += zip(words.start[first].tolist(), lines, strict=True)
    found.sort(key=itemgetter(0))
    numbers = characters.pages[[position for position, _ in found]].tolist()
    return zip(numbers, map(itemgetter(1), found), strict=True)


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
    lengths = np.array(list(map(len, texts)))
    end = (lengths + 1).cumsum() - 1
    words = Words(
        " ".join(texts),
        end - lengths,
        end,
        np.array(left),
        np.array(right),
        np.array(y),
        np.array(position),
        np.zeros(len(texts), bool),
        line,
        size,
        turn.astype(int),
    )
    lines = _lines(characters, words, np.flatnonzero(run_starts(line)), with_type)
    return (
        (start, Line(line.words, line.y, line.size, line.turn, line.bold, is_from_right))
        for start, line, is_from_right in zip(starts, lines, from_right, strict=True)
    )


def _first_words(characters: Characters, words: Words) -> Integers:
    """Of each line. PDFium runs different baselines together, and a drop cap stands by itself."""
    opens = run_starts(words.line)
    opens[1:] |= abs(words.y[1:] - words.y[:-1]) > words.size[1:] * 0.9
    is_short = words.end - words.start <= _LONGEST_CAPITAL
    for index in np.flatnonzero((opens & is_short)[:-1] & ~opens[1:]).tolist():
        while index + 1 < len(opens) and not opens[index + 1]:
            if not CAPITAL.fullmatch(words.text, words.start[index], words.end[index]):
                break
            position, following = words.position[index : index + 2].tolist()
            if not is_drop_cap(characters, position, following, words.size[index]):
                break
            index += 1
            opens[index] = True
    return np.flatnonzero(opens)


def _lines(characters: Characters, words: Words, first: Integers, with_type: bool) -> list[Line]:
    """A line from each of the `first` words to the next."""
    counts = np.append(first[1:], len(words.start)) - first
    last, line = first + counts - 1, np.arange(len(first)).repeat(counts)
    if with_type:
        sizes = characters.types_at(words.position)[0]
        words = words._replace(is_mark=words.is_mark | _stands_raised(sizes, words.y, first, line))
    y, size, bold = _line_faces(characters, words, first, line)
    left, right = words.left[first], words.right[last]
    facts = (counts, left, right, words.right[first] - left, y, size, words.turn[first], bold)
    texts = _texts(words, first, last, line)
    lines: list[Line] = list(
        map(_PageLine, repeat(words), first.tolist(), texts, *(f.tolist() for f in facts))
    )
    is_wide = words.left[1:] - words.right[:-1] > size[line[1:]] * WIDE_GAP
    after_gap = np.flatnonzero(is_wide & (line[1:] == line[:-1])) + 1
    owners = line[after_gap]
    gaps = zip(owners.tolist(), (after_gap - first[owners]).tolist(), strict=True)
    for owner, own in groupby(gaps, itemgetter(0)):
        lines[owner].starts = (0, *map(itemgetter(1), own))
    if with_type:
        pieces = chain.from_iterable(text.split(" ") for text in texts)
        columns = words.left.tolist(), words.right.tolist(), words.is_mark.tolist()
        fonts = characters.fonts(words.position)
        typed = map(Word, pieces, *columns, fonts, sizes.tolist())
        for each in lines:
            each.words = list(islice(typed, each.word_count))
    return lines


def _texts(words: Words, first: Integers, last: Integers, line: Integers) -> list[str]:
    """Each line's words with one space between them, which is how most stand in the page's text."""
    text, start, end = words[:3]
    texts = [text[a:b] for a, b in zip(start[first].tolist(), end[last].tolist(), strict=True)]
    is_irregular = (start[1:] - end[:-1] != 1) & (line[1:] == line[:-1])
    for index in set(line[1:][is_irregular].tolist()):
        own = slice(first[index], last[index] + 1)
        spans = zip(start[own].tolist(), end[own].tolist(), strict=True)
        texts[index] = " ".join([text[a:b] for a, b in spans])
    return texts


def _stands_raised(sizes: Floats, y: Floats, first: Integers, line: Integers) -> Mask:
    """Which words are marks that stand between spaces."""
    largest = np.maximum.reduceat(sizes, first)[line]
    baseline = np.maximum.reduceat(np.where(sizes == largest, y, -np.inf), first)[line]
    return (sizes < 0.9 * largest) & (baseline - y > RAISED * largest)


def _line_faces(
    characters: Characters, words: Words, first: Integers, line: Integers
) -> tuple[Floats, Floats, Mask]:
    """Each line's baseline, size and boldness. Marks count only on a line of nothing else."""
    counted = np.flatnonzero(~words.is_mark | np.logical_and.reduceat(words.is_mark, first)[line])
    first = np.flatnonzero(run_starts(line[counted]))
    counts = np.append(first[1:], len(counted)) - first
    longest = first_largest((words.end - words.start)[counted], first)
    position = words.position[counted]
    # The median of three: a formula or a dropped capital is not the size of its line.
    samples = np.where(counts > 2, (longest, first, first + counts // 2), longest)
    sizes = characters.types_at(position[samples.ravel()])[0]
    bold = np.ones(len(first), bool)
    for sample in (first + counts - 1, first, longest):
        bold[bold] = list(map(is_bold, characters.fonts(position[sample[bold]])))
    return words.y[counted[longest]], np.sort(sizes.reshape(3, -1), 0)[1], bold
