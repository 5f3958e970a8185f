"""Reads a file that may be a catalogue, in a worker."""

from collections.abc import Collection
from dataclasses import dataclass

from keadaemon._catalogues.record import (
    HEAD_BYTES,
    MAX_CATALOGUE_BYTES,
    dump_record,
    looks_like_catalogue,
)
from keadaemon._indexing.load import Failure, failure_of, name_of, read_as_scanned, within_limits
from keadaemon._reading import ReadOptions
from keadaemon._store.catalogues import Entry
from keadaemon._store.files import Stat

_NAME_CHARACTERS = 200


@dataclass(frozen=True)
class Entries:
    """With a `fault`, these are only the entries that could be read."""

    entries: list[Entry]
    fault: str | None = None


def read(
    path: bytes,
    stat: Stat,
    options: ReadOptions,
    memory_mb: int,
    known: Collection[bytes] = (),
    data: bytes | None = None,
) -> Entries | Failure | None:
    """None if it is no catalogue. `known` are the digests of the records that it had."""
    name = name_of(path)
    try:
        head = read_as_scanned(path, stat, HEAD_BYTES) if data is None else data[:HEAD_BYTES]
        if not looks_like_catalogue(name, head):
            if known and _is_cut_short(head):
                return Entries([], "line 1: it ends before its first record")
            return None
        whole = read_as_scanned(path, stat, MAX_CATALOGUE_BYTES + 1) if data is None else data
    except OSError as error:
        return failure_of(error)
    return within_limits(lambda: _entries(name, whole, options, known), memory_mb)


def _is_cut_short(head: bytes) -> bool:
    """Whether what was a catalogue is being written again, and has not become something else."""
    text = head.replace(b"\0", b"").strip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if text.startswith((b"[", b"{", b"<")):
        return len(head) < HEAD_BYTES and not text.endswith((b"]", b"}", b">"))
    return b"\n" not in text and b"\r" not in text


def _entries(name: str, data: bytes, options: ReadOptions, known: Collection[bytes]) -> Entries:
    from keadaemon._catalogues.reading import BrokenCatalogueError, read_catalogue

    try:
        catalogue, fault = read_catalogue(name, data, options, known), None
    except BrokenCatalogueError as error:
        catalogue, fault = error.sound, str(error)
    entries = [
        Entry(
            digest,
            line,
            (record.key or record.title)[:_NAME_CHARACTERS],
            record.handle or None,
            dump_record(record),
        )
        if record
        else Entry(digest, line)
        for digest, line, record in catalogue.entries
    ]
    return Entries(entries, fault)
