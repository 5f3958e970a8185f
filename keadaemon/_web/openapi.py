"""The OpenAPI description of the routes that are not pages."""

from dataclasses import fields
from typing import Any

from keadaemon import __version__
from keadaemon._records import ORDERS, Metadata
from keadaemon._search.query import MAX_QUERY_CHARACTERS
from keadaemon._web import guards

Schema = dict[str, Any]

_STRING, _INTEGER, _NUMBER = {"type": "string"}, {"type": "integer"}, {"type": "number"}
_BOOLEAN, _MAYBE_STRING = {"type": "boolean"}, {"type": ["string", "null"]}
_COUNTS = {"type": "object", "additionalProperties": _INTEGER}
_TEXT = {"type": "string", "maxLength": MAX_QUERY_CHARACTERS}
_SIZE = {"type": "integer", "minimum": 1, "maximum": guards.MAX_PAGE_SIZE}
_FLAG = {"anyOf": [_BOOLEAN, {"type": "string", "pattern": f"^({guards.FLAG_PATTERN})$"}]}


def _named(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "required": list(properties), "properties": properties}


def _page(name: str, **more: Schema) -> Schema:
    return _object(results=_array(_named(name)), total=_INTEGER, **more)


_FIELD_TYPES: dict[object, Schema] = {
    str: _STRING,
    str | None: _MAYBE_STRING,
    int | None: {"type": ["integer", "null"]},
    tuple[str, ...]: _array(_STRING),
}


def _document(**more: Schema) -> Schema:
    keyphrases = _array(_named("Keyphrase"))
    described = {field.name: _FIELD_TYPES[field.type] for field in fields(Metadata)}
    return _object(
        id=_INTEGER,
        path=_STRING,
        **described,
        keyphrases=keyphrases,
        language=_STRING,
        copies=_array(_STRING),
        subjects=_array(_named("Subject")),
        **more,
    )


_SUBJECT_COUNT = {
    "uri": _STRING,
    "label": _STRING,
    "documents": _INTEGER,
    "with_narrower": _INTEGER,
}
_SCHEMAS = {
    "Keyphrase": _object(
        phrase=_STRING, score=_NUMBER, origin={"enum": ["label", "declared", "extracted"]}
    ),
    "Subject": _object(
        uri=_STRING, label=_STRING, score=_NUMBER, origin={"enum": ["label", "suggested"]}
    ),
    "Document": _document(),
    "Hit": _document(
        match={"enum": ["keyphrase", "partial", "subject", "text", "some"]},
        score=_NUMBER,
        snippet=_STRING,
        highlights=_array(_array(_INTEGER)),
    ),
    "SimilarDocument": _document(score=_NUMBER, shared=_array(_STRING)),
    "Facet": _object(
        field={"enum": ["year", "author", "language"]},
        value=_STRING,
        documents=_INTEGER,
        query=_STRING,
    ),
    "PhraseCount": _object(phrase=_STRING, documents=_INTEGER),
    "Phrase": _object(
        phrase=_STRING,
        documents=_INTEGER,
        document_frequency=_INTEGER,
        related=_array(_named("PhraseCount")),
    ),
    "SubjectCount": _object(**_SUBJECT_COUNT),
    "SubjectReport": _object(
        **_SUBJECT_COUNT,
        notation=_MAYBE_STRING,
        alternative_labels=_array(_STRING),
        **dict.fromkeys(("broader", "narrower", "related"), _array(_named("SubjectCount"))),
    ),
    "UnknownLabel": _object(
        label=_STRING, documents=_INTEGER, path=_STRING, meanings=_array(_STRING)
    ),
    "Status": _object(
        **dict.fromkeys(("documents", "labelled", "pending", "failed", "phrases"), _INTEGER),
        **dict.fromkeys(("orphan_labels", "unsupported", "skipped"), _INTEGER),
        model=_object(
            id={"type": ["integer", "null"]},
            method=_STRING,
            trained_on=_INTEGER,
            held=_BOOLEAN,
            training_error=_MAYBE_STRING,
        ),
        catalogues=_object(
            **dict.fromkeys(("files", "records", "unmatched", "ambiguous"), _INTEGER)
        ),
        vocabulary=_object(
            path=_STRING,
            **dict.fromkeys(("concepts", "in_use", "unknown_labels", "trained_on"), _INTEGER),
            no_model_reason=_MAYBE_STRING,
            error=_MAYBE_STRING,
        )
        | {"type": ["object", "null"]},
        daemon=_object(
            running=_BOOLEAN,
            pid={"type": ["integer", "null"]},
            **dict.fromkeys(("url", "paused", "polling", "stalled"), _MAYBE_STRING),
        ),
        work=_object(
            files=_INTEGER,
            records=_INTEGER,
            recounting=_INTEGER,
            ranking=_INTEGER,
            training=_BOOLEAN,
            vocabulary=_BOOLEAN,
            upgrade=_BOOLEAN,
        ),
        language=_STRING,
        detect_language=_BOOLEAN,
        languages=_COUNTS,
        other_languages=_object(
            documents=_COUNTS,
            examples=_array(_object(path=_STRING, language=_STRING)),
        ),
        folders=_array(
            _object(path=_STRING, offline=_BOOLEAN, reason=_MAYBE_STRING, held=_INTEGER)
        ),
    ),
    "Problem": _object(type=_STRING, title=_STRING, status=_INTEGER, detail=_STRING),
}


