"""The pages for people."""

import os
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, send_file, url_for

from keadaemon._citation import byline_pieces
from keadaemon._indexing.load import ChangedError, open_as_scanned
from keadaemon._language import tags
from keadaemon._language.terms import normaliser
from keadaemon._records import ORDERS, Document, Hit
from keadaemon._search import browsing, lookup, searching
from keadaemon._search import status as reports
from keadaemon._search.syntax import narrowed
from keadaemon._search.topics import topics
from keadaemon._store import files, folders, texts
from keadaemon._terminal import printable
from keadaemon._web import citations, guards, skimming
from keadaemon._web.context import site

routes = Blueprint("pages", __name__)

_DOCUMENTS, _PHRASES, _PROBLEMS = 10, 90, 25
_KEPT = ("q", "with", "letter", "any", "sort", "keyphrases_only", "subject", "uri", "view")


def _arguments() -> dict[str, Any]:
    """Those of the request that a link to more of the same list should keep."""
    return {name: request.args.getlist(name) for name in _KEPT if name in request.args}


@dataclass(frozen=True)
class Pager:
    """The request's `page`, which counts from 1."""

    number: int
    size: int

    @classmethod
    def requested(cls, size: int) -> "Pager":
        return cls(guards.number("page", 1, 1, guards.MAX_OFFSET // size), size)

    @property
    def window(self) -> tuple[int, int]:
        return self.size, (self.number - 1) * self.size

    def last(self, total: int) -> int:
        return max(1, -(-total // self.size))

    def url(self, number: int) -> str:
        values = {**_arguments(), **(request.view_args or {}), "page": number}
        return url_for(request.endpoint or "", **values)


@routes.app_template_filter()
def snippet_pieces(hit: Hit) -> list[skimming.Piece]:
    return skimming.pieces(hit.snippet, [(span, 1) for span in hit.highlights], set())


routes.add_app_template_filter(byline_pieces)


@routes.app_template_filter()
def author_url(name: str) -> str:
    return url_for("pages.search", q=narrowed("", "author", name))


@routes.app_template_filter()
def language_attributes(document: Document) -> dict[str, str]:
    # A text too short to tell has the index's language, whichever way its own script runs.
    is_right_to_left = tags.direction(document.language) == "rtl"
    return {
        "lang": tags.language_tag(document.language),
        "dir": "rtl" if is_right_to_left else "auto",
    }


@routes.get("/")
def home() -> str:
    with site().index() as db:
        return render_template("home.html", topics=topics(db, 12), recent=lookup.latest(db, 6))


@routes.get("/search")
def search() -> str:
    text, filters = request.args.get("q", "").strip(), guards.filters()._replace(distinct=True)
    pager, order = Pager.requested(_DOCUMENTS), guards.order()
    with site().index() as db:
        if "any" in request.args or order != "relevance":
            found = searching.search(
                db, text, *pager.window, filters, order=order, with_facets=True, may_estimate=True
            )
        else:
            found = searching.search_or_widen(db, text, *pager.window, filters)
    # A narrower list is matched as this one was, so that it has as many results as its link says.
    kept = _arguments() | {"any": int(found.with_all_words < found.total)}
    return render_template(
        "search.html",
        q=text,
        having=filters.having,
        found=found,
        pager=pager,
        order=order,
        orders=ORDERS,
        kept=kept,
        search_url=lambda **changes: url_for("pages.search", **kept | changes),
    )


@routes.get("/phrases")
def phrases() -> str:
    word, letter = request.args.get("q", "").strip(), request.args.get("letter", "").lower()[:1]
    chosen = guards.required_phrases()
    with site().index() as db:
        if chosen:
            pager = Pager.requested(_DOCUMENTS)
            found, related = browsing.documents_with_phrases(
                db, chosen, *pager.window, distinct=True
            )
            return render_template(
                "phrase_documents.html", having=chosen, found=found, related=related, pager=pager
            )
        pager = Pager.requested(_PHRASES)
        if letter:
            listed = browsing.alphabetical(db, letter, *pager.window)
        else:
            listed = browsing.phrases(db, word, *pager.window)
        listed = browsing.counted_without_copies(db, listed)
    shown = {"word": word, "letter": letter, "letters": f"{ascii_lowercase}#"}
    return render_template("phrases.html", found=listed, pager=pager, **shown)


@routes.get("/documents")
def documents() -> str:
    pager = Pager.requested(2 * _DOCUMENTS)
    with site().index() as db:
        found = lookup.latest(db, *pager.window)
    return render_template("documents.html", found=found, pager=pager)


@routes.get("/documents/<int:id>")
def document(id: int) -> str:
    pager = Pager.requested(1)
    with site().index() as db:
        found = lookup.document(db, id)
        text, similar = texts.text(db, id), lookup.similar(db, id, 6, distinct=True).results
        citation = citations.citation_of(db, found)
    paragraphs = skimming.paragraphs(found, text, pager.number - 1, normaliser(found.language))
    return render_template(
        "document.html",
        document=found,
        paragraphs=paragraphs,
        present={piece.rank for paragraph in paragraphs for piece in paragraph},
        parts=skimming.part_count(text),
        similar=similar,
        citation=citation,
        is_only_abstract=len(text) < len(found.title) + len(found.abstract or "") + 50,
        pager=pager,
    )


@routes.get("/documents/<int:id>/original")
def original(id: int) -> Response:
    with site().index() as db:
        file = files.of_document(db, lookup.document(db, id).id)
        folder = file and folders.innermost(folders.list_all(db), file.path)
    if file is None:
        abort(404, "This document's file has been removed.")
    if folder and folder.offline:  # opening the file could hang
        abort(409, "The file's folder is offline. Try again later.")
    try:
        # Only the very file that was indexed: a link put in its place since then is refused.
        stream = open_as_scanned(file.path, file.stat)
    except (ChangedError, OSError):
        abort(409, "The file has changed, or cannot be reached just now. Try again shortly.")
    name = printable(os.fsdecode(os.path.basename(file.path))).replace("\\", "_")
    response = send_file(stream, "application/octet-stream", as_attachment=True, download_name=name)
    response.content_length = file.size
    response.headers["Cache-Control"] = "private, no-cache"
    return response


@routes.get("/status")
def status() -> str:
    pager = Pager.requested(_PROBLEMS)
    size, offset = pager.window
    report = reports.status(site().config.database)
    with site().index() as db:
        problems, models = reports.errors(db), reports.model_history(db, 20)
        problems += reports.skipped(db)
    return render_template(
        "status.html",
        status=report,
        problems=problems[offset : offset + size],
        problem_count=len(problems),
        models=models[::-1],
        pager=pager,
    )
