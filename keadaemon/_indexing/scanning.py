"""Walks folders and reports the regular files in them. Opens none."""

import fnmatch
import os
import re
import stat
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from keadaemon._config import Config
from keadaemon._store.files import Stat

# SQLite's integers are signed.
INT63 = (1 << 63) - 1
_ABSENT = (FileNotFoundError, NotADirectoryError)
_PULSE_EVERY = 1024


def stat_of(info: os.stat_result) -> Stat:
    return info.st_size, info.st_mtime_ns & INT63, info.st_ctime_ns, info.st_ino & INT63


def is_under(path: bytes, top: bytes) -> bool:
    return path == top or path.startswith(top.rstrip(b"/") + b"/")


class Exclusions:
    """Names that are not documents, and the index's own files."""

    def __init__(self, config: Config) -> None:
        pattern = "|".join(map(fnmatch.translate, config.ignore)) or "(?!)"
        self.matches_name = re.compile(pattern, re.IGNORECASE).match
        database = os.fsencode(os.path.realpath(config.database))
        suffixes = (b"", b"-wal", b"-shm", b"-journal", b".lock", b".daemon", b".sock")
        self.own_files = frozenset(database + suffix for suffix in suffixes)

    def covers(self, path: bytes, root: bytes) -> bool:
        names = os.fsdecode(path[len(root) :]).split("/")
        return path in self.own_files or any(self.matches_name(name) for name in names if name)


@dataclass
class Scan:
    """Collects `found` files and `obstacles` over any number of calls to `look`."""

    exclusions: Exclusions
    follow_symlinks: bool
    other_roots: Collection[bytes] = ()
    pulse: Callable[[], None] = lambda: None
    found: dict[bytes, Stat] = field(default_factory=dict)
    obstacles: dict[bytes, str] = field(default_factory=dict)

    def look(self, path: bytes, root: bytes) -> None:
        """Looks at one file, or at a folder and all below it, within `root`."""
        if self.exclusions.covers(path, root):
            return
        parent = os.path.dirname(path)
        if path != root and not self.follow_symlinks and os.path.realpath(parent) != parent:
            return
        pending = [path] if self._visit(path, root) else []
        while pending:
            pending.extend(self._list(pending.pop(), root))

    def _list(self, folder: bytes, root: bytes) -> list[bytes]:
        """Records the files in `folder`, and returns the folders in it."""
        try:
            descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
            try:
                return self._list_open(descriptor, folder.rstrip(b"/") + b"/", root)
            finally:
                os.close(descriptor)
        except _ABSENT:
            return []
        except OSError as error:
            self.obstacles[folder] = f"cannot read the folder: {error.strerror}"
            return []

    def _list_open(self, descriptor: int, prefix: bytes, root: bytes) -> list[bytes]:
        folders = []
        ignored, own, found = self.exclusions.matches_name, self.exclusions.own_files, self.found
        names = os.listdir(descriptor)
        encoded = os.fsencode("/".join(names)).split(b"/")  # far quicker than one at a time
        for number, name in enumerate(names):
            if number % _PULSE_EVERY == 0:
                self.pulse()
            path = prefix + encoded[number]
            if ignored(name) or path in own:
                continue
            try:
                info = os.lstat(encoded[number], dir_fd=descriptor)
            except OSError:
                info = None
            if info and stat.S_ISREG(info.st_mode):
                found[path] = stat_of(info)
            elif path not in self.other_roots and self._visit(path, root):
                folders.append(path)
        return folders

    def _visit(self, path: bytes, root: bytes) -> bool:
        """Records `path` if it is a file. True if it is a folder to go into."""
        try:
            info = os.lstat(path)
            if stat.S_ISLNK(info.st_mode):
                if path != root and not self._follows(path, root):
                    return False
                info = os.stat(path)
        except _ABSENT:
            return False
        except OSError as error:
            self.obstacles[path] = f"cannot be examined: {error.strerror}"
            return False
        if stat.S_ISREG(info.st_mode):
            self.found[path] = stat_of(info)
        return stat.S_ISDIR(info.st_mode)

    def _follows(self, link: bytes, root: bytes) -> bool:
        target = os.path.realpath(link)
        if not os.path.isdir(target):
            return self.follow_symlinks or is_under(target, root)
        if not self.follow_symlinks or is_under(target, root):
            return False  # a folder inside the root is indexed under its own name
        above = link
        while above != root:
            above = os.path.dirname(above)
            if is_under(os.path.realpath(above), target):
                return False  # a loop
        return True
