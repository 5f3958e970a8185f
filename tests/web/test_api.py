import http.client
import json
import re
from urllib.parse import urlsplit

import jsonschema
import pytest

from keadaemon._web import guards
from tests.support import fetch, paper
from tests.web.conftest import client_for

SAMPLES = {
    "subject": "",
    "sort": "newest",
    "q": "logic",
    "with": "sequent calculus",
    "keyphrases_only": "true",
    "complete": "true",
}


def assert_problem(response, status, words):
    assert (response.status_code, response.mimetype) == (status, "application/problem+json")
    assert response.json["status"] == status
    assert words in response.json["detail"]


def closed(schema):
    """The schema with no fields allowed but those that it names."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    extra = {"additionalProperties": False} if "properties" in schema else {}
    return {key: closed(value) for key, value in schema.items()} | extra


def test_the_openapi_description_has_exactly_the_routes_that_are_not_pages(client):
    routes = {
        (re.sub(r"<int:(\w+)>", r"{\1}", rule.rule), method.lower())
        for rule in client.application.url_map.iter_rules()
        if not rule.endpoint.startswith(("pages.", "citations.", "subjects.", "review.", "static"))
        and not rule.rule.startswith("/v1")  # these have a description of their own
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    paths = client.get("/openapi.json").json["paths"]
    assert routes == {(path, method) for path in paths for method in paths[path]}


def test_every_answer_has_exactly_the_described_fields(subject_library):
    client = client_for(subject_library)
    description = client.get("/openapi.json").json
    for path, operations in description["paths"].items():
        if path.endswith("/review"):  # it needs the secret, and is in test_review.py
            continue
        ((method, operation),) = operations.items()
        query = {p["name"]: SAMPLES.get(p["name"], 1) for p in operation["parameters"]}
        query |= {"q": "cut elimination"} if path == "/api/subject" else {}
        body = {"text": paper(1), "limit": 3} if method == "post" else None
        response = client.open(
            path.replace("{id}", "5"), method=method, query_string=query, json=body
        )
        assert response.status_code == 200, path
        schema = operation["responses"]["200"]["content"][response.mimetype]["schema"]
        schema = closed(schema | {"components": description["components"]})
        jsonschema.validate(response.json if response.is_json else response.text, schema)
        assert not response.is_json or response.json.get("results", True), path


@pytest.mark.parametrize(
    ("route", "command"),
    [
        ("/api/search?q=logic", "query logic"),
        ("/api/phrases?q=logic", "phrases logic"),
        ("/api/documents/5/similar", "similar 5"),
        ("/api/phrase?q=logic", "phrase logic"),
        ("/api/documents/5", "show 5"),
        ("/api/status", "status"),
    ],
)
def test_the_objects_are_those_of_the_commands(client, library, route, command):
    answer = client.get(route).json
    assert answer.get("results", [answer]) == library.run(*command.split(), "--json").records


def test_extract_answers_as_the_command_does(client, library):
    (expected,) = library.run("extract", "-", "-n", "4", "--json", input=paper(3).encode()).records
    answer = client.post("/api/extract", json={"text": paper(3), "limit": 4}).json
    assert answer == {"keyphrases": expected["keyphrases"]}


@pytest.mark.parametrize(
    ("route", "status", "words"),
    [
        ("/api/search", 400, "q is required"),
        ("/api/search?q=" + "a" * 501, 400, "500"),
        ("/api/phrase?q=" + "a" * 501, 400, "500"),
        ("/api/search?q=a&with=" + "a" * 501, 400, "500"),
        ("/api/search?q=a&limit=101", 400, "1 to 100"),
        ("/api/search?q=a&offset=-1", 400, "offset"),
        ("/api/phrases?limit=٣", 400, "limit"),
        ("/api/search?q=a" + "".join(f"&with={n}" for n in range(11)), 400, "10 times"),
        ("/api/documents/999", 404, "no such document"),
        ("/api/documents/" + "9" * 30 + "/similar", 404, "no such document"),
        ("/api/nothing", 404, "not found"),
        ("/api/extract", 405, "not allowed"),
    ],
)
def test_errors_are_problem_objects(client, route, status, words):
    assert_problem(client.get(route), status, words)


@pytest.mark.parametrize(
    "body", [b"{", b"[" * 100_000, b"[]", b'{"text": 1}', b'{"text": "a", "limit": true}', b"\xff"]
)
def test_extract_refuses_a_bad_body(client, body):
    assert_problem(client.post("/api/extract", data=body), 400, "")


def test_an_oversized_body_is_refused_before_it_is_sent(served):
    connection = http.client.HTTPConnection(urlsplit(served.url).netloc, timeout=60)
    connection.putrequest("POST", "/api/extract")
    connection.putheader("Content-Length", str(guards.MAX_BODY_BYTES + 1))
    connection.endheaders()
    response = connection.getresponse()
    assert (response.status, response.headers["Content-Type"]) == (413, guards.PROBLEM_TYPE)
    assert "2000000 bytes" in json.load(response)["detail"]
    connection.close()


@pytest.mark.parametrize(
    ("web", "host", "allowed"),
    [
        ({}, "localhost:8765", True),
        ({}, "127.0.0.1", True),
        ({}, "[::1]:8765", True),
        ({}, "evil.example", False),
        ({}, "localhost.evil.example", False),
        ({}, "192.0.2.1", False),
        ({"allowed_hosts": ("Papers.example",)}, "papers.example.:443", True),
        ({"host": "0.0.0.0"}, "192.0.2.1:8765", True),
        ({"host": "0.0.0.0"}, "evil.example", False),
    ],
)
def test_the_host_header_is_checked(library, web, host, allowed):
    for route in ("/", "/api/status", "/static/site.css"):
        response = client_for(library, **web).get(route, headers={"Host": host})
        assert response.status_code == (200 if allowed else 400)


def test_by_default_it_listens_on_loopback_and_is_healthy(served):
    assert served.url.startswith("http://127.0.0.1:")
    assert json.load(fetch(f"{served.url}/healthz")) == {"status": "ok"}
    assert "\nkeadaemon_documents 18\n" in fetch(f"{served.url}/metrics").read().decode()
