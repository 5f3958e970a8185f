"""From a catalogue's bytes to its records."""

import hashlib
import re
from collections.abc import Collection, Iterator
from importlib import import_module
from typing import NamedTuple

from keadaemon._catalogues.readers.items import FaultError, Item
from keadaemon._catalogues.record import (
    FORMATS,
    HEAD_BYTES,
    MAX_CATALOGUE_BYTES,
    Record,
    catalogue_format,
    looks_like_catalogue,
)
from keadaemon._errors import UnreadableError
from keadaemon._reading import READERS_VERSION, NotADocumentError, ReadOptions
from keadaemon._reading.file_types import sniff
from keadaemon._reading.limits import describe_size
from keadaemon._reading.text.cleaning import with_plain_line_ends
from keadaemon._reading.text.decoding import decode

# Each record is stored whole, and the longest real ones list a few thousand authors.
MAX_RECORD_CHARACTERS = 1_000_000
_FAULTS_NAMED = 5
# JabRef's first lines, and an XML declaration.
_DECLARED_ENCODING = re.compile(rb"(?:^% ?Encoding: ?|<\?xml[^>]*?encoding=[\"'])([\w-]+)", re.M)


class Entry(NamedTuple):
    # Of all that decides the record. An entry that is repeated exactly repeats its digest.
    digest: bytes
    line: int
    # None if the digest was known.
    record: Record | None


class Catalogue(NamedTuple):
    format: str
    entries: tuple[Entry, ...]


class BrokenCatalogueError(UnreadableError):
    """Part of a catalogue cannot be read. `sound` holds the entries that can."""

    def __init__(self, message: str, sound: Catalogue | None = None) -> None:
        super().__init__(message)
        self.sound = sound or Catalogue("", ())


def read_catalogue(
    name: str, data: bytes, options: ReadOptions, known: Collection[bytes] = ()
) -> Catalogue:
    """Entries whose digests are `known` are not converted again, which is most of the work."""
    kind = catalogue_format(name)
    if kind is None or not looks_like_catalogue(name, data[:HEAD_BYTES]):
        raise NotADocumentError(
            "not a catalogue in BibTeX, RIS, CSL-JSON, DSpace's CSV or Dublin Core"
        )
    if len(data) > MAX_CATALOGUE_BYTES:
        limit = describe_size(MAX_CATALOGUE_BYTES)
        raise UnreadableError(f"too large for a catalogue: over {limit}; export it in parts")
    if found := sniff(data):
        raise NotADocumentError(f"not a catalogue: the content is {found}")
    text = _text_of(data, options)
    if not text or text.isspace():
        raise BrokenCatalogueError("line 1: the file is empty")
    reader = import_module(f"{__package__}.readers.{FORMATS[kind].module}")
    entries, faults = _entries(reader.read(name, text), kind, frozenset(known))
    if faults:
        raise BrokenCatalogueError(_describe(faults), Catalogue(kind, entries))
    return Catalogue(kind, entries)


def _text_of(data: bytes, options: ReadOptions) -> str:
    declared = _DECLARED_ENCODING.search(data[:500])
    text = decode(data, options, declared[1].decode() if declared else None)
    # Exports that were joined end to end have a mark at each joint.
    return with_plain_line_ends(text).replace("\ufeff", "").rstrip("\x1a")


def _entries(
    items: Iterator[Item | FaultError], kind: str, known: frozenset[bytes]
) -> tuple[tuple[Entry, ...], list[FaultError]]:
    entries, faults = [], []
    try:
        for item in items:
            try:
                entries.append(_entry(item, kind, known))
            except FaultError as fault:
                faults.append(fault.with_traceback(None))
    except FaultError as fault:
        faults.append(fault)
    return tuple(entries), faults


def _entry(item: Item | FaultError, kind: str, known: frozenset[bytes]) -> Entry:
    if isinstance(item, FaultError):
        raise item
    if len(item.source) > MAX_RECORD_CHARACTERS:
        raise FaultError(item.line, f"the record is over {MAX_RECORD_CHARACTERS:,} characters long")
    source = f"{READERS_VERSION} {kind}\n{item.source}".encode(errors="surrogatepass")
    digest = hashlib.sha256(source).digest()[:16]
    return Entry(digest, item.line, None if digest in known else item.convert())


def _describe(faults: list[FaultError]) -> str:
    first, *others = faults
    if not others:
        return str(first)
    lines = ", ".join(str(fault.line) for fault in others[:_FAULTS_NAMED])
    rest = f" and {len(others) - _FAULTS_NAMED:,} more" if len(others) > _FAULTS_NAMED else ""
    return f"{first}; also broken at line{'s' * (len(others) > 1)} {lines}{rest}"
