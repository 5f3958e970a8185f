"""Reviewing by form and by API, and what keeps everyone else from it."""

import html
import os
import threading
import time
from dataclasses import replace

import pytest
from jsonschema import Draft202012Validator

from keadaemon._config import Config
from keadaemon._errors import ConfigError
from keadaemon._search import review_queue
from keadaemon._store.reader import read_snapshot
from keadaemon._web.review import access, handover
from keadaemon._web.review.secret import read_secret
from tests.support import paper, subject
from tests.web.conftest import SCRIPT, client_for
from tests.web.reviewing import (
    BASE,
    BEARER,
    SECRET,
    application,
    blocked,
    fields,
    reviewable,
    signed_in,
    standing,
    write_secret,
)
from tests.web.test_api import closed
from tests.web.test_openapi import DESCRIPTION, complete

# No test may manage to decide anything on this one.
GUARDED = 1
API, PAGE = f"/api/documents/{GUARDED}/review", f"/review/{GUARDED}"
ROUTE = DESCRIPTION["paths"]["/api/documents/{id}/review"]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    with reviewable(tmp_path_factory.mktemp("review"), 9) as site:
        yield site


@pytest.fixture
def app(desk):
    yield application(desk)
    write_secret(desk.home / "token")
    assert (standing(desk, GUARDED), blocked(desk)) == ({}, ())


def rejecting(client):
    return fields(client.get(PAGE)) | {"choice.0": "reject"}


def as_described(response, method):
    schema = ROUTE[method]["responses"]["200"]["content"]["application/json"]["schema"]
    Draft202012Validator(closed(complete(schema))).validate(response.json)
    return response.json


def test_the_api_decides_and_answers_with_the_document(desk, app):
    client, url = app.test_client(), "/api/documents/2/review"
    best = desk.index.document(2).keyphrases[0].phrase
    body = {"accept": ["eel ladders"], "reject": [best], "revision": 0}
    answer = as_described(client.post(url, json=body, headers=BEARER), "post")
    assert answer["keyphrases"][0] == {"phrase": "eel ladders", "score": 1, "origin": "label"}
    assert best not in [each["phrase"] for each in answer["keyphrases"]]
    assert client.post(url, json={"undo": [best], "revision": 0}, headers=BEARER).status_code == 409
    assert client.post(url, json={"undo": [best]}, headers=BEARER).status_code == 200
    assert as_described(client.get(url, headers=BEARER), "get") == {
        "revision": 3,
        "decisions": [{"action": "accept", "kind": "phrase", "value": "eel ladders"}],
    }
    for missing in (99, 10**30):
        url = f"/api/documents/{missing}/review"
        assert client.post(url, json=body, headers=BEARER).status_code == 404


@pytest.mark.parametrize(
    "body",
    [
        *("", "[]", '{"acept": ["a"]}', '{"accept": "heap"}', '{"accept": [1]}'),
        *('{"accept": ["heap", "?"]}', '{"accept": ["heap"], "reject": ["heaps"]}'),
        *('{"accept": ["a\\ud800"]}', '{"accept": ["heap"], "revision": -1}'),
    ],
)
def test_a_bad_body_decides_nothing(app, body):
    response = app.test_client().post(API, data=body, headers=BEARER)
    assert (response.status_code, response.json["status"]) == (400, 400)


@pytest.mark.parametrize(
    "header", [None, "Bearer", "Bearer é", f"Bearer {SECRET}x", f"Basic {SECRET}"]
)
def test_the_api_needs_the_secret_and_not_the_cookie(app, header):
    client, headers = signed_in(app), {"Authorization": header} if header else {}
    client.set_cookie(access.COOKIE, client.get_cookie(access.COOKIE, path="/review").value)
    for response in (
        client.post(API, json={"accept": ["heap"]}, headers=headers),
        client.get(API, headers=headers),
    ):
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_without_a_token_file_nothing_changes(desk, app):
    form, client = rejecting(signed_in(app)), client_for(desk)
    assert client.post(API, json={"accept": ["heap"]}, headers=BEARER).status_code == 403
    assert client.post(PAGE, data=form).status_code == 403
    assert client.post("/review/sign-in", data={"secret": ""}).status_code == 403
    assert "web.review_token_file" in client.get("/review").text
    assert "/review" not in client.get("/documents/1").text


