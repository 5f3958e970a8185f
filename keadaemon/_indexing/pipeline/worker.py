"""What worker processes do: read, analyse and rank. They never write to the index."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keadaemon._catalogues.record import catalogue_format
from keadaemon._errors import VocabularyError
from keadaemon._extraction import (
    AnalyserSettings,
    Analysis,
    Frequencies,
    analyser_for,
    rank,
)
from keadaemon._extraction.arrays import Keys
from keadaemon._indexing import catalogue_files, labels, phrase_source
from keadaemon._indexing.catalogue_files import Entries
from keadaemon._indexing.load import Failure, fetch, name_of, parse, read_label_file
from keadaemon._indexing.ranking_context import RankingContext, reader_for
from keadaemon._language.streams import stream
from keadaemon._processes.serving import memory_cap
from keadaemon._reading import (
    Content,
    LabelFile,
    ReadOptions,
    format_of,
    lacks_converter,
)
from keadaemon._settings import Settings
from keadaemon._store import decisions, texts
from keadaemon._store.connection import Connection, snapshot, translate_errors
from keadaemon._store.documents import DocumentRow, Labelling, Span, Stage, Text
from keadaemon._store.files import File
from keadaemon._store.frequencies import Counts, DocumentKeys
from keadaemon._store.signature import signature
from keadaemon._store.subjects import Assignment

# Ranked beyond the limit, since two phrases can turn out to share a term.
SPARE_PHRASES = 3


class Stored(NamedTuple):
    """A document as the index held it when its job was sent out."""

    row: DocumentRow
    packed: bytes

    @classmethod
    def read(cls, db: Connection, row: DocumentRow) -> "Stored":
        return cls(row, texts.packed_text(db, row.id) or b"")


@dataclass(frozen=True)
class IndexedTerms:
    """What a stored document has put into the frequency table and the full-text index."""

    row: DocumentRow
    keys: DocumentKeys | None
    terms: str | None


@dataclass(frozen=True)
class Recount:
    keys: DocumentKeys
    evident_language: str | None


@dataclass(frozen=True)
class Ranking:
    extracted: list[tuple[str, float]]
    labelling: Labelling
    model_id: int
    collection_size: int
    terms: str | None
    subjects: Assignment | None


@dataclass(frozen=True)
class ReadJob:
    """With a `context`, the document is ranked at once. With `data`, the file is not opened."""

    file: File
    options: ReadOptions
    settings: Settings
    memory_mb: int
    given: labels.Given
    previous: Stored | None
    context: RankingContext | None
    known_records: frozenset[bytes] = frozenset()
    data: bytes | None = None


@dataclass(frozen=True)
class Parsed:
    digest: bytes
    text: Text
    keys: Keys
    signature: str
    previous: IndexedTerms | None
    ranking: Ranking | None
    included: frozenset[bytes]


def _analyse(text: str, boilerplate: Iterable[Span], settings: Settings, language: str) -> Analysis:
    analyser = analyser_for(AnalyserSettings.of(settings).in_language(language))
    return analyser.analyse(phrase_source.for_extraction(text, boilerplate, settings))


def _keys(
    text: str, boilerplate: Iterable[Span], settings: Settings, language: str
) -> DocumentKeys:
    return DocumentKeys(_analyse(text, boilerplate, settings, language).keys, language)


def read(job: ReadJob) -> Parsed | Entries | Failure | None:
    """None if the file's bytes are those that its document came from."""
    file = job.file
    if catalogue_format(name_of(file.path)):
        arguments = (job.options, job.memory_mb, job.known_records, job.data)
        if found := catalogue_files.read(file.path, file.stat, *arguments):
            return found
        if format_of(name_of(file.path), job.options) is None:
            return Failure("", skip=True)
    return _read_document(job)


def _read_document(job: ReadJob) -> Parsed | Failure | None:
    data = fetch(job.file.path, job.file.stat, job.options) if job.data is None else job.data
    if isinstance(data, Failure):
        return data
    digest = hashlib.sha256(data).digest()
    if digest == job.file.digest and not job.file.reparse:
        return None
    if lacks_converter(job.file.format, job.options):
        return Failure(
            "its converter is in the configuration; pass --config", retry=True, keep=True
        )
    loaded = parse(job.file.path, data, job.options, job.memory_mb)
    del data
    if isinstance(loaded, Failure):
        return loaded
    content, included = loaded
    previous = recompute_terms([job.previous], job.settings)[0] if job.previous else None
    text = _text(content, job.settings)
    analysis = _analyse(content.text, content.boilerplate, job.settings, text.language)
    ranking = (
        _rank_newcomer(job, job.context, content, text.digest, analysis, previous)
        if job.context
        else None
    )
    return Parsed(
        digest,
        text,
        analysis.keys,
        signature(job.settings),
        previous,
        ranking,
        included,
    )


def read_labels(file: File, options: ReadOptions, memory_mb: int) -> LabelFile:
    with memory_cap(memory_mb * 1_000_000):
        return read_label_file(file.path, file.stat, options)


def _text(content: Content, settings: Settings) -> Text:
    evident = phrase_source.evident_language(content.text, content.boilerplate)
    return Text(
        packed=texts.pack(content.text),
        digest=hashlib.sha256(content.text.encode()).digest(),
        size=len(content.text),
        metadata=content.metadata,
        evident_language=evident,
        language=phrase_source.language(evident, settings),
        declared=content.declared,
        block=content.declared_span,
        boilerplate=content.boilerplate,
    )


