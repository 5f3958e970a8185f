"""The routes of Annif's REST API, so that its clients work unchanged. There is one project."""

import json
import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from flask import Blueprint, Response, abort, request
from werkzeug.datastructures import MultiDict

from keadaemon import __version__
from keadaemon._errors import VocabularyError
from keadaemon._language.tags import language_tag
from keadaemon._search.status import timestamp
from keadaemon._store import state, subject_models
from keadaemon._store.compiled_vocabulary import compiled_path, require_vocabulary, vocabulary_of
from keadaemon._store.connection import Connection
from keadaemon._web import annif_openapi, guards
from keadaemon._web.annif_openapi import DEFAULT_LIMIT, FORM, MAX_BATCH, MAX_LANGUAGES, PROJECT_ID
from keadaemon._web.api import as_json
from keadaemon._web.context import site

if TYPE_CHECKING:
    from keadaemon._subjects import Vocabulary

PREFIX = "/v1"
routes = Blueprint("annif", __name__, url_prefix=PREFIX)

_MOST_HITS = 2**31
_PREFLIGHT_SECONDS = 600


@routes.after_app_request
def allow_other_origins(response: Response) -> Response:
    """It sees every answer, so that a page can read the error for an unknown route too."""
    origins = site().config.web.cors_origins
    if not origins or not f"{request.path}/".startswith(f"{PREFIX}/"):
        return response
    response.vary.add("Origin")
    origin = request.headers.get("Origin", "")
    if "*" in origins or origin.lower() in map(str.lower, origins):
        response.access_control_allow_origin = "*" if "*" in origins else origin
        if request.method == "OPTIONS":
            response.headers["Access-Control-Allow-Methods"] = "GET, POST"
            response.headers["Access-Control-Allow-Headers"] = "Content-Type"
            response.access_control_max_age = _PREFLIGHT_SECONDS
    return response


@routes.get("/")
def info() -> Response:
    return as_json({"title": "Annif REST API, served by keadaemon", "version": __version__})


@routes.get("/openapi.json")
def openapi() -> Response:
    return as_json(annif_openapi.description(request.script_root + PREFIX))


@routes.get("/vocabs")
def vocabs() -> Response:
    vocab = _project()["vocab"]
    return as_json({"vocabs": [vocab] if vocab else []})


@routes.get("/projects")
def projects() -> Response:
    return as_json({"projects": [_project()]})


@routes.get("/projects/<project_id>")
def project(project_id: str) -> Response:
    _require_project(project_id)
    return as_json(_project())


@routes.post("/projects/<project_id>/suggest")
def suggest(project_id: str) -> Response:
    _require_project(project_id)
    # A request with no body has no type, and what it lacks is the text.
    if request.mimetype != FORM and (request.mimetype or request.content_length):
        abort(415, f"the body must be a form, sent as {FORM}")
    request.max_form_memory_size = guards.MAX_BODY_BYTES
    if "text" not in request.form:
        abort(400, "text is required")
    (hits,) = _hits([request.form["text"]], request.form)
    return as_json({"results": hits})


@routes.post("/projects/<project_id>/suggest-batch")
def suggest_batch(project_id: str) -> Response:
    _require_project(project_id)
    documents = _json_object().get("documents")
    if not isinstance(documents, list) or len(documents) > MAX_BATCH:
        abort(400, f"documents must be a list of {MAX_BATCH} documents at most")
    for number, document in enumerate(documents, 1):
        if not isinstance(document, dict) or not isinstance(document.get("text"), str):
            abort(400, f'document {number} must be an object whose "text" is a string')
        if not isinstance(document.get("document_id"), str | None):
            abort(400, f"the document_id of document {number} must be a string")
    lists = _hits([document["text"] for document in documents], request.args)
    pairs = zip(lists, documents, strict=True)
    return as_json([{"results": hits, "document_id": d.get("document_id")} for hits, d in pairs])


@routes.post("/projects/<project_id>/learn")
def learn(project_id: str) -> Response:
    _require_project(project_id)
    detail = (
        f"Project '{PROJECT_ID}' learns from the labelled documents in its folders, and not "
        "through this API; put NAME.tsv beside NAME.txt there"
    )
    _refuse(403, "Learning not allowed", detail)


