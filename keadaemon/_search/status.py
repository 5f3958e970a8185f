"""What an index holds, what it has yet to do, and what went wrong."""

import os
from typing import Any

from keadaemon._store import folders, health, locks, models, state
from keadaemon._store.connection import Connection, reading
from keadaemon._store.models import ModelRecord

_FLAGGED_PATHS = 10


def status(database: str) -> dict[str, Any]:
    # The note first: what the daemon has noticed moves from there into the database, never back.
    note = locks.daemon_note(database)
    with reading(database) as db:
        now, settings = state.read(db), state.read_settings(db)
        backlog, model = health.backlog(db), models.record(db, now.model_id)
        noticed = (note or {}).get("noticed", 0)
        flagged = health.in_other_languages(db, settings.language, _FLAGGED_PATHS)
        return {
            **health.totals(db)._asdict(),
            "pending": sum(backlog) + noticed,
            "phrases": now.phrases,
            "model": {
                "id": model and model.id,
                "method": model.method if model else settings.method,
                "trained_on": model.trained_on if model else 0,
                "held": bool(now.model_held),
                "training_error": now.training_error,
            },
            "daemon": {
                "running": note is not None,
                **{key: (note or {}).get(key) for key in ("url", "pid", "paused", "polling")},
            },
            "work": {
                "files": backlog.files + backlog.leaving + noticed,
                "recounting": backlog.uncounted,
                "ranking": backlog.stale,
                "training": bool(backlog.training),
            },
            "language": settings.language,
            "other_languages": {
                "documents": health.other_languages(db, settings.language),
                "examples": [{"path": os.fsdecode(p), "language": found} for p, found in flagged],
            },
            "folders": [
                {"path": os.fsdecode(f.path), "offline": bool(f.offline), "reason": f.offline}
                for f in folders.every(db)
            ],
        }


def errors(db: Connection) -> list[dict[str, str]]:
    return [{"path": os.fsdecode(path), "reason": reason} for path, reason in health.problems(db)]


def model_history(db: Connection, limit: int = -1) -> list[dict[str, Any]]:
    return [_described(record) for record in models.history(db, limit)]


def _described(record: ModelRecord) -> dict[str, Any]:
    from datetime import UTC, datetime

    created = datetime.fromtimestamp(record.created_at, UTC).isoformat(timespec="seconds")
    names = ("id", "method", "trained_on", "active", "language", "score", "rival_score")
    described = {name: getattr(record, name) for name in (*names, "adopted", "reason")}
    return described | {"created": created}
