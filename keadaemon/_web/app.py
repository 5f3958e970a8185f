"""Puts the application together, and turns its failures into pages or problem objects."""

import json
import os

from flask import Flask, Response, abort, render_template, request
from markupsafe import Markup
from werkzeug.exceptions import HTTPException

from keadaemon import __version__
from keadaemon._citation import byline, doi_url
from keadaemon._config import Config
from keadaemon._errors import (
    ConflictError,
    InvalidDecisionError,
    KeadaemonError,
    NotFoundError,
    UnknownSubjectError,
)
from keadaemon._search.query import MAX_QUERY_CHARACTERS, QueryTooLongError
from keadaemon._terminal import printable
from keadaemon._web import annif_api, api, citations, guards, monitoring, pages, subject_pages
from keadaemon._web.context import Site
from keadaemon._web.review import api as review_api
from keadaemon._web.review import pages as review_pages

_PAGE_ERRORS_UNLESS = ("/api/", annif_api.PREFIX, "/healthz", "/metrics", "/openapi.json")


def create_app(config: Config) -> Flask:
    app = Flask(__name__)
    app.extensions["keadaemon"] = Site(config)
    app.config.update(MAX_CONTENT_LENGTH=guards.MAX_BODY_BYTES, SEND_FILE_MAX_AGE_DEFAULT=3600)
    # Werkzeug's redirects name the host that it was reached by, which is wrong behind a proxy.
    app.url_map.strict_slashes = app.url_map.merge_slashes = False
    app.url_map.converters["int"] = guards.WholeNumberConverter
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "finalize": _visible}
    app.jinja_env.filters.update(
        basename=os.path.basename, thousands="{:,}".format, byline=byline, doi_url=doi_url
    )
    app.jinja_env.globals.update(
        site_title=config.web.title, version=__version__, max_query=MAX_QUERY_CHARACTERS
    )
    app.jinja_env.globals["can_review"] = bool(config.web.review_token_file)
    for module in (
        pages,
        subject_pages,
        citations,
        api,
        annif_api,
        monitoring,
        review_pages,
        review_api,
    ):
        app.register_blueprint(module.routes)

    @app.before_request
    def check_host() -> None:
        if not guards.host_is_allowed(request.headers.get("Host", "localhost"), config.web):
            abort(_problem(400, "this server does not answer to that Host; see web.allowed_hosts"))

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(guards.HEADERS)
        return response

    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(KeadaemonError, _own_error)
    return app


def _visible(value: object) -> object:
    """Names that are not UTF-8 could not otherwise be sent at all."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _problem(status: int, detail: str) -> Response:
    return Response(
        json.dumps(guards.problem(status, detail)), status, mimetype=guards.PROBLEM_TYPE
    )


def _error(status: int, detail: str) -> Response:
    if request.path.startswith(_PAGE_ERRORS_UNLESS):
        return _problem(status, detail)
    return Response(render_template("error.html", **guards.problem(status, detail)), status)


def _http_error(error: HTTPException) -> Response:
    status = error.code or 500
    response = _error(status, guards.BODY_TOO_LARGE if status == 413 else error.description or "")
    response.headers.update([pair for pair in error.get_headers() if pair[0] != "Content-Type"])
    return response


def _own_error(error: KeadaemonError) -> Response:
    if isinstance(error, NotFoundError):
        return _error(404, "There is no such document. Its file may have been removed.")
    if isinstance(error, ConflictError):
        return _error(409, str(error))
    is_bad_request = isinstance(
        error, QueryTooLongError | InvalidDecisionError | UnknownSubjectError
    )
    return _error(400 if is_bad_request else 503, str(error))
