"""A read-only view of an index for those who rank: its models and its frequencies."""

from dataclasses import dataclass

from keadaemon._errors import ModelError
from keadaemon._extraction import AnalyserSettings, Model, load_model, with_settings
from keadaemon._settings import Settings
from keadaemon._store import models
from keadaemon._store.connection import Connection, open_reader
from keadaemon._store.frequencies import StoredFrequencies


@dataclass(frozen=True)
class Basis:
    """Tells a worker what to rank with. `opening` differs each time the index is opened."""

    database: str
    opening: str
    model_id: int
    settings: Settings


class View:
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


_open: dict[str, View] = {}


def view_of(basis: Basis) -> View:
    """A worker's connection, which stays open from one call to the next."""
    if basis.opening not in _open:
        while _open:
            _open.popitem()[1].db.close()
        _open[basis.opening] = View(open_reader(basis.database))
    return _open[basis.opening]
