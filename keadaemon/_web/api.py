"""The JSON routes. Their objects are those of the commands."""

import json

from flask import Blueprint, Response, abort, request

from keadaemon._search import browsing, lookup, searching
from keadaemon._search.status import status as index_status
from keadaemon._search.subjects import SubjectBrowser
from keadaemon._store import state
from keadaemon._web import guards
from keadaemon._web.context import site
from keadaemon._web.openapi import description

routes = Blueprint("api", __name__)


def as_json(value: object) -> Response:
    return Response(json.dumps(value, default=vars), mimetype="application/json")


def _required_text() -> str:
    if "q" not in request.args:
        abort(400, "q is required")
    return request.args["q"]


@routes.get("/api/search")
def search() -> Response:
    text = request.args.get("q", "") if guards.repeated("subject") else _required_text()
    limit, offset = guards.window(10)
    with site().index() as db:
        found = searching.search(
            db,
            text,
            limit,
            offset,
            guards.filters(),
            order=guards.order(),
            with_facets=guards.flag("facets"),
            may_estimate=guards.flag("estimate"),
        )
    return as_json(found)


@routes.get("/api/phrases")
def phrases() -> Response:
    text, complete = request.args.get("q", ""), guards.flag("complete")
    with site().index() as db:
        return as_json(browsing.phrases(db, text, *guards.window(20), complete=complete))


@routes.get("/api/phrase")
def phrase() -> Response:
    with site().index() as db:
        return as_json(browsing.phrase(db, _required_text(), site().journal))


@routes.get("/api/subjects")
def subjects() -> Response:
    text, window = request.args.get("q", ""), guards.window(20)
    with site().index() as db:
        return as_json(SubjectBrowser(db).listed(text, *window))


@routes.get("/api/subject")
def subject() -> Response:
    text = _required_text()
    with site().index() as db:
        browser = SubjectBrowser(db)
        return as_json(browser.report(browser.named(text)))


@routes.get("/api/unknown-labels")
def unknown_labels() -> Response:
    window = guards.window(20)
    with site().index() as db:
        return as_json(SubjectBrowser(db).unknown_labels(*window))


@routes.get("/api/documents/<int:id>")
def document(id: int) -> Response:
    with site().index() as db:
        return as_json(lookup.document(db, id))


@routes.get("/api/documents/<int:id>/similar")
def similar(id: int) -> Response:
    with site().index() as db:
        return as_json(lookup.similar(db, lookup.document(db, id).id, *guards.window(10)))


@routes.get("/api/status")
def status() -> Response:
    return as_json(index_status(site().config.database))


def _text_and_limit() -> tuple[str, int | None]:
    body = guards.json_body()
    if not isinstance(body, dict) or not isinstance(body.get("text"), str):
        abort(400, 'the body must be an object whose "text" is a string')
    if (limit := body.get("limit")) is not None:
        limit = guards.whole_number("limit", limit, 1, guards.MAX_PAGE_SIZE)
    return body["text"], limit


@routes.post("/api/extract")
def extract() -> Response:
    text, limit = _text_and_limit()
    if limit is None:
        with site().index() as db:
            limit = state.read_settings(db).keyphrases
    return as_json({"keyphrases": site().extract(text, limit)})


@routes.post("/api/suggest")
def suggest() -> Response:
    return as_json({"subjects": site().suggest(*_text_and_limit())})


@routes.get("/openapi.json")
def openapi() -> Response:
    return as_json(description(request.script_root or "/"))
