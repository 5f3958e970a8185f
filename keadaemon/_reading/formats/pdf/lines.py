"""The lines of a PDF page, with their places on it."""

import re
from collections import Counter
from itertools import groupby, pairwise
from typing import NamedTuple

import pypdfium2

from keadaemon._reading.formats.pdf import right_to_left
from keadaemon._reading.formats.pdf.accents import place_accents
from keadaemon._reading.formats.pdf.characters import Characters
from keadaemon._reading.formats.pdf.spacing import close_letter_spacing, rejoin_lines
from keadaemon._reading.text.superscripts import begins_word, ends_word

# PDFium marks a hyphen at a line end with one of these, and leaves the line end out.
# After a space, the first is a symbol whose font does not say what it means.
_LINE = re.compile(r"(?:[^\r\n\x02\ufffe]++|(?<= )\x02)++[\x02\ufffe]?")
CAPITAL = re.compile(r"[\"'“‘«¿¡]?[A-ZÀ-ÞΑ-ΩА-Я]['’]?")
# A drop cap is at least this many times as large as the text beside it.
DROP_CAP_SIZE = 1.7
_MAY_HIDE_MARK = re.compile(r"[^\W\d_][.,]?[\d*∗†‡]")
_LONGEST_WORD = 100
_WORD = re.compile(r"[^ ]++")
# How far above the baseline a superscript stands at least, as a share of the size of the type.
_RAISED = 0.18
# By the font's name: PDFium's figure for weight is a guess from the width of stems.
_BOLD = re.compile(r"Bold|Black|Demi|-Medi\b|CMBX|SFBX")


class Word(NamedTuple):
    text: str
    left: float
    right: float
    # A superscript that is no part of a word: the mark of a footnote, citation or affiliation.
    is_mark: bool = False
    # The font's name and the size of the type are known on the first pages only.
    font: str = ""
    size: float = 0.0

    @property
    def bold(self) -> bool:
        return bool(_BOLD.search(self.font))


class Line(NamedTuple):
    words: list[Word]
    # In points, in the direction of reading: `y` grows down the page.
    y: float
    size: float
    # Quarter turns from upright, or -1 for slanted text such as a watermark.
    turn: int
    bold: bool
    # The words are listed from the left even so. The text is in the order of reading.
    is_right_to_left: bool = False

    @property
    def text(self) -> str:
        words = [word.text for word in self.words]
        return " ".join(right_to_left.in_logical_order(words) if self.is_right_to_left else words)

    @property
    def font(self) -> str:
        """That of the longest word. It is known on the first pages only."""
        return max(self.words, key=lambda word: len(word.text)).font

    @property
    def left(self) -> float:
        return self.words[0].left

    @property
    def right(self) -> float:
        return self.words[-1].right


# A word, its baseline, and the position of a character that shows its type.
_Placed = tuple[Word, float, int]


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


def usual_turn(lines: list[Line]) -> int:
    """The way that most words run."""
    turns: Counter[int] = Counter()
    for line in lines:
        turns[line.turn] += len(line.words)
    return turns.most_common(1)[0][0] if turns else 0


def dominant_size(lines: list[Line]) -> float:
    """The size of the type that most words are set in."""
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[line.size] += len(line.words)
    return sizes.most_common(1)[0][0]


def starts_after_gaps(line: Line) -> list[int]:
    """The indexes of the words that follow a gap wider than any ordinary space."""
    gaps = enumerate(pairwise(line.words), 1)
    return [0, *(index for index, (a, b) in gaps if b.left - a.right > line.size * 0.8)]


def cut_at(line: Line, gutter: float) -> list[Line]:
    if line.left < gutter < line.right:
        for index in starts_after_gaps(line)[1:]:
            if line.words[index - 1].left < gutter <= line.words[index].left:
                before, after = line.words[:index], line.words[index:]
                return [line._replace(words=before), line._replace(words=after)]
    return [line]


