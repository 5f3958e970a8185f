"""What worker processes do: read, analyse and rank. They never write to the index."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from keadaemon._catalogues.record import catalogue_format
from keadaemon._errors import VocabularyError
from keadaemon._extraction import (
    AnalyserSettings,
    Analysis,
    Frequencies,
    analyse_all,
    keys_of,
    rank,
)
from keadaemon._extraction.arrays import Keys
from keadaemon._indexing import catalogue_files, labels, phrase_source
from keadaemon._indexing.catalogue_files import Entries
from keadaemon._indexing.load import Failure, fetch, name_of, parse, read_label_file
from keadaemon._indexing.ranking_context import RankingContext, reader_for
from keadaemon._language.streams import streams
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
from keadaemon._store.frequencies import DocumentKeys
from keadaemon._store.frequency_buckets import Counts
from keadaemon._store.signature import signature
from keadaemon._store.subjects import Assignment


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


class _Source(NamedTuple):
    """A text, as far as its analysis depends on it."""

    text: str
    boilerplate: tuple[Span, ...]
    language: str


class _Loaded(NamedTuple):
    job: ReadJob
    digest: bytes
    content: Content
    included: frozenset[bytes]
    previous: IndexedTerms | None


def _analyse(sources: Iterable[_Source], settings: Settings) -> list[Analysis]:
    found = [
        (phrase_source.for_extraction(s.text, s.boilerplate, settings), s.language) for s in sources
    ]
    texts, languages = [text for text, _ in found], [language for _, language in found]
    return analyse_all(texts, languages, AnalyserSettings.of(settings))


def _keys(sources: Sequence[_Source], settings: Settings) -> list[DocumentKeys]:
    keys = keys_of(_analyse(sources, settings))
    return list(map(DocumentKeys, keys, (source.language for source in sources)))


def _terms(sources: dict[int, _Source]) -> dict[int, str]:
    found = streams([s.text for s in sources.values()], [s.language for s in sources.values()])
    return dict(zip(sources, found, strict=True))


def read(jobs: Sequence[ReadJob]) -> list[Parsed | Entries | Failure | None]:
    """None for a file whose bytes are those that its document came from.

    The jobs have the same settings.
    """
    results, settings = list(map(_load, jobs)), jobs[0].settings
    loaded = [each for each in results if isinstance(each, _Loaded)]
    stored = _texts([each.content for each in loaded], settings)
    sources = [
        _Source(each.content.text, text.boilerplate, text.language)
        for each, text in zip(loaded, stored, strict=True)
    ]
    analyses = _analyse(sources, settings)
    rankings, version = _rank_newcomers(loaded, stored, analyses), signature(settings)
    parsed = (
        Parsed(each.digest, text, keys, version, each.previous, ranking, each.included)
        for each, text, keys, ranking in zip(
            loaded, stored, keys_of(analyses), rankings, strict=True
        )
    )
    return [next(parsed) if isinstance(each, _Loaded) else each for each in results]


def _load(job: ReadJob) -> _Loaded | Entries | Failure | None:
    file = job.file
    if catalogue_format(name_of(file.path)):
        arguments = (job.options, job.memory_mb, job.known_records, job.data)
        if found := catalogue_files.read(file.path, file.stat, *arguments):
            return found
        if format_of(name_of(file.path), job.options) is None:
            return Failure("", skip=True)
    return _load_document(job)


def _load_document(job: ReadJob) -> _Loaded | Failure | None:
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
    return _Loaded(job, digest, content, included, previous)


def read_labels(files: Sequence[File], options: ReadOptions, memory_mb: int) -> list[LabelFile]:
    with memory_cap(memory_mb * 1_000_000):
        return [read_label_file(file.path, file.stat, options) for file in files]


def _texts(contents: Sequence[Content], settings: Settings) -> list[Text]:
    """Each step is taken for them all, while its tables are in the processor's cache."""
    languages = [phrase_source.evident_language(c.text, c.boilerplate) for c in contents]
    packed = [texts.pack(content.text) for content in contents]
    return [
        Text(
            packed=own,
            digest=hashlib.sha256(content.text.encode()).digest(),
            size=len(content.text),
            metadata=content.metadata,
            evident_language=evident,
            language=phrase_source.language(evident, settings),
            declared=content.declared,
            block=content.declared_span,
            boilerplate=content.boilerplate,
        )
        for content, evident, own in zip(contents, languages, packed, strict=True)
    ]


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


def _rank_newcomers(
    loaded: Sequence[_Loaded], stored: Sequence[Text], analyses: Sequence[Analysis]
) -> list[Ranking | None]:
    def company(row: tuple[_Loaded, Text, Analysis]) -> tuple[RankingContext | None, int | None]:
        """An edited document sees frequencies of its own."""
        each = row[0]
        return each.job.context, each.previous.row.id if each.previous else None

    rankings: list[Ranking | None] = []
    for (context, _), rows in groupby(zip(loaded, stored, analyses, strict=True), company):
        group, *others = zip(*rows, strict=True)
        rankings += _rank_together(context, group, *others) if context else [None] * len(group)
    return rankings


