"""Walks folders and reports the regular files in them. Opens none."""

import fnmatch
import os
import re
import stat
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

from keadaemon._config import Config
from keadaemon._indexing.scan.timeouts import Progress
from keadaemon._store import locks
from keadaemon._store.decisions_file import path_for
from keadaemon._store.files import Stat
from keadaemon._store.folders import Kind

# SQLite's integers are signed.
INT63 = (1 << 63) - 1
_ABSENT = (FileNotFoundError, NotADirectoryError)
_NAMES_AT_ONCE = 1024


def stat_of(info: os.stat_result) -> Stat:
    return info.st_size, info.st_mtime_ns & INT63, info.st_ctime_ns, info.st_ino & INT63


def is_under(path: bytes, top: bytes) -> bool:
    return path == top or path.startswith(top.rstrip(b"/") + b"/")


@cache
def name_matcher(patterns: tuple[str, ...]) -> Callable[[str], object]:
    return re.compile("|".join(map(fnmatch.translate, patterns)) or "(?!)", re.IGNORECASE).match


class Exclusions:
    """Names that are not documents, the index's own files, and the vocabulary."""

    def __init__(self, config: Config) -> None:
        self.matches_name = name_matcher(config.ignore)
        own = [*locks.files_of(config.database), path_for(config.database)]
        if config.vocabulary:
            own += [config.vocabulary, os.path.realpath(config.vocabulary)]
        self.own_files = frozenset(map(os.fsencode, own))

    def covers(self, path: bytes, root: bytes) -> bool:
        names = os.fsdecode(path[len(root) :]).split("/")
        return path in self.own_files or any(self.matches_name(name) for name in names if name)


@dataclass
class Scan:
    """Collects what is below `root`, over any number of calls to `look`."""

    root: bytes
    exclusions: Exclusions
    follow_symlinks: bool
    # Told of each folder just before it is listed, so that a watch on it misses nothing.
    on_folder: Callable[[bytes], None] = lambda folder: None
    # Folders that get a scan of their own, and the system's mount points, which then should.
    # With None, this scan goes into every disk itself.
    separate: Collection[bytes] = ()
    mount_points: Collection[bytes] | None = None
    # False while one of its links is known to lead to a disk that does not answer.
    resolves_links: bool = True
    progress: Progress = field(default_factory=Progress)

    found: dict[bytes, Stat] = field(default_factory=dict)
    scan_errors: dict[bytes, str] = field(default_factory=dict)
    skipped: dict[bytes, str] = field(default_factory=dict)
    new_disks: dict[bytes, Kind] = field(default_factory=dict)
    folder_ctimes: dict[bytes, int] = field(default_factory=dict)
    # Links to places outside the root that are not there.
    broken_links: set[bytes] = field(default_factory=set)

    def look(self, path: bytes, *, enter: bool = False) -> None:
        """Looks at one file, or at a folder and all below it. With `enter`, `path` is a folder to
        go into even if it is a disk of its own."""
        if self.exclusions.covers(path, self.root):
            return
        parent = os.path.dirname(path)
        if path != self.root and not self.follow_symlinks and os.path.realpath(parent) != parent:
            return
        pending = [path] if enter or self._visit(path, None) else []
        while pending and not self.progress.abandoned:
            pending.extend(self._list(pending.pop()))

    def _list(self, folder: bytes) -> list[bytes]:
        """Records the files in `folder`, and returns the folders in it."""
        self.on_folder(folder)
        try:
            descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
            try:
                folders = self._list_open(descriptor, folder.rstrip(b"/") + b"/")
                # Taken last, so that it covers any deletion that the listing saw.
                self.folder_ctimes[folder] = os.fstat(descriptor).st_ctime_ns
                return folders
            finally:
                os.close(descriptor)
        except _ABSENT:
            return []
        except OSError as error:
            self.scan_errors[folder] = f"cannot read the folder: {error.strerror}"
            return []

    def _names(self, descriptor: int) -> list[str]:
        names: list[str] = []
        with os.scandir(descriptor) as entries:
            while some := [entry.name for entry in islice(entries, _NAMES_AT_ONCE)]:
                names += some
                self.progress.steps += 1
        return names

    def _list_open(self, descriptor: int, prefix: bytes) -> list[bytes]:
        folders = []
        ignored, own, found = self.exclusions.matches_name, self.exclusions.own_files, self.found
        untouched, progress = {*self.separate, *(self.mount_points or ())}, self.progress
        device, names = os.fstat(descriptor).st_dev, self._names(descriptor)
        encoded = os.fsencode("/".join(names)).split(b"/")  # far quicker than one at a time
        for name, raw_name in zip(names, encoded, strict=False):
            progress.steps += 1
            path = prefix + raw_name
            if ignored(name) or path in own:
                continue
            try:
                info = None if path in untouched else os.lstat(raw_name, dir_fd=descriptor)
            except OSError:
                info = None
            if info and stat.S_ISREG(info.st_mode):
                found[path] = stat_of(info)
            elif self._visit(path, device):
                folders.append(path)
        return folders

    def _visit(self, path: bytes, parent_device: int | None) -> bool:
        """Records `path` unless it is a folder to go into, and then returns True."""
        self.progress.steps += 1
        if path in self.separate:
            return False
        if path in (self.mount_points or ()):  # even a stat of it could hang
            self.new_disks[path] = "mount"
            return False
        try:
            info = os.lstat(path)
            is_link = stat.S_ISLNK(info.st_mode)
            if is_link and not (info := self._target_of(path)):  # type: ignore[assignment]
                return False
        except _ABSENT:
            return False
        except OSError as error:
            self.scan_errors[path] = f"cannot be examined: {error.strerror}"
            return False
        if stat.S_ISREG(info.st_mode):
            self.found[path] = stat_of(info)
        elif not stat.S_ISDIR(info.st_mode):
            self.skipped[path] = "not a regular file"
        elif self.mount_points is not None and (
            is_link or parent_device not in (None, info.st_dev)
        ):
            self.new_disks[path] = "link" if is_link else "mount"
        else:
            return True
        return False

    def _target_of(self, link: bytes) -> os.stat_result | None:
        """What a link leads to, if it is followed."""
        if not self.resolves_links:
            self.scan_errors[link] = "a link in its folder leads to a disk that does not answer"
            return None
        self.progress.elsewhere = links_of(self.root), link
        try:
            target = os.path.realpath(link)
            if reason := self._why_not_followed(link, target):
                self.skipped[link] = f"a symbolic link {reason}"
                return None
            return os.stat(link)
        except _ABSENT:
            self.skipped[link] = "a symbolic link to nothing"
            if not is_under(target, self.root):
                self.broken_links.add(link)
            return None
        finally:
            self.progress.elsewhere = None

    def _why_not_followed(self, link: bytes, target: bytes) -> str | None:
        if is_under(target, self.root):
            return "to a folder that is indexed under its own name" * os.path.isdir(target) or None
        if not self.follow_symlinks:
            return "that leaves the folder; set follow_symlinks to follow it"
        above = link
        while above != self.root:
            above = os.path.dirname(above)
            if is_under(os.path.realpath(above), target):
                return "to a folder around itself"
        return None


def links_of(root: bytes) -> bytes:
    """Stands for the places that a root's symbolic links lead to."""
    return root + b"\0links"
