"""Writing documents, and finding those that have work outstanding."""

import json
from collections.abc import Collection, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from keadaemon._frozen import frozen
from keadaemon._records import Metadata, Origin
from keadaemon._store import former_indexes, metadata, state
from keadaemon._store.connection import Connection
from keadaemon._store.lists import LIST

Span = tuple[int, int]
Labels = tuple[tuple[str, Origin], ...]


class Stage(IntEnum):
    """How much has been derived from a text, and so must be undone when it goes."""

    STORED = 0
    COUNTED = 1
    SEARCHABLE = 2


@frozen
class Text:
    """A document's content, ready to store."""

    packed: bytes
    digest: bytes
    size: int
    metadata: Metadata
    evident_language: str | None
    language: str
    declared: tuple[str, ...]
    block: Span | None
    boilerplate: tuple[Span, ...]


class Labelling(NamedTuple):
    """What people have said that a document is about, and is not about. Subjects are URIs."""

    labels: Labels = ()
    rejected: tuple[str, ...] = ()
    # Only a reviewer has judged its phrases, so one that is not among the labels may be right.
    is_partial: bool = False
    subjects: tuple[str, ...] = ()
    accepted_subjects: tuple[str, ...] = ()
    rejected_subjects: tuple[str, ...] = ()

    @property
    def phrases(self) -> tuple[str, ...]:
        return tuple(phrase for phrase, _ in self.labels)


class DocumentRow(NamedTuple):
    """A stored document's bookkeeping."""

    id: int
    digest: bytes
    size: int
    stage: Stage
    leaving: bool
    labelling: Labelling
    declared: tuple[str, ...]
    block: Span | None
    boilerplate: tuple[Span, ...]
    language: str
    counted_language: str


_SELECT = """SELECT id, digest, size, stage, leaving, labels, other_labels, declared, block_start,
                    block_end, boilerplate, language, counted_language"""
LABELLED = """id IN (SELECT id FROM documents WHERE labels IS NOT NULL
                     UNION ALL SELECT id FROM documents WHERE other_labels IS NOT NULL)
              AND NOT leaving"""
PENDING_DELETE = "leaving"
UNCOUNTED = "stage = 0 AND NOT leaving"
# It stands for zero in a new row, and takes four bytes. Ranking would otherwise make the row
# longer, and split its page.
_UNRANKED = -(2**30)
# Ranked when its language had at most half as many documents as now, or marked with zero.
STALE = "counted_language = name AND ranked_among <= counted / 2 AND stage > 0 AND NOT leaving"


def rows_that_are(condition: str) -> str:
    """What follows FROM in a query for the documents that meet one of the conditions above."""
    tables = "languages CROSS JOIN documents" if condition == STALE else "documents"
    return f"{tables} WHERE {condition}"


def _labelling(labels: str | None, others: str | None) -> Labelling:
    if labels is None and others is None:
        return Labelling()
    said = json.loads(others) if others else {}
    values: dict[str, Any] = {k: v if v is True else tuple(v) for k, v in said.items()}
    pairs = tuple((phrase, origin) for phrase, origin in json.loads(labels)) if labels else ()
    return Labelling(pairs, **values)


def _labelling_columns(labelling: Labelling) -> dict[str, str | None]:
    others = {name: value for name, value in labelling._asdict().items() if value}
    labels = others.pop("labels", None)
    return {
        "labels": json.dumps(labels) if labels else None,
        "other_labels": json.dumps(others) if others else None,
    }


def _document_row(row: tuple[Any, ...]) -> DocumentRow:
    id_, digest, size, stage, leaving, labels, others = row[:7]
    declared, start, end, boilerplate, *languages = row[7:]
    return DocumentRow(
        id_,
        digest,
        size,
        Stage(stage),
        bool(leaving),
        _labelling(labels, others),
        () if declared == "[]" else tuple(json.loads(declared)),
        None if start is None else (start, end),
        tuple(map(tuple, json.loads(boilerplate))) if boilerplate else (),
        *languages,
    )


def find(db: Connection, document_id: int | None) -> DocumentRow | None:
    row = db.execute(f"{_SELECT} FROM documents WHERE id = ?", (document_id,)).fetchone()
    return _document_row(row) if row else None


def waiting(
    db: Connection, condition: str, limit: int, skip: Collection[int] = ()
) -> list[DocumentRow]:
    """Documents that are PENDING_DELETE, UNCOUNTED or STALE."""
    sql = f"""{_SELECT} FROM {rows_that_are(condition)}
              AND id NOT IN {LIST} LIMIT ?"""
    return [_document_row(row) for row in db.execute(sql, (json.dumps(list(skip)), limit))]


def stale_among(db: Connection, ids: Collection[int]) -> list[DocumentRow]:
    sql = f"""{_SELECT} FROM documents WHERE id IN {LIST}
              AND ranked_among <= 0 AND stage > 0 AND NOT leaving"""
    return [_document_row(row) for row in db.execute(sql, (json.dumps(list(ids)),))]


