"""Which folders an index covers: adding them, forgetting them, and noticing that one is gone."""

import os
from collections.abc import Iterable, Mapping, Sequence

from keadaemon._errors import KeadaemonError
from keadaemon._indexing import labels
from keadaemon._indexing.scan import disks
from keadaemon._indexing.scan.disks import Mount, Probe
from keadaemon._indexing.scan.timeouts import NOT_ANSWERING, DiskTimeoutError
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.session import IndexSession
from keadaemon._store import files, folders, removed_documents
from keadaemon._store.folders import Folder

_SAMPLE = 100


def covers(session: IndexSession, path: bytes) -> bool:
    return any(is_under(path, root) for root in folders.root_paths(session.db))


def probe(session: IndexSession, folder: Folder, mounts: Mapping[bytes, Mount]) -> Probe:
    through_links = folder.kind != "root"
    try:
        return session.on_disk(
            folder.path, lambda _: disks.probe(folder.path, mounts, through_links=through_links)
        )
    except DiskTimeoutError:
        return Probe(problem=NOT_ANSWERING)


def offline(folder: Folder, found: Probe) -> Folder:
    return folder._replace(offline=found.problem, absent=found.absent)


def make_roots(session: IndexSession, paths: Sequence[bytes]) -> None:
    """Makes each of `paths` a root, which absorbs the earlier roots on its disk inside it."""
    known = {folder.path: folder for folder in folders.list_all(session.db)}
    mounts = disks.mount_table()
    absorbed = [
        folder.path
        for folder in known.values()
        for path in paths
        if folder.kind == "root"
        and folder.path not in paths
        and _reaches(session, path, folder.path, mounts)
        # A mount point stays apart even while nothing is mounted there.
        and folder.device == probe(session, Folder(path), mounts).device
    ]
    new = set(paths).difference(folders.root_paths(session.db))
    if absorbed or new:
        with session.writer.transaction() as db:
            for path in new:
                folders.save(db, known.get(path, Folder(path))._replace(kind="root"))
            for path in absorbed:
                folders.absorb(db, path)


def add_roots(session: IndexSession, paths: Sequence[bytes]) -> None:
    """Adds folders. One that another's scan reaches is only a part of that one, since a root
    that vanishes is taken to be offline, which would be wrong of a mere subfolder."""
    known, mounts = folders.root_paths(session.db), disks.mount_table()
    for path in paths:
        is_new = path not in known and not files.any_under(session.db, path)
        if is_new and (found := probe(session, Folder(path), mounts)).problem:
            cause = "is not a folder" if found.absent else f"cannot be indexed: {found.problem}"
            raise KeadaemonError(f"{os.fsdecode(path)} {cause}")
    every = [*known, *paths]
    make_roots(
        session, [p for p in paths if not any(_reaches(session, r, p, mounts) for r in every)]
    )


def _reaches(
    session: IndexSession, root: bytes, path: bytes, mounts: Mapping[bytes, Mount]
) -> bool:
    inside = path != root and is_under(path, root)
    return inside and not session.exclusions.covers(path, root) and path not in mounts


def check_folders(session: IndexSession, current: Sequence[bytes] = ()) -> None:
    """Marks which of the folders that are not being scanned are offline, and drops those that are
    gone and have no document left."""
    mounts, scanned = disks.mount_table(), (*current, *session.watched)
    for folder in folders.list_all(session.db):
        is_scanned = any(is_under(folder.path, top) for top in scanned)
        now = folder if is_scanned else _examined(session, folder, mounts)
        if now.absent and not files.documents_under(session.db, folder.path):
            _drop(session, folder.path, keep_folder=folder.path in scanned)
        elif now != folder:
            with session.writer.transaction() as db:
                folders.save(db, now)
    park_offline_files(session)


