"""Routes for a monitor: /healthz, and /metrics in Prometheus's text format."""

from flask import Blueprint, Response, abort

from keadaemon._search.status import stalled, status
from keadaemon._store import locks
from keadaemon._store.reader import read_snapshot
from keadaemon._web.api import as_json
from keadaemon._web.context import site

routes = Blueprint("monitoring", __name__)


@routes.get("/healthz")
def healthz() -> Response:
    note = locks.daemon_note(site().config.database) or {}
    with read_snapshot(site().config.database):
        if note.get("paused"):
            abort(503, f"work is paused: {note['paused']}")
    if reason := stalled(note):
        abort(503, reason)
    return as_json({"status": "ok"})


@routes.get("/metrics")
def metrics() -> Response:
    now = status(site().config.database)
    gauges = {
        "documents": ("Documents in the index.", now["documents"]),
        "labelled_documents": ("Documents with labels or declared keywords.", now["labelled"]),
        "pending": ("Known outstanding work.", now["pending"]),
        "failed_files": ("Files and folders that could not be read.", now["failed"]),
        "unsupported_files": ("Files of a type that is not read.", now["unsupported"]),
        "skipped_files": ("Unsupported files, and links not followed.", now["skipped"]),
        "held_documents": ("Documents in offline folders.", sum(f["held"] for f in now["folders"])),
        "stalled": ("1 while the writer has stopped.", bool(now["daemon"]["stalled"])),
        "phrases": ("Distinct phrases in the frequency table.", now["phrases"]),
        "model_id": ("The active model.", now["model"]["id"] or 0),
        "offline_folders": ("Folders that are offline.", sum(f["offline"] for f in now["folders"])),
        "paused": ("1 while work is paused, as by a full disk.", bool(now["daemon"]["paused"])),
    }
    lines = [
        f"# HELP keadaemon_{name} {meaning}\n# TYPE keadaemon_{name} gauge\n"
        f"keadaemon_{name} {value:d}\n"
        for name, (meaning, value) in gauges.items()
    ]
    return Response("".join(lines), content_type="text/plain; version=0.0.4; charset=utf-8")
