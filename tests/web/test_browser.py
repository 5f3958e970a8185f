import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.conftest import IMAGE, SCRIPT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])


@pytest.fixture
def open_page(browser, served):
    contexts = []

    def opened(path, **options):
        contexts.append(browser.new_context(base_url=served.url, **options))
        page = contexts[-1].new_page()
        page.goto(path)
        return page

    yield opened
    for context in contexts:
        context.close()


def test_search_narrow_and_skim_without_javascript(open_page):
    page = open_page("/", java_script_enabled=False)
    page.get_by_role("searchbox").fill("Cut-Eliminations")
    page.keyboard.press("Enter")
    expect(page.locator(".document").first).to_contain_text("Cut Elimination in the Sequent")
    before = page.locator(".document").count()

    narrower = page.locator("aside a", has_text="sequent calculus").first
    promised = int(narrower.locator(".count").inner_text())
    narrower.click()
    expect(page.locator(".document")).to_have_count(promised)
    assert promised < before

    page.get_by_role("link", name="Cut Elimination in the Sequent").click()
    page.get_by_role("link", name="Find sequent calculus in the text").click()
    expect(page.locator("mark:target")).to_have_text("sequent calculus", ignore_case=True)
    paragraph = page.locator("article p").first
    ink = "rgb(34, 38, 31)"
    expect(paragraph).to_have_css("color", ink)
    page.get_by_label("Skim").check()
    expect(paragraph).not_to_have_css("color", ink)
    expect(paragraph.locator("mark").first).to_have_css("color", ink)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the original").click()
    assert download.value.suggested_filename == "cut-elimination.txt"


def test_the_phrase_browser_goes_from_a_word_to_a_few_documents(open_page):
    page = open_page("/phrases", java_script_enabled=False)
    page.get_by_role("searchbox", name="Type a word").fill("calculus")
    page.get_by_role("button", name="Find phrases").click()
    page.locator(".tally a", has_text="sequent calculus").first.click()
    expect(page.locator("h1")).to_contain_text("documents on sequent calculus", ignore_case=True)
    page.locator("aside a").last.click()
    expect(page.locator(".chosen")).to_have_count(2)
    expect(page.locator(".document")).to_have_count(1)
    page.locator(".chosen").last.click()
    expect(page.locator(".chosen")).to_have_count(1)


def test_the_keyboard_reaches_the_search_box_which_completes_phrases(open_page):
    page = open_page("/")
    page.keyboard.press("Tab")
    expect(page.locator(":focus")).to_have_text("Skip to the content")
    page.keyboard.press("/")
    page.keyboard.type("cut elimina")
    expect(page.locator("option").first).to_have_attribute("value", "cut elimination")


def test_names_titles_and_keyphrases_that_are_markup_show_as_text(open_page, served):
    # With the policy off, only the escaping stands between the markup and the browser.
    page = open_page("/", bypass_csp=True)
    shown = {
        f"/documents/{id_}": SCRIPT for name, id_ in served.site.ids().items() if "/" not in name
    }
    shown |= dict.fromkeys(["/search?q=mischief", "/phrases?q=pwned", "/status"], IMAGE)
    shown |= {"/phrases?with=mischief": SCRIPT, f"/search?q={IMAGE}": IMAGE, "/": "Main topics"}
    for path, text in shown.items():
        page.goto(path)
        expect(page.locator("main")).to_contain_text(text)
        assert page.locator("img, body script").count() == 0
        assert page.evaluate("window.pwned") is None


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_pages_fit_a_phone_in_both_schemes_and_break_no_policy(open_page, scheme):
    page = open_page("/", viewport={"width": 340, "height": 700}, color_scheme=scheme)
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    for path in ("/", "/search?q=logic", "/phrases", "/documents", "/documents/5", "/status"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 340, path
    paper = {"light": "rgb(250, 248, 243)", "dark": "rgb(23, 26, 23)"}
    expect(page.locator("body")).to_have_css("background-color", paper[scheme])
    assert complaints == []
