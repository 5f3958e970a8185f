"""The OpenAPI description of Annif's routes, and the limits that it quotes."""

from keadaemon import __version__
from keadaemon._web.openapi import _SCHEMAS, Schema, _array, _object, _operation, _query

PROJECT_ID = "keadaemon"
DEFAULT_LIMIT = 10
MAX_BATCH = 32
MAX_LANGUAGES = 5
FORM = "application/x-www-form-urlencoded"

_STRING, _MAYBE_STRING = {"type": "string"}, {"type": ["string", "null"]}
_BOOLEAN, _SHARE = {"type": "boolean"}, {"type": "number", "minimum": 0, "maximum": 1}
_VOCAB = _object(
    vocab_id=_STRING, languages=_array(_STRING), size={"type": ["integer", "null"]}, loaded=_BOOLEAN
)
_PROJECT = _object(
    project_id=_STRING,
    name=_STRING,
    language=_STRING,
    backend=_object(backend_id=_STRING),
    vocab=_VOCAB | {"type": ["object", "null"]},
    vocab_language=_MAYBE_STRING,
    is_trained=_BOOLEAN,
    modification_time=_MAYBE_STRING,
)
_HITS = _array(_object(uri=_STRING, label=_STRING, notation=_MAYBE_STRING, score=_SHARE))
_OPTIONS: dict[str, tuple[Schema, str]] = {
    "limit": ({"type": "integer", "minimum": 0, "default": DEFAULT_LIMIT}, "The most results."),
    "threshold": (_SHARE | {"default": 0}, "The lowest score to return."),
    "language": (_STRING, "The language of the labels, as one of the vocabulary's codes."),
}
_ID = {"name": "project_id", "in": "path", "required": True, "schema": {"enum": [PROJECT_ID]}}
_FIELDS = {name: schema | {"description": meaning} for name, (schema, meaning) in _OPTIONS.items()}
_DOCUMENT = _object(text=_STRING, document_id=_MAYBE_STRING) | {"required": ["text"]}


def _post(described: Schema, body: Schema, media: str = "application/json") -> Schema:
    content = {media: {"schema": body}}
    return {"post": described | {"requestBody": {"required": True, "content": content}}}


_LEARN = _operation("Always refused, with 403.", {}, _ID)
del _LEARN["responses"]["200"]
_PATHS = {
    "/": {"get": _operation("The server's version.", _object(title=_STRING, version=_STRING))},
    "/vocabs": {"get": _operation("The vocabulary, if any.", _object(vocabs=_array(_VOCAB)))},
    "/projects": {"get": _operation("The one project.", _object(projects=_array(_PROJECT)))},
    "/projects/{project_id}": {"get": _operation("The project.", _PROJECT, _ID)},
    "/projects/{project_id}/suggest": _post(
        _operation("The subjects of a text, best first.", _object(results=_HITS), _ID),
        _object(text=_STRING, **_FIELDS) | {"required": ["text"]},
        FORM,
    ),
    "/projects/{project_id}/suggest-batch": _post(
        _operation(
            "The subjects of each of several texts, in the order given.",
            _array(_object(results=_HITS, document_id=_MAYBE_STRING)),
            _ID,
            *(_query(name, *option) for name, option in _OPTIONS.items()),
        ),
        _object(documents=_array(_DOCUMENT) | {"maxItems": MAX_BATCH}),
    ),
    "/projects/{project_id}/learn": {"post": _LEARN},
    "/detect-language": _post(
        _operation(
            "The share of a text that is in each language, and with null, in none of them.",
            _object(results=_array(_object(language=_MAYBE_STRING, score=_SHARE))),
        ),
        _object(
            text=_STRING, languages=_array(_STRING) | {"minItems": 1, "maxItems": MAX_LANGUAGES}
        ),
    ),
}


def description(root: str) -> Schema:
    return {
        "openapi": "3.1.0",
        "info": {"title": "Annif REST API, served by keadaemon", "version": __version__},
        "servers": [{"url": root}],
        "paths": _PATHS,
        "components": {"schemas": {"Problem": _SCHEMAS["Problem"]}},
    }
