"""The forms that `export` writes."""

import csv
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace

from keadaemon._atomic import write_atomically
from keadaemon._cli import output
from keadaemon._config import Config
from keadaemon._errors import KeadaemonError
from keadaemon._indexing.key_files import is_replaceable
from keadaemon._indexing.scan.walk import is_under
from keadaemon._reading import ReadOptions, format_labels, stem_of
from keadaemon._records import Document
from keadaemon._search.lookup import every_document
from keadaemon._store import folders
from keadaemon._store.reader import read_snapshot
from keadaemon._terminal import printable


def _cell(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text."""
    text = printable(text)
    return (
        f"'{text}"
        if text.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠"))
        else text
    )


def exported_documents(database: str, reviewed: bool) -> Iterator[Document]:
    for document in every_document(database):
        labels = tuple(k for k in document.keyphrases if k.origin == "label")
        subjects = tuple(s for s in document.subjects if s.origin == "label")
        yield replace(document, keyphrases=labels, subjects=subjects) if reviewed else document


def print_catalogue(database: str, format: str, reviewed: bool) -> None:
    from keadaemon._catalogues.writers.dspace_csv import has_item
    from keadaemon._catalogues.writing import write_catalogue
    from keadaemon._search.exporting import works

    found = works(database, format, reviewed)
    # Each of these formats is in UTF-8, whatever the locale.
    sys.stdout.buffer.writelines(piece.encode() for piece in write_catalogue(format, found))
    if format == "dspace-csv" and (missing := sum(not has_item(work) for work in found)):
        output.note(
            f"Left out {output.counted(missing, 'document')} with no DSpace id. To give them "
            "theirs, put DSpace's metadata export in the indexed folder."
        )


def write_csv(documents: Iterable[Document]) -> None:
    rows = csv.writer(sys.stdout, quoting=csv.QUOTE_NONNUMERIC)
    released = ["id", "path", "title", "rank", "phrase", "score", "origin"]
    rows.writerow([*released, "authors", "year", "doi", "subjects"])
    for document in documents:
        head = [document.id, _cell(document.path), _cell(document.title)]
        middles: list[list[object]] = [
            [rank, _cell(k.phrase), round(k.score, 6), k.origin]
            for rank, k in enumerate(document.keyphrases, 1)
        ]
        tail = [
            _cell("; ".join(document.authors)),
            document.year or "",
            _cell(document.doi or ""),
            _cell("; ".join(f"{s.label} <{s.uri}> ({s.origin})" for s in document.subjects)),
        ]
        rows.writerows([*head, *middle, *tail] for middle in middles or [["", "", "", ""]])


def write_key_files(config: Config, target: str, reviewed: bool) -> int:
    """Mirrors the indexed folders under `target`, and returns the number of files written."""
    target = os.path.realpath(target)
    with read_snapshot(config.database) as db:
        roots = list(map(os.fsdecode, folders.root_paths(db)))
    top = os.path.commonpath(roots or ["/"])
    places: dict[str, list[Document]] = {}
    for document in exported_documents(config.database, reviewed):
        folder, name = os.path.split(os.path.relpath(document.path, top))
        places.setdefault(os.path.join(target, folder, stem_of(name)), []).append(document)
    planned = {}
    for stem, sharers in places.items():
        for document in sharers:
            whole_name = os.path.join(os.path.dirname(stem), os.path.basename(document.path))
            planned[f"{stem if len(sharers) == 1 else whole_name}.key"] = document
    for path in planned:
        _require_harmless(path, roots)
    for path, document in planned.items():
        os.makedirs(os.path.dirname(path), exist_ok=True)
        write_atomically(path, format_labels([k.phrase for k in document.keyphrases]))
    return len(planned)


def _require_harmless(path: str, roots: list[str]) -> None:
    if any(is_under(os.fsencode(path), os.fsencode(root)) for root in roots):
        raise KeadaemonError(
            f"{path} is in an indexed folder, where extracted phrases would be taken for labels; "
            "export to another folder"
        )
    if not is_replaceable(path, ReadOptions()):
        raise KeadaemonError(f"{path} exists and is not a label file; export to another folder")
