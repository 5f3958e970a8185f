"""Sizes of type from the widths of words, for bitmap fonts, which do not state their size."""

from statistics import median

from keadaemon._reading.formats.pdf.lines import Line

# No text is set smaller than this, in points.
LEAST_STATED_SIZE = 3
# Widths in a roman type, as shares of its size.
_WIDTHS = dict.fromkeys("fijlrt.,:;'()-I", 0.33) | dict.fromkeys("mwMW", 0.82)
_CAPITAL, _OTHER = 0.72, 0.5
# The estimate for one type varies by this share from line to line.
_SPREAD = 0.09


def with_estimated_sizes(pages: list[list[Line]]) -> tuple[list[list[Line]], float]:
    """The pages with a size for each line, and the size of the body."""
    estimates = [[_estimate(line) for line in page] for page in pages]
    body_size = median([size for page in estimates for size in page if size] or [10.0])
    resized = []
    for page, sizes in zip(pages, estimates, strict=True):
        lines, previous = [], body_size
        for line, estimate in zip(page, sizes, strict=True):
            size = estimate or previous
            near = (known for known in (body_size, previous) if abs(size / known - 1) < _SPREAD)
            previous = size = next(near, size)
            words = [word._replace(right=word.right + size / 2, size=size) for word in line.words]
            lines.append(line.with_words(words, size))
        resized.append(lines)
    return resized, body_size


def _estimate(line: Line) -> float:
    """With no size to go by, a word's right edge is where its last letter starts."""
    words = [word for word in line.words if len(word.text) > 2 and word.text.isalpha()]
    letters = "".join(word.text[:-1] for word in words)
    width = sum(_WIDTHS.get(c, _CAPITAL if c.isupper() else _OTHER) for c in letters)
    size = sum(word.right - word.left for word in words) / width if width else 0.0
    return size if size >= LEAST_STATED_SIZE else 0.0
