"""Tells a mass deletion from a disk or folder that has gone away.

When at least half of a folder's documents are missing and nothing shows that they were deleted,
the folder goes offline and its documents are held. What shows a deletion is the directory that the
files were seen in: it is the very same one, and it has been changed since.
"""

import os
from collections.abc import Collection

from keadaemon._indexing.scan.disks import Probe
from keadaemon._indexing.scan.walk import Scan
from keadaemon._store.folders import Folder


def why_held(
    folder: Folder,
    probe: Probe,
    scan: Scan,
    documents: dict[bytes, int],
    missing: Collection[bytes],
) -> str | None:
    """`documents` are the ctimes of those that have not moved out of it, and `missing` the paths
    of those that a `scan` of the whole folder did not find."""
    replaced = probe.identity != folder.identity
    unexplained = sum(
        not _was_dropped_on_purpose(path, scan)
        and (replaced or not _was_deleted(path, documents[path], scan))
        for path in missing
    )
    if not unexplained or 2 * unexplained < len(documents):
        return None
    if not replaced or folder.identity is None:
        cause = "nothing shows that they were deleted"
    elif probe.device != folder.device or probe.is_mount_point:
        cause = "another disk has taken its place"
    else:
        cause = "another folder has taken its place"
    if not scan.found and folder.identity is not None and replaced:
        cause = "an empty folder has taken its place (is its disk mounted?)"
    return f"{unexplained:,} of its {len(documents):,} documents are missing, and {cause}"


def _was_dropped_on_purpose(path: bytes, scan: Scan) -> bool:
    """Whether the file is still there, and the configuration now leaves it out."""
    if scan.exclusions.covers(path, scan.root):
        return True
    return any(p in scan.skipped and p not in scan.broken_links for p in _up_from(path, scan.root))


def _was_deleted(path: bytes, ctime: int, scan: Scan) -> bool:
    """An older snapshot of the same disk has the same identity, but older directories."""
    around = _up_from(path, scan.root)
    changed = max(scan.folder_ctimes.get(folder, -1) for folder in around)
    return changed >= ctime and path not in scan.broken_links


def _up_from(path: bytes, top: bytes) -> list[bytes]:
    paths = [path]
    while len(paths[-1]) > len(top):
        paths.append(os.path.dirname(paths[-1]))
    return paths
