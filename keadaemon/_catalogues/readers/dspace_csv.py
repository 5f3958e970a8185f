"""Reads the CSV of DSpace's metadata export, as DSpace or a spreadsheet saved it."""

import csv
import io
from collections.abc import Iterator
from functools import partial
from itertools import islice

from keadaemon._catalogues.qualified_fields import make_record, parse_field
from keadaemon._catalogues.readers.items import FaultError, Item
from keadaemon._catalogues.record import MAX_CATALOGUE_BYTES, Record
from keadaemon._reading import NotADocumentError

_MOST_ROWS_ABOVE = 10


def read(name: str, text: str) -> Iterator[Item | FaultError]:
    csv.field_size_limit(MAX_CATALOGUE_BYTES)
    above, separator = _find_heading(text)
    stream = io.StringIO(text)
    rows = csv.reader(
        islice(stream, above, None), delimiter=separator, skipinitialspace=True, strict=True
    )
    headings: list[str] = []
    while True:
        line = above + rows.line_num + 1
        try:
            cells = next(rows)
        except StopIteration:
            return
        except csv.Error:
            is_cut = stream.tell() == len(text)
            cause = "the file ends within a row, or " * is_cut + "a quotation mark is not closed"
            raise FaultError(line, cause) from None
        cells = [cell.strip() for cell in cells]
        if not headings:
            headings = cells
        elif any(cells) and cells != headings:
            is_unfinished = stream.tell() == len(text) and not text.endswith("\n")
            yield _item(line, headings, cells, is_unfinished)


def _find_heading(text: str) -> tuple[int, str]:
    """How many lines stand above the heading, and what separates its cells."""
    for number, line in enumerate(text[:65_536].split("\n")[: _MOST_ROWS_ABOVE + 1]):
        separator = max(",;\t", key=line.count)
        cells = next(csv.reader([line], delimiter=separator), [])
        if any(parse_field(cell.strip('" ')).schema in ("dc", "dcterms") for cell in cells):
            return number, separator
    raise NotADocumentError("not a catalogue: no column has a name such as dc.title")


def _item(
    line: int, headings: list[str], cells: list[str], is_unfinished: bool
) -> Item | FaultError:
    if any(cells[len(headings) :]):
        cause = f"the row has {len(cells)} cells for {len(headings)} columns; quote its text"
        return FaultError(line, cause)
    # DSpace writes every cell. Some spreadsheets leave out the empty ones at the end of a row.
    if is_unfinished and len(cells) < len(headings) and headings[len(cells)]:
        return FaultError(line, "the file ends within a row")
    cells += [""] * (len(headings) - len(cells))
    return Item(line, "\0".join(headings + cells), partial(_record, headings, cells))


def _record(headings: list[str], cells: list[str]) -> Record:
    key, fields = "", []
    for heading, cell in zip(headings, cells, strict=False):
        parts = [part for part in map(str.strip, cell.split("||")) if part]
        if heading.lower() == "id":
            key = cell.removeprefix("+")  # which asks DSpace for a new item
        elif parts and heading:
            fields += [(heading, part) for part in parts]
        elif parse_field(heading).is_subject:
            # An export may write to a column only if it knows what the column held.
            fields.append((heading, ""))
    return make_record("dspace-csv", key, fields)
