"""A daemon that can be reviewed, and a reviewer without a browser."""

from contextlib import closing, contextmanager

from selectolax.lexbor import LexborHTMLParser

from keadaemon._store import decisions
from keadaemon._store.reader import read_snapshot
from tests.support import Site, subject
from tests.web.conftest import client_for

SECRET = "correct-horse-battery-staple"
BASE = "http://terms.example/"
BEARER = {"Authorization": f"Bearer {SECRET}"}


def write_secret(path, secret=SECRET, mode=0o600):
    path.write_text(f"{secret}\n")
    path.chmod(mode)
    return str(path)


@contextmanager
def reviewable(home, documents, web=""):
    """No retraining comes to change the suggestions in the middle of a test."""
    with closing(Site(home)) as site:
        site.token_file = write_secret(site.home / "token")
        site.configure(
            'workers = 1\nvocabulary = "terms.tsv"\nsubjects = 2\n'
            "[watch]\nsettle_seconds = 0.1\nretrain_delay_seconds = 1000\n"
            f'[web]\nreview_token_file = "token"\n{web}'
        )
        labels = [*map(subject, range(1, 10)), "weirs", "eels (fish)", "eels (food)"]
        lines = (f"<{BASE}{n}>\t{label}\n" for n, label in enumerate(labels, 1))
        (site.home / "terms.tsv").write_text("".join(lines))
        site.fill(range(1, documents + 1))
        site.build()
        site.daemon = site.start(site.folder, "--port", "0")
        yield site
        assert SECRET not in site.daemon.log


def standing(site, document_id):
    with read_snapshot(str(site.database)) as db:
        return {each.value: each.action for each in decisions.of_document(db, document_id)}


def blocked(site):
    with read_snapshot(str(site.database)) as db:
        return decisions.blocked(db)


def application(site):
    return client_for(site, review_token_file=site.token_file).application


def signed_in(app):
    client = app.test_client()
    assert client.post("/review/sign-in", data={"secret": SECRET}).status_code == 303
    return client


def fields(response):
    """What the page's main form would send as it stands."""
    inputs = LexborHTMLParser(response.text).css("#decisions input")
    return {
        each.attrs["name"]: each.attrs.get("value") or ""
        for each in inputs
        if each.attrs.get("type") != "radio" or "checked" in each.attrs
    }
