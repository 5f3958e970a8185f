"""The lines of a keyword list. They are short and have no full stops, so the usual signs of a
paragraph's end mislead, and only their places show where the list ends."""

import re
from collections.abc import Iterator
from itertools import pairwise

from keadaemon._reading.formats.pdf.lines import Line, Word
from keadaemon._reading.metadata.keyword_headings import heading_at

_MOST_LINES = 25
# What a raised dot becomes in fonts that do not say what their symbols mean.
_UNNAMED_SYMBOL = re.compile("[\x00-\x1f\x80-\x9f\ue000-\uf8ff\ufffdÆÁá]")
_SEPARATOR = re.compile(r"[,;·•∙⋅|]| [.–](?: |$)")


def lay_out_keywords(lines: list[Line], leading: float) -> tuple[list[Line], dict[int, str]]:
    """The lines with plain separators, and what comes before those in and around each list."""
    lines = list(lines)
    joints: dict[int, str] = {}
    for start, line in enumerate(lines):
        if line.text[0].islower() or joints.get(start, "\n\n") != "\n\n":
            continue
        heading = heading_at(line.text)
        if heading is None:
            continue
        is_alone = heading.end() == len(line.text)
        first = start + is_alone
        block = _with_plain_separators(
            lines[first : first + _MOST_LINES], 0 if is_alone else len(heading[0].split())
        )
        if not block or not (is_alone or heading[1] not in ("", ".") or _is_listing(block[0])):
            continue
        if start and not lines[start - 1].text.endswith("-"):
            joints[start] = "\n\n"
        found = list(_joints(block, leading))
        joints.update(enumerate(found, first + 1))
        length = 1 + len(found) - found.count("\n\n")
        lines[first : first + length] = block[:length]
    return lines, joints


def _is_listing(line: Line) -> bool:
    return bool(_SEPARATOR.search(line.text))


def _with_plain_separators(block: list[Line], heading_words: int) -> list[Line]:
    """Spell out symbols and wide gaps that part the phrases, unless punctuation does."""
    if not block or _is_listing(block[0]):
        return block
    plain = []
    for index, line in enumerate(block):
        words = [
            w._replace(text="·") if _UNNAMED_SYMBOL.fullmatch(w.text) else w for w in line.words
        ]
        plain.append(line.with_words(_gaps_marked(words, line.size, 0 if index else heading_words)))
    return plain if _is_listing(plain[0]) else block


def _gaps_marked(words: list[Word], size: float, heading_words: int) -> list[Word]:
    gaps = [(b.left - a.right) / size for a, b in pairwise(words[heading_words:])]
    # In a justified line every gap is wide.
    if not gaps or min(gaps) > 0.55 or any(word.text == "·" for word in words):
        return words
    marked = words[: heading_words + 1]
    for gap, word in zip(gaps, words[heading_words + 1 :], strict=True):
        if gap > max(0.75, min(gaps) + 0.6):
            marked.append(Word("·", marked[-1].right, word.left))
        marked.append(word)
    return marked


def _joints(block: list[Line], leading: float) -> Iterator[str]:
    """Ends with a blank line where the list surely ends, and with none where that is open."""
    is_running = _is_listing(block[0])
    widest_step = leading + 0.45
    for line, following in pairwise(block):
        step, last = (following.y - line.y) / line.size, line.text[-1]
        is_below = step > 0.5 and following.left < line.right and following.right > line.left
        is_open = last in ",;·•-" or (is_running and following.text[0].islower())
        if (
            abs(step) <= 0.5
            and following.left > line.left
            and following.left - line.right < 2 * line.size
        ):
            yield " "
            continue
        if is_open and not is_below:
            return
        if not is_below or abs(following.size - line.size) > 0.07 * line.size:
            yield "\n\n"
            return
        if step > widest_step or (following.bold and not line.bold) or heading_at(following.text):
            if not is_open:
                yield "\n\n"
            return
        if is_running and not is_open and (last == "." or not _is_listing(following)):
            return
        widest_step = step + 0.2
        indent = (following.left - block[0].left) / line.size
        is_wrapped = not is_running and last != "-" and 0.4 < indent < 2.5
        yield " " if is_wrapped else "\n"
