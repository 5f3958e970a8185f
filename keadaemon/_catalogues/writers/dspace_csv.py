"""Writes CSV for DSpace's batch editor.

The editor makes each cell the whole content of its field in its language, and leaves alone the
columns that are missing. So a column is written only if it is ours, or if every row's record says
what it held.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from keadaemon._catalogues.qualified_fields import REVIEWED, UNREVIEWED, parse_field
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.work import Work

Cells = dict[str, list[str]]

_PHRASES = "dc.subject[{}]"
_URIS = "dc.subject.other[{}]"


def has_item(work: Work) -> bool:
    """Only an item that DSpace has exported can be changed."""
    return bool((record := work.own_record("dspace-csv")) and record.key)


def write(works: Sequence[Work]) -> Iterator[str]:
    items = {w.record.key: (w, _cells(w.record)) for w in works if w.record and has_item(w)}
    held = [cells for _, cells in items.values()]
    shared = (
        [h for h in held[0] if _is_plain(h) and all(h in cells for cells in held)] if held else []
    )
    # A row without values goes to the column that the repository uses most.
    shared.sort(key=lambda heading: -sum(bool(cells[heading]) for cells in held))
    rows = {key: _changed(work, cells, shared) for key, (work, cells) in items.items()}
    ours = dict.fromkeys(heading for row in rows.values() for heading in row if row[heading])
    # Phrases that are no longer suggested are taken out again, even if a column is left empty.
    stale = (h for cells in held for h in cells if cells[h] and parse_field(h).is_unreviewed)
    headings = [*dict.fromkeys([*shared, *sorted([*ours, *stale])])] or [
        _PHRASES.format(UNREVIEWED)
    ]
    return _table(headings, rows.items())


def write_whole(works: Sequence[Work]) -> Iterator[str]:
    """Every column, and the names of the files. This is not for DSpace."""
    rows = [(w.record.key, _cells(w.record) | {"filename": [*w.files]}) for w in works if w.record]
    return _table([*dict.fromkeys(heading for _, cells in rows for heading in cells)], rows)


def _cells(record: Record) -> Cells:
    cells: Cells = {}
    for heading, value in record.fields:
        cells.setdefault(heading, []).extend([value] if value else [])
    return cells


def _is_plain(heading: str) -> bool:
    field = parse_field(heading)
    return field[:2] == ("dc", "subject") and field.language != REVIEWED and not field.is_unreviewed


def _changed(work: Work, held: Cells, shared: list[str]) -> Cells:
    own_phrases, own_uris = _PHRASES.format(REVIEWED), _URIS.format(REVIEWED)
    row = {heading: [*held.get(heading, ())] for heading in (*shared, own_phrases, own_uris)}
    target = max(shared, key=lambda heading: bool(row[heading]), default=own_phrases)
    row[target] += map(_value, work.added)
    known = work.record.subjects if work.record else ()
    row[own_uris] += [_value(subject.uri) for subject in work.subjects if subject.uri not in known]
    row[_PHRASES.format(UNREVIEWED)] = [_value(phrase) for phrase in work.unreviewed]
    row[_URIS.format(UNREVIEWED)] = [_value(subject.uri) for subject in work.suggested]
    return row


def _value(text: str) -> str:
    """DSpace has no way to escape the signs that part values, or a value from its authority."""
    return re.sub(r"([|:])(?=\1)", r"\1 ", text).strip("| ")


def _table(headings: list[str], rows: Iterable[tuple[str, Cells]]) -> Iterator[str]:
    yield _line(["id", *headings])
    for key, cells in rows:
        yield _line([key, *("||".join(cells.get(heading, ())) for heading in headings)])


def _line(cells: list[str]) -> str:
    # A spreadsheet would run a cell that starts like a formula. An apostrophe before it would end
    # up in the repository, but DSpace passes over an empty value.
    guarded = ("||" * cell.lstrip().startswith(tuple("=+-@＝＋－＠")) + cell for cell in cells)
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(guarded)
    return line.getvalue()
