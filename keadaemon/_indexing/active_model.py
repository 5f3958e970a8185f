"""Which model an index ranks with."""

from keadaemon import _extraction
from keadaemon._settings import Settings
from keadaemon._store import documents, models, state
from keadaemon._store.connection import Connection


def builtin_id(db: Connection, settings: Settings) -> int | None:
    version = _extraction.builtin_version(settings.method)
    return models.builtin_id(db, settings.method, settings.language, version)


def choose(db: Connection, settings: Settings) -> None:
    now = state.read(db)
    active = models.record(db, now.model_id)
    suits = active and (active.method, active.language) == (settings.method, settings.language)
    builtin = builtin_id(db, settings)
    if suits and builtin is not None:
        return
    if builtin is None:
        builtin = models.add(
            db,
            None,
            method=settings.method,
            language=settings.language,
            trained_on=0,
            source=_extraction.builtin_version(settings.method),
            adopted=True,
            reason="The built-in model.",
        )
    if not suits:
        state.write(db, model_held=0, training_error=None)
    if not suits or (active and active.base_id is None and not now.model_held):
        activate(db, builtin)
    if documents.any_are(db, documents.LABELLED):
        state.increase(db, "label_revision")


def preserve(db: Connection, model_id: int) -> None:
    """Copies the built-in model into the index, once what depends on it must outlive an upgrade."""
    record = models.record(db, model_id)
    if record and record.base_id is None and not models.has_data(db, model_id):
        from keadaemon._indexing.ranking_context import stored_model

        models.add_data(db, model_id, _extraction.dump_model(stored_model(db, model_id)))


def activate(db: Connection, model_id: int) -> None:
    if state.read(db).model_id != model_id:
        state.write(db, model_id=model_id)
        documents.mark_all_stale(db)
