"""Whether a folder can be believed. An absent disk must not look like a mass deletion."""

import os

from keadaemon._indexing.scanning import INT63
from keadaemon._store import files
from keadaemon._store.connection import Connection
from keadaemon._store.folders import Folder


def examine(db: Connection, folder: Folder) -> Folder:
    """`folder` as it stands now: with its present identity, or with the reason it is offline."""
    try:
        info = os.stat(folder.path)
        with os.scandir(folder.path) as entries:
            empty = next(entries, None) is None
        os.stat(os.path.join(folder.path, b"."))
    except FileNotFoundError:
        return folder._replace(offline="it is missing")
    except OSError as error:
        return folder._replace(offline=f"it cannot be read: {error.strerror}")
    now = Folder(folder.path, info.st_dev & INT63, info.st_ino & INT63, None)
    if now[:3] == folder[:3] or not files.any_under(db, folder.path):
        return now
    if empty:
        return folder._replace(offline="an empty folder has taken its place; is its disk mounted?")
    # Uploads may go on landing in a bare mount point, so being non-empty proves nothing.
    if now.device != folder.device and not any(
        map(os.path.lexists, files.stats_under(db, folder.path))
    ):
        return folder._replace(
            offline="another disk, with none of its files, has taken its place; "
            "mount the right one, or `keadaemon forget` the folder and `index` it afresh"
        )
    return now


def was_on_disk_of(folder: Folder, path: bytes) -> bool:
    """False of a mount point, even while nothing is mounted there."""
    try:
        return folder.device == os.stat(path).st_dev & INT63
    except OSError:
        return False
