"""The numbers in the margin of a manuscript's lines."""

from itertools import pairwise

from keadaemon._reading.formats.pdf.lines import Line, Word

# For a count of every line, and of every fifth or tenth.
_FEWEST = {1: 8, 5: 4, 10: 4}


def without_line_numbers(pages: list[list[Line]]) -> list[list[Line]]:
    kept = []
    is_numbered = False
    for page in pages:
        numbers = [word for end in (0, -1) for word in _margin_numbers(page, end, is_numbered)]
        is_numbered = is_numbered or bool(numbers)
        kept.append(_without(page, numbers) if numbers else page)
    return kept


def _without(page: list[Line], numbers: list[Word]) -> list[Line]:
    doomed = set(map(id, numbers))
    lines = (line._replace(words=[w for w in line.words if id(w) not in doomed]) for line in page)
    return [line for line in lines if line.words]


def _is_number(word: Word) -> bool:
    return word.text.isdecimal() and len(word.text) <= 5


def _margin_numbers(page: list[Line], end: int, is_expected: bool) -> list[Word]:
    """Numbers that count steadily down the page, outside its text, at one end of the lines."""
    found = [(line.y, line.words[end]) for line in page if _is_number(line.words[end])]
    if len(found) < 2:
        return []
    text = [line for line in _without(page, [word for _, word in found]) if len(line.words) > 1]
    if not text:
        return []
    # Not the very outermost line: a running head or a stamp may reach into the margin.
    if end:
        edge = sorted(line.right for line in text)[-1 - len(text) // 10]
        found = [(y, word) for y, word in found if word.left > edge]
    else:
        edge = sorted(line.left for line in text)[len(text) // 10]
        found = [(y, word) for y, word in found if word.right < edge]
    found.sort()
    for step, fewest in _FEWEST.items():
        pairs = [(a, b) for a, b in pairwise(found) if int(b[1].text) - int(a[1].text) == step]
        if len(pairs) + 1 < max(2 if is_expected else fewest, 0.7 * len(found)):
            continue
        beside = [line for line in text if pairs[0][0][0] - 1 <= line.y <= pairs[-1][1][0] + 1]
        if is_expected or _is_running_text(beside, len(text), (len(pairs) + 1) * step):
            return [word for pair in pairs for _, word in pair]
    return []


def _is_running_text(beside: list[Line], on_page: int, counted: int) -> bool:
    """Not a table with numbered rows, nor references, which take a few lines to each number."""
    words = [word.text for line in beside for word in line.words]
    rows = len({round(line.y) for line in beside})
    fills_page = len(beside) >= 0.4 * on_page and counted >= 0.6 * rows
    return fills_page and sum(word[0].isalpha() for word in words) > max(4 * rows, 0.7 * len(words))