def _query(name: str, schema: Schema, meaning: str, *, required: bool = False) -> Schema:
    return {"name": name, "in": "query", "schema": schema, "description": meaning} | (
        {"required": True} if required else {}
    )


def _window(default: int) -> list[Schema]:
    offset = {"type": "integer", "minimum": 0, "maximum": guards.MAX_OFFSET, "default": 0}
    parameters = [
        _query("limit", _SIZE | {"default": default}, "How many results to return."),
        _query("offset", offset, "How many results to pass over."),
    ]
    return [parameter | {"allowEmptyValue": True} for parameter in parameters]


def _operation(
    summary: str, answer: Schema, *parameters: Schema, media: str = "application/json"
) -> Schema:
    problem = {guards.PROBLEM_TYPE: {"schema": _named("Problem")}}
    return {
        "summary": summary,
        "parameters": list(parameters),
        "responses": {
            "200": {"description": "Success.", "content": {media: {"schema": answer}}},
            "default": {"description": "An RFC 9457 problem.", "content": problem},
        },
    }


_ID = {"name": "id", "in": "path", "required": True, "schema": _INTEGER}
_SYNTAX = (
    'Words, "phrases", prefix*, OR, NOT, -exclusions, brackets, and the fields title:, author:, '
    "year:, language: and file:."
)
_GETS = {
    "/api/search": _operation(
        "Documents that match a query, best first.",
        _page(
            "Hit",
            related=_array(_named("PhraseCount")),
            suggestions=_array(_STRING),
            with_all_words=_INTEGER,
            facets=_array(_named("Facet")),
            is_estimate={"type": "boolean"},
        ),
        _query("q", _TEXT, _SYNTAX, required=True),
        _query("keyphrases_only", _FLAG, "Leave out matches in the full text."),
        _query("distinct", _FLAG, "One result for a set of copies."),
        _query("any", _FLAG, "Also the documents that have only some of the words."),
        _query("sort", {"enum": list(ORDERS), "default": "relevance"}, "The results' order."),
        _query("facets", _FLAG, "Count the results by year, author and language."),
        _query(
            "estimate",
            _FLAG,
            "Allow a `total` above 20,000 to be an estimate, which is quicker. "
            "`is_estimate` says whether it is one.",
        ),
        _query(
            "with",
            _array(_TEXT) | {"maxItems": guards.MAX_NARROWING},
            "Keyphrases that every result must have. Repeats and blanks are ignored.",
        ),
        _query(
            "subject",
            _array(_TEXT) | {"maxItems": guards.MAX_NARROWING},
            "URIs or labels. Every result has each subject or one below it, and q may be empty. "
            "Repeats and blanks are ignored, and one that names no single concept gets 400.",
        ),
        *_window(10),
    ),
    "/api/phrases": _operation(
        "The commonest keyphrases that contain a text.",
        _page("PhraseCount"),
        _query("q", _TEXT, "The text. Without it, all keyphrases."),
        _query("complete", _FLAG, "Take the last word as a prefix."),
        *_window(20),
    ),
    "/api/phrase": _operation(
        "One phrase, keyphrase or not.",
        _named("Phrase"),
        _query("q", _TEXT, "The phrase.", required=True),
    ),
    "/api/subjects": _operation(
        "The subjects that match a text. 503 if there is no vocabulary.",
        _page("SubjectCount"),
        _query("q", _TEXT, "The text. Without it, the subjects in use, commonest first."),
        *_window(20),
    ),
    "/api/subject": _operation(
        "One subject, and those around it.",
        _named("SubjectReport"),
        _query(
            "q",
            _TEXT,
            "A URI or a label. One that names no single concept gets 400.",
            required=True,
        ),
    ),
    "/api/unknown-labels": _operation(
        "The documents' labels that the vocabulary lacks.", _page("UnknownLabel"), *_window(20)
    ),
    "/api/documents/{id}": _operation("One document.", _named("Document"), _ID),
    "/api/documents/{id}/similar": _operation(
        "Documents that share its keyphrases.", _page("SimilarDocument"), _ID, *_window(10)
    ),
    "/api/status": _operation("What the index holds and has yet to do.", _named("Status")),
    "/healthz": _operation(
        "503 if the index cannot be read or written, or the writer has stopped.",
        _object(status=_STRING),
    ),
    "/metrics": _operation("Gauges for Prometheus.", _STRING, media="text/plain"),
    "/openapi.json": _operation("This description.", {"type": "object"}),
}
_EXTRACT_LIMIT = _SIZE | {
    "type": ["integer", "null"],
    "description": "If null or absent, as many as the index keeps for a document.",
}
_EXTRACT_BODY = _object(text=_STRING, limit=_EXTRACT_LIMIT) | {"required": ["text"]}
_EXTRACT = _operation(
    "The keyphrases of a text, which is not stored.",
    _object(keyphrases=_array(_named("Keyphrase"))),
) | {"requestBody": {"required": True, "content": {"application/json": {"schema": _EXTRACT_BODY}}}}
_SUGGEST = _EXTRACT | _operation(
    "The subjects of a text, which is not stored. 503 if there is no vocabulary.",
    _object(subjects=_array(_named("Subject"))),
)