@routes.post("/detect-language")
def detect_language() -> Response:
    from keadaemon._language.proportions import proportions
    from keadaemon._subjects.vocabulary import language_of

    body = _json_object()
    text, codes = body.get("text"), body.get("languages")
    if not isinstance(text, str):
        abort(400, "text must be a string")
    if not isinstance(codes, list) or not 1 <= len(codes) <= MAX_LANGUAGES:
        abort(400, f"languages must be a list of 1 to {MAX_LANGUAGES} language codes")
    for code in codes:
        if not isinstance(code, str) or language_of(code) == "other":
            abort(400, f"unsupported candidate language {json.dumps(code)[:20]}")
    names = {code: language_of(code) for code in codes}
    shares = proportions(text, list(dict.fromkeys(names.values())))
    scores = {code: shares[name] for code, name in names.items()} | {None: shares[None]}
    best = sorted(scores, key=scores.__getitem__, reverse=True)
    return as_json({"results": [{"language": code, "score": scores[code]} for code in best]})


def _refuse(status: int, title: str, detail: str) -> NoReturn:
    """For the errors to which Annif gives a title of their own."""
    body = json.dumps(guards.problem(status, detail) | {"title": title})
    abort(Response(body, status, mimetype=guards.PROBLEM_TYPE))


def _require_project(project_id: str) -> None:
    if project_id != PROJECT_ID:
        detail = f"Project '{project_id}' not found; the only project is '{PROJECT_ID}'"
        _refuse(404, "Project not found", detail)


def _json_object() -> dict[str, Any]:
    if not request.is_json and (request.mimetype or request.content_length):
        abort(415, "the body must be sent as application/json")
    body = guards.json_body()
    if not isinstance(body, dict):
        abort(400, "the body must be an object")
    return body


def _label_language(db: Connection, vocabulary: "Vocabulary") -> str:
    """The index's language if the vocabulary has labels in it, and else the vocabulary's own."""
    own = language_tag(state.read_settings(db).language)
    return own if own in vocabulary.languages else vocabulary.languages[0]


def _project() -> dict[str, Any]:
    with site().index() as db:
        settings = state.read_settings(db)
        model = subject_models.record(db, state.read(db).subject_model_id)
        try:
            vocabulary = vocabulary_of(db)
            compiled_at = os.stat(compiled_path(site().config.database)).st_mtime
        except (VocabularyError, OSError):
            vocabulary, compiled_at = None, 0
        language = None if vocabulary is None else _label_language(db, vocabulary)
    vocab = None
    if settings.vocabulary:
        vocab = {
            "vocab_id": os.path.basename(settings.vocabulary).lstrip(".").partition(".")[0],
            "languages": sorted(vocabulary.languages) if vocabulary else [],
            "size": vocabulary.size if vocabulary else None,
            "loaded": vocabulary is not None,
        }
    changed_at = max(compiled_at, model.created_at if model else 0)
    return {
        "project_id": PROJECT_ID,
        "name": site().config.web.title,
        "language": language or language_tag(settings.language),
        "backend": {"backend_id": "keadaemon"},
        "vocab": vocab,
        "vocab_language": language,
        # Clients take this to mean that it can suggest, which it can before it has any labels.
        "is_trained": vocabulary is not None,
        "modification_time": None if vocabulary is None else timestamp(changed_at),
    }


def _threshold(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = -1
    if not 0 <= value <= 1:
        abort(400, "threshold must be a number from 0 to 1")
    return value


def _hits(texts: Sequence[str], options: "MultiDict[str, str]") -> list[list[dict[str, Any]]]:
    digits = options.get("limit", str(DEFAULT_LIMIT))
    if not re.fullmatch("[0-9]{1,100}", digits):
        abort(400, "limit must be a whole number from 0")
    limit, threshold = min(int(digits), _MOST_HITS), _threshold(options.get("threshold", "0"))
    with site().index() as db:
        vocabulary = require_vocabulary(db)
        language = options.get("language") or _label_language(db, vocabulary)
    if language.lower() not in vocabulary.languages:
        abort(400, f'language "{language}" not supported by vocabulary')
    return [
        [
            {
                "uri": subject.uri,
                "label": vocabulary.label(concept, language),
                "notation": vocabulary.notation(concept),
                "score": subject.score,
            }
            for subject in site().suggest(text, limit)
            if subject.score >= threshold and (concept := vocabulary.find(subject.uri)) is not None
        ]
        for text in texts
    ]