def _rank_together(
    context: RankingContext,
    loaded: Sequence[_Loaded],
    stored: Sequence[Text],
    analyses: Sequence[Analysis],
) -> list[Ranking]:
    with translate_errors(context.database):
        frequencies: Frequencies = reader_for(context).frequencies
    if (previous := loaded[0].previous) and previous.keys is not None:
        frequencies = _Without(frequencies, previous.keys)
    languages, digests = [text.language for text in stored], [text.digest for text in stored]
    labellings = [
        labels.combine(each.job.given, each.content.declared, context.settings, language)
        for each, language in zip(loaded, languages, strict=True)
    ]
    lists, sizes = _rank(context, analyses, labellings, frequencies, counted=False)
    terms = streams([each.content.text for each in loaded], languages)
    subjects = _subjects(context, analyses, digests, labellings, frequencies, counted=False)
    return [
        Ranking(
            lists[n], labellings[n], context.model_id, sizes[language] + 1, terms[n], subjects[n]
        )
        for n, language in enumerate(languages)
    ]


def _subjects(
    context: RankingContext,
    analyses: Sequence[Analysis],
    digests: Sequence[bytes],
    labellings: Sequence[Labelling],
    frequencies: Frequencies,
    *,
    counted: bool,
) -> Sequence[Assignment | None]:
    if not context.vocabulary:
        return [None] * len(analyses)
    reader, limit = reader_for(context), context.settings.subjects
    with translate_errors(context.database), snapshot(reader.db):
        try:
            ranker = reader.subject_ranker(context.subject_model_id)
        except VocabularyError:  # the writer compiles it again, and then has everything ranked
            return [None] * len(analyses)
        found = ranker.suggest(
            analyses, digests, labellings, frequencies, counted=counted, limit=limit
        )
    return [assignment for assignment, _ in found]


def _rank(
    context: RankingContext,
    analyses: Sequence[Analysis],
    labellings: Sequence[Labelling],
    frequencies: Frequencies,
    *,
    counted: bool,
) -> tuple[list[list[tuple[str, float]]], dict[str, int]]:
    """Each document's phrases, and the number of documents in each of their languages."""
    reader, languages = reader_for(context), {analysis.language for analysis in analyses}
    with translate_errors(context.database), snapshot(reader.db):
        ranked = rank(
            reader.model(context.model_id, context.settings),
            analyses,
            frequencies,
            counted=counted,
            limit=context.settings.keyphrases + labels.SPARE_PHRASES,
            avoid=[own.phrases + own.rejected for own in labellings],
            blocked=context.settings.blocked_phrases + decisions.blocked(reader.db),
        )
        sizes = {name: frequencies.in_language(name).documents for name in languages}
    return [[(r.phrase, r.score) for r in each] for each in ranked], sizes


def _sources(documents: Sequence[Stored]) -> dict[int, _Source]:
    return {
        row.id: _Source(texts.unpack(packed), row.boilerplate, row.counted_language)
        for row, packed in documents
    }


def recompute_terms(documents: Sequence[Stored], settings: Settings) -> list[IndexedTerms]:
    rows = [document.row for document in documents]
    counted = _sources([each for each in documents if each.row.stage >= Stage.COUNTED])
    keys = dict(zip(counted, _keys(list(counted.values()), settings), strict=True))
    terms = _terms({row.id: counted[row.id] for row in rows if row.stage >= Stage.SEARCHABLE})
    return [IndexedTerms(row, keys.get(row.id), terms.get(row.id)) for row in rows]


def count(documents: Sequence[Stored], settings: Settings) -> list[Recount]:
    """Decides each document's language again, since the settings or the detector may be new."""
    sources = list(_sources(documents).values())
    evident = [phrase_source.evident_language(s.text, s.boilerplate) for s in sources]
    languages = (phrase_source.language(each, settings) for each in evident)
    sources = [s._replace(language=own) for s, own in zip(sources, languages, strict=True)]
    return list(map(Recount, _keys(sources, settings), evident))


def rerank(documents: Sequence[Stored], context: RankingContext) -> list[Ranking]:
    rows = [document.row for document in documents]
    sources = _sources(documents)
    with translate_errors(context.database):
        frequencies = reader_for(context).frequencies
    terms = _terms({row.id: sources[row.id] for row in rows if row.stage < Stage.SEARCHABLE})
    # Each is let go as it is taken, since a long text would otherwise be held twice.
    analyses = _analyse(map(sources.pop, list(sources)), context.settings)
    labellings = [row.labelling for row in rows]
    lists, sizes = _rank(
        context, analyses, labellings, frequencies.for_counted_documents(), counted=True
    )
    digests = [row.digest for row in rows]
    assigned = _subjects(context, analyses, digests, labellings, frequencies, counted=True)
    return [
        Ranking(
            extracted,
            row.labelling,
            context.model_id,
            sizes[analysis.language],
            terms.get(row.id),
            subjects,
        )
        for row, analysis, extracted, subjects in zip(rows, analyses, lists, assigned, strict=True)
    ]