def test_every_page_needs_a_sign_in_and_every_form_its_token(app):
    form, stranger, other = (
        rejecting(signed_in(app)) | {"block": "heap"},
        app.test_client(),
        signed_in(app),
    )
    for rule in app.url_map.iter_rules():
        if rule.endpoint.startswith("review.") and rule.endpoint[7:] not in ("static", "sign_in"):
            url = rule.rule.replace("<int:id>", str(GUARDED))
            if "GET" in rule.methods:
                assert stranger.get(url).location.startswith("/review/sign-in")
            else:
                assert stranger.post(url, data=form).status_code == 403
                assert other.post(url, data=form).status_code == 403
                assert other.post(url, data=form | {"token": ""}).status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://localhost:3000", "Host": "localhost:8765"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://localhost:3000"},
    ],
)
def test_another_origin_changes_nothing_even_with_the_cookie_and_the_token(app, headers):
    client = signed_in(app)
    for response in (
        client.post(PAGE, data=rejecting(client), headers=headers),
        client.post("/review/sign-in", data={"secret": SECRET}, headers=headers),
        client.post(API, json={"accept": ["heap"]}, headers=headers | BEARER),
    ):
        assert (response.status_code, "another site" in response.text) == (403, True)


@pytest.mark.parametrize("why", ["expired", "altered", "signed out", "new secret"])
def test_an_old_cookie_changes_nothing(desk, app, monkeypatch, why):
    client, now = signed_in(app), time.time()
    form, cookie = rejecting(client), client.get_cookie(access.COOKIE, path="/review").value
    if why == "expired":
        monkeypatch.setattr(
            access.TimestampSigner, "get_timestamp", lambda _: int(now) + access.SESSION_SECONDS + 5
        )
    elif why == "signed out":
        client.post("/review/sign-out", data=form)
    elif why == "new secret":
        write_secret(desk.home / "token", SECRET[::-1])
    client.set_cookie(access.COOKIE, "x" * (why == "altered") + cookie, path="/review")
    assert "You are signed out" in client.post(PAGE, data=form).text
    assert client.get(PAGE).location == f"/review/sign-in?document={GUARDED}"


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_kept_from_scripts_and_other_sites(app, scheme):
    origin = {"Origin": f"{scheme}://localhost"}
    response = app.test_client().post("/review/sign-in", data={"secret": SECRET}, headers=origin)
    parts = set(response.headers["Set-Cookie"].split("; "))
    assert {"HttpOnly", "SameSite=Strict", "Max-Age=43200", "Path=/review"} < parts
    assert ("Secure" in parts) is (scheme == "https")
    assert response.headers["Cache-Control"] == "no-store"


def test_wrong_guesses_are_slowed_and_not_logged(app, monkeypatch, caplog):
    reviewer, client, now = signed_in(app), app.test_client(), 1000.0
    monkeypatch.setattr(access.time, "monotonic", lambda: now)
    guesses = [client.post("/review/sign-in", data={"secret": SECRET[:-1]}) for _ in range(6)]
    assert [each.status_code for each in guesses] == [403] * 5 + [429]
    refused = client.get(API, headers=BEARER)
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "10")
    assert reviewer.get(PAGE).status_code == 200
    now += 10.5
    assert client.get(API, headers=BEARER).status_code == 200
    assert "wrong" in caplog.text
    assert SECRET[:-1] not in caplog.text + guesses[0].text


@pytest.mark.parametrize(
    ("name", "secret", "mode", "cause"),
    [
        ("token", "fifteen-letters", 0o600, "shorter than 16"),
        ("token", SECRET, 0o640, "chmod 600"),
        ("token", SECRET, 0o602, "chmod 600"),
        ("token", f"{SECRET}\n{SECRET}", 0o600, "one line"),
        ("papers/token.txt", SECRET, 0o600, "published"),
        ("absent", None, 0, "No such file"),
        ("papers", None, 0, "not a regular file"),
        ("pipe", None, 0, "not a regular file"),
    ],
)
def test_an_unsafe_secret_is_refused(site, name, secret, mode, cause):
    os.mkfifo(site.home / "pipe", 0o600)
    if secret:
        write_secret(site.home / name, secret, mode)
    config = Config(folders=(str(site.folder),))
    web = replace(config.web, review_token_file=str(site.home / name))
    with pytest.raises(ConfigError, match=cause) as raised:
        read_secret(replace(config, web=web))
    assert (secret or SECRET) not in str(raised.value)


def test_an_unsafe_secret_stops_the_start_or_else_the_reviewing(site, desk, app):
    write_secret(site.home / "token", mode=0o644)
    site.configure('[web]\nreview_token_file = "token"')
    assert "chmod 600" in site.run("run", site.folder, "--port", "0", status=2).err
    write_secret(desk.home / "token", mode=0o644)
    assert app.test_client().post(API, json={"accept": ["a"]}, headers=BEARER).status_code == 503


def test_a_reviewer_is_told_when_too_many_wait_for_the_daemon(app, monkeypatch):
    monkeypatch.setattr(handover, "_places", threading.Semaphore(0))
    monkeypatch.setattr(handover, "PATIENCE_SECONDS", 0)
    client = signed_in(app)
    form = rejecting(client)
    refused = client.post(PAGE, data=form)
    assert (refused.status_code, fields(refused)) == (503, form)


