"""Generated requests, valid and invalid, to every operation in the OpenAPI description."""

import json
import re
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis_jsonschema import from_schema
from jsonschema import Draft202012Validator

from keadaemon._web.openapi import description
from tests.support import paper
from tests.web.conftest import client_for
from tests.web.test_api import closed

DESCRIPTION = description("/")
# Those that need the reviewers' secret are in test_review.py.
OPERATIONS = [
    (method, path)
    for path, methods in DESCRIPTION["paths"].items()
    for method in methods
    if "security" not in methods[method]
]
each_operation = pytest.mark.parametrize(("method", "path"), OPERATIONS)

ABSENT = object()
# Random text hardly ever matches a document, or is nearly a number or a flag.
AWKWARD = [
    *(None, True, False, 0, 1, 5, -1, 5.0, 5.5, 1e400, 2**63, 10**30, [], {}, ["logic"] * 30),
    *("", " ", "TRUE", "False", "yes", "05", "5 ", "٣", "\0", "a\0b", "\ud800", "cut \udc80 rule"),
    *("logic", "sequent calculus", '"cut elim"*', "log* OR -proof", '"', "*", "-", "NEAR(a b)"),
    "9" * 5000,
]


@pytest.fixture(scope="module")
def client(subject_library):
    return client_for(subject_library)


def complete(schema):
    return schema | {"components": DESCRIPTION["components"]}


def conforms(value, schema):
    return Draft202012Validator(complete(schema)).is_valid(value)


def edges(schema):
    """Values at each of the schema's limits and just past them, in each of its parts."""
    for step in (-1, 0, 1):
        for bound in {"minimum", "maximum"} & set(schema):
            yield from (schema[bound] + step, float(schema[bound] + step))
        if "maxLength" in schema:
            yield from (letter * (schema["maxLength"] + step) for letter in "aé ")
        if "maxItems" in schema:
            yield [f"word{number}" for number in range(schema["maxItems"] + step)]
    if "items" in schema:
        yield from ([value] for value in [*edges(schema["items"]), *AWKWARD])
    for option in schema.get("anyOf", ()):
        yield from edges(option)
    least = {name: plainest(schema["properties"][name]) for name in schema.get("required", ())}
    for name, part in schema.get("properties", {}).items():
        yield from (least | {name: value} for value in [*edges(part), *AWKWARD])


def plainest(schema):
    candidates = [5, "logic", True, *edges(schema), *AWKWARD]
    return next(value for value in candidates if conforms(value, schema))


def inputs(method, path):
    """The operation's parameters by name, with its body as one more."""
    operation = DESCRIPTION["paths"][path][method]
    found = {parameter["name"]: parameter for parameter in operation["parameters"]}
    if body := operation.get("requestBody"):
        found["body"] = body | body["content"]["application/json"] | {"in": "body"}
    return found


def url_texts(value):
    """A URL has neither types nor lone surrogates."""
    values = value if isinstance(value, list) else [value]
    texts = [each if isinstance(each, str) else json.dumps(each) for each in values]
    return [text.encode(errors="replace").decode() for text in texts]


def text_conforms(text, schema):
    readings = [text]
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        readings.append(float(text))
    if text in ("true", "false"):
        readings.append(text == "true")
    return any(conforms(reading, schema) for reading in readings)


def is_valid(parameter, value):
    schema = parameter["schema"]
    if value is ABSENT or (parameter["in"] != "body" and value == []):
        return not parameter.get("required")
    if parameter["in"] == "body":
        return conforms(value, schema)
    texts = url_texts(value)
    if parameter["in"] == "path" and texts[0].isdecimal():  # in the digits of any script
        return conforms(float(texts[0]), schema)
    if schema.get("type") == "array":
        # JSON Schema cannot say this, so the description says it in words.
        if "Repeats and blanks are ignored" in parameter["description"]:
            texts = list(set(filter(str.strip, texts)))
        return conforms(texts, schema)
    return text_conforms(texts[0], schema) or (not texts[0] and "allowEmptyValue" in parameter)


