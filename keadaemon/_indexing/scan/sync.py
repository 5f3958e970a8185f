"""Scans paths, and records how they differ from what the index knows."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from keadaemon._indexing import labels
from keadaemon._indexing.scan import diff, disks, holds, roots, timeouts
from keadaemon._indexing.scan.changes import Changes, apply
from keadaemon._indexing.scan.diff import Hints
from keadaemon._indexing.scan.disks import Mount, Probe
from keadaemon._indexing.scan.moves import MoveFinder
from keadaemon._indexing.scan.timeouts import DiskTimeoutError, Progress
from keadaemon._indexing.scan.walk import Scan, is_under, links_of
from keadaemon._indexing.session import IndexSession
from keadaemon._store import files, folders
from keadaemon._store.files import Stat
from keadaemon._store.folders import Folder

_NO_HINTS = Hints()
_ATTEMPTS = 3


@dataclass(frozen=True)
class _Scanned:
    """One folder's part of a scan. `paths` are what was looked at."""

    probe: Probe
    paths: Collection[bytes]
    scan: Scan


def sync(
    session: IndexSession,
    paths: Sequence[bytes],
    hints: Hints = _NO_HINTS,
    *,
    confirmed: bool = False,
) -> bool:
    """Makes the index agree with the disk about these paths. True if any file had changed.

    If the user has `confirmed` that missing files were deleted, no documents are held.
    """
    before = {folder.path: folder for folder in folders.list_all(session.db)}
    for _ in range(_ATTEMPTS):
        now, mounts = dict(before), disks.mount_table()
        scanned = _scan_folders(session, paths, now, dict(mounts))
        # A disk that was mounted meanwhile may have been taken for a part of its folder.
        changed = {point for point, _ in mounts.items() ^ disks.mount_table().items()}
        if not any(
            point in each.scan.folder_ctimes for each in scanned.values() for point in changed
        ):
            break
    finder = MoveFinder(session, now.values())
    while True:
        changes = _compare(session, scanned, now, hints, finder)
        held = {} if confirmed else _folders_to_hold(session, scanned, now, changes)
        if not held:
            break
        # Nothing in a held folder changes, which may undo the moves into it.
        now |= held
        scanned = {path: each for path, each in scanned.items() if path not in held}
    for path, each in scanned.items():
        now[path] = Folder(path, now[path].kind, each.probe.device, each.probe.identity)
        if now[path].kind == "mount" and not each.probe.is_mount_point:
            del now[path]
    _record(session, changes, before, now, scanned.values())
    return bool(changes)


def _scan_folders(
    session: IndexSession,
    paths: Sequence[bytes],
    known: dict[bytes, Folder],
    mounts: dict[bytes, Mount],
) -> dict[bytes, _Scanned]:
    """Scans each folder apart, so that one which hangs or has gone holds up no other. Brings
    `known` up to date with the disks that it finds, and the folders that it cannot read."""
    scanned: dict[bytes, _Scanned] = {}
    pending = _scopes(session, paths, known.values())
    while pending:
        folder = known[min(pending, key=len)]
        result = _scan_folder(session, folder, pending.pop(folder.path), known, mounts)
        if result.probe.problem and not _is_no_disk_any_more(session, folder, result):
            known[folder.path] = roots.offline(folder, result.probe)
            continue
        if result.probe.problem:  # what is there now, if anything, is the outer folder's
            del known[folder.path]
            mounts.pop(folder.path, None)
            if outer := folders.innermost(known.values(), folder.path):
                again = scanned.pop(outer.path).paths if outer.path in scanned else ()
                pending[outer.path] = {*pending.get(outer.path, ()), *again, folder.path}
            continue
        scanned[folder.path] = result
        known |= {path: Folder(path, kind) for path, kind in result.scan.new_disks.items()}
        for inner in known.keys() - scanned.keys():
            if any(is_under(inner, path) for path in result.paths):
                pending[inner] = {inner}
    return scanned


def _scopes(
    session: IndexSession, paths: Sequence[bytes], known: Collection[Folder]
) -> dict[bytes, set[bytes]]:
    """What to look at, grouped by the innermost folder around each."""
    wanted = set(paths)
    for path in paths:
        wanted.update(files.aliases(session.db, path))
        wanted.update(folder.path for folder in known if is_under(folder.path, path))
    scopes: dict[bytes, set[bytes]] = {}
    for path in wanted:
        if folder := folders.innermost(known, path):
            scopes.setdefault(folder.path, set()).add(path)
    return scopes


def _scan_folder(
    session: IndexSession,
    folder: Folder,
    paths: Collection[bytes],
    known: Mapping[bytes, Folder],
    mounts: Mapping[bytes, Mount],
) -> _Scanned:
    root = folders.innermost((f for f in known.values() if f.kind == "root"), folder.path) or folder
    scan = Scan(
        root.path,
        session.exclusions,
        session.config.follow_symlinks,
        on_folder=session.on_folder,
        separate=[path for path in known if path != folder.path and is_under(path, folder.path)],
        mount_points=[path for path in mounts if is_under(path, folder.path)],
        resolves_links=not timeouts.is_stuck(links_of(root.path)),
    )
    try:
        return session.on_disk(folder.path, partial(_walk, folder, paths, scan, mounts))
    except DiskTimeoutError as error:
        if error.args[0] != folder.path:  # it was a link's fault, so now links are left out
            return _scan_folder(session, folder, paths, known, mounts)
        return _Scanned(Probe(problem=timeouts.NOT_ANSWERING), (), scan)


def _walk(
    folder: Folder,
    paths: Collection[bytes],
    scan: Scan,
    mounts: Mapping[bytes, Mount],
    progress: Progress,
) -> _Scanned:
    """Runs in a thread that may never come back, so it touches nothing but `scan`."""
    scan.progress = progress
    probe = partial(disks.probe, folder.path, mounts, through_links=folder.kind != "root")
    first = probe()
    if first.problem:
        return _Scanned(first, (), scan)
    if folder.path in paths or folder.offline or first.identity != folder.identity:
        paths = [folder.path]
    for path in paths:
        scan.look(path, enter=path == folder.path)
    last = probe()
    if last != first and not last.problem:
        last = Probe(problem="its disk changed during a scan")
    return _Scanned(last, paths, scan)


def _is_no_disk_any_more(session: IndexSession, folder: Folder, result: _Scanned) -> bool:
    """Whether a missing disk inside a root leaves nothing to hold."""
    if folder.kind == "root" or not result.probe.absent:
        return False
    if not files.documents_under(session.db, folder.path):
        return True
    # Removing a link is a deletion. A mount point may be removed just because its disk was.
    return folder.kind == "link" and not os.path.islink(folder.path)


def _compare(
    session: IndexSession,
    scanned: Mapping[bytes, _Scanned],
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
    scanned: Mapping[bytes, _Scanned],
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
    scanned: Collection[_Scanned],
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
    roots.park_offline_files(session)
