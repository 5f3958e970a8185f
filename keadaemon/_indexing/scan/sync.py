"""Scans paths, and records how they differ from what the index knows."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from keadaemon._indexing import descriptions, labels
from keadaemon._indexing.scan import diff, holds, roots
from keadaemon._indexing.scan.changes import Changes, apply
from keadaemon._indexing.scan.diff import Hints
from keadaemon._indexing.scan.moves import MoveFinder
from keadaemon._indexing.scan.scanner import FolderScan, scan_folders
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.session import IndexSession
from keadaemon._store import files, folders
from keadaemon._store.files import Stat
from keadaemon._store.folders import Folder

_NO_HINTS = Hints()


def sync(
    session: IndexSession,
    paths: Sequence[bytes],
    hints: Hints = _NO_HINTS,
    *,
    confirmed: Collection[bytes] = (),
) -> bool:
    """Makes the index agree with the disk about these paths. True if any file had changed.

    No documents are held in the folders where the user has `confirmed` a deletion.
    """
    before = {folder.path: folder for folder in folders.list_all(session.db)}
    now, scanned = scan_folders(session, paths, before)
    finder = MoveFinder(session, now.values())
    while True:
        changes = _compare(session, scanned, now, hints, finder)
        held = _folders_to_hold(session, scanned, now, changes)
        held = {path: folder for path, folder in held.items() if path not in confirmed}
        if not held:
            break
        # Nothing in a held folder changes, which may undo the moves into it.
        now = (
            {p: f for p, f in before.items() if any(is_under(p, top) for top in held)} | now | held
        )
        scanned = {path: each for path, each in scanned.items() if path not in held}
    for path, each in scanned.items():
        now[path] = Folder(path, now[path].kind, each.probe.device, each.probe.identity)
        if now[path].kind == "mount" and not each.probe.is_mount_point:
            del now[path]
    _record(session, changes, before, now, scanned.values())
    return bool(changes)


def _compare(
    session: IndexSession,
    scanned: Mapping[bytes, FolderScan],
    known_folders: Collection[bytes],
    hints: Hints,
    finder: MoveFinder,
) -> Changes:
    found: dict[bytes, Stat] = {}
    known: dict[bytes, Stat] = {}
    for place, each in scanned.items():
        found |= each.scan.found
        inner = [path for path in known_folders if path != place and is_under(path, place)]
        known |= _known(session, each.paths, spare=[*inner, *each.scan.scan_errors])
    return diff.compare(session.db, known, found, session.options, hints, finder)


def _known(
    session: IndexSession, paths: Iterable[bytes], spare: Iterable[bytes]
) -> dict[bytes, Stat]:
    known: dict[bytes, Stat] = {}
    for path in paths:
        known |= files.stats_under(session.db, path)
    for top in spare:
        for path in files.stats_under(session.db, top):
            known.pop(path, None)
    return known


def _folders_to_hold(
    session: IndexSession,
    scanned: Mapping[bytes, FolderScan],
    known: Mapping[bytes, Folder],
    changes: Changes,
) -> dict[bytes, Folder]:
    held = {}
    moved = {file.path: seen.path for file, seen in changes.updated}
    for place, each in scanned.items():
        folder, scan = known[place], each.scan
        replaced = each.probe.identity != folder.identity
        if place not in each.paths or not (changes.missing or (replaced and scan.scan_errors)):
            continue
        documents = {
            path: ctime
            for path, ctime in files.documents_under(session.db, place).items()
            if folders.innermost(known.values(), path) == folder
            and is_under(moved.get(path, path), place)
        }
        missing = documents.keys() & {file.path for file in changes.missing}
        if replaced:  # a new disk is not trusted with what it will not show
            missing |= {p for p in documents if any(is_under(p, top) for top in scan.scan_errors)}
        if reason := holds.why_held(folder, each.probe, scan, documents, missing):
            # Were its identity kept, the next file to land in it would seem to explain the loss.
            identity = folder.identity if replaced else None
            held[place] = folder._replace(identity=identity, offline=reason, absent=True)
    return held


def _record(
    session: IndexSession,
    changes: Changes,
    before: Mapping[bytes, Folder],
    now: Mapping[bytes, Folder],
    scanned: Collection[FolderScan],
) -> None:
    db = session.db
    looked_at = [path for each in scanned for path in each.paths]
    notes: dict[folders.NoteTable, dict[bytes, str]] = {
        "obstacles": {path: why for each in scanned for path, why in each.scan.scan_errors.items()},
        "skipped": {path: why for each in scanned for path, why in each.scan.skipped.items()},
    }
    old_notes = {table: folders.notes_under(db, table, looked_at) for table in notes}
    if changes or now != before or notes != old_notes:
        with session.writer.transaction():
            for path in before.keys() - now.keys():
                folders.absorb(db, path)
            for folder in set(now.values()) - set(before.values()):
                folders.save(db, folder)
            for table, new in notes.items():
                folders.replace_notes(db, table, old_notes[table], new)
            apply(db, changes)
            # A document that moved along with its label file keeps its labels until that is read.
            base_paths = [
                s for s in changes.label_base_paths() if not files.labels_are_queued(db, s)
            ]
            labels.refresh_base_paths(db, base_paths, session.settings)
            descriptions.follow(db, changes.moved_documents(), session.settings)
    roots.park_offline_files(session)