def _read(page: pypdfium2.PdfPage, rotation: int, with_type: bool) -> list[Line]:
    text_page = page.get_textpage()
    try:
        characters = Characters(text_page)
        rejoin_lines(characters, rotation // 90)
        place_accents(characters)
        close_letter_spacing(characters)
        text = characters.text
        read_span = _mixed_lines if right_to_left.LETTER.search(text) else _lines
        return [
            line for span in _LINE.finditer(text) for line in read_span(characters, span, with_type)
        ]
    finally:
        text_page.close()


def _mixed_lines(characters: Characters, span: re.Match[str], with_type: bool) -> list[Line]:
    """For a page that has right-to-left text."""
    if not right_to_left.LETTER.search(span[0]):
        return _lines(characters, span, with_type)
    lines = []
    for row, from_right in right_to_left.rows(characters, *span.span()):
        turn = characters.type_at(row[0].position)[1]
        placed = [(Word(w.text, w.left, w.right), w.y, w.position) for w in row]
        line = _line(characters, placed, turn, with_type)
        lines.append(line._replace(is_right_to_left=from_right))
    return lines


def _lines(characters: Characters, span: re.Match[str], with_type: bool) -> list[Line]:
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
    placed: list[_Placed] = []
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


def _is_drop_cap(characters: Characters, position: int, following: int, line_size: float) -> bool:
    size = characters.type_at(position)[0] / DROP_CAP_SIZE
    return size >= line_size and size >= characters.type_at(following)[0]


def _rows(characters: Characters, placed: list[_Placed], size: float) -> list[list[_Placed]]:
    rows = [[placed[0]]]
    for (word, y, position), entry in pairwise(placed):
        is_capital = len(rows[-1]) == 1 and CAPITAL.fullmatch(word.text)
        is_drop_cap = is_capital and _is_drop_cap(characters, position, entry[2], size)
        if is_drop_cap or abs(entry[1] - y) > size * 0.9:
            rows.append([])
        rows[-1].append(entry)
    return rows


def _part_marks(characters: Characters, text: str, start: int, turn: int) -> list[_Placed]:
    """Cut what stands between two spaces into words and the marks that are glued to them."""
    places = [characters.origin(start + offset, turn) for offset in range(len(text))]
    sizes = [characters.type_at(start + offset)[0] for offset in range(len(text))]
    # Subscripts are smaller than the letters on the baseline, and so are superscripts.
    base = max(range(len(text)), key=lambda offset: (sizes[offset], places[offset][1]))
    y, size = places[base][1], sizes[base]

    def is_raised(offset: int) -> bool:
        lift = (y - places[offset][1]) / size
        return _RAISED <= lift < 0.9 and (sizes[offset] < 0.95 * size or not text[offset].isalpha())

    words: list[_Placed] = []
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


def _with_type(characters: Characters, row: list[_Placed]) -> list[_Placed]:
    """Add each word's type, and tell the marks that stand between spaces."""
    sizes = [characters.type_at(position)[0] for _, _, position in row]
    largest, baseline = max(zip(sizes, (y for _, y, _ in row), strict=True))
    typed = []
    for (word, y, position), size in zip(row, sizes, strict=True):
        is_mark = word.is_mark or (size < 0.9 * largest and baseline - y > _RAISED * largest)
        typed.append((Word(*word[:3], is_mark, characters.font(position), size), y, position))
    return typed


def _line(characters: Characters, row: list[_Placed], turn: int, with_type: bool) -> Line:
    row = _with_type(characters, row) if with_type else row
    words = [entry[0] for entry in row]
    row = [entry for entry in row if not entry[0].is_mark] or row
    _, y, longest = max(row, key=lambda entry: len(entry[0].text))
    # The median of three: a formula or a dropped capital is not the size of its line.
    others = (row[0][2], row[len(row) // 2][2]) if len(row) > 2 else ()
    sizes = sorted(characters.type_at(position)[0] for position in (longest, *others))
    bold = all(_BOLD.search(characters.font(at)) for at in (row[-1][2], row[0][2], longest))
    return Line(words, y, sizes[len(sizes) // 2], turn, bold)
