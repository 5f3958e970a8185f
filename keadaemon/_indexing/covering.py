"""Which folders an index covers: adding them, forgetting them, and noticing that one is gone."""

import os
from collections.abc import Sequence

from keadaemon._errors import KeadaemonError
from keadaemon._indexing import labels, roots
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.scanning import is_under
from keadaemon._store import files, folders
from keadaemon._store.folders import Folder


def covers(keeper: Keeper, path: bytes) -> bool:
    return any(is_under(path, folder.path) for folder in folders.every(keeper.db))


def add_folders(keeper: Keeper, paths: Sequence[bytes]) -> None:
    """Makes each of `paths` a root, which absorbs the earlier roots on its disk inside it."""
    known = {folder.path: folder for folder in folders.every(keeper.db)}
    absorbed = [
        folder.path
        for folder in known.values()
        for path in paths
        if folder.path not in paths
        and _reaches(keeper, path, folder.path)
        and roots.was_on_disk_of(folder, path)
    ]
    if absorbed or set(paths) - known.keys():
        with keeper.writer.transaction() as db:
            for path in set(paths) - known.keys():
                folders.save(db, Folder(path, None, None, None))
            for path in absorbed:
                folders.absorb(db, path)


def take_on(keeper: Keeper, paths: Sequence[bytes]) -> None:
    """Adds folders. One that another's scan reaches is only a part of that one, since a root
    that vanishes is taken to be offline, which would be wrong of a mere subfolder."""
    known = [folder.path for folder in folders.every(keeper.db)]
    for path in paths:
        if not (os.path.isdir(path) or path in known or files.any_under(keeper.db, path)):
            raise KeadaemonError(f"{os.fsdecode(path)} is not a folder, or cannot be reached")
    every = [*known, *paths]
    add_folders(keeper, [p for p in paths if not any(_reaches(keeper, root, p) for root in every)])


def _reaches(keeper: Keeper, root: bytes, path: bytes) -> bool:
    inside = path != root and is_under(path, root)
    return inside and not keeper.exclusions.covers(path, root) and not os.path.ismount(path)


def review_folders(keeper: Keeper, current: Sequence[bytes] = ()) -> None:
    """Marks which of the other folders are offline, and drops those with nothing to keep."""
    for folder in folders.every(keeper.db):
        if folder.path in current or folder.path in keeper.watched:
            continue
        offline = roots.examine(keeper.db, folder).offline
        if offline and not files.any_under(keeper.db, folder.path):
            with keeper.writer.transaction() as db:
                folders.absorb(db, folder.path)
        elif offline != folder.offline:
            with keeper.writer.transaction() as db:
                folders.save(db, folder._replace(offline=offline))


def forget(keeper: Keeper, top: bytes) -> None:
    every = [folder.path for folder in folders.every(keeper.db)]
    doomed = files.every_under(keeper.db, top)
    if not doomed and not any(is_under(root, top) for root in every):
        raise KeadaemonError(
            f"{os.fsdecode(top)} is not in the index; `keadaemon status` lists its folders"
        )
    with keeper.writer.transaction() as db:
        files.remove(db, doomed)
        folders.drop(db, top)
        stems = {file.stem for file in doomed if file.format == files.LABELS}
        labels.refresh_stems(db, stems, keeper.settings)


def require_online(keeper: Keeper, paths: Sequence[bytes]) -> None:
    for folder in folders.every(keeper.db):
        if folder.offline and any(is_under(path, folder.path) for path in paths):
            raise KeadaemonError(
                f"{os.fsdecode(folder.path)} is offline, so nothing in it was changed: "
                f"{folder.offline}"
            )