def check(client, method, path, values):
    """A valid request is answered, an invalid one is refused, and both as described."""
    parameters, url, options = inputs(method, path), path, {"query_string": {}}
    for name, value in values.items():
        place = parameters[name]["in"]
        if place == "path":
            text = "" if value is ABSENT else "".join(url_texts(value)[:1])
            url = url.replace(f"{{{name}}}", quote(text.replace("/", "_"), safe=""))
        elif place == "query" and value is not ABSENT:
            options["query_string"][name] = url_texts(value)
        elif value is not ABSENT:
            assert place == "body", f"this test cannot yet send a parameter in the {place}"
            options |= {"data": json.dumps(value), "content_type": "application/json"}
    response = client.open(url, method=method, **options)

    invalid = [name for name, value in values.items() if not is_valid(parameters[name], value)]
    allowed = {400} if invalid else {200}
    if url != path and any(values[n] != 5 for n, p in parameters.items() if p["in"] == "path"):
        allowed.add(404)
    # No schema can say which texts name a concept.
    if path == "/api/subject" or any(map(str.strip, options["query_string"].get("subject", ()))):
        allowed.add(400)
    assert response.status_code in allowed, (url, options, response.text)

    answers = DESCRIPTION["paths"][path][method]["responses"]
    content = answers.get(str(response.status_code), answers["default"])["content"]
    schema = closed(complete(content[response.mimetype]["schema"]))
    Draft202012Validator(schema).validate(response.json if response.is_json else response.text)


def test_the_description_served_is_the_one_tested_and_its_schemas_are_sound(client):
    assert client.get("/openapi.json").json == DESCRIPTION
    schemas = [p["schema"] for operation in OPERATIONS for p in inputs(*operation).values()]
    for schema in [*schemas, *DESCRIPTION["components"]["schemas"].values()]:
        Draft202012Validator.check_schema(schema)


@each_operation
def test_each_input_at_its_limits_and_with_awkward_values(client, method, path):
    parameters = inputs(method, path)
    least = {name: plainest(p["schema"]) for name, p in parameters.items() if p.get("required")}
    check(client, method, path, least)
    for name, parameter in parameters.items():
        for value in [ABSENT, *edges(parameter["schema"]), *AWKWARD]:
            check(client, method, path, least | {name: value})


@pytest.mark.parametrize("spoilt", [False, True], ids=["valid", "one input is anything"])
@pytest.mark.parametrize(("method", "path"), [each for each in OPERATIONS if inputs(*each)])
def test_generated_requests(client, method, path, spoilt):
    parameters, strategies = inputs(method, path), {}
    for name, parameter in parameters.items():
        schema = parameter["schema"]
        known = [value for value in [*AWKWARD, *edges(schema)] if conforms(value, schema)]
        known += [] if parameter.get("required") else [ABSENT]
        strategies[name] = from_schema(complete(schema)) | st.sampled_from(known)
    anything = from_schema({}) | st.sampled_from(AWKWARD)
    changes = st.dictionaries(st.sampled_from(list(parameters)), anything, min_size=1, max_size=1)

    @given(st.fixed_dictionaries(strategies), changes if spoilt else st.just({}))
    def agrees(values, change):
        check(client, method, path, values | change)

    agrees()


@pytest.mark.parametrize("path", DESCRIPTION["paths"])
def test_methods_that_are_not_described_are_refused(client, path):
    for method in {"get", "post", "put", "patch", "delete"} - set(DESCRIPTION["paths"][path]):
        response = client.open(re.sub(r"\{\w+\}", "5", path), method=method)
        assert (response.status_code, response.json["status"]) == (405, 405)


def test_extract_takes_null_for_the_default_limit_and_a_whole_number_with_a_point(client):
    def extracted(**limit):
        body = {"text": paper(1, 60), **limit}
        assert conforms(body, inputs("post", "/api/extract")["body"]["schema"])
        return client.post("/api/extract", json=body).json["keyphrases"]

    assert extracted(limit=None) == extracted()
    assert extracted(limit=23.0) == extracted(limit=23) != extracted()
