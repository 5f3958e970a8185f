"""The beginnings of documents' texts, which ranking and snippets both read."""

from keadaemon._store import texts
from keadaemon._store.connection import Connection


class Openings(dict[int, str]):
    """Each is unpacked when it is first asked for."""

    def __init__(self, db: Connection) -> None:
        self._db = db

    def __missing__(self, document_id: int) -> str:
        self[document_id] = text = texts.opening(self._db, document_id, texts.OPENING_BYTES)
        return text
