"""What an index holds, what it has yet to do, and what went wrong."""

import json
import os
import time
from typing import Any

from keadaemon._catalogues.record import catalogue_format
from keadaemon._errors import VocabularyError
from keadaemon._reading import (
    READERS_VERSION,
    ReadOptions,
    format_of,
    is_label_name,
    stem_of,
    suggested_converter,
)
from keadaemon._settings import Settings
from keadaemon._store import (
    catalogues,
    decisions_file,
    documents,
    folders,
    locks,
    models,
    state,
    stats,
    subject_models,
    subjects,
)
from keadaemon._store.compiled_vocabulary import vocabulary_of
from keadaemon._store.connection import Connection, database_path
from keadaemon._store.models import ModelRecord
from keadaemon._store.reader import read_snapshot
from keadaemon._store.signature import signature

_FLAGGED_PATHS = 10
_RECORD_COUNTS = ("files", "records", "unmatched", "ambiguous")
_STALLED_SECONDS = 15


def status(database: str) -> dict[str, Any]:
    # The note first: what the daemon has noticed moves from there into the database, never back.
    note = locks.daemon_note(database)
    with read_snapshot(database) as db:
        now, settings = state.read(db), state.read_settings(db)
        backlog, model = stats.backlog(db), models.record(db, now.model_id)
        noticed = (note or {}).get("noticed", 0)
        flagged = stats.in_other_languages(db, settings.language, _FLAGGED_PATHS)
        upgrade = _awaits_upgrade(now, settings)
        return {
            **stats.totals(db)._asdict(),
            "catalogues": dict(zip(_RECORD_COUNTS, catalogues.counts(db), strict=True)),
            "pending": sum(backlog) + noticed + upgrade,
            "phrases": now.phrases,
            "model": {
                "id": model and model.id,
                "method": model.method if model else settings.method,
                "trained_on": model.trained_on if model else 0,
                "held": bool(now.model_held),
                "training_error": now.training_error,
            },
            "vocabulary": _vocabulary(db, now, settings),
            "daemon": {
                "running": note is not None,
                **{key: (note or {}).get(key) for key in ("url", "pid", "paused", "polling")},
                "stalled": stalled(note),
            },
            "work": {
                "files": backlog.files + backlog.leaving + noticed,
                "records": backlog.records,
                "recounting": backlog.uncounted,
                "ranking": backlog.stale,
                "training": bool(backlog.training),
                "vocabulary": bool(backlog.vocabulary),
                "upgrade": upgrade,
            },
            "language": settings.language,
            "detect_language": settings.detect_language,
            "languages": stats.documents_by_language(db),
            "other_languages": {
                "documents": stats.other_languages(db, settings.language),
                "examples": [{"path": os.fsdecode(p), "language": found} for p, found in flagged],
            },
            "folders": [
                {
                    "path": os.fsdecode(folder.path),
                    "offline": bool(folder.offline),
                    "reason": folders.explanation(db, folder),
                    "held": folders.held_count(db, folder),
                }
                for folder in folders.list_all(db)
                if folder.kind == "root" or folder.offline
            ],
        }


def _vocabulary(db: Connection, now: state.State, settings: Settings) -> dict[str, Any] | None:
    if not settings.vocabulary:
        return None
    try:
        vocabulary = vocabulary_of(db)
    except VocabularyError:
        vocabulary = None
    model = subject_models.record(db, now.subject_model_id)
    in_use, unknown = subjects.totals(db)
    refused = [] if model else [m for m in subject_models.history(db, 1) if not m.adopted]
    is_current = refused and documents.any_are(db, documents.LABELLED)
    return {
        "path": settings.vocabulary,
        "concepts": vocabulary.size if vocabulary else 0,
        "in_use": in_use,
        "unknown_labels": unknown,
        "trained_on": model.trained_on if model else 0,
        "no_model_reason": refused[0].reason if is_current else None,
        "error": now.vocabulary_error,
    }


