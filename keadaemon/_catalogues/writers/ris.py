"""Writes RIS, in UTF-8, with the line ends that the format asks for."""

import re
from collections.abc import Iterator, Sequence

from keadaemon._catalogues.details import TYPES
from keadaemon._catalogues.keywords import without_note
from keadaemon._catalogues.names import Name
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.values import link_to
from keadaemon._catalogues.work import Work
from keadaemon._reading.draft import squeeze

Fields = list[tuple[str, str]]

_A_VALUE_A_LINE = ("AU", "A1", "A2", "A3", "A4", "ED", "L1", "L2", "L4", "UR")


def write(works: Sequence[Work]) -> Iterator[str]:
    for work in works:
        record = work.own_record("ris")
        kind = record.kind if record else TYPES[work.details.type][1].split()[0]
        added = [
            *([] if record else _described(work)),
            *(("KW", keyword) for keyword in work.keywords),
            ("N1", work.note),
            *(("L1", link_to(path)) for path in work.files),
        ]
        # A value of ours is one line, so nothing in it can pass for a tag.
        fields = [(tag, squeeze(value)) for tag, value in added if value]
        fields = [
            ("TY", kind or "GEN"),
            *(_kept(record, work) if record else []),
            *fields,
            ("ER", ""),
        ]
        yield ("".join(f"{tag}  - {value}\n" for tag, value in fields) + "\n").replace("\n", "\r\n")


def _kept(record: Record, work: Work) -> Fields:
    replaced = ("KW", "L1") if work.files else ("KW",)
    kept = []
    for tag, value in record.fields:
        rest = without_note(value)
        if tag not in replaced and (rest == value or re.sub(r"</?p>", "", rest).strip()):
            # Not every program reads a value that goes on over several lines.
            lines = rest.split("\n") if tag in _A_VALUE_A_LINE else [rest]
            kept += [(tag, squeeze(line)) for line in lines]
    return kept


def _described(work: Work) -> Fields:
    metadata, details = work.metadata, work.details
    return [
        ("ID", work.key),
        ("TI", metadata.title),
        *(("AU", _name(name)) for name in details.authors),
        *(("ED", _name(name)) for name in details.editors),
        ("PY", str(metadata.year or "")),
        ("T2", details.container),
        ("VL", details.volume),
        ("IS", details.issue),
        *zip(("SP", "EP"), details.page_range, strict=True),
        ("PB", details.publisher),
        ("CY", details.place),
        ("M3", details.genre),
        ("SN", details.isbn or details.issn),
        ("DO", metadata.doi or ""),
        ("UR", details.url),
        ("AB", metadata.abstract or ""),
    ]


def _name(name: Name) -> str:
    return name.inverted() + "," * (not name.given and " " in name.family)
