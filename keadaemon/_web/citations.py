"""A document's citation: on its page, in the page's tags, and as a file to download."""

from typing import NamedTuple

from flask import Blueprint, Response, abort

from keadaemon._catalogues.record import FORMATS
from keadaemon._catalogues.work import Work, made_up_key
from keadaemon._catalogues.writing import write_catalogue
from keadaemon._citation import byline
from keadaemon._language.tags import language_tag
from keadaemon._records import Document
from keadaemon._search import exporting, lookup
from keadaemon._store.connection import Connection
from keadaemon._web.context import site

routes = Blueprint("citations", __name__)

_DOWNLOADS = {"bib": "bibtex", "ris": "ris", "json": "csl-json"}
_CONTAINER_TAGS = {"paper-conference": "conference_title", "chapter": "inbook_title"}
_PUBLISHER_TAGS = {"thesis": "dissertation_institution", "report": "technical_report_institution"}


class Citation(NamedTuple):
    text: str
    # The names and values of the `citation_*` tags.
    tags: list[tuple[str, str]]
    # Each format's extension and name.
    downloads: list[tuple[str, str]]


def citation_of(db: Connection, document: Document) -> Citation:
    work = exporting.citation(db, document)
    downloads = [(extension, FORMATS[format].title) for extension, format in _DOWNLOADS.items()]
    return Citation(_reference(work), _tags(work, document.language), downloads)


def _reference(work: Work) -> str:
    details, title = work.details, work.metadata.title
    volume = details.volume + f"({details.issue})" * bool(details.issue)
    is_article = details.type.startswith("article")
    where = [
        details.container or details.genre,
        volume,
        "–".join(filter(None, details.page_range)),
        "" if is_article else details.publisher,
    ]
    people = byline(work.metadata, in_full=True)
    # With no author, the title takes the first place.
    sentences = [people, title] if work.metadata.authors else [title, people]
    sentences.append(", ".join(filter(None, where)))
    return " ".join(text + "." * (text[-1] not in ".?!。") for text in sentences if text)


def _tags(work: Work, language: str) -> list[tuple[str, str]]:
    metadata, details = work.metadata, work.details
    tags = [
        ("title", metadata.title),
        *(("author", name.inverted()) for name in details.authors),
        ("publication_date", str(metadata.year or "")),
        (_CONTAINER_TAGS.get(details.type, "journal_title"), details.container),
        ("volume", details.volume),
        ("issue", details.issue),
        *zip(("firstpage", "lastpage"), details.page_range, strict=True),
        (_PUBLISHER_TAGS.get(details.type, "publisher"), details.publisher),
        ("issn", details.issn),
        ("isbn", details.isbn),
        ("doi", metadata.doi or ""),
        ("abstract", " ".join((metadata.abstract or "").split())),
        ("keywords", "; ".join(details.keywords)),
        ("language", language_tag(language).removeprefix("und")),
    ]
    return [(f"citation_{name}", value) for name, value in tags if value]


@routes.get("/documents/<int:id>/citation.<extension>")
def download(id: int, extension: str) -> Response:
    if (format := _DOWNLOADS.get(extension)) is None:
        abort(404, f"A citation's extension is one of {', '.join(_DOWNLOADS)}.")
    with site().index() as db:
        work = exporting.citation(db, lookup.document(db, id))
    return Response(
        "".join(write_catalogue(format, [work])),
        content_type=f"{FORMATS[format].media_type}; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{made_up_key(work)}.{extension}"'},
    )
