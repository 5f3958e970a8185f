"""Makes the table of files agree with a scan: what is new, changed, renamed or gone."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from keadaemon._reading import ReadOptions, format_of, is_label_name, stem_of
from keadaemon._store import files
from keadaemon._store.connection import Connection
from keadaemon._store.files import LABELS, File, Sighting, Stat

# A ctime that no scan finds, so the next one queues the file again.
UNSETTLED = -1


@dataclass(frozen=True)
class Hints:
    """What a watcher knows that a scan cannot."""

    # Where files were seen to be renamed to, and which of those were not also written.
    renamed: Collection[bytes] = ()
    only_renamed: Collection[bytes] = ()
    # Whether a file, or with None its absence, is too fresh to act on.
    in_flux: Callable[[bytes, Stat | None], bool] = lambda path, stat: False


@dataclass
class Changes:
    added: list[Sighting] = field(default_factory=list)
    updated: list[tuple[File, Sighting]] = field(default_factory=list)
    removed: list[File] = field(default_factory=list)
    to_read: list[File] = field(default_factory=list)
    # To be read even if their bytes are as they were.
    to_parse: list[File] = field(default_factory=list)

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


def compare(
    db: Connection,
    known: Mapping[bytes, Stat],
    found: Mapping[bytes, Stat],
    options: ReadOptions,
    hints: Hints,
) -> Changes:
    changes = Changes()
    if known == found:
        return changes
    arrived = {p: sighting(p, s, options) for p, s in sorted(found.items()) if known.get(p) != s}
    rows = (files.at(db, path) for path, stat in known.items() if found.get(path) != stat)
    departed = {file.path: file for file in rows if file}

    for file, seen in _renames(departed, arrived, hints):
        changes.updated.append((file, seen))
        if file.format != seen.format:
            changes.to_parse.append(file)
        elif not _same_content(file, seen, hints):
            changes.to_read.append(file)
    taken = {seen.path for _, seen in changes.updated}

    for path, seen in arrived.items():
        edited = departed.pop(path, None)
        if hints.in_flux(path, seen.stat):
            continue
        if edited:
            changes.updated.append((edited, seen))
            if seen.format:
                changes.to_read.append(edited)
        else:
            changes.added.append(seen)
    changes.removed = [f for p, f in departed.items() if p in taken or not hints.in_flux(p, None)]
    return changes


def _renames(
    departed: dict[bytes, File], arrived: dict[bytes, Sighting], hints: Hints
) -> list[tuple[File, Sighting]]:
    """Takes out of both dictionaries the files that have only changed their place."""
    displaced = [
        file
        for path, file in departed.items()
        if file.format and (path not in arrived or arrived[path].stat[3] != file.inode)
    ]
    by_inode = {file.inode: file for file in displaced}
    # A move between disks is a copy and a deletion, and keeps only these.
    by_likeness = {
        (os.path.basename(file.path), file.size, file.mtime): file
        for file in displaced
        if file.path not in arrived
    }
    pairs = []
    for path, seen in list(arrived.items()):
        size, mtime, _, inode = seen.stat
        file = by_inode.get(inode)
        # Inode numbers are reused, so one alone is no evidence.
        if file and (file.size, file.mtime) != (size, mtime) and path not in hints.renamed:
            file = None
        if not file and path not in departed:
            file = by_likeness.get((os.path.basename(path), size, mtime))
        if file and _same_kind(file, seen) and file.path in departed:
            pairs.append((departed.pop(file.path), arrived.pop(path)))
    return pairs


def _same_kind(file: File, seen: Sighting) -> bool:
    return seen.format is not None and (file.format == LABELS) == (seen.format == LABELS)


def _same_content(file: File, seen: Sighting, hints: Hints) -> bool:
    """Whether a renamed file is surely as it was. If not, its digest will tell."""
    size, mtime, ctime, inode = seen.stat
    if (size, mtime, inode) != (file.size, file.mtime, file.inode) or file.ctime == UNSETTLED:
        return False
    return ctime == file.ctime or seen.path in hints.only_renamed


def apply(db: Connection, changes: Changes) -> None:
    ticket = files.new_ticket(db)
    files.remove(db, changes.removed)
    files.update(db, changes.updated)
    files.enqueue(db, changes.to_read, ticket)
    files.enqueue(db, changes.to_parse, ticket, reparse=True)
    files.add(db, changes.added, ticket)
