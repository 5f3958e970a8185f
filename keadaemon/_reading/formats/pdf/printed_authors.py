"""The authors on a front page, by where names stand and what type they are in."""

from keadaemon._reading.formats.pdf.blocks import Block, Row
from keadaemon._reading.formats.pdf.printed_title import Title, blocks_under
from keadaemon._reading.metadata import authors
from keadaemon._reading.metadata.abstracts import is_abstract_heading
from keadaemon._reading.metadata.front_matter import is_section_heading

_MOST_ROWS = 120
# How many rows of other matter may stand between the title and its authors, but for a cover.
_MOST_BETWEEN = 10


def find_authors(title: Title, blocks: list[Block], body_size: float) -> list[str]:
    is_cover = sum(len(block.text) for block in blocks) < 1200
    text = " ".join(block.text for block in blocks)
    others = [block for block in blocks if block not in title.blocks]
    under = _rows(_head(blocks_under(title.blocks[-1], others, body_size)))
    above = _rows([block for block in others if block.bottom < title.blocks[0].top])
    everything = _rows(others)
    introduced = _introduced(everything if is_cover else above[-4:] + under[:_MOST_BETWEEN])
    # In some journals the authors stand beside the title, or over it.
    beside = _rows(
        [
            block
            for block in others
            if title.blocks[0].top - block.size <= block.top <= title.blocks[-1].bottom
            and block.size > 0.9 * body_size
        ]
    )
    reach = len(under) if is_cover else _MOST_BETWEEN
    on_the_left = [row for row in beside[:1] if row.right < title.blocks[0].left]
    over = [
        row
        for before, row in zip([None, *above], above, strict=False)
        if is_cover or row.size < title.blocks[0].size
        if not (before and _ends_address(before, row))
    ][::-1]
    places = [
        (everything, introduced),
        (beside + under, on_the_left),
        (under, under[:2]),
        (above, over[:1] if is_cover else []),
        (under, under[2:reach]),
        (above, over if is_cover else over[:3]),
        (beside, beside[:1]),
    ]
    for rows, starts in places:
        for row in starts:
            index = rows.index(row)
            if row in introduced or not _has_other_role(row, everything):
                names = _names_from(rows[index:], everything)
                if names and not authors.are_common_words(names[0], text):
                    return names
    return []


def _ends_address(before: Row, row: Row) -> bool:
    return authors.names_institution(before.text) and row.y - before.y < 2 * row.size


def _head(blocks: list[Block]) -> list[Block]:
    """Down to the abstract or the first paragraph."""
    for index, block in enumerate(blocks):
        first = block.rows[0].text
        if is_abstract_heading(first) or is_section_heading(first) or block.is_paragraph:
            beside = [
                b for b in blocks[index + 1 :] if b.right < block.left and b.top < block.bottom
            ]
            # Names may stand beside the abstract, or under a sentence that introduces the article.
            is_short = block.is_paragraph and len(block.rows) < 5
            after = [b for b in blocks[index + 1 : index + 2] if is_short]
            has_names = any(b.names for b in blocks[:index])
            return blocks[:index] + (
                [] if has_names else [b for b in beside[:1] + after if b.names]
            )
    return blocks


def _rows(blocks: list[Block]) -> list[Row]:
    rows = [row for block in blocks for row in block.rows]
    return sorted(rows, key=lambda row: (round(row.y / 4), row.left))[:_MOST_ROWS]


def _introduced(rows: list[Row]) -> list[Row]:
    """Rows that open with "by" or "Author:", or follow one that is nothing else."""
    found = []
    for index, row in enumerate(rows):
        rest = authors.after_lead(row.text)
        if rest is None or (index and _leads_to_other_role(rows[index - 1], row)):
            continue
        near = (r for r in rows[index + 1 : index + 4] if r.overlaps(row) or r.y - row.y < 2)
        found += [row] if rest else list(near)[:1]
    return found


def _leads_to_other_role(before: Row, row: Row) -> bool:
    return (
        authors.names_other_role(before.text)
        and row.y - before.y < 2 * row.size
        and (len(before.words) < 3)
    )


def _has_other_role(row: Row, rows: list[Row]) -> bool:
    """Whether the row names a supervisor or an editor, or stands close after such a label."""
    return authors.names_other_role(row.text[:60]) or any(
        authors.names_other_role(other.text)
        for other in rows
        if len(other.words) < 5
        if (abs(other.y - row.y) < 2 and 0 < row.left - other.right < 10 * row.size)
        or (2 < row.y - other.y < 2.6 * row.size and other.overlaps(row))
    )


def _names_from(rows: list[Row], page: list[Row]) -> list[str]:
    """The names in the first row, and in later rows of the same type."""
    first = rows[0]
    runs = [[first]]
    if not _names(runs[0]) and not any(_names([first, r]) for r in rows[1:2] if _wraps(first, r)):
        return []
    for index, row in enumerate(rows[1:], 1):
        if abs(row.size - first.size) > 0.06 * first.size or row.bold != first.bold:
            continue
        if _has_other_role(row, page):
            break
        if _wraps(runs[-1][-1], row) and _adds_to(runs[-1], row):
            runs[-1].append(row)
        elif _is_more_authors(row, rows[:index], [r for run in runs for r in run]):
            runs.append([row])
    return [name for run in runs for name in _names(run)]


def _wraps(last: Row, row: Row) -> bool:
    is_list = len(last.words) > 4 or last.text.endswith((",", " and", "&"))
    is_next = 0 < row.y - last.y < 2.2 * row.size and last.overlaps(row)
    return is_list and is_next and not authors.is_affiliation(last.text)


def _adds_to(run: list[Row], row: Row) -> bool:
    before, after = _names(run), _names([*run, row])
    return len(after) >= len(before) and after != before


def _names(rows: list[Row]) -> list[str]:
    listed = authors.join_wrapped(row.as_list for row in rows)
    return authors.names_in(listed) or authors.names_in(" ".join(row.text for row in rows))


def _is_more_authors(row: Row, earlier: list[Row], known: list[Row]) -> bool:
    """Addresses may be in the same type as names, but they come close under other lines."""
    first = known[0]
    if row.font != first.font or not (names := _names([row])):
        return False
    if names[0].isupper() != "".join(_names([first])[:1]).isupper():
        return False
    if authors.is_affiliation(row.text) and not authors.is_affiliation(first.text):
        return "@" in row.text
    if abs(row.y - known[-1].y) < 2:
        return True
    if row.y - known[-1].y > 12 * row.size:
        return False
    over = next((r for r in reversed(earlier) if r.y < row.y - 2 and r.overlaps(row)), None)
    if over is None or over in known or over.text.lower() in ("and", "&") or "@" in over.text:
        return True
    is_other_type = over.font != row.font or over.size != row.size
    return is_other_type or row.y - over.y > 1.6 * row.size or row.text.startswith("and ")
