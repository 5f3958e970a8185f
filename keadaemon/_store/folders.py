"""The folders that the index covers, and the places in them that a scan passed over."""

import os
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from keadaemon._store.connection import Connection

# True of a path and everything below it. "0" is the byte after "/".
UNDER = "(path = :top OR (path > :low AND path < :high))"

# A root is a folder that the user named. The others are disks found inside one.
Kind = Literal["root", "mount", "link"]
# Tables of paths and reasons: what could not be looked into, and what is not a file to read.
NoteTable = Literal["obstacles", "skipped"]


def under(top: bytes) -> dict[str, bytes]:
    stem = top.rstrip(b"/")
    return {"top": top, "low": stem + b"/", "high": stem + b"0"}


class Folder(NamedTuple):
    path: bytes
    kind: Kind = "root"
    device: int | None = None
    identity: str | None = None
    offline: str | None = None
    absent: bool = False


def list_all(db: Connection) -> list[Folder]:
    rows = db.execute(f"SELECT {', '.join(Folder._fields)} FROM folders ORDER BY path")
    return [Folder(*row) for row in rows]


def paths(db: Connection) -> list[bytes]:
    """Works on an index of any format."""
    return [path for (path,) in db.execute("SELECT path FROM folders")]


def root_paths(db: Connection) -> list[bytes]:
    return [folder.path for folder in list_all(db) if folder.kind == "root"]


def innermost(known: Iterable[Folder], path: bytes) -> Folder | None:
    """The folder that `path` belongs to."""
    around = (f for f in known if (path + b"/").startswith(f.path.rstrip(b"/") + b"/"))
    return max(around, key=lambda folder: len(folder.path), default=None)


def held_count(db: Connection, folder: Folder) -> int:
    """The number of documents that an offline folder keeps."""
    sql = f"""SELECT count(*) FROM documents WHERE NOT leaving
              AND id IN (SELECT document_id FROM files WHERE {UNDER})"""
    return int(db.execute(sql, under(folder.path)).fetchone()[0]) if folder.offline else 0


def explanation(db: Connection, folder: Folder) -> str | None:
    """Why a folder is offline, and the way out if its documents were in fact deleted."""
    if not (folder.absent and held_count(db, folder)):
        return folder.offline
    from shlex import quote

    return (
        f"{folder.offline}; its documents are held until it is back, or until "
        f"`keadaemon forget --missing {quote(os.fsdecode(folder.path))}` confirms their removal"
    )


def save(db: Connection, folder: Folder) -> None:
    db.execute("INSERT OR REPLACE INTO folders VALUES (?, ?, ?, ?, ?, ?)", folder)


def absorb(db: Connection, path: bytes) -> None:
    """Leaves a folder's files to the folder around it."""
    db.execute("DELETE FROM folders WHERE path = ?", (path,))


def drop(db: Connection, top: bytes, *, keep_top: bool) -> None:
    db.execute(f"DELETE FROM folders WHERE {UNDER}" + " AND path != :top" * keep_top, under(top))
    db.execute(f"DELETE FROM obstacles WHERE {UNDER}", under(top))
    db.execute(f"DELETE FROM skipped WHERE {UNDER}", under(top))


def notes_under(db: Connection, table: NoteTable, tops: Iterable[bytes]) -> dict[bytes, str]:
    if db.execute(f"SELECT 1 FROM {table}").fetchone() is None:
        return {}
    sql = f"SELECT path, reason FROM {table} WHERE {UNDER}"
    return {path: reason for top in tops for path, reason in db.execute(sql, under(top))}


def replace_notes(
    db: Connection, table: NoteTable, old: Mapping[bytes, str], new: Mapping[bytes, str]
) -> None:
    db.executemany(f"DELETE FROM {table} WHERE path = ?", zip(old.keys() - new.keys()))
    db.executemany(f"INSERT OR REPLACE INTO {table} VALUES (?, ?)", new.items() - old.items())
