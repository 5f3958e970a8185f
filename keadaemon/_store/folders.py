"""The folders that the index covers, and the places in them that cannot be looked into."""

from typing import NamedTuple

from keadaemon._store.connection import Connection

# True of a path and everything below it. "0" is the byte after "/".
UNDER = "(path = :top OR (path > :low AND path < :high))"


def under(top: bytes) -> dict[str, bytes]:
    stem = top.rstrip(b"/")
    return {"top": top, "low": stem + b"/", "high": stem + b"0"}


class Folder(NamedTuple):
    path: bytes
    device: int | None
    inode: int | None
    offline: str | None


def every(db: Connection) -> list[Folder]:
    rows = db.execute("SELECT path, device, inode, offline FROM folders ORDER BY path")
    return [Folder(*row) for row in rows]


def save(db: Connection, folder: Folder) -> None:
    db.execute("INSERT OR REPLACE INTO folders VALUES (?, ?, ?, ?)", folder)


def absorb(db: Connection, path: bytes) -> None:
    """Leaves a folder's files to the folder around it."""
    db.execute("DELETE FROM folders WHERE path = ?", (path,))


def drop(db: Connection, top: bytes) -> None:
    db.execute(f"DELETE FROM folders WHERE {UNDER}", under(top))
    db.execute(f"DELETE FROM obstacles WHERE {UNDER}", under(top))


def obstacles(db: Connection) -> dict[bytes, str]:
    return dict(db.execute("SELECT path, reason FROM obstacles"))


def set_obstacles(db: Connection, reasons: dict[bytes, str]) -> None:
    db.execute("DELETE FROM obstacles")
    db.executemany("INSERT INTO obstacles VALUES (?, ?)", reasons.items())
