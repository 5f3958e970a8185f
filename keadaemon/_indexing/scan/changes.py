"""Changes to the table of files, and writing them."""

import os
from dataclasses import dataclass, field

from keadaemon._reading import ReadOptions, format_of, is_label_name, stem_of
from keadaemon._store import files, removed_documents
from keadaemon._store.connection import Connection
from keadaemon._store.files import LABELS, File, Sighting, Stat


@dataclass
class Changes:
    added: list[Sighting] = field(default_factory=list)
    updated: list[tuple[File, Sighting]] = field(default_factory=list)
    removed: list[File] = field(default_factory=list)
    to_read: list[File] = field(default_factory=list)
    # To be read even if their bytes are as they were.
    to_parse: list[File] = field(default_factory=list)
    # The removed files, and those whose absence is still too fresh to act on.
    missing: list[File] = field(default_factory=list)
    # The ids that added files had before they went away, by path.
    former_ids: dict[bytes, int] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.added or self.updated or self.removed)

    def label_stems(self) -> set[bytes]:
        """The stems whose pairing of labels and documents these changes may alter."""
        stems = {file.stem for file in self.removed if file.format == LABELS}
        for file, seen in self.updated:
            if file.path != seen.path:
                stems |= {file.stem, seen.stem}
        return stems


def sighting(path: bytes, stat: Stat, options: ReadOptions) -> Sighting:
    folder, _, raw_name = path.rpartition(b"/")
    name = os.fsdecode(raw_name)
    stem = b"/".join((folder, os.fsencode(stem_of(name))))
    return Sighting(path, stem, LABELS if is_label_name(name) else format_of(name, options), stat)


def apply(db: Connection, changes: Changes) -> None:
    ticket = files.new_ticket(db)
    removed_documents.update(db, changes.removed, changes.former_ids.values())
    files.remove(db, changes.removed)
    files.update(db, changes.updated)
    files.enqueue(db, changes.to_read, ticket)
    files.enqueue(db, changes.to_parse, ticket, reparse=True)
    files.add(db, changes.added, ticket, changes.former_ids)
