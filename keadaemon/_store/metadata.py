"""The Metadata record as columns of `documents`. A field that is a tuple is stored as JSON."""

import json
from collections.abc import Sequence
from typing import Any

from keadaemon._records import Metadata
from keadaemon._store.connection import Connection

_DEFAULTS = vars(Metadata(""))
COLUMNS = tuple(_DEFAULTS)
_LISTS = [name for name, default in _DEFAULTS.items() if isinstance(default, tuple)]


def to_columns(metadata: Metadata) -> dict[str, Any]:
    values = {name: getattr(metadata, name) for name in COLUMNS}
    for name in _LISTS:
        values[name] = json.dumps(values[name], ensure_ascii=False) if values[name] else None
    return values


def from_columns(row: Sequence[Any]) -> dict[str, Any]:
    """Keyword arguments for a Metadata or a Document, from the values of COLUMNS."""
    values = dict(zip(COLUMNS, row, strict=True))
    for name in _LISTS:
        values[name] = tuple(json.loads(values[name])) if values[name] else ()
    return values


def own(db: Connection, document_id: int) -> tuple[bytes, Metadata] | None:
    """A document's path, and what its own file said of it."""
    sql = f"SELECT path, own_metadata, {', '.join(COLUMNS)} FROM documents WHERE id = ?"
    if (row := db.execute(sql, (document_id,)).fetchone()) is None:
        return None
    values = [json.loads(row[1]).get(name) for name in COLUMNS] if row[1] else row[2:]
    return row[0], Metadata(**from_columns(values))


def replace(db: Connection, document_id: int, shown: Metadata, from_file: Metadata) -> bool:
    """True if that changed anything."""
    values = to_columns(shown)
    values["own_metadata"] = None if shown == from_file else json.dumps(to_columns(from_file))
    names, marks = ", ".join(values), ", ".join(f":{name}" for name in values)
    sql = (
        f"UPDATE documents SET ({names}) = ({marks}) WHERE id = :id AND ({names}) IS NOT ({marks})"
    )
    return db.execute(sql, values | {"id": document_id}).rowcount > 0
