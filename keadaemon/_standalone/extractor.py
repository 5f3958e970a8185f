"""Ranking on request, storing nothing: by a model file, an index's model or the built-in one."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from keadaemon._errors import ModelError
from keadaemon._extraction import (
    AnalyserSettings,
    Evaluation,
    Example,
    Frequencies,
    Model,
    Ranked,
    analyse_all,
    analyser_for,
    builtin_model,
    evaluate,
    load_model,
    rank,
)
from keadaemon._indexing import labels, phrase_source
from keadaemon._indexing.ranking_context import ModelReader
from keadaemon._reading import Content, describe_text
from keadaemon._records import Keyphrase
from keadaemon._settings import Settings
from keadaemon._standalone.model_source import ModelSource
from keadaemon._store import decisions, documents, state, texts
from keadaemon._store.connection import Connection, snapshot, translate_errors
from keadaemon._store.documents import Labelling
from keadaemon._store.reader import open_reader


def read_model_file(path: str) -> Model:
    try:
        with open(path, "rb") as file:
            return load_model(file.read())
    except OSError as error:
        raise ModelError(f"cannot read the model {path}: {error.strerror}") from error
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from error


class Extractor:
    """One that draws on an index follows its current model, and serves one thread at a time."""

    def __init__(self, source: ModelSource) -> None:
        self._source = source
        self._reader = ModelReader(open_reader(source.database)) if source.database else None
        self._file_model = read_model_file(source.model_file) if source.model_file else None

    @contextlib.contextmanager
    def _context(self) -> Iterator[tuple[Model, Frequencies, Settings]]:
        settings = self._source.settings
        if self._reader is None:
            model = self._file_model or builtin_model(AnalyserSettings.of(settings))
            yield model, model.frequencies, replace(settings, language=model.settings.language)
            return
        db = self._reader.db
        with translate_errors(self._source.database or ""), snapshot(db):
            stored = state.read_settings(db)
            model = self._reader.model(state.read(db).model_id, stored)
            blocked = (*stored.blocked_phrases, *settings.blocked_phrases, *decisions.blocked(db))
            yield model, self._reader.frequencies, replace(stored, blocked_phrases=blocked)

    def from_string(self, text: str, limit: int) -> list[Keyphrase]:
        return self.from_contents([describe_text(text)], limit)[0]

    def from_contents(self, contents: Sequence[Content], limit: int) -> list[list[Keyphrase]]:
        with self._context() as (model, frequencies, settings):
            settings = replace(settings, method=model.settings.method, keyphrases=limit)
            bodies, languages = phrase_source.unstored(contents, settings)
            lists = rank(
                model,
                analyse_all(bodies, languages, model.settings),
                frequencies,
                counted=False,
                limit=limit + labels.SPARE_PHRASES,
                blocked=settings.blocked_phrases,
            )
        scored = ([(each.phrase, each.score) for each in ranked] for ranked in lists)
        return [
            list(labels.compose(Labelling(), extracted, settings, language).values())
            for extracted, language in zip(scored, languages, strict=True)
        ]

    def settings(self) -> Settings:
        with self._context() as (_, _, settings):
            return settings

    def evaluate(self, examples: Sequence[Example]) -> Evaluation:
        with self._context() as (model, frequencies, settings):
            blocked = settings.blocked_phrases
            return evaluate(model, examples, frequencies, counted=False, blocked=blocked)

    def close(self) -> None:
        if self._reader:
            self._reader.db.close()


def explain(db: Connection, document_id: int) -> list[Ranked]:
    """An indexed document ranked afresh, some way past its list, with the evidence."""
    reader, settings = ModelReader(db), state.read_settings(db)
    model = reader.model(state.read(db).model_id, settings)
    row = documents.find(db, document_id)
    assert row is not None
    text = phrase_source.for_extraction(texts.text(db, document_id), row.boilerplate, settings)
    return rank(
        model,
        [analyser_for(model.settings.in_language(row.counted_language)).analyse(text)],
        reader.frequencies,
        counted=row.stage >= documents.Stage.COUNTED,
        limit=5 * settings.keyphrases,
        avoid=[row.labelling.phrases + row.labelling.rejected],
        blocked=settings.blocked_phrases + decisions.blocked(db),
        explain=True,
    )[0]
