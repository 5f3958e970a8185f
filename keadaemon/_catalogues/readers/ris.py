"""Reads RIS. Every tag is kept, in order, whether or not it is known."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from keadaemon._catalogues.keywords import NOTE_MARK, labels_of, split_values
from keadaemon._catalogues.names import Name, parse_names, printed
from keadaemon._catalogues.readers.items import FaultError, Item, LineCounter
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.values import (
    abstract_of,
    are_dois,
    first_doi,
    first_year,
    one_line,
    paths_of,
)
from keadaemon._reading import NotADocumentError

Fields = Sequence[tuple[str, str]]

# The format has two spaces before the dash and one after. Editors and mail programs lose some.
_DASH = r"(?:[ \t\xa0]{1,4}[-–](?:[ \t\xa0]|$)|  -)"
_TAG = re.compile(rf"(?m)^[ \t]*+([A-Z][A-Z0-9]){_DASH}")
_TITLE = re.compile(rf"(?m)^[ \t]*+(?:TI|T1){_DASH}")
# Files that are joined may have a record's start on the line of the last one's end.
_BOUNDARY = re.compile(rf"(?m)^[ \t]*+(?:(ER)(?:[ \t\xa0]*+[-–] *+|$))?(?:(TY){_DASH}|(?(1)|(?!)))")


def read(name: str, text: str) -> Iterator[Item | FaultError]:
    lines, done = LineCounter(text), 0
    types: list[int] = []
    for mark in _BOUNDARY.finditer(text):
        if mark[1]:
            # Some programs put other tags before the type.
            if first := _TAG.search(text, done, mark.start()):
                yield from _items(text, [first.start(), *types[1:], mark.start()], lines)
            elif text[done : mark.start()].strip():
                yield FaultError(lines.at(mark.start()), 'the record has no tags such as "TY  - "')
            types, done = [], mark.start(2) if mark[2] else mark.end()
        if mark[2]:
            types.append(mark.start(2))
    if types or text[done:].split()[-1:] in (["T"], ["TY"]):
        line = lines.at(types[0] if types else len(text.rstrip()))
        raise FaultError(
            line, "the file ends within the record that starts here, before its ER line"
        )
    if not done:
        raise NotADocumentError("not a catalogue: it has no RIS record")


def _items(text: str, cuts: list[int], lines: LineCounter) -> Iterator[Item | FaultError]:
    """What stands before an ER line, cut at each type. A record may repeat its type, but a second
    title after that is a second work."""
    titled = [start for start, end in pairwise(cuts) if _TITLE.search(text, start, end)]
    *unclosed, start = cuts[0], *titled[1:]
    for offset in unclosed:
        yield FaultError(lines.at(offset), "the record that starts here has no ER line")
    source = text[start : cuts[-1]].strip()
    yield Item(lines.at(start), source, partial(_record, source))


def values(fields: Fields, *tags: str) -> list[str]:
    """Those of the first tag come first."""
    return [value for wanted in tags for tag, value in fields if tag == wanted and value]


def keywords_in(fields: Fields) -> list[str]:
    """EndNote writes one tag and a keyword on each line after it. Others write a list."""
    lines = [line for value in values(fields, "KW") for line in value.split("\n")]
    return split_values([line for line in map(one_line, lines) if line])


def notes_in(fields: Fields) -> list[str]:
    return [value for _, value in fields if NOTE_MARK in value]


def names_in(fields: Fields, *tags: str) -> list[Name]:
    lines = (line for tag, value in fields if tag in tags for line in value.split("\n"))
    return [name for line in lines for name in parse_names(line)]


def _record(source: str) -> Record:
    _, *pieces = _TAG.split(source)
    fields = [(tag, value.strip()) for tag, value in zip(pieces[::2], pieces[1::2], strict=True)]

    def first(*tags: str) -> str:
        return "".join(values(fields, *tags)[:1])

    kind = first("TY").upper()
    labels = labels_of(keywords_in(fields), notes_in(fields))
    links = (line for value in values(fields, "L1", "L2", "L4") for line in value.split("\n"))
    return Record(
        format="ris",
        key=one_line(first("ID").partition("\n")[0]),
        title=one_line(first("TI", "T1", "CT", *["BT"] * (kind in ("BOOK", "UNPB")))),
        authors=printed(names_in(fields, "AU") or names_in(fields, "A1")),
        year=first_year(values(fields, "PY", "Y1", "DA")),
        doi=first_doi(
            values(fields, "DO", "DI") + are_dois(values(fields, "M3", "UR", "L3", "N1"))
        ),
        abstract=next(filter(None, map(abstract_of, values(fields, "AB", "N2"))), None),
        keywords=labels.keywords,
        subjects=labels.subjects,
        files=paths_of([*links, *(u for u in values(fields, "UR") if u.startswith("file:"))]),
        kind=kind,
        fields=tuple(field for field in fields if field[0] != "TY"),
    )
