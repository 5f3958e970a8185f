"""What the routes of one application share."""

import threading
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from flask import current_app

from keadaemon._config import Config
from keadaemon._records import Keyphrase
from keadaemon._store.connection import Connection, reading

if TYPE_CHECKING:
    from keadaemon._indexing.extracting import Extractor
    from keadaemon._store.frequencies import Journal


@dataclass
class Site:
    config: Config
    journal: "Journal" = field(default_factory=dict)
    _extractor: "Extractor | None" = None
    _extracting: threading.Lock = field(default_factory=threading.Lock)

    def index(self) -> AbstractContextManager[Connection]:
        return reading(self.config.database)

    def extract(self, text: str, limit: int) -> list[Keyphrase]:
        from keadaemon._indexing.extracting import Extractor
        from keadaemon._indexing.source import Source
        from keadaemon._settings import Settings

        with self._extracting:
            if self._extractor is None:
                self._extractor = Extractor(Source(Settings(), database=self.config.database))
            return self._extractor.from_string(text, limit)


def site() -> Site:
    shared: Site = current_app.extensions["keadaemon"]
    return shared
