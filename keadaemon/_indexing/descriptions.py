"""Keeps what is said of documents with them, as they come, go, move and change."""

from collections.abc import Collection

from keadaemon._indexing import decision_log, labels
from keadaemon._settings import Settings
from keadaemon._store.connection import Connection


def follow(db: Connection, document_ids: Collection[int], settings: Settings) -> None:
    labels.refresh(db, decision_log.follow(db, document_ids), settings)