def _examined(session: IndexSession, folder: Folder, mounts: Mapping[bytes, Mount]) -> Folder:
    found = probe(session, folder, mounts)
    if found.problem == disks.REPLACED_BY_LINK:
        _drop_doubles(session, folder.path, os.fsencode(disks.resolve(os.fsdecode(folder.path))))
    if not found.problem and found.identity != folder.identity:
        paths = list(files.documents_under(session.db, folder.path))
        sample = paths[:: len(paths) // _SAMPLE + 1]
        try:
            present = session.on_disk(folder.path, lambda _: sum(map(os.path.lexists, sample)))
        except DiskTimeoutError:
            return offline(folder, Probe(problem=NOT_ANSWERING))
        if sample and 2 * present <= len(sample):
            found = Probe(problem="most of its documents are missing", absent=True)
    return offline(folder, found)


def _drop_doubles(session: IndexSession, old: bytes, new: bytes) -> None:
    """Release 1 indexed a moved folder again if a link took its place. The later rows go, and the
    next scan of the new place then finds the earlier ones to have moved there."""
    doubles = [
        double
        for file in files.list_under(session.db, old)
        if (double := files.at(session.db, new + file.path[len(old) :]))
        and (double.inode, double.id > file.id) == (file.inode, True)
    ]
    if doubles:
        with session.writer.transaction() as db:
            files.remove(db, doubles)


def check_reachable(session: IndexSession, paths: Iterable[bytes]) -> list[bytes]:
    """Takes offline the folders of these files that no longer answer, and returns all such."""
    known, mounts = folders.list_all(session.db), disks.mount_table()
    unreachable = []
    for folder in filter(None, {folders.innermost(known, path) for path in paths}):
        if probe(session, folder, mounts).problem == NOT_ANSWERING:
            unreachable.append(folder.path)
            with session.writer.transaction() as db:
                folders.save(db, offline(folder, Probe(problem=NOT_ANSWERING)))
    park_offline_files(session)
    return unreachable


def park_offline_files(session: IndexSession) -> None:
    """Takes offline folders' files out of the queue. The scan that brings one back queues them."""
    known = folders.list_all(session.db)
    waiting = [
        file
        for folder in known
        if folder.offline
        for file in files.waiting_under(session.db, folder.path)
        if folders.innermost(known, file.path) == folder
    ]
    if waiting:
        with session.writer.transaction() as db:
            files.park(db, waiting)


def forget(session: IndexSession, top: bytes) -> None:
    is_known = any(is_under(folder.path, top) for folder in folders.list_all(session.db))
    if not is_known and not files.any_under(session.db, top):
        raise not_in_the_index(top)
    _drop(session, top, keep_folder=False)
    with session.writer.transaction() as db:
        removed_documents.forget_under(db, top)


def forget_missing_folders(session: IndexSession, paths: Sequence[bytes]) -> None:
    """Drops what is held for those of these folders that a scan has just found to be gone."""
    for folder in folders.list_all(session.db):
        if folder.path in paths and folder.absent:
            _drop(session, folder.path, keep_folder=folder.path in session.watched, remember=True)


def not_in_the_index(path: bytes) -> KeadaemonError:
    return KeadaemonError(
        f"{os.fsdecode(path)} is not in the index; `keadaemon status` lists its folders"
    )


def _drop(session: IndexSession, top: bytes, *, keep_folder: bool, remember: bool = False) -> None:
    doomed = files.list_under(session.db, top)
    if keep_folder and not doomed:
        return
    with session.writer.transaction() as db:
        if remember:
            removed_documents.update(db, doomed, ())
        files.remove(db, doomed)
        folders.drop(db, top, keep_top=keep_folder)
        base_paths = {file.base_path for file in doomed if file.format == files.LABELS}
        labels.refresh_base_paths(db, base_paths, session.settings)


def require_online(session: IndexSession, paths: Sequence[bytes]) -> None:
    for folder in folders.list_all(session.db):
        around = any(is_under(path, folder.path) for path in paths)
        inside = folder.kind != "root" and any(is_under(folder.path, path) for path in paths)
        if folder.offline and (around or inside):
            raise KeadaemonError(
                f"{os.fsdecode(folder.path)} is offline, so nothing in it was changed: "
                f"{folders.explanation(session.db, folder)}"
            )
