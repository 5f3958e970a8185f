"""Catalogues' records, and the documents that they describe."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from keadaemon._store.connection import Connection
from keadaemon._store.folders import UNDER, under
from keadaemon._store.lists import LIST

# A row of DSpace's CSV names no file, and needs none if its item's dublin_core.xml is in use.
_SETTLED = """NOT is_used AND NOT is_pending AND file_id IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM records AS twin WHERE twin.handle = records.handle AND twin.is_used)"""
_IS_UNMATCHED = """ambiguity IS NULL
                   AND NOT EXISTS (SELECT 1 FROM record_matches WHERE record_id = records.id)"""
# To give way to another catalogue is no fault: an export may lie beside its original.
_IS_AMBIGUOUS = """(ambiguity IS NOT NULL OR EXISTS (
    SELECT 1 FROM record_matches AS own WHERE record_id = records.id AND NOT EXISTS (
        SELECT 1 FROM record_matches AS chosen CROSS JOIN records AS other ON other.id = record_id
        WHERE document_id = own.document_id AND is_chosen AND other.file_id != records.file_id)))"""


class Evidence(IntEnum):
    """How a record found a document, the surest first. Indexes store these numbers."""

    PATH = 0
    FOLDER = 1
    PATH_ENDING = 2
    DOI = 3
    FILE_NAME = 4
    TITLE = 5

    @property
    def wording(self) -> str:
        return "DOI" if self is Evidence.DOI else self.name.lower().replace("_", " ")


class Entry(NamedTuple):
    """A record as its catalogue was just read. One that the index holds already has no data."""

    digest: bytes
    line: int
    name: str = ""
    handle: str | None = None
    data: str | None = None


class StoredRecord(NamedTuple):
    id: int
    catalogue: bytes
    digest: bytes
    line: int
    data: str


class Unused(NamedTuple):
    catalogue: bytes
    line: int
    name: str
    ambiguity: str | None
    # A document that it fits, but was not chosen for.
    document: bytes | None


class RecordCounts(NamedTuple):
    catalogues: int
    records: int
    unmatched: int
    ambiguous: int


_RECORD = "records.id, files.path, records.digest, line, data"
_JOINED = """CROSS JOIN files ON files.id = file_id
             CROSS JOIN record_data ON record_data.record_id = records.id"""
_MATCHES = f"""SELECT evidence, {_RECORD} FROM record_matches
               CROSS JOIN records ON records.id = record_matches.record_id {_JOINED}
               WHERE record_matches.document_id = ?"""


def digests(db: Connection, file_id: int) -> frozenset[bytes]:
    sql = "SELECT digest FROM records WHERE file_id = ?"
    return frozenset(digest for (digest,) in db.execute(sql, (file_id,)))


def replace(db: Connection, file_id: int, entries: Sequence[Entry], *, is_whole: bool) -> None:
    """Unless the entries are the whole catalogue, a record goes only if another takes its name."""
    sql = "SELECT digest, id, line, name FROM records WHERE file_id = ?"
    old = {row[0]: row[1:] for row in db.execute(sql, (file_id,))}
    new = {entry.digest: entry for entry in reversed(entries)}
    added = [entry for entry in reversed(new.values()) if entry.digest not in old]
    names = {entry.name for entry in added}
    db.executemany(
        "UPDATE records SET file_id = NULL, is_pending = 0 WHERE id = ?",
        (
            (id_,)
            for d, (id_, _, name) in old.items()
            if d not in new and (is_whole or name in names)
        ),
    )
    db.executemany(
        "UPDATE records SET line = ? WHERE id = ?",
        (
            (new[d].line, id_)
            for d, (id_, line, _) in old.items()
            if d in new and new[d].line != line
        ),
    )
    (last,) = db.execute("SELECT coalesce(max(id), 0) FROM records").fetchone()
    numbered = list(enumerate(added, last + 1))
    db.executemany(
        "INSERT INTO records (id, file_id, digest, line, name, handle) VALUES (?, ?, ?, ?, ?, ?)",
        ((id_, file_id, *entry[:4]) for id_, entry in numbered),
    )
    db.executemany("INSERT INTO record_data VALUES (?, ?)", ((id_, e.data) for id_, e in numbered))


def drop(db: Connection, file_id: int) -> None:
    db.execute("UPDATE records SET file_id = NULL, is_pending = 0 WHERE file_id = ?", (file_id,))


def match_again(db: Connection, file_ids: Iterable[int]) -> None:
    db.executemany("UPDATE records SET is_pending = 1 WHERE file_id = ?", zip(file_ids))


def outstanding(db: Connection) -> int:
    """The number of records that wait to be matched or removed."""
    sql = """SELECT (SELECT count(*) FROM records WHERE is_pending)
                    + (SELECT count(*) FROM records WHERE file_id IS NULL)"""
    return int(db.execute(sql).fetchone()[0])


def pending(db: Connection, limit: int, among: Collection[int] | None = None) -> list[StoredRecord]:
    where = "is_pending" if among is None else f"records.id IN {LIST}"
    arguments = () if among is None else (json.dumps(list(among)),)
    sql = f"SELECT {_RECORD} FROM records {_JOINED} WHERE {where} LIMIT ?"
    return [StoredRecord(*row) for row in db.execute(sql, (*arguments, limit))]


def remove_dropped(db: Connection, limit: int) -> set[int]:
    """Returns the documents that those records fitted."""
    sql = "SELECT id FROM records WHERE file_id IS NULL LIMIT ?"
    ids = [id_ for (id_,) in db.execute(sql, (limit,))]
    fitted = _fitted(db, ids)
    db.executemany("DELETE FROM records WHERE id = ?", zip(ids))
    return fitted


def _fitted(db: Connection, record_ids: Sequence[int]) -> set[int]:
    sql = f"SELECT document_id FROM record_matches WHERE record_id IN {LIST}"
    return {id_ for (id_,) in db.execute(sql, (json.dumps(record_ids),))}


def set_matches(
    db: Connection,
    record_id: int,
    evidence: Mapping[int, int],
    keys: Collection[int],
    ambiguity: str | None,
) -> set[int]:
    """`evidence` is by document. Returns the documents that the record fits now, or fitted."""
    before = _fitted(db, [record_id])
    db.execute("DELETE FROM record_matches WHERE record_id = ?", (record_id,))
    db.execute("DELETE FROM record_keys WHERE record_id = ?", (record_id,))
    db.executemany(
        "INSERT INTO record_matches (document_id, record_id, evidence) VALUES (?, ?, ?)",
        ((document_id, record_id, kind) for document_id, kind in evidence.items()),
    )
    db.executemany("INSERT INTO record_keys VALUES (?, ?)", ((key, record_id) for key in keys))
    sql = "UPDATE records SET is_pending = 0, is_used = 0, ambiguity = ? WHERE id = ?"
    db.execute(sql, (ambiguity, record_id))
    return before.union(evidence)


def matches_of(db: Connection, document_id: int) -> list[tuple[int, StoredRecord]]:
    """The records that fit a document, each with its evidence."""
    return [(row[0], StoredRecord(*row[1:])) for row in db.execute(_MATCHES, (document_id,))]


def choose(db: Connection, document_id: int, record_id: int | None) -> None:
    sql = "UPDATE record_matches SET is_chosen = record_id IS ? WHERE document_id = ?"
    db.execute(sql, (record_id, document_id))
    db.execute(
        """UPDATE records SET is_used =
               EXISTS (SELECT 1 FROM record_matches WHERE record_id = id AND is_chosen)
           WHERE id IN (SELECT record_id FROM record_matches WHERE document_id = ?)""",
        (document_id,),
    )


def chosen_for(db: Connection, document_id: int | None) -> tuple[int, StoredRecord] | None:
    """The record that describes a document, and the evidence that it does."""
    row = db.execute(f"{_MATCHES} AND is_chosen", (document_id,)).fetchone()
    return (row[0], StoredRecord(*row[1:])) if row else None


def record_of(db: Connection, document_id: int | None) -> str | None:
    """The dumped record that describes a document."""
    chosen = chosen_for(db, document_id)
    return chosen[1].data if chosen else None


def of_format(db: Connection, format: str) -> Iterator[str]:
    """The dumped records in one format, whether or not they describe a document."""
    sql = f"SELECT data FROM records {_JOINED} WHERE json_extract(data, '$.format') = ?"
    return (data for (data,) in db.execute(sql, (format,)))


def replace_document_keys(db: Connection, keys: Mapping[int, Collection[int]]) -> list[int]:
    """Returns the records that have looked for an old key or a new one. They are now pending."""
    listed = json.dumps(list(keys))
    old = db.execute(f"SELECT key FROM document_keys WHERE document_id IN {LIST}", (listed,))
    wanted = json.dumps(list({key for (key,) in old}.union(*keys.values())))
    db.execute(f"DELETE FROM document_keys WHERE document_id IN {LIST}", (listed,))
    db.executemany(
        "INSERT INTO document_keys VALUES (?, ?)",
        sorted((key, id_) for id_, own in keys.items() for key in own),
    )
    concerned = f"id IN (SELECT record_id FROM record_keys WHERE key IN {LIST})"
    sql = f"SELECT id FROM records WHERE {concerned} AND file_id IS NOT NULL"
    ids = [id_ for (id_,) in db.execute(sql, (wanted,))]
    sql = f"UPDATE records SET is_pending = 1 WHERE id IN {LIST} AND NOT is_pending"
    db.execute(sql, (json.dumps(ids),))
    return ids


def documents_with_key(
    db: Connection, key: int, top: bytes, limit: int
) -> list[tuple[int, bytes, bytes, str | None]]:
    """Of each below `top`: its id, its path, its text's digest and the DOI that its file gave."""
    sql = f"""SELECT id, path, digest,
                     iif(own_metadata IS NULL, doi, json_extract(own_metadata, '$.doi'))
              FROM document_keys CROSS JOIN documents ON id = document_id
              WHERE key = :key AND {UNDER} LIMIT :limit"""
    return db.execute(sql, under(top) | {"key": key, "limit": limit}).fetchall()


def counts(db: Connection) -> RecordCounts:
    sql = f"""SELECT count(DISTINCT file_id), count(file_id),
                     (SELECT count(*) FROM records WHERE {_SETTLED} AND {_IS_UNMATCHED}),
                     (SELECT count(*) FROM records WHERE {_SETTLED} AND {_IS_AMBIGUOUS})
              FROM records"""
    return RecordCounts(*db.execute(sql).fetchone())


def unused(db: Connection) -> list[Unused]:
    sql = f"""SELECT path, line, name, ambiguity,
                     (SELECT min(path) FROM record_matches
                      CROSS JOIN documents ON documents.id = record_matches.document_id
                      WHERE record_id = records.id)
              FROM records CROSS JOIN files ON files.id = file_id
              WHERE {_SETTLED} AND ({_IS_UNMATCHED} OR {_IS_AMBIGUOUS}) ORDER BY path, line"""
    return [Unused(*row) for row in db.execute(sql)]
