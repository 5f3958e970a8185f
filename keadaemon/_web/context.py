"""What the routes of one application share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from flask import current_app

from keadaemon._config import Config
from keadaemon._records import Keyphrase, Subject
from keadaemon._store.connection import Connection, snapshot, translate_errors
from keadaemon._store.reader import open_reader

if TYPE_CHECKING:
    from keadaemon._standalone.extractor import Extractor
    from keadaemon._standalone.suggester import Suggester
    from keadaemon._store.frequencies import Journal

# Python's sqlite3 keeps a weak reference to every blob that a connection has ever opened, and each
# snippet opens one. Only a new connection is rid of them.
_USES_PER_CONNECTION = 100


@dataclass
class Site:
    config: Config
    journal: "Journal" = field(default_factory=dict)
    _idle: list[tuple[Connection, int]] = field(default_factory=list)
    _extractor: "Extractor | None" = None
    _suggester: "Suggester | None" = None
    _extracting: threading.Lock = field(default_factory=threading.Lock)

    @contextmanager
    def index(self) -> Iterator[Connection]:
        """One consistent look. Connections are kept, since opening one costs a small request."""
        try:
            db, uses = self._idle.pop()
        except IndexError:
            db, uses = open_reader(self.config.database), 0
        try:
            with translate_errors(self.config.database), snapshot(db):
                yield db
        finally:
            if uses < _USES_PER_CONNECTION:
                self._idle.append((db, uses + 1))
            else:
                db.close()

    def extract(self, text: str, limit: int) -> list[Keyphrase]:
        from keadaemon._settings import Settings
        from keadaemon._standalone.extractor import Extractor
        from keadaemon._standalone.model_source import ModelSource

        with self._extracting:
            if self._extractor is None:
                self._extractor = Extractor(ModelSource(Settings(), database=self.config.database))
            return self._extractor.from_string(text, limit)

    def suggest(self, text: str, limit: int | None) -> list[Subject]:
        from keadaemon._settings import Settings
        from keadaemon._standalone.subject_source import SubjectSource
        from keadaemon._standalone.suggester import Suggester

        with self._extracting:
            if self._suggester is None:
                self._suggester = Suggester(SubjectSource(Settings(), self.config.database))
            return self._suggester.from_string(text, limit)


def site() -> Site:
    shared: Site = current_app.extensions["keadaemon"]
    return shared
