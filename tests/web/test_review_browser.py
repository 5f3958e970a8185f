"""Reviewing in Chromium, behind the documented proxy if nginx is installed."""

import json
import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support import ROOT, fetch, free_port, until
from tests.web import test_browser
from tests.web.reviewing import BEARER, SECRET, reviewable, standing

pytestmark, browser = test_browser.pytestmark, test_browser.browser
PASSWORD = {"username": "reader", "password": "secret"}


@contextmanager
def documented_proxy(site):
    pages = "".join((ROOT / "docs" / name).read_text() for name in ("web.md", "review.md"))
    blocks = "".join(re.findall(r"```nginx\n(.*?)```", pages, re.DOTALL))
    blocks = blocks.replace("8765", str(urlsplit(site.daemon.url).port))
    blocks = blocks.replace("/etc/nginx/keadaemon.htpasswd", f"{site.home}/passwords")
    (site.home / "passwords").write_text("reader:{PLAIN}secret\n")
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {site.home}/{kind};" for kind in kinds)
    (site.home / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {site.home}/pid; events {{}}"
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port}; {blocks} }} }}"
    )
    with subprocess.Popen(["nginx", "-e", os.devnull, "-c", site.home / "nginx.conf"]) as nginx:
        try:
            until((site.home / "pid").exists, "nginx")
            yield f"http://127.0.0.1:{port}/papers/"
        finally:
            nginx.terminate()


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    with reviewable(tmp_path_factory.mktemp("review"), 6, 'url_prefix = "/papers"') as site:
        if shutil.which("nginx"):
            with documented_proxy(site) as site.url:
                yield site
        else:
            site.url = f"{site.daemon.url}/"
            yield site


@pytest.fixture
def sign_in(browser, desk):
    contexts = []

    def signed_in(path, **options):
        contexts.append(
            browser.new_context(base_url=desk.url, http_credentials=PASSWORD, **options)
        )
        page = contexts[-1].new_page()
        page.goto(path)
        expect(page.get_by_label("secret")).to_be_focused()
        page.keyboard.type(SECRET)
        press(page, "Enter")
        return page

    yield signed_in
    for context in contexts:
        context.close()


def press(page, key):
    with page.expect_navigation():
        page.keyboard.press(key)


def shown_id(page):
    return int(urlsplit(page.url).path.rpartition("/")[2])


def test_a_review_by_keyboard_shows_in_search(desk, sign_in):
    page = sign_in("review")
    expect(page.get_by_role("link", name="Start reviewing")).to_be_focused()
    press(page, "Enter")
    document, names = shown_id(page), page.locator(".item strong").all_inner_texts()
    expect(page.locator(".item mark").first).to_have_text(names[0], ignore_case=True)
    # The third is accepted by mistake and undone, and the fourth is accepted.
    page.keyboard.type("rraujk" + "ja" + "+eel ladders")
    press(page, "Enter")
    expect(page.get_by_label("Add a keyphrase")).to_be_focused()
    rejected, accepted = dict.fromkeys(names[:2], "reject"), [names[3], "eel ladders"]
    assert standing(desk, document) == rejected | dict.fromkeys(accepted, "accept")
    expect(page.locator("#progress")).to_have_text(
        "1 of 6 documents reviewed · 33% of suggestions accepted"
    )

    page.keyboard.press("Escape")
    press(page, "Enter")
    following = shown_id(page)
    assert following != document
    page.keyboard.type("+eel l")
    expect(page.locator("#phrase + datalist option")).to_have_attribute("value", "eel ladders")
    page.keyboard.type("adders")
    page.keyboard.press("Escape")
    page.keyboard.type("twei")
    expect(page.locator("#subject + datalist option")).to_have_attribute("value", "weirs")
    page.keyboard.type("rs")
    page.keyboard.press("Escape")
    shown = page.locator(".item").count()
    press(page, "x")
    assert sorted(standing(desk, following).values()) == ["accept"] * 2 + ["reject"] * shown
    press(page, "p")
    assert shown_id(page) == following

    page.keyboard.type("/eel ladder")
    press(page, "Enter")
    expect(page.locator(".document .chip.label", has_text="eel ladders")).to_have_count(2)
    result = page.locator(f".document:has(h3 a[href$='/{document}'])")
    assert names[0] not in result.locator(".chip").all_inner_texts()


def test_a_review_on_a_phone_without_javascript(desk, sign_in):
    document = next(n for n in range(1, 7) if not standing(desk, n))
    phone = {"viewport": {"width": 340, "height": 640}, "has_touch": True, "is_mobile": True}
    page = sign_in(f"review/{document}", java_script_enabled=False, **phone)
    name = page.locator(".item strong").first.inner_text()
    for control in page.locator(".item >> nth=0").get_by_role("radio").all():
        box = control.bounding_box()
        assert box["height"] >= 40
        assert box["x"] + box["width"] <= 340
    page.get_by_role("radiogroup", name=name, exact=True).first.get_by_label("Accept").tap()
    page.get_by_role("button", name="Save and next").tap()
    expect(page.get_by_role("status")).to_contain_text("Saved.")
    assert standing(desk, document) == {name: "accept"}


def test_the_api_passes_the_proxy_with_the_secret_alone(desk):
    url, body = f"{desk.url}api/documents/1/review", json.dumps({"undo": ["weirs"]}).encode()
    assert fetch(url, body).status == 401
    assert json.load(fetch(url, body, BEARER))["id"] == 1
