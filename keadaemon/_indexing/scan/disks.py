"""What the operating system says of a folder's disk: which it is, and whether it is there."""

import ctypes
import os
import re
import struct
from collections.abc import Mapping
from typing import NamedTuple

from keadaemon._indexing.scan import timeouts
from keadaemon._indexing.scan.walk import INT63, is_under

# Another machine, or the program that serves the mount, can change these without an event.
_REMOTE = re.compile(rb"nfs4?|cifs|smb3|ceph|9p|afs|lustre|virtiofs|vboxsf|fuse(\..*)?")
REPLACED_BY_LINK = "a symbolic link has taken its place"
_AT_EMPTY_PATH, _STATX_BTIME, _STATX_BYTES, _BTIME_OFFSET = 0x1000, 0x800, 256, 80
_statx = getattr(ctypes.CDLL(None), "statx", None)


class Mount(NamedTuple):
    source: bytes
    file_system: bytes


def mount_table(listing: str = "/proc/self/mounts") -> dict[bytes, Mount]:
    """By mount point. It is empty where there is no /proc, and reading it touches no disk."""
    try:
        with open(listing, "rb") as lines:
            rows = [line.split(b" ") for line in lines]
    except OSError:
        return {}
    return {
        re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), point): Mount(source, kind)
        for source, point, kind, *_ in rows
    }


def _mount_of(path: bytes, mounts: Mapping[bytes, Mount]) -> Mount | None:
    innermost = max((point for point in mounts if is_under(path, point)), key=len, default=None)
    return None if innermost is None else mounts[innermost]


def is_remote(path: bytes, mounts: Mapping[bytes, Mount]) -> bool:
    mount = _mount_of(path, mounts)
    return mount is not None and _REMOTE.fullmatch(mount.file_system) is not None


class Probe(NamedTuple):
    """A folder as it stands now. It has either an `identity` or a `problem`."""

    identity: str | None = None
    device: int | None = None
    is_mount_point: bool = False
    problem: str | None = None
    # The problem shows that its files are not there, and does not merely hide them.
    absent: bool = False
    is_file: bool = False
    is_remote: bool = False


def probe(path: bytes, mounts: Mapping[bytes, Mount], *, through_links: bool) -> Probe:
    """May hang, so call it through `timeouts.call`."""
    try:
        real = os.path.realpath(path, strict=True)
        if real != path and not through_links:
            return Probe(problem=REPLACED_BY_LINK, absent=True)
        # The dot asks for the right to look inside, as well as the right to list.
        descriptor = os.open(os.path.join(path, b"."), os.O_RDONLY | os.O_DIRECTORY)
        try:
            info = os.fstat(descriptor)
            identity = _identity(descriptor, info, _mount_of(real, mounts))
        finally:
            os.close(descriptor)
        is_mount_point = path in mounts or os.stat(os.path.dirname(path)).st_dev != info.st_dev
    except (FileNotFoundError, NotADirectoryError):
        return Probe(problem="it is missing", absent=True, is_file=os.path.isfile(path))
    except OSError as error:
        return Probe(problem=f"it cannot be read: {error.strerror}")
    return Probe(identity, info.st_dev & INT63, is_mount_point, is_remote=is_remote(real, mounts))


def _identity(descriptor: int, info: os.stat_result, mount: Mount | None) -> str:
    """Device and inode numbers are both reused, so this adds the file system's id and the
    directory's time of birth. A needless change is harmless while the files are still there."""
    disk = f"{os.fstatvfs(descriptor).f_fsid:x}"
    if disk == "0":  # as on NFS and FUSE
        disk = f"{info.st_dev:x} {mount and mount.source!r}"
    return f"{disk} {info.st_ino} {getattr(info, 'st_birthtime', None) or _birth(descriptor)}"


def _birth(descriptor: int) -> str:
    facts = ctypes.create_string_buffer(_STATX_BYTES)
    if _statx is None or _statx(descriptor, b"", _AT_EMPTY_PATH, _STATX_BTIME, facts):
        return ""
    (known,) = struct.unpack_from("I", facts.raw)
    seconds, nanoseconds = struct.unpack_from("qI", facts.raw, _BTIME_OFFSET)
    return f"{seconds}.{nanoseconds:09}" if known & _STATX_BTIME else ""


def resolve(path: str, seconds: float = timeouts.COMMAND_SECONDS) -> str:
    """The real path, or on a disk that does not answer, the absolute one."""
    absolute = os.path.abspath(path)
    try:
        return timeouts.call(os.fsencode(absolute), lambda _: os.path.realpath(path), seconds)
    except timeouts.DiskTimeoutError:
        return absolute


def is_folder(path: str) -> bool:
    try:
        return timeouts.call(os.fsencode(path), lambda _: os.path.isdir(path))
    except timeouts.DiskTimeoutError:
        return False
