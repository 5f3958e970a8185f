"""Scans each folder and disk apart, so that one which hangs or has gone holds up no other."""

import os
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from keadaemon._frozen import frozen
from keadaemon._indexing.scan import disks, roots, timeouts
from keadaemon._indexing.scan.disks import Mount, Probe
from keadaemon._indexing.scan.timeouts import DiskTimeoutError, Progress
from keadaemon._indexing.scan.walk import Scan, is_under, links_of
from keadaemon._indexing.session import IndexSession
from keadaemon._store import files, folders
from keadaemon._store.folders import Folder

_ATTEMPTS = 3


@frozen
class FolderScan:
    """One folder's part of a scan. `paths` are what was looked at."""

    probe: Probe
    paths: Collection[bytes]
    scan: Scan


def scan_folders(
    session: IndexSession, paths: Sequence[bytes], before: Mapping[bytes, Folder]
) -> tuple[dict[bytes, Folder], dict[bytes, FolderScan]]:
    """The index's folders as they now are, and the scans of those that could be read."""
    for _ in range(_ATTEMPTS):
        known, mounts = dict(before), disks.mount_table()
        scanned = _scan_each(session, paths, known, dict(mounts))
        # A disk that was mounted meanwhile may have been taken for a part of its folder.
        changed = {point for point, _ in mounts.items() ^ disks.mount_table().items()}
        if all(changed.isdisjoint(each.scan.folder_ctimes) for each in scanned.values()):
            break
    return known, scanned


def _scan_each(
    session: IndexSession,
    paths: Sequence[bytes],
    known: dict[bytes, Folder],
    mounts: dict[bytes, Mount],
) -> dict[bytes, FolderScan]:
    scanned: dict[bytes, FolderScan] = {}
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
        _drop_dead_links(folder, result, known)
        for inner in known.keys() - scanned.keys():
            if any(is_under(inner, path) for path in result.paths):
                pending[inner] = {inner}
        pending = {path: scope for path, scope in pending.items() if path in known}
    return scanned


def _drop_dead_links(outer: Folder, result: FolderScan, known: dict[bytes, Folder]) -> None:
    """Leaves to `outer` the places of its links that were removed, or are no longer followed."""
    scan = result.scan
    for link in [folder for folder in known.values() if folder.kind == "link" and folder != outer]:
        if folders.innermost(known.values(), os.path.dirname(link.path)) != outer:
            continue
        places = (*scan.new_disks, *scan.broken_links, *scan.scan_errors)
        is_alive = any(is_under(link.path, place) for place in places)
        # While its disk is away, a link that goes may only have been renamed.
        is_held = link.absent and link.path not in scan.skipped
        if any(is_under(link.path, path) for path in result.paths) and not (is_alive or is_held):
            for path in [path for path in known if is_under(path, link.path)]:
                del known[path]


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
            # Whether a link is followed is for the scan of the folder around it to say.
            if folder.kind == "link" and path == folder.path:
                outer = folders.innermost(known, os.path.dirname(path)) or folder
                scopes.setdefault(outer.path, set()).add(path)
    return scopes


def _scan_folder(
    session: IndexSession,
    folder: Folder,
    paths: Collection[bytes],
    known: Mapping[bytes, Folder],
    mounts: Mapping[bytes, Mount],
) -> FolderScan:
    root = folders.innermost((f for f in known.values() if f.kind == "root"), folder.path) or folder
    scan = Scan(
        root.path,
        session.exclusions,
        session.config.follow_symlinks,
        on_folder=session.on_folder,
        separate=[f.path for f in known.values() if f.kind != "link" and f != folder],
        mount_points=[path for path in mounts if is_under(path, folder.path)],
        resolves_links=not timeouts.is_stuck(links_of(root.path)),
    )
    try:
        return session.on_disk(folder.path, partial(_walk, folder, paths, scan, mounts))
    except DiskTimeoutError as error:
        if error.args[0] != folder.path:  # it was a link's fault, so now links are left out
            return _scan_folder(session, folder, paths, known, mounts)
        return FolderScan(Probe(problem=timeouts.NOT_ANSWERING), (), scan)


def _walk(
    folder: Folder,
    paths: Collection[bytes],
    scan: Scan,
    mounts: Mapping[bytes, Mount],
    progress: Progress,
) -> FolderScan:
    """Runs in a thread that may never come back, so it touches nothing but `scan`."""
    scan.progress = progress
    probe = partial(disks.probe, folder.path, mounts, through_links=folder.kind != "root")
    first = probe()
    if first.problem:
        return FolderScan(first, (), scan)
    if folder.path in paths or folder.offline or first.identity != folder.identity:
        paths = [folder.path]
    for path in paths:
        scan.look(path, enter=path == folder.path)
    last = probe()
    if last != first and not last.problem:
        last = Probe(problem="its disk changed during a scan")
    return FolderScan(last, paths, scan)


def _is_no_disk_any_more(session: IndexSession, folder: Folder, result: FolderScan) -> bool:
    """Whether a disk inside a root is missing with nothing to hold, or is a mounted file."""
    if folder.kind == "root" or not result.probe.absent:
        return False
    return result.probe.is_file or not files.documents_under(session.db, folder.path)