def test_two_reviewers_get_different_documents_and_do_not_overwrite_each_other(desk, app):
    first, second = signed_in(app), signed_in(app)
    opened = [c.get("/review/next", follow_redirects=True).request.path for c in (first, second)]
    assert opened[0] != opened[1]

    ours, theirs = fields(first.get("/review/3")), fields(second.get("/review/3"))
    contested, other = ours["value.0"], ours["value.1"]
    assert first.post("/review/3", data=ours | {"choice.0": "accept"}).status_code == 303
    late = theirs | {"choice.0": "reject", "choice.1": "reject", "phrase": "eel ladders"}
    refused = second.post("/review/3", data=late)
    assert refused.status_code == 409
    assert "Another reviewer chose Accept, which is shown. You chose Reject." in refused.text
    assert standing(desk, 3) == {contested: "accept"}
    assert second.post("/review/3", data=fields(refused)).status_code == 303
    assert standing(desk, 3) == {contested: "accept", other: "reject", "eel ladders": "accept"}


def test_blocking_and_undoing_by_form(desk, app):
    client = signed_in(app)
    form = fields(client.get("/review/4"))
    phrase = form["value.0"]
    client.post("/review/4", data=form | {"choice.0": "block"})
    assert (standing(desk, 4), blocked(desk)) == ({phrase: "reject"}, (phrase,))
    assert f"Unblock {phrase}" in client.get("/review").text
    form = fields(client.get("/review/4"))
    (row,) = (name for name, value in form.items() if value == "block" and "choice" in name)
    client.post("/review/4", data=form | {row: ""})
    assert (standing(desk, 4), blocked(desk)) == ({}, ())
    with read_snapshot(str(desk.database)) as db:
        assert 4 in [each.id for each in review_queue.waiting(db, 20)]

    client.post("/review/blocked", data={"token": form["token"], "block": "eels"})
    assert blocked(desk) == ("eels",)
    client.post("/review/blocked", data={"token": form["token"], "unblock": "eels"})


def test_subjects_are_reviewed_and_one_that_is_ambiguous_is_asked_about(desk, app):
    client = signed_in(app)
    form = fields(client.get("/review/6"))
    assert (form["value.10"], form["label.10"]) == (f"<{BASE}6>", subject(6))
    unknown = client.post("/review/6", data=form | {"choice.10": "reject", "subject": "otters"})
    assert (unknown.status_code, fields(unknown)["subject"]) == (400, "otters")
    asked = fields(client.post("/review/6", data=fields(unknown) | {"subject": "eels"}))
    assert standing(desk, 6) == {}
    (row,) = (name for name, value in asked.items() if value == "eels (food)")
    choice = {row.replace("label", "choice"): "accept", "subject": "Weir"}
    saved = client.post("/review/6", data=asked | choice, follow_redirects=True)
    assert standing(desk, 6) == {f"{BASE}6": "reject", f"{BASE}10": "accept", f"{BASE}12": "accept"}
    assert subject(6) in [value for name, value in fields(saved).items() if "label." in name]
    listed = {each.label: each.origin for each in desk.index.document(6).subjects}
    assert (listed["weirs"], subject(6) in listed) == ("label", False)


def test_a_refused_form_keeps_its_choices_and_typed_text_stays_text(desk, app):
    client = signed_in(app)
    form = fields(client.get("/review/5")) | {"choice.0": "accept", "phrase": f"{SCRIPT}; ?"}
    refused = client.post("/review/5", data=form)
    assert (refused.status_code, fields(refused), standing(desk, 5)) == (400, form, {})
    saved = client.post("/review/5", data=form | {"phrase": SCRIPT}, follow_redirects=True)
    assert SCRIPT not in refused.text + saved.text
    assert html.escape(SCRIPT) in saved.text


def test_the_queue_puts_labelled_documents_and_copies_last_and_shows_contexts(site):
    site.fill([1, 2, 3, 4])
    site.fill([5, 6], labelled=True)
    site.write("twin.txt", paper(1))
    site.build()
    with read_snapshot(str(site.database)) as db:
        waiting = review_queue.waiting(db, 10)
        sheet = review_queue.sheet(db, site.index.document(site.ids()["p2.txt"]))
    assert [each.keyphrases[0].origin for each in waiting[:6]] == ["extracted"] * 4 + ["label"] * 2
    assert waiting[6].copies
    assert all(item.context.match.lower() == item.label.lower() for item in sheet.items)
    before, match, after = next(i.context for i in sheet.items if i.label == subject(2))
    assert sheet.summary.startswith(before + match + after.rstrip("…"))
