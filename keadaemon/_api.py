"""The Python API. `keadaemon` exports all of it; docs/python.md describes it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

from keadaemon._config import load_config
from keadaemon._processes.runtime import require_posix
from keadaemon._records import (
    ORDERS,
    Document,
    Keyphrase,
    Order,
    Page,
    PhraseCount,
    PhraseReport,
    SearchResults,
    SimilarDocument,
    Subject,
)
from keadaemon._search import browsing, lookup, searching, status
from keadaemon._search.filters import Filters
from keadaemon._search.subjects import SubjectBrowser
from keadaemon._settings import LANGUAGES, METHODS, Settings
from keadaemon._store import texts
from keadaemon._store.reader import read_snapshot
from keadaemon._subject_records import SubjectCount, SubjectReport, UnknownLabel

_Path = str | os.PathLike[str]


def extract(
    text: str,
    limit: int = 10,
    *,
    method: str = "kea-plus",
    language: str | None = None,
    model: _Path | None = None,
) -> list[Keyphrase]:
    """The keyphrases of `text`, best first, by the built-in model or by a `model` file.

    Its language is detected unless `language` is given.
    """
    require_posix()
    from keadaemon._standalone.extractor import Extractor
    from keadaemon._standalone.model_source import ModelSource

    settings = _settings(language, method)
    source = ModelSource(settings, model_file=None if model is None else os.fspath(model))
    return Extractor(source).from_string(text, _counted(limit))


def suggest(
    text: str, limit: int = 10, *, vocabulary: _Path, language: str | None = None
) -> list[Subject]:
    """The subjects of `text`, best first, from a `vocabulary` file that is read on every call.

    Its language is detected unless `language` is given.
    """
    require_posix()
    from keadaemon._standalone.subject_source import compiled_source
    from keadaemon._standalone.suggester import Suggester

    with compiled_source(os.fspath(vocabulary), _settings(language)) as source:
        return Suggester(source).from_string(text, _counted(limit))


def open_index(path: _Path | None = None) -> "Index":
    """The index at `path`, or the one that the `keadaemon` command would use."""
    require_posix()
    return Index(load_config().database if path is None else path)


def _settings(language: str | None, method: str = Settings.method) -> Settings:
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}")
    if language not in (None, *LANGUAGES):
        raise ValueError(f"language must be one of {LANGUAGES}")
    return Settings(method, language or Settings.language, detect_language=language is None)


def _counted(number: int) -> int:
    if number < 0:
        raise ValueError(f"a limit or offset cannot be negative, but got {number}")
    return min(number, 2**31)


class Index:
    """Reads an index and never changes it. Each call sees one moment of it, and holds nothing
    open afterwards, so an Index can be kept for ever and shared between threads."""

    def __init__(self, path: _Path) -> None:
        require_posix()
        self._path = os.path.abspath(path)
        with read_snapshot(self._path):
            pass

    def search(
        self,
        query: str,
        limit: int = 10,
        *,
        offset: int = 0,
        keyphrases_only: bool = False,
        having: Sequence[str] = (),
        distinct: bool = False,
        subject: str | Sequence[str] = (),
        any_words: bool = False,
        sort: Order = "relevance",
        facets: bool = False,
        estimate: bool = False,
    ) -> SearchResults:
        """Ranked documents. `having` are phrases that each must have as keyphrases."""
        if sort not in ORDERS:
            raise ValueError(f"sort must be one of {ORDERS}")
        filters = Filters(
            having=[having] if isinstance(having, str) else having,
            keyphrases_only=keyphrases_only,
            distinct=distinct,
            subject=[subject] if isinstance(subject, str) else subject,
            any_words=any_words,
        )
        with read_snapshot(self._path) as db:
            return searching.search(
                db,
                query,
                _counted(limit),
                _counted(offset),
                filters,
                order=sort,
                with_facets=facets,
                may_estimate=estimate,
            )

    def phrases(self, text: str = "", limit: int = 20, *, offset: int = 0) -> Page[PhraseCount]:
        """The commonest keyphrases that contain `text`."""
        with read_snapshot(self._path) as db:
            return browsing.phrases(db, text, _counted(limit), _counted(offset))

    def phrase(self, text: str) -> PhraseReport:
        """One phrase, keyphrase or not."""
        with read_snapshot(self._path) as db:
            return browsing.phrase(db, text)

    def subjects(self, text: str = "", limit: int = 20, *, offset: int = 0) -> Page[SubjectCount]:
        """The subjects that match `text`, or without one, the commonest."""
        with read_snapshot(self._path) as db:
            return SubjectBrowser(db).listed(text, _counted(limit), _counted(offset))

    def subject(self, text: str) -> SubjectReport:
        """The concept that a URI or a label names, and those around it."""
        with read_snapshot(self._path) as db:
            browser = SubjectBrowser(db)
            return browser.report(browser.named(text))

    def unknown_labels(self, limit: int = 20, *, offset: int = 0) -> Page[UnknownLabel]:
        """The commonest labels that the vocabulary lacks."""
        with read_snapshot(self._path) as db:
            return SubjectBrowser(db).unknown_labels(_counted(limit), _counted(offset))

    def suggest(self, text: str, limit: int = 10) -> list[Subject]:
        """The subjects of `text`, best first, by this index's vocabulary and model."""
        from keadaemon._standalone.subject_source import SubjectSource
        from keadaemon._standalone.suggester import Suggester

        with closing(Suggester(SubjectSource(Settings(), database=self._path))) as suggester:
            return suggester.from_string(text, _counted(limit))

    def document(self, document: int | _Path) -> Document:
        """The document with this id or path."""
        with read_snapshot(self._path) as db:
            return lookup.document(db, _reference(document))

    def documents(self) -> Iterator[Document]:
        """Every document, in order of id."""
        return lookup.every_document(self._path)

    def text(self, document: int | _Path) -> str:
        """The text that was read from a document's file."""
        with read_snapshot(self._path) as db:
            return texts.text(db, lookup.document(db, _reference(document)).id)

    def similar(
        self, document: int | _Path, limit: int = 10, *, offset: int = 0
    ) -> Page[SimilarDocument]:
        """Documents that share this one's keyphrases, rare ones counting for more."""
        with read_snapshot(self._path) as db:
            document_id = lookup.document(db, _reference(document)).id
            return lookup.similar(db, document_id, _counted(limit), _counted(offset))

    def export(self, format: str, *, reviewed: bool = False) -> str:
        """The catalogue that `keadaemon export --format` prints."""
        from keadaemon._catalogues.record import FORMATS
        from keadaemon._catalogues.writing import write_catalogue
        from keadaemon._search.exporting import works

        if format not in FORMATS:
            raise ValueError(f"format must be one of {tuple(FORMATS)}")
        return "".join(write_catalogue(format, works(self._path, format, reviewed)))

    def status(self) -> dict[str, Any]:
        """The object that `keadaemon status --json` prints."""
        return status.status(self._path)


def _reference(document: int | _Path) -> int | str:
    return document if isinstance(document, int) else os.fspath(document)