_BEARER: Schema = {"security": [{"reviewer": []}]}
_DECISION = _object(
    action={"enum": ["accept", "reject"]}, kind={"enum": ["phrase", "subject"]}, value=_STRING
)
_REVIEW_BODY = _object(
    **dict.fromkeys(("accept", "reject", "undo", "block", "unblock"), _array(_STRING)),
    revision={
        "type": ["integer", "null"],
        "minimum": 0,
        "description": "If the document's revision is another, the status is 409.",
    },
) | {"required": [], "additionalProperties": False}
_REVIEW = {
    "get": _BEARER
    | _operation(
        "The decisions that stand on a document.",
        _object(revision=_INTEGER, decisions=_array(_DECISION)),
        _ID,
    ),
    "post": _BEARER
    | _operation("Decide on phrases, or on subjects by URI.", _named("Document"), _ID)
    | {
        "requestBody": {"required": True, "content": {"application/json": {"schema": _REVIEW_BODY}}}
    },
}


def description(root: str) -> Schema:
    paths = {path: {"get": operation} for path, operation in _GETS.items()}
    paths["/api/documents/{id}/review"] = _REVIEW
    return {
        "openapi": "3.1.0",
        "info": {"title": "keadaemon", "version": __version__},
        "servers": [{"url": root}],
        "paths": paths | {"/api/extract": {"post": _EXTRACT}, "/api/suggest": {"post": _SUGGEST}},
        "components": {
            "schemas": _SCHEMAS,
            "securitySchemes": {"reviewer": {"type": "http", "scheme": "bearer"}},
        },
    }
