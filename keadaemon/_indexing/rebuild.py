"""Brings an index into line with the settings, and with this release's analyser."""

from keadaemon._indexing import active_model, labels
from keadaemon._settings import Settings
from keadaemon._store import documents, files, state
from keadaemon._store.connection import Connection
from keadaemon._store.signature import signature


def prepare(db: Connection, settings: Settings) -> None:
    now, stored = state.read(db), state.read_settings(db)
    is_outdated = now.analyser != signature(settings)
    if is_outdated:
        start(db)
        state.write(db, analyser=signature(settings))
    if settings != stored or is_outdated:
        state.write_settings(db, settings)
        documents.mark_all_stale(db)
        labels.refresh(db, [file.document_id for file in files.list_all(db)], settings)
    active_model.choose(db, settings)


def start(db: Connection) -> None:
    documents.discard_derived(db)
    if documents.any_are(db, documents.LABELLED):
        state.increase(db, "label_revision")
