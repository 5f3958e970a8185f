"""Brings an index into line with the settings, and with this release's analyser and model."""

from keadaemon import _extraction
from keadaemon._indexing import labels
from keadaemon._language.terms import normaliser
from keadaemon._settings import Settings
from keadaemon._store import documents, files, models, state
from keadaemon._store.connection import Connection


def signature(settings: Settings) -> str:
    """Changes whenever the same text could yield other keys or other terms."""
    analyser = _extraction.analyser_signature(_extraction.AnalyserSettings.of(settings))
    return f"{analyser}; terms {normaliser(settings.language).signature}"


def prepare(db: Connection, settings: Settings) -> None:
    now, stored = state.read(db), state.read_settings(db)
    if now.analyser != signature(settings):
        rebuild(db)
        state.write(db, analyser=signature(settings))
    if settings != stored or not now.analyser:
        state.write_settings(db, settings)
        documents.mark_all_stale(db)
        labels.refresh(db, files.every(db), settings)
    _choose_model(db, settings)


def rebuild(db: Connection) -> None:
    documents.discard_derived(db)
    if documents.any_are(db, documents.LABELLED):
        state.increase(db, "label_revision")


def builtin_id(db: Connection, settings: Settings) -> int | None:
    version = _extraction.builtin_version(settings.method)
    return models.builtin_id(db, settings.method, settings.language, version)


def _choose_model(db: Connection, settings: Settings) -> None:
    now = state.read(db)
    active = models.record(db, now.model_id)
    suits = active and (active.method, active.language) == (settings.method, settings.language)
    builtin = builtin_id(db, settings)
    if suits and builtin is not None:
        return
    if builtin is None:
        # The index keeps a copy, so that what it learns outlives this release's built-in model.
        builtin = models.add(
            db,
            _extraction.dump_model(
                _extraction.builtin_model(_extraction.AnalyserSettings.of(settings))
            ),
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


def activate(db: Connection, model_id: int) -> None:
    if state.read(db).model_id != model_id:
        state.write(db, model_id=model_id)
        documents.mark_all_stale(db)
