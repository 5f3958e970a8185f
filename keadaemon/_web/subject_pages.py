"""The pages that browse the vocabulary."""

import os
from collections.abc import Callable
from functools import partial
from string import ascii_lowercase
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, render_template, request, url_for

from keadaemon._errors import UnknownSubjectError, VocabularyError
from keadaemon._records import Page
from keadaemon._search.subjects import SubjectBrowser
from keadaemon._store import state
from keadaemon._store.compiled_vocabulary import compiled_path
from keadaemon._web import guards
from keadaemon._web.context import site
from keadaemon._web.pages import Pager

routes = Blueprint("subjects", __name__)

_DOCUMENTS, _SUBJECTS = 10, 90


@routes.app_template_global()
def has_vocabulary() -> bool:
    """Error pages ask too, so it must not need the index to be readable."""
    return os.path.exists(compiled_path(site().config.database))


@routes.app_template_global()
def subject_filters() -> list[tuple[str, str]]:
    """The label of each subject that narrows this search, and the URL of the search without it."""
    if not (names := guards.repeated("subject")):
        return []
    with site().index() as db:
        browser = SubjectBrowser(db)
        labels = [browser.label(browser.named(name)) for name in names]
    others: dict[str, Any] = {k: v for k, v in request.args.lists() if k != "page"}
    path = url_for("pages.search")
    rests = (others | {"subject": [each for each in names if each != name]} for name in names)
    return list(zip(labels, (f"{path}?{urlencode(rest, True)}" for rest in rests), strict=True))


@routes.get("/subjects")
def browse() -> str:
    view = request.args.get("view", "")
    with site().index() as db:
        if not state.read_settings(db).vocabulary:
            abort(404, "This collection has no subjects, since no vocabulary is configured.")
        try:
            browser = SubjectBrowser(db, distinct=True)
        except VocabularyError:
            abort(503, "The vocabulary has not been read yet. The status page says why.")
        if not (uri := request.args.get("uri")):
            return _list(browser, request.args.get("q", "").strip(), view)
        try:
            concept = browser.named(uri)
        except UnknownSubjectError:
            abort(404, "There is no such subject. It may have been taken out of the vocabulary.")
        return _concept(browser, concept, view)


def _list(browser: SubjectBrowser, text: str, view: str) -> str:
    pager = Pager.requested(_SUBJECTS)
    letter = request.args.get("letter", "").lower()[:1]
    views: dict[str, Callable[[int, int], Page[Any]]] = {
        "top": browser.top,
        "used": browser.in_use,
        "all": partial(browser.alphabetical, start=letter),
        "unknown": browser.unknown_labels,
    }
    if is_flat := browser.is_flat:
        del views["top"]
    view = "" if text else view if view in views else next(iter(views))
    found = browser.matching(text, *pager.window) if text else views[view](*pager.window)
    offered = [name for name in views if name != "unknown" or browser.unknown_labels(0).total]
    shown = {"word": text, "view": view, "views": offered, "is_flat": is_flat}
    shown |= {"letter": letter, "letters": ascii_lowercase}
    return render_template("subjects.html", found=found, pager=pager, **shown)


def _concept(browser: SubjectBrowser, concept: int, view: str) -> str:
    report = browser.report(concept)
    found: Page[Any]
    if view in ("narrower", "broader", "related"):
        pager, linked = Pager.requested(_SUBJECTS), getattr(report, view)
        size, offset = pager.window
        found = Page(linked[offset : offset + size], len(linked))
    else:
        pager, view = Pager.requested(_DOCUMENTS), "own" if view == "own" else ""
        found = browser.documents(concept, *pager.window, with_narrower=not view)
    labels = browser.vocabulary.preferred_labels(concept)
    return render_template(
        "subject.html",
        subject=report,
        path=browser.path_to(concept),
        translations={tag: text for tag, text in sorted(labels.items()) if text != report.label},
        is_within=partial(browser.is_within, concept=concept),
        view=view,
        found=found,
        pager=pager,
    )
