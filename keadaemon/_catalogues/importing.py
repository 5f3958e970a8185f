"""Turns records that have abstracts into documents.

Each becomes a Markdown file and a label file. A catalogue of the imported records is kept beside
them, which holds their other fields, and tells a later import which files are its own.
"""

import os
import re
from collections import Counter
from dataclasses import replace
from typing import Literal

import yaml

from keadaemon._atomic import write_atomically
from keadaemon._catalogues.keywords import folded
from keadaemon._catalogues.reading import Catalogue, read_catalogue
from keadaemon._catalogues.record import FORMATS, Record
from keadaemon._catalogues.work import made_up_key, work_of_record
from keadaemon._catalogues.writers.dspace_csv import write_whole
from keadaemon._catalogues.writing import without_controls, write_catalogue
from keadaemon._errors import KeadaemonError, UnreadableError
from keadaemon._reading import ReadOptions, format_labels, stem_of

Outcome = Literal["written", "unchanged", "edited", "without_abstract"]

_LONGEST_NAME_BYTES = 120
_LONGEST_IN_FRONT_MATTER = 8000


def import_records(
    name: str, catalogue: Catalogue, folder: str, options: ReadOptions
) -> Counter[Outcome]:
    """Never replaces a file that it did not write, or that was changed afterwards."""
    outcomes: Counter[Outcome] = Counter()
    extension = FORMATS[catalogue.format].extensions[0]
    listing = os.path.join(folder, f"{stem_of(name).lstrip('.')}.imported{extension}")
    before = _imported_before(listing, options)
    imported: dict[str, Record] = {}
    names = _Names(folder, before)
    for record in dict.fromkeys(entry.record for entry in catalogue.entries if entry.record):
        if not record.abstract:
            outcomes["without_abstract"] += 1
            continue
        os.makedirs(folder, exist_ok=True)
        stem = names.choose(record)
        imported[stem] = record
        outcomes[_write(os.path.join(folder, stem), record, before.get(stem))] += 1
    if imported:
        _write_listing(listing, catalogue.format, before | imported)
    return outcomes


def _imported_before(listing: str, options: ReadOptions) -> dict[str, Record]:
    if (data := _content(listing)) is None:
        return {}
    refusal = f"{listing} is in the way; move it, or import into another folder"
    try:
        entries = read_catalogue(os.path.basename(listing), data, options).entries
    except UnreadableError as error:
        raise KeadaemonError(f"{refusal} ({error})") from None
    records = {}
    for record in (entry.record for entry in entries if entry.record):
        stems = [path[:-3] for path in record.files if path.endswith(".md") and "/" not in path]
        if not stems:
            raise KeadaemonError(refusal)
        records[stems[-1]] = record
    return records


class _Names:
    """Chooses each record's file name, less its extension."""

    def __init__(self, folder: str, before: dict[str, Record]) -> None:
        self._folder, self._before = folder, before
        # In lower case, since a folder may be copied to a disk that does not tell the cases apart.
        self._given: set[str] = set()
        present = os.listdir(folder) if os.path.isdir(folder) else []
        self._present: dict[str, list[str]] = {}
        for name in present:
            self._present.setdefault(stem_of(name).lower(), []).append(name)
        self._first_free: Counter[str] = Counter()

    def choose(self, record: Record) -> str:
        key = record.key or made_up_key(work_of_record(record))
        plain = re.sub(r"[^\w-]+", "_", key).encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
        base = plain.strip("_-") or "record"
        number = self._first_free[base]
        while not self._is_free(stem := base + f"-{number + 1}" * bool(number), record):
            number += 1
        if number == self._first_free[base]:
            self._first_free[base] += 1
        self._given.add(stem.lower())
        return stem

    def _is_free(self, stem: str, record: Record) -> bool:
        if stem.lower() in self._given:
            return False
        if earlier := self._before.get(stem):
            return _is_same_work(earlier, record)
        # The label file would label any other document with this stem too. An import that was
        # interrupted has left files that are just as they should be.
        wanted = _files(record)
        return all(
            _content(os.path.join(self._folder, name)) == wanted.get(name[len(stem) :], b"")
            for name in self._present.get(stem.lower(), ())
        )


def _is_same_work(one: Record, other: Record) -> bool:
    """Two libraries may both have a "smith2019"."""
    return (
        one.abstract == other.abstract
        or bool(one.doi and one.doi == other.doi)
        or bool(one.title and folded(one.title) == folded(other.title))
    )


def _files(record: Record) -> dict[str, bytes]:
    """By extension. The labels come first, so that a daemon finds them with the document."""
    is_short = len(record.abstract or "") <= _LONGEST_IN_FRONT_MATTER
    front = {
        "title": record.title,
        "authors": list(record.authors),
        "year": record.year,
        "doi": record.doi,
        "abstract": record.abstract if is_short else None,
    }
    given = {name: value for name, value in front.items() if value}
    block = yaml.safe_dump(given, allow_unicode=True, sort_keys=False, width=100)
    # A backslash keeps any punctuation from being markup.
    body = "" if is_short else "\n" + re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", f"{record.abstract}\n")
    labels = format_labels(record.keywords, record.subjects)
    return ({".key": labels} if labels else {}) | {".md": f"---\n{block}---\n{body}".encode()}


def _write(stem: str, record: Record, earlier: Record | None) -> Outcome:
    wanted, former = _files(record), _files(earlier) if earlier else {}
    outcomes: set[Outcome] = set()
    for extension in (".key", ".md"):
        path, data = stem + extension, wanted.get(extension)
        present = _content(path)
        if present == data:
            continue
        if present is not None and present != former.get(extension):
            outcomes.add("edited")
            continue
        if data is None:
            os.unlink(path)
        else:
            write_atomically(path, data)
        outcomes.add("written")
    return "edited" if "edited" in outcomes else "written" if outcomes else "unchanged"


def _write_listing(path: str, format: str, records: dict[str, Record]) -> None:
    works = [replace(work_of_record(r), files=(f"{stem}.md",)) for stem, r in records.items()]
    is_table = format == "dspace-csv"
    pieces = without_controls(write_whole(works)) if is_table else write_catalogue(format, works)
    if (data := "".join(pieces).encode()) != _content(path):
        write_atomically(path, data)


def _content(path: str) -> bytes | None:
    """None if nothing is there. What is not a plain file equals nothing that is written."""
    if not os.path.lexists(path):
        return None
    if os.path.islink(path) or not os.path.isfile(path):
        return b"\0"
    with open(path, "rb") as file:
        return file.read()
