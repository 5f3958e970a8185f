"""What the index knows of each file, and the queue of those waiting to be read."""

import json
import os
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from os.path import basename
from typing import NamedTuple

from keadaemon._store import metadata_index, state
from keadaemon._store.connection import Connection
from keadaemon._store.folders import UNDER, under
from keadaemon._store.lists import LIST

LABELS = "labels"
CATALOGUE = "catalogue"
NOT_DOCUMENTS = (None, LABELS, CATALOGUE)
# A ctime that no scan finds, so the next one queues the file again.
UNSETTLED = -1

# Size, mtime, ctime and inode. A plain tuple, since a scan makes two for every file.
Stat = tuple[int, int, int, int]


class File(NamedTuple):
    """A row of `files`. The schema calls `base_path` "stem", and `queue_position` "ticket"."""

    id: int
    path: bytes
    base_path: bytes
    format: str | None
    size: int
    mtime: int
    ctime: int
    inode: int
    queue_position: int | None
    digest: bytes | None
    document_id: int | None
    error: str | None
    attempts: int
    reparse: bool
    is_part: bool

    @property
    def stat(self) -> Stat:
        return self.size, self.mtime, self.ctime, self.inode


class ScannedFile(NamedTuple):
    """A file as a scan found it."""

    path: bytes
    base_path: bytes
    format: str | None
    stat: Stat


_SELECT = """SELECT id, path, stem, format, size, mtime, ctime, inode, ticket, digest, document_id,
                    error, attempts, reparse, is_part FROM files"""


def stats_under(db: Connection, top: bytes) -> dict[bytes, Stat]:
    rows = db.execute(
        f"SELECT path, size, mtime, ctime, inode FROM files WHERE {UNDER}", under(top)
    )
    return {row[0]: row[1:] for row in rows}


def any_under(db: Connection, top: bytes) -> bool:
    return db.execute(f"SELECT 1 FROM files WHERE {UNDER}", under(top)).fetchone() is not None


def list_all(db: Connection) -> list[File]:
    return [File(*row) for row in db.execute(_SELECT)]


def list_under(db: Connection, top: bytes) -> list[File]:
    return [File(*row) for row in db.execute(f"{_SELECT} WHERE {UNDER}", under(top))]


def at(db: Connection, path: bytes) -> File | None:
    row = db.execute(f"{_SELECT} WHERE path = ?", (path,)).fetchone()
    return File(*row) if row else None


def documents_under(db: Connection, top: bytes) -> dict[bytes, int]:
    """The paths of the files that have a document, with their ctimes."""
    sql = f"""SELECT path, ctime FROM files WHERE {UNDER}
              AND EXISTS (SELECT 1 FROM documents WHERE id = document_id AND NOT leaving)"""
    return dict(db.execute(sql, under(top)))


def with_inode(db: Connection, stat: Stat) -> list[File]:
    """The files with this inode, size and mtime."""
    sql = f"{_SELECT} WHERE inode = ? AND size = ? AND mtime = ?"
    return [File(*row) for row in db.execute(sql, (stat[3], stat[0], stat[1]))]


def any_of_size(db: Connection, size: int) -> bool:
    """Whether a document was read from a file of this size."""
    sql = "SELECT 1 FROM files WHERE size = ? AND digest IS NOT NULL"
    return db.execute(sql, (size,)).fetchone() is not None


def has_content(size: str, digest: str) -> str:
    """A condition on `files`. Its index holds only the first bytes of each digest."""
    return f"""(files.size = {size} AND files.digest = {digest}
                AND substr(files.digest, 1, 4) = substr({digest}, 1, 4))"""


def with_content(db: Connection, size: int, digest: bytes) -> list[File]:
    sql = f"{_SELECT} WHERE {has_content('?1', '?2')}"
    return [File(*row) for row in db.execute(sql, (size, digest))]


def of_document(db: Connection, document_id: int) -> File | None:
    row = db.execute(f"{_SELECT} WHERE document_id = ?", (document_id,)).fetchone()
    return File(*row) if row else None


def aliases(db: Connection, path: bytes) -> list[bytes]:
    """The other names, hard links or symbolic, of the file last seen at `path`."""
    sql = """SELECT other.path FROM files AS own JOIN files AS other USING (inode, size, mtime)
             WHERE own.path = ? AND other.id != own.id"""
    return [alias for (alias,) in db.execute(sql, (path,))]


