"""Changes to the table of files, and writing them."""

import os
from dataclasses import dataclass, field

from keadaemon._catalogues.record import catalogue_format
from keadaemon._reading import ReadOptions, format_of, is_label_name, stem_of
from keadaemon._store import catalogues, files, included_files, removed_documents
from keadaemon._store.connection import Connection
from keadaemon._store.files import CATALOGUE, LABELS, File, ScannedFile, Stat


@dataclass
class Changes:
    added: list[ScannedFile] = field(default_factory=list)
    updated: list[tuple[File, ScannedFile]] = field(default_factory=list)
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

    def paths(self) -> set[bytes]:
        renamed = (each.path for pair in self.updated for each in pair)
        return {*renamed, *(seen.path for seen in self.added), *(f.path for f in self.removed)}

    def moved_documents(self) -> list[int]:
        return [f.document_id for f, seen in self.updated if f.document_id and f.path != seen.path]

    def label_base_paths(self) -> set[bytes]:
        """The base paths whose pairing of labels and documents these changes may alter."""
        base_paths = {file.base_path for file in self.removed if file.format == LABELS}
        for file, seen in self.updated:
            if file.path != seen.path:
                base_paths |= {file.base_path, seen.base_path}
        return base_paths


def scanned_file(path: bytes, stat: Stat, options: ReadOptions) -> ScannedFile:
    folder, _, raw_name = path.rpartition(b"/")
    name = os.fsdecode(raw_name)
    base_path = files.composed(b"/".join((folder, os.fsencode(stem_of(name)))))
    if is_label_name(name):
        return ScannedFile(path, base_path, LABELS, stat)
    kind = format_of(name, options) or (CATALOGUE if catalogue_format(name) else None)
    return ScannedFile(path, base_path, kind, stat)


def apply(db: Connection, changes: Changes) -> None:
    queue_position = files.new_queue_position(db)
    has_projects = included_files.any_exist(db)
    moved = [file for file, seen in changes.updated if file.path != seen.path]
    included = {f.id: included_files.of(db, f) for f in (*changes.removed, *moved) if has_projects}
    removed_documents.update(db, changes.removed, changes.former_ids.values())
    files.remove(db, changes.removed)
    files.update(db, changes.updated)
    files.enqueue(db, changes.to_read, queue_position)
    files.enqueue(db, changes.to_parse, queue_position, reparse=True)
    # A catalogue's name says what its format is, and its folder which files it describes.
    if moved_catalogues := [file for file in moved if file.format == CATALOGUE]:
        files.enqueue(db, moved_catalogues, queue_position)
        catalogues.match_again(db, [file.id for file in moved_catalogues])
    files.add(db, changes.added, queue_position, changes.former_ids)
    if has_projects:
        # A file that has moved includes other paths now.
        moved_projects = [file for file in moved if included[file.id]]
        for file in moved_projects:
            included_files.replace(db, file, ())
        paths = changes.paths()
        again = [*moved_projects, *included_files.includers(db, paths)]
        files.enqueue(db, again, queue_position, reparse=True)
        included_files.reconsider(db, paths.union(*included.values()))
