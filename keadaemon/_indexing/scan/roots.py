"""Which folders an index covers: adding them, forgetting them, and noticing that one is gone."""

import os
from collections.abc import Iterable, Mapping, Sequence

from keadaemon._errors import KeadaemonError
from keadaemon._indexing import labels
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.scan import disks
from keadaemon._indexing.scan.disks import Mount, Probe
from keadaemon._indexing.scan.timeouts import NOT_ANSWERING, DiskTimeoutError
from keadaemon._indexing.scan.walk import is_under
from keadaemon._store import files, folders, removed_documents
from keadaemon._store.folders import Folder

_SAMPLE = 100


def covers(keeper: Keeper, path: bytes) -> bool:
    return any(is_under(path, root) for root in folders.root_paths(keeper.db))


def probe(keeper: Keeper, folder: Folder, mounts: Mapping[bytes, Mount]) -> Probe:
    through_links = folder.kind != "root"
    try:
        return keeper.on_disk(
            folder.path, lambda _: disks.probe(folder.path, mounts, through_links=through_links)
        )
    except DiskTimeoutError:
        return Probe(problem=NOT_ANSWERING)


def offline(folder: Folder, found: Probe) -> Folder:
    return folder._replace(offline=found.problem, absent=found.absent)


def add_folders(keeper: Keeper, paths: Sequence[bytes]) -> None:
    """Makes each of `paths` a root, which absorbs the earlier roots on its disk inside it."""
    known = {folder.path: folder for folder in folders.every(keeper.db)}
    mounts = disks.mount_table()
    absorbed = [
        folder.path
        for folder in known.values()
        for path in paths
        if folder.kind == "root"
        and folder.path not in paths
        and _reaches(keeper, path, folder.path, mounts)
        # A mount point stays apart even while nothing is mounted there.
        and folder.device == probe(keeper, Folder(path), mounts).device
    ]
    new = set(paths).difference(folders.root_paths(keeper.db))
    if absorbed or new:
        with keeper.writer.transaction() as db:
            for path in new:
                folders.save(db, known.get(path, Folder(path))._replace(kind="root"))
            for path in absorbed:
                folders.absorb(db, path)


def take_on(keeper: Keeper, paths: Sequence[bytes]) -> None:
    """Adds folders. One that another's scan reaches is only a part of that one, since a root
    that vanishes is taken to be offline, which would be wrong of a mere subfolder."""
    known, mounts = folders.root_paths(keeper.db), disks.mount_table()
    for path in paths:
        is_new = path not in known and not files.any_under(keeper.db, path)
        if is_new and (found := probe(keeper, Folder(path), mounts)).problem:
            cause = "is not a folder" if found.absent else f"cannot be indexed: {found.problem}"
            raise KeadaemonError(f"{os.fsdecode(path)} {cause}")
    every = [*known, *paths]
    add_folders(
        keeper, [p for p in paths if not any(_reaches(keeper, r, p, mounts) for r in every)]
    )


def _reaches(keeper: Keeper, root: bytes, path: bytes, mounts: Mapping[bytes, Mount]) -> bool:
    inside = path != root and is_under(path, root)
    return inside and not keeper.exclusions.covers(path, root) and path not in mounts


def review_folders(keeper: Keeper, current: Sequence[bytes] = ()) -> None:
    """Marks which of the folders that are not being scanned are offline, and drops those that are
    gone and have no document left."""
    mounts = disks.mount_table()
    for folder in folders.every(keeper.db):
        is_scanned = any(is_under(folder.path, top) for top in (*current, *keeper.watched))
        now = folder if is_scanned else _examined(keeper, folder, mounts)
        if now.absent and not files.documents_under(keeper.db, folder.path):
            _drop(keeper, folder.path, keep_folder=folder.path in (*current, *keeper.watched))
        elif now != folder:
            with keeper.writer.transaction() as db:
                folders.save(db, now)
    park_offline_files(keeper)


def _examined(keeper: Keeper, folder: Folder, mounts: Mapping[bytes, Mount]) -> Folder:
    found = probe(keeper, folder, mounts)
    if not found.problem and found.identity != folder.identity:
        paths = list(files.documents_under(keeper.db, folder.path))
        sample = paths[:: len(paths) // _SAMPLE + 1]
        try:
            present = keeper.on_disk(folder.path, lambda _: sum(map(os.path.lexists, sample)))
        except DiskTimeoutError:
            return offline(folder, Probe(problem=NOT_ANSWERING))
        if sample and 2 * present <= len(sample):
            found = Probe(problem="most of its documents are missing", absent=True)
    return offline(folder, found)


def check_reachable(keeper: Keeper, paths: Iterable[bytes]) -> list[bytes]:
    """Takes offline the folders of these files that no longer answer, and returns all such."""
    known, mounts = folders.every(keeper.db), disks.mount_table()
    unreachable = []
    for folder in filter(None, {folders.innermost(known, path) for path in paths}):
        if probe(keeper, folder, mounts).problem == NOT_ANSWERING:
            unreachable.append(folder.path)
            with keeper.writer.transaction() as db:
                folders.save(db, offline(folder, Probe(problem=NOT_ANSWERING)))
    park_offline_files(keeper)
    return unreachable


def park_offline_files(keeper: Keeper) -> None:
    """Takes offline folders' files out of the queue. The scan that brings one back queues them."""
    known = folders.every(keeper.db)
    waiting = [
        file
        for folder in known
        if folder.offline
        for file in files.waiting_under(keeper.db, folder.path)
        if folders.innermost(known, file.path) == folder
    ]
    if waiting:
        with keeper.writer.transaction() as db:
            files.park(db, waiting)


def forget(keeper: Keeper, top: bytes) -> None:
    is_known = any(is_under(folder.path, top) for folder in folders.every(keeper.db))
    if not is_known and not files.any_under(keeper.db, top):
        raise not_in_the_index(top)
    _drop(keeper, top, keep_folder=False)
    with keeper.writer.transaction() as db:
        removed_documents.forget_under(db, top)


def forget_missing_folders(keeper: Keeper, top: bytes) -> None:
    """Drops what is held for the folders under `top` that a scan has just found to be gone."""
    for folder in folders.every(keeper.db):
        if is_under(folder.path, top) and folder.absent:
            _drop(keeper, folder.path, keep_folder=folder.path in keeper.watched, remember=True)


def not_in_the_index(path: bytes) -> KeadaemonError:
    return KeadaemonError(
        f"{os.fsdecode(path)} is not in the index; `keadaemon status` lists its folders"
    )


def _drop(keeper: Keeper, top: bytes, *, keep_folder: bool, remember: bool = False) -> None:
    doomed = files.every_under(keeper.db, top)
    if keep_folder and not doomed:
        return
    with keeper.writer.transaction() as db:
        if remember:
            removed_documents.update(db, doomed, ())
        files.remove(db, doomed)
        folders.drop(db, top, keep_top=keep_folder)
        stems = {file.stem for file in doomed if file.format == files.LABELS}
        labels.refresh_stems(db, stems, keeper.settings)


def require_online(keeper: Keeper, paths: Sequence[bytes]) -> None:
    for folder in folders.every(keeper.db):
        around = any(is_under(path, folder.path) for path in paths)
        inside = folder.kind != "root" and any(is_under(folder.path, path) for path in paths)
        if folder.offline and (around or inside):
            raise KeadaemonError(
                f"{os.fsdecode(folder.path)} is offline, so nothing in it was changed: "
                f"{folders.explanation(keeper.db, folder)}"
            )
