"""The numbers in the margin of a manuscript's lines."""

from itertools import pairwise
from typing import NamedTuple

from keadaemon._reading.formats.pdf.lines import Line, Word

# For a count of every line, and of every fifth or tenth.
_FEWEST = {1: 8, 5: 4, 10: 4}
_MOST_COLUMNS = 3
_MOST_FIGURES = 5
# In points: how nearly the numbers of two pages must stand in the same place.
_PLACE = 6


class _Column(NamedTuple):
    # Each with its baseline.
    numbers: list[tuple[float, Word]]
    text: list[Line]


def without_line_numbers(pages: list[list[Line]]) -> list[list[Line]]:
    # A submission system puts its own numbers beside the author's.
    for _ in range(2):
        columns = [_margin_columns(page) for page in pages]
        found = [_numbers(page, set()) for page in columns]
        # A title page or a last page has too little text to show it, but the others show where.
        places = {
            round(word.left / _PLACE) + d for page in found for word in page for d in (-1, 0, 1)
        }
        if not places:
            break
        numbers = (_numbers(page, places) for page in columns)
        pages = [_without(page, words) for page, words in zip(pages, numbers, strict=True)]
    return pages


def _without(page: list[Line], numbers: list[Word]) -> list[Line]:
    dropped = set(map(id, numbers))
    lines = []
    for line in page:
        if not dropped or not _may_have_number(line):
            lines.append(line)
        elif words := [word for word in line.words if id(word) not in dropped]:
            lines.append(line.with_words(words))
    return lines


def _may_have_number(line: Line) -> bool:
    return line.text[0].isdecimal() or line.text[-1].isdecimal() or line.is_right_to_left


def _is_number(word: Word) -> bool:
    return word.text.isdecimal() and len(word.text) <= _MOST_FIGURES


def _may_count(lines: list[Line]) -> bool:
    """Whether any two numbers at the ends of these lines are a step apart."""
    if any(line.is_right_to_left for line in lines):
        return True
    ends = [line.text.partition(" ")[0] for line in lines]
    ends += [line.text.rpartition(" ")[2] for line in lines]
    values = {int(end) for end in ends if end.isdecimal() and len(end) <= _MOST_FIGURES}
    return any(value + step in values for value in values for step in _FEWEST)


def _margin_columns(page: list[Line]) -> list[_Column]:
    """Numbers that stand one under another at either end of the lines, outside the text."""
    numbered = list(filter(_may_have_number, page))
    if not _may_count(numbered):
        return []
    ends = {
        id(w): (line.y, w)
        for line in numbered
        for w in (line.words[0], line.words[-1])
        if _is_number(w)
    }
    if len(ends) < 2:
        return []
    text = [
        line for line in _without(page, [word for _, word in ends.values()]) if line.word_count > 1
    ]
    if not text:
        return []
    # Not the very outermost line: a running head or a stamp may reach into the margin.
    left = sorted(line.left for line in text)[len(text) // 10]
    right = sorted(line.right for line in text)[-1 - len(text) // 10]
    columns: list[_Column] = []
    for y, word in sorted(ends.values(), key=lambda entry: entry[1].left):
        if word.right < left or word.left > right:
            if not columns or word.left > columns[-1].numbers[-1][1].right:
                columns.append(_Column([], text))
            columns[-1].numbers.append((y, word))
    return columns[:_MOST_COLUMNS] + columns[_MOST_COLUMNS:][-_MOST_COLUMNS:]


def _numbers(columns: list[_Column], known_places: set[int]) -> list[Word]:
    """Those that count steadily down the page."""
    found = []
    for numbers, text in columns:
        is_known = round(numbers[0][1].left / _PLACE) in known_places
        for step, fewest in _FEWEST.items():
            neighbours = pairwise(sorted(numbers))
            pairs = [(a, b) for a, b in neighbours if int(b[1].text) - int(a[1].text) == step]
            if len(pairs) + 1 < max(2 if is_known else fewest, 0.7 * len(numbers)):
                continue
            beside = [line for line in text if pairs[0][0][0] - 1 <= line.y <= pairs[-1][1][0] + 1]
            if is_known or _is_running_text(beside, len(text), (len(pairs) + 1) * step):
                found += [word for pair in pairs for _, word in pair]
    return found


def _is_running_text(beside: list[Line], on_page: int, counted: int) -> bool:
    """Not a table with numbered rows, nor references, which take a few lines to each number."""
    words = [word.text for line in beside for word in line.words]
    rows = len({round(line.y) for line in beside})
    fills_page = len(beside) >= 0.4 * on_page and counted >= 0.6 * rows
    return fills_page and sum(word[0].isalpha() for word in words) > max(4 * rows, 0.7 * len(words))
