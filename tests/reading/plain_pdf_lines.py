"""A plain, slow way to find a PDF page's lines, a word at a time, to hold the arrays against."""

import re
from itertools import groupby, pairwise

from keadaemon._reading.formats.pdf.lines import CAPITAL, DROP_CAP_SIZE, Line, Word, is_bold
from keadaemon._reading.text.superscripts import begins_word, ends_word

_LINE = re.compile(r"(?:[^\r\n\x02\ufffe]++|(?<= )\x02)++[\x02\ufffe]?")
_MAY_HIDE_MARK = re.compile(r"[^\W\d_][.,]?[\d*∗†‡]")
_WORD = re.compile(r"[^ ]++")
_LONGEST_WORD = 100
_RAISED = 0.18


def plain_lines(characters, with_type):
    spans = _LINE.finditer(characters.text)
    return [line for span in spans for line in _lines(characters, span, with_type)]


def _lines(characters, span, with_type):
    """One line as a rule; more where PDFium has run different baselines together."""
    matches = list(_WORD.finditer(characters.text, *span.span()))
    if not matches:
        return []
    longest = max(matches, key=lambda match: len(match[0]))
    # Its first character may be a drop cap, and either end a superscript.
    middle = (longest.start() + longest.end()) // 2
    size, turn = max(map(characters.type_at, {min(longest.start() + 1, middle), middle}))
    origin = characters.origin
    start, end = matches[0].span()
    capital = CAPITAL.match(characters.text, start, end - 1)
    # PDFium glues a drop cap to whichever line was drawn after it.
    if capital and _is_drop_cap(characters, start, capital.end(), size):
        matches[:1] = capital, *_WORD.finditer(characters.text, capital.end(), end)
    placed = []
    for match in matches:
        text, start = match[0], match.start()
        if text[-1] in "\x02\ufffe" and text != "\x02":
            text = text[:-1] + "-"
        left, y = last, last_y = origin(start, turn)
        # Punctuation after a superscript is back on the baseline.
        inner = len(text.rstrip(",.;:)")) or 1
        if inner > 1:
            last, last_y = origin(start + inner - 1, turn)
        is_uneven = abs(last_y - y) >= size * _RAISED or (with_type and _MAY_HIDE_MARK.search(text))
        if last_y - y > size * 0.9 and text.isdecimal():
            # It also takes a column of one-figure numbers for a word that is written downwards.
            for position, figure in enumerate(text, start):
                x, y = origin(position, turn)
                placed.append((Word(figure, x, x + size / 2), y, position))
        elif is_uneven and turn >= 0 and len(text) <= _LONGEST_WORD:
            placed += _part_marks(characters, text, start, turn)
        else:
            right = max(left, last) + size * (0.5 if inner == len(text) else 0.78)
            placed.append((Word(text, left, right), y, start))
    return [_line(characters, row, turn, with_type) for row in _rows(characters, placed, size)]


def _is_drop_cap(characters, position, following, line_size):
    size = characters.type_at(position)[0] / DROP_CAP_SIZE
    return size >= line_size and size >= characters.type_at(following)[0]


def _rows(characters, placed, size):
    rows = [[placed[0]]]
    for (word, y, position), entry in pairwise(placed):
        is_capital = len(rows[-1]) == 1 and CAPITAL.fullmatch(word.text)
        is_drop_cap = is_capital and _is_drop_cap(characters, position, entry[2], size)
        if is_drop_cap or abs(entry[1] - y) > size * 0.9:
            rows.append([])
        rows[-1].append(entry)
    return rows


def _part_marks(characters, text, start, turn):
    """Cut what stands between two spaces into words and the marks that are glued to them."""
    places = [characters.origin(start + offset, turn) for offset in range(len(text))]
    sizes = [characters.type_at(start + offset)[0] for offset in range(len(text))]
    # Subscripts are smaller than the letters on the baseline, and so are superscripts.
    base = max(range(len(text)), key=lambda offset: (sizes[offset], places[offset][1]))
    y, size = places[base][1], sizes[base]

    def is_raised(offset):
        lift = (y - places[offset][1]) / size
        return _RAISED <= lift < 0.9 and (sizes[offset] < 0.95 * size or not text[offset].isalpha())

    words = []
    for raised, run in groupby(range(len(text)), is_raised):
        offsets = list(run)
        first, end = offsets[0], offsets[-1] + 1
        piece, right = text[first:end], places[end - 1][0] + sizes[end - 1] / 2
        before = words[-1][0].text if words else ""
        is_mark = raised and not (
            ends_word(before, piece) if before else begins_word(piece, text[end:])
        )
        if words and not is_mark and not words[-1][0].is_mark:
            words[-1] = (words[-1][0]._replace(text=before + piece, right=right), y, start + base)
        else:
            position = start + (base if first <= base < end else first)
            words.append((Word(piece, places[first][0], right, is_mark), y, position))
    return words


def _with_type(characters, row):
    """Add each word's type, and tell the marks that stand between spaces."""
    sizes = [characters.type_at(position)[0] for _, _, position in row]
    largest, baseline = max(zip(sizes, (y for _, y, _ in row), strict=True))
    typed = []
    for (word, y, position), size in zip(row, sizes, strict=True):
        is_mark = word.is_mark or (size < 0.9 * largest and baseline - y > _RAISED * largest)
        typed.append((Word(*word[:3], is_mark, characters.font(position), size), y, position))
    return typed


def _line(characters, row, turn, with_type):
    row = _with_type(characters, row) if with_type else row
    words = [entry[0] for entry in row]
    row = [entry for entry in row if not entry[0].is_mark] or row
    _, y, longest = max(row, key=lambda entry: len(entry[0].text))
    # The median of three: a formula or a dropped capital is not the size of its line.
    others = (row[0][2], row[len(row) // 2][2]) if len(row) > 2 else ()
    sizes = sorted(characters.type_at(position)[0] for position in (longest, *others))
    bold = all(is_bold(characters.font(at)) for at in (row[-1][2], row[0][2], longest))
    return Line(words, y, sizes[len(sizes) // 2], turn, bold)