class _Without:
    """Frequencies as they will be once an earlier version of a document is counted out."""

    def __init__(self, frequencies: Frequencies, earlier: DocumentKeys) -> None:
        self._frequencies, self._earlier = frequencies.in_language(earlier.language), earlier

    @property
    def documents(self) -> int:
        return max(self._frequencies.documents - 1, 0)

    def in_language(self, language: str) -> Frequencies:
        is_own = language == self._earlier.language
        return self if is_own else self._frequencies.in_language(language)

    def lookup(self, keys: Keys) -> Counts:
        return np.maximum(self._frequencies.lookup(keys) - np.isin(keys, self._earlier.keys), 0)


def _rank_newcomer(
    job: ReadJob,
    context: RankingContext,
    content: Content,
    digest: bytes,
    analysis: Analysis,
    previous: IndexedTerms | None,
) -> Ranking:
    with translate_errors(context.database):
        frequencies: Frequencies = reader_for(context).frequencies
    if previous and previous.keys is not None:
        frequencies = _Without(frequencies, previous.keys)
    own = labels.combine(job.given, content.declared, job.settings, analysis.language)
    (extracted,), sizes = _rank(
        context, [analysis], [own], frequencies, {analysis.language}, counted=False
    )
    terms = stream(content.text, analysis.language)
    subjects = _subjects(context, analysis, digest, own, frequencies, counted=False)
    return Ranking(extracted, own, context.model_id, sizes[analysis.language] + 1, terms, subjects)


def _subjects(
    context: RankingContext,
    analysis: Analysis,
    digest: bytes,
    own: Labelling,
    frequencies: Frequencies,
    *,
    counted: bool,
) -> Assignment | None:
    if not context.vocabulary:
        return None
    reader, limit = reader_for(context), context.settings.subjects
    with translate_errors(context.database), snapshot(reader.db):
        try:
            ranker = reader.subject_ranker(context.subject_model_id)
        except VocabularyError:  # the writer compiles it again, and then has everything ranked
            return None
        return ranker.suggest(analysis, digest, own, frequencies, counted=counted, limit=limit)[0]


def _rank(
    context: RankingContext,
    analyses: Iterable[Analysis],
    labellings: Sequence[Labelling],
    frequencies: Frequencies,
    languages: set[str],
    *,
    counted: bool,
) -> tuple[list[list[tuple[str, float]]], dict[str, int]]:
    """Each document's phrases, and the number of documents in each of their `languages`."""
    reader = reader_for(context)
    with translate_errors(context.database), snapshot(reader.db):
        ranked = rank(
            reader.model(context.model_id, context.settings),
            analyses,
            frequencies,
            counted=counted,
            limit=context.settings.keyphrases + SPARE_PHRASES,
            avoid=[own.phrases + own.rejected for own in labellings],
            blocked=context.settings.blocked_phrases + decisions.blocked(reader.db),
        )
        sizes = {name: frequencies.in_language(name).documents for name in languages}
    return [[(r.phrase, r.score) for r in each] for each in ranked], sizes


def recompute_terms(documents: Sequence[Stored], settings: Settings) -> list[IndexedTerms]:
    results = []
    for document in documents:
        stage, language = document.row.stage, document.row.counted_language
        text = texts.unpack(document.packed) if stage > Stage.STORED else ""
        keys = None
        if stage >= Stage.COUNTED:
            keys = _keys(text, document.row.boilerplate, settings, language)
        terms = stream(text, language) if stage >= Stage.SEARCHABLE else None
        results.append(IndexedTerms(document.row, keys, terms))
    return results


def count(documents: Sequence[Stored], settings: Settings) -> list[Recount]:
    """Decides each document's language again, since the settings or the detector may be new."""
    results = []
    for document in documents:
        text, boilerplate = texts.unpack(document.packed), document.row.boilerplate
        evident = phrase_source.evident_language(text, boilerplate)
        language = phrase_source.language(evident, settings)
        results.append(Recount(_keys(text, boilerplate, settings, language), evident))
    return results


def rerank(documents: Sequence[Stored], context: RankingContext) -> list[Ranking]:
    bodies = [texts.unpack(document.packed) for document in documents]
    assignments: dict[int, Assignment | None] = {}
    with translate_errors(context.database):
        frequencies = reader_for(context).frequencies

    def analyses() -> Iterator[Analysis]:
        for (row, _), body in zip(documents, bodies, strict=True):
            analysis = _analyse(body, row.boilerplate, context.settings, row.counted_language)
            assignments[row.id] = _subjects(
                context, analysis, row.digest, row.labelling, frequencies, counted=True
            )
            yield analysis

    labellings = [document.row.labelling for document in documents]
    languages = {document.row.counted_language for document in documents}
    lists, sizes = _rank(context, analyses(), labellings, frequencies, languages, counted=True)
    rankings = []
    for document, body, extracted in zip(documents, bodies, lists, strict=True):
        row, language = document.row, document.row.counted_language
        terms = stream(body, language) if row.stage < Stage.SEARCHABLE else None
        rankings.append(
            Ranking(
                extracted,
                row.labelling,
                context.model_id,
                sizes[language],
                terms,
                assignments[row.id],
            )
        )
    return rankings
