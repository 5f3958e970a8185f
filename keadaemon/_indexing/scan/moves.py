"""Recognises a file that has moved, so that its document keeps its id and is not doubled.

The evidence is tried from the cheapest up: the inode, then name, size and time, then the bytes.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeVar

from keadaemon._indexing.scan.timeouts import DiskTimeoutError, Progress
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.session import IndexSession
from keadaemon._store import files, folders, removed_documents
from keadaemon._store.files import LABELS, NOT_DOCUMENTS, File, ScannedFile
from keadaemon._store.folders import Folder

_T = TypeVar("_T")
Move = tuple[File, ScannedFile]

# Paths are matched by this many of their last parts, then by fewer: a move changes the first ones.
_PATH_PARTS = (4, 2, 1, 0)
# Of a file's many copies, so many more than have arrived are looked for on the disk.
_SPARE_LOOKS = 50


def _pair_by_path(
    arrivals: Sequence[ScannedFile],
    earlier: Mapping[bytes, _T],
    take: Callable[[ScannedFile, _T], bool],
) -> None:
    """Offers each of the `earlier` files to one arrival at most, the closest in name first."""
    arrivals, earlier = list(arrivals), dict(earlier)
    for parts in _PATH_PARTS:
        by_ending = defaultdict(list)
        for path in earlier:
            by_ending[tuple(path.split(b"/")[::-1][:parts])].append(path)
        unpaired = []
        for seen in arrivals:
            paths = by_ending[tuple(seen.path.split(b"/")[::-1][:parts])]
            if not any(take(seen, earlier.pop(paths.pop())) for _ in range(len(paths))):
                unpaired.append(seen)
        arrivals = unpaired


def _same_kind(file: File, seen: ScannedFile) -> bool:
    if file.format is None or seen.format is None:
        return False
    return (file.format == LABELS) == (seen.format == LABELS)


class MoveFinder:
    """Serves one scan. `known_folders` are all the index's folders, as that scan found them."""

    def __init__(self, session: IndexSession, known_folders: Collection[Folder]) -> None:
        self._session, self._db, self._folders = session, session.db, known_folders
        self._digests: dict[bytes, bytes | None] = {}
        self._departed: dict[bytes, File] = {}
        self._arrived: dict[bytes, ScannedFile] = {}
        self._moves: dict[int, Move] = {}

    def moves(
        self,
        departed: dict[bytes, File],
        arrived: dict[bytes, ScannedFile],
        renamed: Collection[bytes],
    ) -> list[Move]:
        """Takes out of both dictionaries the files that have only changed their place. The far
        end of a move need not be among the `departed`: the scan may not have covered it."""
        self._departed, self._arrived, self._moves = departed, arrived, {}
        if arrived and files.any_under(self._db, b"/"):
            self._by_inode(renamed)
            self._by_likeness()
            self._by_content()
            self._with_their_folder()
        return list(self._moves.values())

    def has_same_bytes(self, file: File, seen: ScannedFile) -> bool:
        """True only if that has been seen already."""
        return file.digest is not None and self._digests.get(seen.path) == file.digest

    def former_ids(self, added: Sequence[ScannedFile]) -> dict[bytes, int]:
        """The ids of the documents that were removed lately and that these files bring back."""
        ids: dict[bytes, int] = {}
        if not removed_documents.any_exist(self._db):
            return ids
        groups = self._by_digest(added, partial(removed_documents.any_of_size, self._db))
        for content, group in groups.items():
            earlier = removed_documents.with_content(self._db, *content)
            _pair_by_path(group, earlier, lambda seen, id_: ids.setdefault(seen.path, id_) == id_)
        return ids

    def _pair(self, seen: ScannedFile, file: File) -> bool:
        """Records a move, if `file` has left its own place."""
        if file.id in self._moves or not (_same_kind(file, seen) and self._has_left(file)):
            return False
        self._moves[file.id] = file, self._arrived.pop(seen.path)
        self._departed.pop(file.path, None)
        return True

    def _has_left(self, file: File) -> bool:
        if file.path in self._departed:
            there = self._arrived.get(file.path)
            return there is None or there.stat[3] != file.inode
        folder = folders.innermost(self._folders, file.path)
        if folder is None or (folder.offline and not folder.absent):
            return False
        linked = any(f.kind == "link" and is_under(file.path, f.path) for f in self._folders)
        try:
            return self._session.on_disk(folder.path, lambda _: not _is_there(file.path, linked))
        except DiskTimeoutError:
            return False

    def _newcomers(self) -> list[ScannedFile]:
        """The arrivals that are not edits of a known file."""
        return [seen for path, seen in self._arrived.items() if path not in self._departed]

    def _by_inode(self, renamed: Collection[bytes]) -> None:
        by_inode = {file.inode: file for file in self._departed.values()}
        for seen in list(self._arrived.values()):
            size, mtime, _, inode = seen.stat
            file = by_inode.get(inode)
            # Inode numbers are reused, so one alone is no evidence.
            if file and ((file.size, file.mtime) == (size, mtime) or seen.path in renamed):
                self._pair(seen, file)
            elif seen.format and seen.path not in self._departed:
                any(self._pair(seen, other) for other in files.with_inode(self._db, seen.stat))

    def _by_likeness(self) -> None:
        """A move between disks is a copy and a deletion, which keeps name, size and mtime."""
        alike: dict[tuple[bytes, int, int], list[File]] = defaultdict(list)
        for file in self._departed.values():
            if file.path not in self._arrived:
                alike[os.path.basename(file.path), file.size, file.mtime].append(file)
        for seen in self._newcomers():
            candidates = alike.get((os.path.basename(seen.path), *seen.stat[:2]), ())
            if len(candidates) == 1:
                self._pair(seen, candidates[0])

    def _by_content(self) -> None:
        groups = self._by_digest(self._newcomers(), partial(files.any_of_size, self._db))
        for content, group in groups.items():
            # A file whose own path has a successor was edited, and stays where it is.
            same = [
                f for f in files.with_content(self._db, *content) if f.path not in self._arrived
            ]
            _pair_by_path(group, {f.path: f for f in same if f.path in self._departed}, self._pair)
            group = [seen for seen in group if seen.path in self._arrived]
            looks = iter(range(len(group) + _SPARE_LOOKS))
            _pair_by_path(group, {f.path: f for f in same}, partial(self._pair_within, looks))

    def _pair_within(self, looks: Iterator[int], seen: ScannedFile, file: File) -> bool:
        return next(looks, None) is not None and self._pair(seen, file)

    def _with_their_folder(self) -> None:
        """When most of an absent folder's documents turn up under one other path, the rest of its
        files are expected there too: label files, and documents that were edited meanwhile."""
        for folder in self._folders:
            if not folder.absent:
                continue
            cut = len(folder.path)
            places = Counter(
                seen.path.removesuffix(file.path[cut:])
                for file, seen in self._moves.values()
                if is_under(file.path, folder.path) and seen.path.endswith(file.path[cut:])
            )
            for place, count in places.most_common(1):
                if 2 * count >= len(files.documents_under(self._db, folder.path)):
                    for file in files.list_under(self._db, folder.path):
                        there = self._arrived.get(place + file.path[cut:])
                        if there and there.path not in self._departed:
                            self._pair(there, file)

    def _by_digest(
        self, scanned: Iterable[ScannedFile], is_known_size: Callable[[int], bool]
    ) -> dict[tuple[int, bytes], list[ScannedFile]]:
        """By size and digest. Only a document of a size that the index knows is worth hashing."""
        wanted = [s for s in scanned if s.format not in NOT_DOCUMENTS and is_known_size(s.stat[0])]
        by_folder: dict[bytes, list[ScannedFile]] = defaultdict(list)
        for seen in wanted:
            folder = folders.innermost(self._folders, seen.path)
            if folder and seen.path not in self._digests:
                by_folder[folder.path].append(seen)
        for place, batch in by_folder.items():
            try:
                self._digests |= self._session.on_disk(place, partial(_digests_of, batch))
            except DiskTimeoutError:
                continue
        groups = defaultdict(list)
        for seen in wanted:
            if digest := self._digests.get(seen.path):
                groups[seen.stat[0], digest].append(seen)
        return groups


def _is_there(path: bytes, through_links: bool) -> bool:
    """Reached through a link that has taken a folder's place, a file is really somewhere else."""
    parent = os.path.dirname(path)
    try:
        os.lstat(path)
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        return True
    return through_links or os.path.realpath(parent) == parent


def _digests_of(batch: Sequence[ScannedFile], progress: Progress) -> dict[bytes, bytes | None]:
    from keadaemon._indexing.load import digest_as_scanned

    return {s.path: digest_as_scanned(s.path, s.stat, progress) for s in batch}
