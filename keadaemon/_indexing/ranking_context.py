"""A read-only view of an index for those who rank: its models and its frequencies."""

from dataclasses import dataclass

from keadaemon._errors import ModelError
from keadaemon._extraction import AnalyserSettings, Model, load_model, with_settings
from keadaemon._settings import Settings
from keadaemon._store import models
from keadaemon._store.connection import Connection
from keadaemon._store.frequencies import StoredFrequencies
from keadaemon._store.reader import open_reader


@dataclass(frozen=True)
class RankingContext:
    """Tells a worker what to rank with. `session_id` differs each time the index is opened."""

    database: str
    session_id: str
    model_id: int
    settings: Settings


class ModelReader:
    def __init__(self, db: Connection) -> None:
        self.db = db
        self.frequencies = StoredFrequencies(db)
        self._latest: dict[tuple[int, Settings], Model] = {}

    def model(self, model_id: int, settings: Settings) -> Model:
        if (model_id, settings) not in self._latest:
            model = with_settings(stored_model(self.db, model_id), AnalyserSettings.of(settings))
            self._latest = {(model_id, settings): model}
        return self._latest[model_id, settings]


def stored_model(db: Connection, model_id: int) -> Model:
    record, data = models.record(db, model_id), models.data(db, model_id)
    if record is None or data is None:
        raise ModelError(f"the index no longer holds model {model_id}; run `keadaemon train`")
    return load_model(data, stored_model(db, record.base_id) if record.base_id else None)


_open: dict[str, ModelReader] = {}


def reader_for(context: RankingContext) -> ModelReader:
    """A worker's connection, which stays open from one call to the next."""
    if context.session_id not in _open:
        while _open:
            _open.popitem()[1].db.close()
        _open[context.session_id] = ModelReader(open_reader(context.database))
    return _open[context.session_id]