def any_are(db: Connection, condition: str) -> bool:
    return db.execute(f"SELECT 1 FROM {rows_that_are(condition)}").fetchone() is not None


def list_all(db: Connection) -> list[DocumentRow]:
    return [_document_row(row) for row in db.execute(f"{_SELECT} FROM documents ORDER BY id")]


def ids_after(db: Connection, last_id: int, limit: int) -> list[int]:
    sql = "SELECT id FROM documents WHERE id > ? ORDER BY id LIMIT ?"
    return [id_ for (id_,) in db.execute(sql, (last_id, limit))]


def labelled(db: Connection) -> list[DocumentRow]:
    sql = f"{_SELECT} FROM {rows_that_are(LABELLED)}"
    return [_document_row(row) for row in db.execute(sql)]


def new_id(db: Connection) -> int:
    return state.increase(db, "last_document_id")


def add(
    db: Connection,
    document_id: int,
    path: bytes,
    text: Text,
    labelling: Labelling,
    arrived_at: float,
) -> None:
    """Stores a document whose keys the same transaction counts."""
    block_start, block_end = text.block or (None, None)
    columns = metadata.to_columns(text.metadata) | {
        "id": document_id,
        "path": path,
        "digest": text.digest,
        "size": text.size,
        "evident_language": text.evident_language,
        "language": text.language,
        "counted_language": text.language,
        "indexed_at": arrived_at,
        "declared": json.dumps(text.declared),
        "block_start": block_start,
        "block_end": block_end,
        "boilerplate": json.dumps(text.boilerplate) if text.boilerplate else None,
        **_labelling_columns(labelling),
        "stage": int(Stage.COUNTED),
        "ranked_among": _UNRANKED,
    }
    marks = ", ".join("?" * len(columns))
    db.execute(
        f"INSERT INTO documents ({', '.join(columns)}) VALUES ({marks})", [*columns.values()]
    )
    db.execute("INSERT INTO texts VALUES (?, ?)", (document_id, text.packed))


def arrival(db: Connection, document_id: int) -> float:
    sql = "SELECT indexed_at FROM documents WHERE id = ?"
    return float(db.execute(sql, (document_id,)).fetchone()[0])


def remove(db: Connection, document_id: int) -> None:
    db.execute("DELETE FROM documents WHERE id = ?", (document_id,))


def mark_pending_delete(db: Connection, document_id: int | None) -> None:
    db.execute("UPDATE documents SET leaving = 1 WHERE id = ?", (document_id,))


def mark_counted(db: Connection, document_id: int, language: str, evident: str | None) -> None:
    sql = "UPDATE documents SET stage = 1, counted_language = ?, evident_language = ? WHERE id = ?"
    db.execute(sql, (language, evident, document_id))


def set_labelling(db: Connection, document_id: int, labelling: Labelling) -> None:
    db.execute(
        """UPDATE documents SET labels = :labels, other_labels = :other_labels, ranked_among = 0
           WHERE id = :id""",
        _labelling_columns(labelling) | {"id": document_id},
    )


def mark_ranked(db: Connection, document_id: int, model_id: int, collection_size: int) -> None:
    sql = """UPDATE documents SET stage = 2, former_index = NULL, model_id = ?, ranked_among = ?,
             language = counted_language WHERE id = ?"""
    db.execute(sql, (model_id, collection_size, document_id))


def mark_all_stale(db: Connection) -> None:
    db.execute("UPDATE documents SET ranked_among = 0 WHERE ranked_among > 0")


def mark_stale_since(db: Connection, moment: float) -> None:
    """Marks the documents that arrived since `moment` and saw less than the whole collection."""
    db.execute(
        """UPDATE documents SET ranked_among = 0 WHERE model_id IS NOT NULL AND indexed_at >= ?
           AND ranked_among != (SELECT counted FROM languages WHERE name = counted_language)""",
        (moment,),
    )


def index_texts(
    db: Connection, added: Sequence[tuple[int, str]], removed: Sequence[tuple[int, str]]
) -> None:
    """Changes the full-text index. It keeps no copy of a text, so removal needs the terms again."""
    # FTS5 writes out a segment whenever row ids fall, so each list goes in ascending order.
    sql = "INSERT INTO text_index (text_index, rowid, terms) VALUES ('delete', ?, ?)"
    db.executemany(sql, sorted(removed))
    db.executemany("INSERT INTO text_index (rowid, terms) VALUES (?, ?)", sorted(added))
    former_indexes.drop_unused(db)


def discard_derived(db: Connection) -> None:
    """Starts a new frequency table and full-text index, to be rebuilt from stored text."""
    db.execute("DELETE FROM frequencies")
    db.execute("DELETE FROM frequency_changes")
    db.execute("DELETE FROM languages")
    former_indexes.set_aside(db)
    db.execute("UPDATE documents SET stage = 0, ranked_among = 0")
    state.write(db, phrases=0, merge_through=0, merge_cursor=0)
