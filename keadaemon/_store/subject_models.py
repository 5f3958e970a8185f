"""The history of the models that choose subjects, and the data of the one in use."""

import time
from typing import NamedTuple

from keadaemon._store import state
from keadaemon._store.connection import Connection


class SubjectModelRecord(NamedTuple):
    id: int
    created_at: float
    trained_on: int
    source: str
    score: float | None
    rival_score: float | None
    adopted: bool
    reason: str


_SELECT = f"SELECT {', '.join(SubjectModelRecord._fields)} FROM subject_models"


def history(db: Connection, limit: int = -1) -> list[SubjectModelRecord]:
    """The latest `limit` models, oldest first."""
    rows = db.execute(f"{_SELECT} ORDER BY id DESC LIMIT ?", (limit,)).fetchall()
    return [SubjectModelRecord(*row)._replace(adopted=bool(row[6])) for row in rows[::-1]]


def record(db: Connection, model_id: int | None) -> SubjectModelRecord | None:
    row = db.execute(f"{_SELECT} WHERE id = ?", (model_id,)).fetchone()
    return SubjectModelRecord(*row) if row else None


def data(db: Connection, model_id: int | None) -> bytes | None:
    row = db.execute("SELECT data FROM subject_models WHERE id = ?", (model_id,)).fetchone()
    return row[0] if row else None


def add(db: Connection, **columns: str | float | bytes | None) -> int:
    columns["created_at"] = time.time()
    marks = ", ".join(f":{name}" for name in columns)
    sql = f"INSERT INTO subject_models ({', '.join(columns)}) VALUES ({marks})"
    model_id = db.execute(sql, columns).lastrowid
    assert model_id is not None
    return model_id


def add_failure(db: Connection, reason: str) -> None:
    """A training that gave no model. Of several in a row, only the latest is kept."""
    if (latest := history(db, 1)) and not latest[0].trained_on:
        sql = "UPDATE subject_models SET created_at = ?, reason = ? WHERE id = ?"
        db.execute(sql, (time.time(), reason, latest[0].id))
    else:
        add(db, trained_on=0, source="", adopted=False, reason=reason)


def activate(db: Connection, model_id: int | None) -> None:
    """With None, subjects are ranked from the text alone."""
    sql = "UPDATE subject_models SET data = NULL WHERE id = (SELECT subject_model_id FROM state)"
    db.execute(sql)
    state.write(db, subject_model_id=model_id)