def new_queue_position(db: Connection) -> int:
    return state.increase(db, "last_ticket")


def add(
    db: Connection,
    scanned: Sequence[ScannedFile],
    queue_position: int,
    former_ids: Mapping[bytes, int],
) -> None:
    """Documents get their ids here, so that ids follow the order of paths and not of workers."""
    new = [s.path for s in scanned if s.format not in NOT_DOCUMENTS and s.path not in former_ids]
    first = state.increase(db, "last_document_id", len(new)) - len(new) + 1
    ids = {**former_ids, **dict(zip(new, count(first)))}
    db.executemany(
        "INSERT INTO files (path, stem, format, size, mtime, ctime, inode, ticket, document_id) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            (s.path, s.base_path, s.format, *s.stat, s.format and queue_position, ids.get(s.path))
            for s in scanned
        ),
    )


def update(db: Connection, changes: Sequence[tuple[File, ScannedFile]]) -> None:
    """Records new names and states. Files may trade names."""
    db.executemany(
        "UPDATE files SET path = ? WHERE id = ?",
        ((b"\0%d" % file.id, file.id) for file, seen in changes if file.path != seen.path),
    )
    db.executemany(
        "UPDATE files SET path = ?, stem = ?, format = ?, size = ?, mtime = ?, ctime = ?, "
        "inode = ?, skip_reason = NULL WHERE id = ?",
        ((seen.path, seen.base_path, seen.format, *seen.stat, file.id) for file, seen in changes),
    )
    db.executemany(
        "UPDATE documents SET path = ? WHERE id = ?",
        ((seen.path, file.document_id) for file, seen in changes if file.path != seen.path),
    )
    renamed = (f for f, seen in changes if basename(f.path) != basename(seen.path))
    metadata_index.refresh(db, [file.document_id for file in renamed if file.document_id])


def remove(db: Connection, gone: Collection[File]) -> None:
    db.executemany("DELETE FROM files WHERE id = ?", ((file.id,) for file in gone))
    db.executemany(
        "UPDATE documents SET leaving = 1 WHERE id = ?", ((f.document_id,) for f in gone)
    )


def enqueue(
    db: Connection, files: Iterable[File], queue_position: int, *, reparse: bool = False
) -> None:
    """Queues files to be read. Unless told to `reparse`, unchanged bytes end the matter."""
    db.executemany(
        "UPDATE files SET ticket = ?, reparse = reparse OR ?, attempts = 0 WHERE id = ?",
        ((queue_position, reparse, file.id) for file in files),
    )


def enqueue_retries(db: Connection, now: float) -> None:
    sql = "UPDATE files SET ticket = 0, retry_at = NULL WHERE error IS NOT NULL AND retry_at <= ?"
    db.execute(sql, (now,))


def next_retry(db: Connection) -> float | None:
    (when,) = db.execute("SELECT min(retry_at) FROM files WHERE error IS NOT NULL").fetchone()
    return None if when is None else float(when)


def queued(db: Connection, limit: int, skip: Collection[int], newer_than: int) -> list[File]:
    """The latest arrivals first, so that a dropped file overtakes a bulk import. Retries last."""
    rows = db.execute(
        f"""{_SELECT} WHERE ticket > ? AND id NOT IN {LIST}
            ORDER BY ticket DESC, format = '{LABELS}' DESC LIMIT ?""",
        (newer_than, json.dumps(list(skip)), limit),
    )
    return [File(*row) for row in rows]


def any_queued(db: Connection, size: int) -> bool:
    """Whether a file of this size waits to be read."""
    sql = "SELECT 1 FROM files WHERE ticket IS NOT NULL AND +size = ?"
    return db.execute(sql, (size,)).fetchone() is not None


def queued_under(db: Connection, top: bytes, last_ticket: int) -> bool:
    sql = f"SELECT 1 FROM files WHERE ticket IS NOT NULL AND ticket <= :last AND {UNDER}"
    return db.execute(sql, under(top) | {"last": last_ticket}).fetchone() is not None


