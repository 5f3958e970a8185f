"""Compares a scan with the table of files: what is new, changed, renamed or gone."""

from collections.abc import Callable, Collection, Mapping

from keadaemon._frozen import frozen
from keadaemon._indexing.scan.changes import Changes, scanned_file
from keadaemon._indexing.scan.moves import MoveFinder
from keadaemon._reading import ReadOptions
from keadaemon._store import files
from keadaemon._store.connection import Connection
from keadaemon._store.files import UNSETTLED, File, ScannedFile, Stat


@frozen
class Hints:
    """What a watcher knows that a scan cannot."""

    # Where files were seen to be renamed to, and which of those were not also written.
    renamed: Collection[bytes] = ()
    only_renamed: Collection[bytes] = ()
    # Whether a file, or with None its absence, is too fresh to act on.
    in_flux: Callable[[bytes, Stat | None], bool] = lambda path, stat: False


def compare(
    db: Connection,
    known: Mapping[bytes, Stat],
    found: Mapping[bytes, Stat],
    options: ReadOptions,
    hints: Hints,
    finder: MoveFinder,
) -> Changes:
    changes = Changes()
    if known == found:
        return changes
    arrived = {
        p: scanned_file(p, s, options) for p, s in sorted(found.items()) if known.get(p) != s
    }
    # A file can be found just before its folder turns unreadable, and so not be among the known.
    differing = [p for p, stat in known.items() if found.get(p) != stat]
    unknown = arrived.keys() - known.keys() if files.any_under(db, b"/") else ()
    rows = (files.at(db, path) for path in (*differing, *unknown))
    departed = {file.path: file for file in rows if file}

    for file, seen in finder.moves(departed, arrived, hints.renamed):
        changes.updated.append((file, seen))
        if file.format != seen.format:
            changes.to_parse.append(file)
        elif not (_same_content(file, seen, hints) or finder.has_same_bytes(file, seen)):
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
    changes.former_ids = finder.former_ids(changes.added)
    changes.missing = list(departed.values())
    changes.removed = [f for p, f in departed.items() if p in taken or not hints.in_flux(p, None)]
    return changes


def _same_content(file: File, seen: ScannedFile, hints: Hints) -> bool:
    """Whether a renamed file is surely as it was. If not, its digest will tell."""
    size, mtime, ctime, inode = seen.stat
    if (size, mtime, inode) != (file.size, file.mtime, file.inode) or file.ctime == UNSETTLED:
        return False
    return ctime == file.ctime or seen.path in hints.only_renamed
