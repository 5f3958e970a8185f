"""Annif's routes, as its own client and a browser use them."""

import re
from datetime import datetime

import pytest
import requests
from annif_client import AnnifClient
from jsonschema import Draft202012Validator

from keadaemon import ConfigError
from keadaemon._config import load_config
from tests.subjects.farm import BARLEY, MAIZE, VOCABULARY
from tests.subjects.samples import BASE
from tests.web.conftest import client_for
from tests.web.test_api import closed

PROJECT = "/v1/projects/keadaemon"
SUGGEST, BATCH = f"{PROJECT}/suggest", f"{PROJECT}/suggest-batch"
ENGLISH = "The barley is steeped in water for two days, and then it is dried in a kiln. "
FRENCH = "L'orge est trempée dans de l'eau pendant deux jours, puis elle est séchée au four. "


@pytest.fixture(scope="module")
def annif(farm):
    return client_for(farm)


def test_annifs_client_works_against_a_daemon(site, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    (site.home / "farm.ttl").write_text(VOCABULARY)
    site.configure('workers = 1\nvocabulary = "farm.ttl"')
    daemon = site.start(site.folder, "--port", "0")
    site.settle()
    client = AnnifClient(f"{daemon.url.rstrip('/')}/v1/")

    assert client.api_info["version"]
    (project,) = client.projects
    assert project == client.get_project("keadaemon")
    assert project["vocab"] == {
        "vocab_id": "farm", "languages": ["en", "fr"], "size": 11, "loaded": True
    }  # fmt: skip
    assert project["is_trained"]
    assert datetime.fromisoformat(project["modification_time"]).tzinfo
    (hit,) = client.suggest("keadaemon", MAIZE, limit=1)
    assert hit == {
        "uri": f"{BASE}maize",
        "label": "Maize",
        "notation": "633.15",
        "score": hit["score"],
    }
    documents = [{"text": BARLEY, "document_id": "b"}, {"text": MAIZE, "metadata": {"a": "b"}}]
    first, second = client.suggest_batch("keadaemon", documents, limit=1)
    assert (first["document_id"], first["results"][0]["label"]) == ("b", "Barley")
    assert second == {"document_id": None, "results": [hit]}
    assert client.detect_language(ENGLISH, ["fi", "en"])["results"][0]["language"] == "en"
    with pytest.raises(ValueError, match="Project 'yso-en' not found"):
        client.suggest("yso-en", MAIZE)
    with pytest.raises(requests.HTTPError, match="403"):
        client.learn("keadaemon", [{"text": MAIZE, "subjects": [{"uri": hit["uri"]}]}])


def test_limit_threshold_and_language_shape_the_hits(annif):
    def hits(text=MAIZE + BARLEY + MAIZE, **options):
        return annif.post(f"{SUGGEST}?limit=0", data={"text": text, **options}).json["results"]

    first, second, *_ = hits(project="ignored", metadata_title="ignored")
    assert 1 >= first["score"] > second["score"] > 0
    assert hits(limit=1) == hits(threshold=first["score"]) == [first]
    assert hits(limit=10**30)[:2] == [first, second]
    assert [hit["label"] for hit in hits(language="fr", limit=2)] == ["Maïs", "Orge"]
    assert hits(limit=0) == hits("") == []
    assert hits(FRENCH * 3)[0]["label"] == "Barley"
    assert hits(" " * 600_000 + MAIZE)[0]["label"] == "Maize"


@pytest.mark.parametrize(
    ("status", "path", "request_"),
    [
        (400, SUGGEST, {}),
        (400, SUGGEST, {"data": {"limit": "3"}}),
        *((400, SUGGEST, {"data": {"text": "x", "limit": n}}) for n in ("-1", "1.5", "", "٣")),
        *((400, SUGGEST, {"data": {"text": "x", "threshold": n}}) for n in ("2", "nan", "x")),
        (400, SUGGEST, {"data": {"text": "x", "language": "fi"}}),
        (415, SUGGEST, {"json": {"text": "x"}}),
        (415, SUGGEST, {"data": {"text": "x"}, "content_type": "multipart/form-data"}),
        (413, SUGGEST, {"data": {"text": "x" * 2_000_000}}),
        (405, SUGGEST, {"method": "GET"}),
        (400, BATCH, {"json": {"documents": [{"text": "x"}] * 33}}),
        (400, BATCH, {"json": {"documents": [{"text": 1}]}}),
        (400, BATCH, {"json": {"documents": [{"text": "x", "document_id": 1}]}}),
        (400, BATCH, {"json": []}),
        (400, BATCH, {"data": "{", "content_type": "application/json"}),
        (400, f"{BATCH}?limit=x", {"json": {"documents": []}}),
        (415, BATCH, {"data": {"text": "x"}}),
        (403, f"{PROJECT}/learn", {"json": []}),
        (404, f"{PROJECT}/analyze", {}),
        (404, "/v1/projects/other/learn", {}),
        *(
            (400, "/v1/detect-language", {"json": {"text": "x", "languages": codes}})
            for codes in ([], ["en"] * 6, ["xx"], [None], "en")
        ),
    ],
)
def test_errors_are_problem_objects(annif, status, path, request_):
    answer = annif.open(path, **{"method": "POST"} | request_)
    assert (answer.status_code, answer.mimetype) == (status, "application/problem+json")
    assert answer.json["status"] == status
    assert answer.json["detail"]


def test_without_a_vocabulary_suggest_says_what_to_set(client):
    answer = client.post(SUGGEST, data={"text": MAIZE})
    assert (answer.status_code, "set `vocabulary`" in answer.json["detail"]) == (503, True)
    assert client.get("/v1/vocabs").json == {"vocabs": []}
    assert client.get(PROJECT).json["is_trained"] is False


def test_a_texts_languages_are_given_as_shares(client):
    def scores(text, *codes):
        answer = client.post("/v1/detect-language", json={"text": text, "languages": codes})
        return {each["language"]: each["score"] for each in answer.json["results"]}

    assert scores("The fox jumped", "sv", "en") == {"en": 1, "sv": 0, None: 0}
    assert scores("", "en") == scores(FRENCH * 4, "en") == {None: 1, "en": 0}
    mixed = scores(FRENCH * 6 + ENGLISH * 2, "en", "fr")
    assert list(mixed) == ["fr", "en", None]
    assert mixed["fr"] == pytest.approx(0.75, abs=0.05)


def test_other_origins_are_allowed_only_if_listed_and_only_here(farm, annif):
    def allowed(client, path, origin="https://a.example", method="GET"):
        answer = client.open(path, method=method, headers={"Origin": origin})
        return answer.headers.get("Access-Control-Allow-Origin")

    listed, open_ = (client_for(farm, cors_origins=(o,)) for o in ("https://a.example", "*"))
    assert allowed(annif, PROJECT) is None
    assert allowed(listed, PROJECT) == allowed(listed, "/v1/nothing") == "https://a.example"
    assert allowed(listed, PROJECT, "https://a.example.org") is None
    assert allowed(open_, BATCH, method="OPTIONS") == "*"
    assert open_.options(BATCH).headers["Access-Control-Allow-Headers"] == "Content-Type"
    assert "Origin" in listed.get(PROJECT).vary
    assert [allowed(open_, path) for path in ("/", "/api/status", "/v10")] == [None] * 3


def test_an_origin_with_a_path_is_refused_since_it_could_never_match(site):
    site.configure('[web]\ncors_origins = ["https://a.example/"]')
    with pytest.raises(ConfigError, match="with no path"):
        load_config(str(site.config))


def test_every_route_is_described_and_answers_as_described(annif):
    described = annif.get("/v1/openapi.json").json["paths"]
    rules = [r.rule for r in annif.application.url_map.iter_rules() if r.rule.startswith("/v1")]
    assert {re.sub("<(.*)>", r"{\1}", r[3:]) for r in rules} == {*described, "/openapi.json"}
    bodies = {
        "suggest": {"data": {"text": MAIZE}},
        "suggest-batch": {"json": {"documents": [{"text": MAIZE}]}},
        "detect-language": {"json": {"text": MAIZE, "languages": ["en"]}},
    }
    del described["/projects/{project_id}/learn"]
    for path, methods in described.items():
        ((method, operation),) = methods.items()
        url, body = f"/v1{path}".format(project_id="keadaemon"), bodies.get(path.split("/")[-1], {})
        schema = operation["responses"]["200"]["content"]["application/json"]["schema"]
        Draft202012Validator(closed(schema)).validate(annif.open(url, method=method, **body).json)