def waiting_under(db: Connection, top: bytes) -> list[File]:
    """The files that are queued, or will be to be retried."""
    # The plus keeps SQLite on the two small indexes, and off that of every path.
    under_top = UNDER.replace("path", "+path")
    sql = f"""{_SELECT} WHERE ticket IS NOT NULL AND {under_top} UNION
              {_SELECT} WHERE error IS NOT NULL AND retry_at IS NOT NULL AND {under_top}"""
    return [File(*row) for row in db.execute(sql, under(top))]


def park(db: Connection, files: Iterable[File]) -> None:
    """Takes files out of the queue, until a scan finds them again."""
    sql = f"UPDATE files SET ticket = NULL, retry_at = NULL, ctime = {UNSETTLED} WHERE id = ?"
    db.executemany(sql, ((file.id,) for file in files))


def mark_read(db: Connection, file: File, digest: bytes | None, document_id: int | None) -> None:
    db.execute(
        "UPDATE files SET ticket = NULL, error = NULL, attempts = 0, retry_at = NULL, digest = ?, "
        "document_id = ?, reparse = 0 WHERE id = ?",
        (digest, document_id, file.id),
    )


def mark_failed(db: Connection, file: File, reason: str, retry_at: float | None) -> None:
    db.execute(
        "UPDATE files SET ticket = NULL, error = ?, attempts = attempts + 1, retry_at = ?, "
        "digest = NULL WHERE id = ?",
        (reason, retry_at, file.id),
    )


def mark_unsupported(db: Connection, file: File, reason: str | None) -> None:
    """`reason` is needed only if the file's name does not give it."""
    mark_read(db, file, None, file.document_id)
    sql = "UPDATE files SET format = NULL, skip_reason = ? WHERE id = ?"
    db.execute(sql, (reason, file.id))


def mark_catalogue(db: Connection, file: File) -> None:
    db.execute("UPDATE files SET format = ? WHERE id = ?", (CATALOGUE, file.id))


def set_labels(db: Connection, file: File, phrases: Sequence[str], subjects: Sequence[str]) -> None:
    values = (json.dumps(phrases) if phrases or subjects else None, json.dumps(subjects), file.id)
    db.execute("UPDATE files SET labels = ?, subjects = nullif(?, '[]') WHERE id = ?", values)


def composed(path: bytes) -> bytes:
    """The path with the accents of its last part composed, which is how names are paired."""
    if path.isascii():
        return path
    folder, slash, name = path.rpartition(b"/")
    return folder + slash + os.fsencode(unicodedata.normalize("NFC", os.fsdecode(name)))


def labels_for(db: Connection, file: File) -> tuple[list[str], list[str]]:
    """The phrases and the subjects' URIs in its label files."""
    rows = db.execute(
        """SELECT labels, coalesce(subjects, '[]') FROM files
           WHERE labels IS NOT NULL AND stem IN (?, ?) ORDER BY path""",
        (file.base_path, composed(file.path)),
    ).fetchall()
    phrases = [phrase for labels, _ in rows for phrase in json.loads(labels)]
    return phrases, [uri for _, subjects in rows for uri in json.loads(subjects)]


def labels_are_queued(db: Connection, base_path: bytes) -> bool:
    sql = f"SELECT 1 FROM files WHERE stem = ? AND format = '{LABELS}' AND ticket IS NOT NULL"
    return db.execute(sql, (base_path,)).fetchone() is not None


def label_paths(db: Connection, file: File) -> list[bytes]:
    sql = f"SELECT path FROM files WHERE format = '{LABELS}' AND stem IN (?, ?) ORDER BY path"
    return [path for (path,) in db.execute(sql, (file.base_path, composed(file.path)))]


def labelled_by(db: Connection, base_path: bytes) -> list[File]:
    """The documents' files that a label file with this stem belongs to."""
    # The stem may be a whole name, as that of report.pdf.key or report.pdf.gz.key is.
    shorter = base_path.rpartition(b".")[0]
    sql = f"{_SELECT} WHERE stem IN (?, ?, ?) AND format NOT IN ('{LABELS}', '{CATALOGUE}')"
    rows = db.execute(sql, (base_path, shorter, shorter.rpartition(b".")[0]))
    found = (File(*row) for row in rows)
    return [file for file in found if base_path in (file.base_path, composed(file.path))]
