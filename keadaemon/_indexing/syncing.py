"""Scans paths, and records how they differ from what the index knows."""

import os
from collections.abc import Iterable, Sequence

from keadaemon._indexing import labels, reconciling, roots
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.reconciling import Hints
from keadaemon._indexing.scanning import Scan, is_under
from keadaemon._store import files, folders
from keadaemon._store.files import Stat
from keadaemon._store.folders import Folder

_NO_HINTS = Hints()


def sync(keeper: Keeper, paths: Sequence[bytes], hints: Hints = _NO_HINTS) -> bool:
    """Makes the index agree with the disk about these paths. True if any file had changed."""
    before = {folder.path: folder for folder in folders.every(keeper.db)}
    scopes = _scopes(keeper, paths, list(before))
    now = {root: roots.examine(keeper.db, before[root]) for root in scopes}
    found: dict[bytes, Stat] = {}
    known: dict[bytes, Stat] = {}
    obstacles = folders.obstacles(keeper.db)
    for root in [root for root in scopes if not now[root].offline]:
        inner = [other for other in before if other != root and is_under(other, root)]
        scan = Scan(keeper.exclusions, keeper.config.follow_symlinks, inner, keeper.pulse)
        for path in scopes[root]:
            scan.look(path, root)
        # A disk that went during the scan leaves a scan that cannot be believed.
        if (after := roots.examine(keeper.db, now[root])) != now[root]:
            now[root] = before[root]._replace(offline=after.offline)
            continue
        found |= scan.found
        known |= _known(keeper, scopes[root], spare=[*inner, *scan.obstacles])
        obstacles = {
            place: reason
            for place, reason in obstacles.items()
            if not any(is_under(place, path) for path in scopes[root])
        } | scan.obstacles
    known |= _known_elsewhere(keeper, found, known)
    changes = reconciling.compare(keeper.db, known, found, keeper.options, hints)
    _record(keeper, changes, [f for f in now.values() if f != before[f.path]], obstacles)
    return bool(changes)


def _scopes(
    keeper: Keeper, paths: Sequence[bytes], all_roots: list[bytes]
) -> dict[bytes, set[bytes]]:
    """What to look at, grouped by the innermost root around each."""
    wanted = set(paths)
    for path in paths:
        wanted.update(files.aliases(keeper.db, path))
        wanted.update(root for root in all_roots if is_under(root, path))
    scopes: dict[bytes, set[bytes]] = {}
    for path in wanted:
        if around := [root for root in all_roots if is_under(path, root)]:
            scopes.setdefault(max(around, key=len), set()).add(path)
    return {root: {root} if root in within else within for root, within in scopes.items()}


def _known(keeper: Keeper, paths: Iterable[bytes], spare: Iterable[bytes]) -> dict[bytes, Stat]:
    known: dict[bytes, Stat] = {}
    for path in paths:
        known |= files.stats_under(keeper.db, path)
    for top in spare:
        for path in files.stats_under(keeper.db, top):
            known.pop(path, None)
    return known


def _known_elsewhere(
    keeper: Keeper, found: dict[bytes, Stat], known: dict[bytes, Stat]
) -> dict[bytes, Stat]:
    """What the index has on these new files under a name that the scan did not cover: the
    far end of a move, or a file found just before its folder turned unreadable."""
    return {
        file.path: file.stat
        for path in found.keys() - known.keys()
        for file in files.resembling(keeper.db, path, found[path])
        if file.path == path or not os.path.lexists(file.path)
    }


def _record(
    keeper: Keeper, changes: reconciling.Changes, altered: list[Folder], obstacles: dict[bytes, str]
) -> None:
    if not changes and not altered and obstacles == folders.obstacles(keeper.db):
        return
    with keeper.writer.transaction() as db:
        for folder in altered:
            folders.save(db, folder)
        folders.set_obstacles(db, obstacles)
        reconciling.apply(db, changes)
        labels.refresh_stems(db, changes.label_stems(), keeper.settings)
