"""Subjects on request, storing nothing."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence

from keadaemon._extraction import AnalyserSettings, Frequencies, FrequencyTable, analyse_all
from keadaemon._indexing import phrase_source
from keadaemon._indexing.ranking_context import ModelReader
from keadaemon._indexing.subject_ranking import SubjectRanker
from keadaemon._reading import Content, describe_text
from keadaemon._records import Subject
from keadaemon._settings import Settings
from keadaemon._standalone.subject_source import SubjectSource
from keadaemon._store import documents, state, texts
from keadaemon._store.compiled_vocabulary import require_vocabulary
from keadaemon._store.connection import Connection, snapshot, translate_errors
from keadaemon._store.documents import Labelling
from keadaemon._store.reader import open_reader
from keadaemon._subjects import SubjectEvaluation, SubjectExample, Vocabulary, evaluate_subjects


class Suggester:
    """One that draws on an index follows its vocabulary and model, and serves one thread at a
    time."""

    def __init__(self, source: SubjectSource) -> None:
        self._source = source
        self._reader = ModelReader(open_reader(source.database)) if source.database else None
        self._vocabulary = Vocabulary.open(source.compiled) if source.compiled else None

    @contextlib.contextmanager
    def _context(self) -> Iterator[tuple[SubjectRanker, Frequencies, Settings]]:
        if self._reader is None:
            assert self._vocabulary is not None
            yield SubjectRanker(self._vocabulary, None), FrequencyTable(), self._source.settings
            return
        db = self._reader.db
        with translate_errors(self._source.database or ""), snapshot(db):
            require_vocabulary(db)
            ranker = self._reader.subject_ranker(state.read(db).subject_model_id)
            yield ranker, self._reader.frequencies, state.read_settings(db)

    def vocabulary(self) -> Vocabulary:
        with self._context() as (ranker, _, _):
            return ranker.vocabulary

    def from_string(self, text: str, limit: int | None) -> list[Subject]:
        return self.from_contents([describe_text(text)], limit)[0]

    def from_contents(self, contents: Sequence[Content], limit: int | None) -> list[list[Subject]]:
        """With no `limit`, as many as the index keeps for a document."""
        with self._context() as (ranker, frequencies, settings):
            bodies, languages = phrase_source.unstored(contents, settings)
            found = ranker.suggest(
                analyse_all(bodies, languages, AnalyserSettings.of(settings)),
                [hashlib.sha256(content.text.encode()).digest() for content in contents],
                [Labelling()] * len(contents),
                frequencies,
                counted=False,
                only_likely=False,
                # An index may keep no suggestions, but someone who asks for them wants some.
                limit=(settings.subjects or Settings.subjects) if limit is None else limit,
            )
        return [list(assignment.subjects) for assignment, _ in found]

    def evaluate(self, examples: Sequence[SubjectExample]) -> SubjectEvaluation:
        with self._context() as (ranker, frequencies, settings):
            analyser = AnalyserSettings.of(settings)
            return evaluate_subjects(
                ranker.vocabulary, ranker.model, examples, frequencies, analyser, counted=False
            )

    def close(self) -> None:
        if self._reader:
            self._reader.db.close()


def explain(db: Connection, document_id: int) -> dict[str, str]:
    """The reason for each subject that an indexed document would be given now, by URI."""
    reader, settings = ModelReader(db), state.read_settings(db)
    row = documents.find(db, document_id)
    assert row is not None
    text = phrase_source.for_extraction(texts.text(db, document_id), row.boilerplate, settings)
    ((_, suggested),) = reader.subject_ranker(state.read(db).subject_model_id).suggest(
        analyse_all([text], [row.counted_language], AnalyserSettings.of(settings)),
        [row.digest],
        [row.labelling],
        reader.frequencies,
        counted=row.stage >= documents.Stage.COUNTED,
        # The collection has grown since it was ranked, so its subjects may have slipped a little.
        limit=3 * settings.subjects,
        only_likely=False,
        explain=True,
    )
    return {each.uri: each.reason or "" for each in suggested}
