"""The writer's view of an index: it records what is to be done, and the pipeline does it.

Nothing here imports numpy, so a start that finds nothing changed stays quick.
"""

import os
from collections.abc import Callable, Iterable, Sequence

from keadaemon._config import Config
from keadaemon._errors import KeadaemonError
from keadaemon._indexing import labels, policy, preparing, reconciling, roots
from keadaemon._indexing.reconciling import Hints
from keadaemon._indexing.scanning import Exclusions, Scan, is_under
from keadaemon._store import files, folders, state
from keadaemon._store.files import Stat
from keadaemon._store.folders import Folder
from keadaemon._store.writer import Writer

_NO_HINTS = Hints()


class Keeper:
    def __init__(self, writer: Writer, config: Config) -> None:
        self.writer = writer
        self.db = writer.db
        self.pulse: Callable[[], None] = lambda: None
        # Rises whenever rankings are declared stale, so that those under way count as stale too.
        self.epoch = 0
        # Rises when a pipeline's work under way no longer applies at all.
        self.generation = 0
        # The roots that a daemon looks after itself.
        self.watched: Sequence[bytes] = ()
        self.configure(config)

    def configure(self, config: Config) -> None:
        settings = config.settings(state.read_settings(self.db))
        config = policy.in_force(self.db, config)
        with self.writer.transaction() as db:
            preparing.prepare(db, settings)
            policy.adopt(db, config, settings)
        self.config, self.settings = config, settings
        self.options = policy.read_options(config, settings)
        self.exclusions = Exclusions(config)
        self.generation += 1

    def add_folders(self, paths: Sequence[bytes]) -> None:
        """Makes each of `paths` a root, which absorbs the earlier roots on its disk inside it."""
        known = {folder.path: folder for folder in folders.every(self.db)}
        absorbed = [
            folder.path
            for folder in known.values()
            for path in paths
            if folder.path not in paths
            and self._reaches(path, folder.path)
            and roots.was_on_disk_of(folder, path)
        ]
        if absorbed or set(paths) - known.keys():
            with self.writer.transaction() as db:
                for path in set(paths) - known.keys():
                    folders.save(db, Folder(path, None, None, None))
                for path in absorbed:
                    folders.absorb(db, path)

    def covers(self, path: bytes) -> bool:
        return any(is_under(path, folder.path) for folder in folders.every(self.db))

    def take_on(self, paths: Sequence[bytes]) -> None:
        """Adds folders. One that another's scan reaches is only a part of that one, since a root
        that vanishes is taken to be offline, which would be wrong of a mere subfolder."""
        known = [folder.path for folder in folders.every(self.db)]
        for path in paths:
            if not (os.path.isdir(path) or path in known or files.any_under(self.db, path)):
                raise KeadaemonError(f"{os.fsdecode(path)} is not a folder, or cannot be reached")
        every = [*known, *paths]
        self.add_folders([p for p in paths if not any(self._reaches(root, p) for root in every)])

    def _reaches(self, root: bytes, path: bytes) -> bool:
        inside = path != root and is_under(path, root)
        return inside and not self.exclusions.covers(path, root) and not os.path.ismount(path)

    def review_folders(self, current: Sequence[bytes] = ()) -> None:
        """Marks which of the other folders are offline, and drops those with nothing to keep."""
        for folder in folders.every(self.db):
            if folder.path in current or folder.path in self.watched:
                continue
            offline = roots.examine(self.db, folder).offline
            if offline and not files.any_under(self.db, folder.path):
                with self.writer.transaction() as db:
                    folders.absorb(db, folder.path)
            elif offline != folder.offline:
                with self.writer.transaction() as db:
                    folders.save(db, folder._replace(offline=offline))

    def sync(self, paths: Sequence[bytes], hints: Hints = _NO_HINTS) -> bool:
        """Makes the index agree with the disk about these paths. True if any file had changed."""
        before = {folder.path: folder for folder in folders.every(self.db)}
        scopes = self._scopes(paths, list(before))
        now = {root: roots.examine(self.db, before[root]) for root in scopes}
        found: dict[bytes, Stat] = {}
        known: dict[bytes, Stat] = {}
        obstacles = folders.obstacles(self.db)
        for root in [root for root in scopes if not now[root].offline]:
            inner = [other for other in before if other != root and is_under(other, root)]
            scan = Scan(self.exclusions, self.config.follow_symlinks, inner, self.pulse)
            for path in scopes[root]:
                scan.look(path, root)
            # A disk that went during the scan leaves a scan that cannot be believed.
            if (after := roots.examine(self.db, now[root])) != now[root]:
                now[root] = before[root]._replace(offline=after.offline)
                continue
            found |= scan.found
            known |= self._known(scopes[root], spare=[*inner, *scan.obstacles])
            obstacles = {
                place: reason
                for place, reason in obstacles.items()
                if not any(is_under(place, path) for path in scopes[root])
            } | scan.obstacles
        known |= self._known_elsewhere(found, known)
        changes = reconciling.compare(self.db, known, found, self.options, hints)
        self._record(changes, [f for f in now.values() if f != before[f.path]], obstacles)
        return bool(changes)

    def _scopes(self, paths: Sequence[bytes], all_roots: list[bytes]) -> dict[bytes, set[bytes]]:
        """What to look at, grouped by the innermost root around each."""
        wanted = set(paths)
        for path in paths:
            wanted.update(files.aliases(self.db, path))
            wanted.update(root for root in all_roots if is_under(root, path))
        scopes: dict[bytes, set[bytes]] = {}
        for path in wanted:
            if around := [root for root in all_roots if is_under(path, root)]:
                scopes.setdefault(max(around, key=len), set()).add(path)
        return {root: {root} if root in within else within for root, within in scopes.items()}

    def _known(self, paths: Iterable[bytes], spare: Iterable[bytes]) -> dict[bytes, Stat]:
        known: dict[bytes, Stat] = {}
        for path in paths:
            known |= files.stats_under(self.db, path)
        for top in spare:
            for path in files.stats_under(self.db, top):
                known.pop(path, None)
        return known

    def _known_elsewhere(
        self, found: dict[bytes, Stat], known: dict[bytes, Stat]
    ) -> dict[bytes, Stat]:
        """What the index has on these new files under a name that the scan did not cover: the
        far end of a move, or a file found just before its folder turned unreadable."""
        return {
            file.path: file.stat
            for path in found.keys() - known.keys()
            for file in files.resembling(self.db, path, found[path])
            if file.path == path or not os.path.lexists(file.path)
        }

    def _record(
        self, changes: reconciling.Changes, altered: list[Folder], obstacles: dict[bytes, str]
    ) -> None:
        if not changes and not altered and obstacles == folders.obstacles(self.db):
            return
        with self.writer.transaction() as db:
            for folder in altered:
                folders.save(db, folder)
            folders.set_obstacles(db, obstacles)
            reconciling.apply(db, changes)
            labels.refresh_stems(db, changes.label_stems(), self.settings)

    def forget(self, top: bytes) -> None:
        every = [folder.path for folder in folders.every(self.db)]
        doomed = [file for file in files.every(self.db) if is_under(file.path, top)]
        if not doomed and not any(is_under(root, top) for root in every):
            raise KeadaemonError(
                f"{os.fsdecode(top)} is not in the index; `keadaemon status` lists its folders"
            )
        with self.writer.transaction() as db:
            files.remove(db, doomed)
            folders.drop(db, top)
            stems = {file.stem for file in doomed if file.format == files.LABELS}
            labels.refresh_stems(db, stems, self.settings)

    def require_online(self, paths: Sequence[bytes]) -> None:
        for folder in folders.every(self.db):
            if folder.offline and any(is_under(path, folder.path) for path in paths):
                raise KeadaemonError(
                    f"{os.fsdecode(folder.path)} is offline, so nothing in it was changed: "
                    f"{folder.offline}"
                )