def _awaits_upgrade(now: state.State, settings: Settings) -> bool:
    """Whether the next writer will find the index to be behind this release, and start work."""
    recorded = now.analyser, json.loads(now.policy).get("readers")
    return bool(now.analyser) and recorded != (signature(settings), READERS_VERSION)


def stalled(note: dict[str, Any] | None) -> str | None:
    """What is wrong, if a running daemon's main loop has stopped."""
    now = time.monotonic()
    silent = now - (note or {}).get("heartbeat", now)
    return f"the writer has not run for {silent:.0f} seconds" if silent > _STALLED_SECONDS else None


def errors(db: Connection) -> list[dict[str, str]]:
    found = [{"path": os.fsdecode(path), "reason": reason} for path, reason in stats.problems(db)]
    if lines := json.loads(state.read(db).decisions_file).get("faulty"):
        path = decisions_file.path_for(database_path(db))
        found.append({"path": path, "reason": decisions_file.describe_faults(lines)})
    if (error := state.read(db).vocabulary_error) and (
        source := state.read_settings(db).vocabulary
    ):
        found.append({"path": source, "reason": error.removeprefix(source).lstrip(":, ")})
    found += [
        {"path": os.fsdecode(path), "reason": f"its subject {uri} is not in the vocabulary"}
        for path, uri in subjects.unknown_uris(db)
    ]
    return found + [_unused(record) for record in catalogues.unused(db)]


def _unused(record: catalogues.Unused) -> dict[str, str]:
    if record.document:
        what = f"is ambiguous: another record also fits {os.fsdecode(record.document)}"
    else:
        what = f"is ambiguous: {record.ambiguity}" if record.ambiguity else "matches no document"
    name = f' "{record.name}"' if record.name else ""
    reason = f"line {record.line}: the record{name} {what}"
    return {"path": os.fsdecode(record.catalogue), "reason": reason}


def skipped(db: Connection) -> list[dict[str, str]]:
    """What scans passed over without an error. `type` groups them for a summary."""
    return [_skipped(os.fsdecode(path), why, is_file) for path, why, is_file in stats.skipped(db)]


def _skipped(path: str, reason: str | None, is_file: bool) -> dict[str, str]:
    if reason and not is_file:
        kind = "symbolic link" if reason.startswith("a symbolic link") else "special file"
        return {"path": path, "reason": reason, "type": kind}
    name = os.path.basename(path)
    extension = name[len(stem_of(name)) :].lower()
    if is_label_name(name):
        reason = reason or "not taken for labels"
    elif reason and not format_of(name, ReadOptions()):
        reason = f"unsupported type of {extension}: {reason}"
    elif format_of(name, ReadOptions()):
        reason = f"unsupported type of {extension}: only JATS, Dublin Core or LaTeX is read"
    elif catalogue_format(name):
        reason = f"unsupported type of {extension}: only CSL-JSON or DSpace's CSV is read"
    elif line := suggested_converter(name):
        reason = f"unsupported type {extension}; to read it, add this under [converters]: {line}"
    elif extension:
        reason = f"unsupported type {extension}; a converter in the configuration can read it"
    else:
        reason = "unsupported type: its name has no extension"
    return {"path": path, "reason": reason, "type": extension or "no extension"}


def model_history(db: Connection, limit: int = -1) -> list[dict[str, Any]]:
    return [_described(record) for record in models.history(db, limit)]


def subject_model_history(db: Connection) -> list[dict[str, Any]]:
    active = state.read(db).subject_model_id
    names = ("id", "trained_on", "score", "rival_score", "adopted", "reason")
    return [
        {name: getattr(record, name) for name in names}
        | {"active": record.id == active, "created": timestamp(record.created_at)}
        for record in subject_models.history(db)
    ]


def timestamp(seconds: float) -> str:
    from datetime import UTC, datetime

    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")


def _described(record: ModelRecord) -> dict[str, Any]:
    names = ("id", "method", "trained_on", "active", "language", "score", "rival_score")
    described = {name: getattr(record, name) for name in (*names, "adopted", "reason")}
    return described | {"created": timestamp(record.created_at)}
