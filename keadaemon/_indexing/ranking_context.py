"""A read-only view of an index for those who rank: its models and its frequencies."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from keadaemon._errors import ModelError
from keadaemon._extraction import AnalyserSettings, Model, builtin_model, load_model, with_settings
from keadaemon._settings import Settings
from keadaemon._store import models
from keadaemon._store.compiled_vocabulary import open_compiled
from keadaemon._store.connection import Connection, database_path
from keadaemon._store.frequencies import StoredFrequencies
from keadaemon._store.frequency_cache import FrequencyCache
from keadaemon._store.reader import open_reader

if TYPE_CHECKING:
    from keadaemon._indexing.subject_ranking import SubjectRanker


@dataclass(frozen=True)
class RankingContext:
    """Tells a worker what to rank with. `session_id` differs each time the index is opened."""

    database: str
    session_id: str
    model_id: int
    settings: Settings
    # The fingerprint of the vocabulary, if there is one.
    vocabulary: str | None = None
    subject_model_id: int | None = None
    workers: int = 1


class ModelReader:
    def __init__(self, db: Connection, workers: int = 1) -> None:
        self.db = db
        self.frequencies = StoredFrequencies(db, cache=FrequencyCache(workers))
        self._latest: dict[tuple[int, Settings], Model] = {}
        self._subjects: dict[tuple[str, int | None], SubjectRanker] = {}

    def model(self, model_id: int, settings: Settings) -> Model:
        if (model_id, settings) not in self._latest:
            model = with_settings(stored_model(self.db, model_id), AnalyserSettings.of(settings))
            self._latest = {(model_id, settings): model}
        return self._latest[model_id, settings]

    def subject_ranker(self, model_id: int | None) -> "SubjectRanker":
        from keadaemon._indexing.subject_ranking import SubjectRanker

        vocabulary = open_compiled(database_path(self.db))
        if (key := (vocabulary.fingerprint, model_id)) not in self._subjects:
            self._subjects = {key: SubjectRanker.load(self.db, vocabulary, model_id)}
        return self._subjects[key]


def stored_model(db: Connection, model_id: int) -> Model:
    record, data = models.record(db, model_id), models.data(db, model_id)
    if record and data is None and record.base_id is None:
        return builtin_model(AnalyserSettings(record.method, record.language))
    if record is None or data is None:
        raise ModelError(f"the index no longer holds model {model_id}; run `keadaemon train`")
    return load_model(data, stored_model(db, record.base_id) if record.base_id else None)


_open: dict[str, ModelReader] = {}


def reader_for(context: RankingContext) -> ModelReader:
    """A worker's connection, which stays open from one call to the next."""
    if context.session_id not in _open:
        while _open:
            _open.popitem()[1].db.close()
        _open[context.session_id] = ModelReader(open_reader(context.database), context.workers)
    return _open[context.session_id]
