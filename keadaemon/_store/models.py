"""The history of models, and the data of those recent enough to go back to."""

import time
from typing import Any

from keadaemon._frozen import frozen, replace
from keadaemon._store.connection import Connection

KEPT_MODELS = 20


@frozen
class ModelRecord:
    id: int
    method: str
    language: str
    created_at: float
    trained_on: int
    base_id: int | None
    source: str
    score: float | None
    rival_score: float | None
    adopted: bool
    reason: str
    active: bool
    stored: bool


_SELECT = """SELECT id, method, language, created_at, trained_on, base_id, source, score,
                    rival_score, adopted, reason, id IS (SELECT model_id FROM state),
                    id IN (SELECT model_id FROM model_data)
             FROM models"""


def _record(row: Any) -> ModelRecord:
    raw = ModelRecord(*row)
    stored = bool(raw.stored) or (raw.base_id is None and _is_packaged(raw))
    return replace(raw, adopted=bool(raw.adopted), active=bool(raw.active), stored=stored)


def _is_packaged(builtin: ModelRecord) -> bool:
    from keadaemon._extraction import builtin_version

    return builtin.source == builtin_version(builtin.method)


def history(db: Connection, limit: int = -1) -> list[ModelRecord]:
    """The latest `limit` models, oldest first."""
    return [_record(row) for row in db.execute(f"{_SELECT} ORDER BY id DESC LIMIT ?", (limit,))][
        ::-1
    ]


def record(db: Connection, model_id: int | None) -> ModelRecord | None:
    row = db.execute(f"{_SELECT} WHERE id = ?", (model_id,)).fetchone()
    return _record(row) if row else None


def builtin_id(db: Connection, method: str, language: str, version: str) -> int | None:
    sql = "SELECT id FROM models WHERE base_id IS NULL AND (method, language, source) = (?, ?, ?)"
    row = db.execute(sql, (method, language, version)).fetchone()
    return row[0] if row else None


def data(db: Connection, model_id: int) -> bytes | None:
    row = db.execute("SELECT data FROM model_data WHERE model_id = ?", (model_id,)).fetchone()
    return row[0] if row else None


def add_data(db: Connection, model_id: int, model: bytes) -> None:
    db.execute("INSERT INTO model_data VALUES (?, ?)", (model_id, model))


def has_data(db: Connection, model_id: int) -> bool:
    sql = "SELECT 1 FROM model_data WHERE model_id = ?"
    return db.execute(sql, (model_id,)).fetchone() is not None


def add(db: Connection, model: bytes | None, **columns: str | float | None) -> int:
    """The built-in model needs no data, for as long as it is this release's."""
    columns["created_at"] = time.time()
    names = ", ".join(columns)
    sql = f"INSERT INTO models ({names}) VALUES ({', '.join(f':{name}' for name in columns)})"
    model_id = db.execute(sql, columns).lastrowid
    assert model_id is not None
    if model is not None:
        add_data(db, model_id, model)
    db.execute(
        """DELETE FROM model_data WHERE model_id IS NOT (SELECT model_id FROM state) AND model_id IN
           (SELECT id FROM models WHERE base_id IS NOT NULL ORDER BY id DESC LIMIT -1 OFFSET ?)""",
        (KEPT_MODELS,),
    )
    return model_id
