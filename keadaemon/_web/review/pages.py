"""The reviewers' pages."""

import re
from collections.abc import Sequence
from typing import Any

from flask import Blueprint, Response, abort, current_app, g, render_template, request, url_for

from keadaemon._errors import ConflictError, InvalidDecisionError, KeadaemonError, NotFoundError
from keadaemon._search import lookup, review_queue
from keadaemon._search.query import require_short
from keadaemon._store import decisions, queries
from keadaemon._web import guards
from keadaemon._web.api import as_json
from keadaemon._web.context import site
from keadaemon._web.review import access, form
from keadaemon._web.review.handover import hand_over
from keadaemon._web.review.visits import Visits

routes = Blueprint(
    "review", __name__, url_prefix="/review", template_folder="templates", static_folder="static"
)

_LISTED = 10
_LARGEST_NUMBER = 2**53


@routes.app_template_filter()
def as_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)


def _visits() -> Visits:
    visits: Visits = current_app.extensions.setdefault("keadaemon.visits", Visits())
    return visits


def _go_to(endpoint: str, **values: Any) -> Response:
    return Response(status=303, headers={"Location": url_for(endpoint, **values)})


def _page(name: str, status: int = 200, **values: Any) -> Response:
    token = access.form_token(g.session) if g.session else None
    return Response(render_template(f"review/{name}.html", token=token, **values), status)


def _document_in(name: str) -> int | None:
    return guards.number(name, 0, 0, _LARGEST_NUMBER) or None


@routes.before_request
def guard() -> Response | None:
    """Every route of the blueprint is closed unless it is named here."""
    if request.endpoint == "review.static":
        return None
    g.session = access.session()
    changes_something = request.method not in ("GET", "HEAD", "OPTIONS")
    if changes_something:
        access.require_same_origin()
    if request.endpoint == "review.sign_in":
        return None
    if g.session is None:
        wanted = (request.view_args or {}).get("id")
        if not changes_something:
            return _go_to(".sign_in", document=wanted)
        # Not 401, which would make a browser forget the password of a proxy in front.
        return _page(
            "sign_in", 403, wanted=wanted, problem="You are signed out, so nothing was saved."
        )
    if changes_something:
        access.require_form_token(g.session)
    return None


@routes.after_request
def keep_out_of_caches(response: Response) -> Response:
    if request.endpoint != "review.static":
        response.headers["Cache-Control"] = "no-store"
    return response


@routes.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> Response:
    wanted = _document_in("document")
    onward = _go_to(".document", id=wanted) if wanted else _go_to(".queue")
    if request.method != "POST":
        return onward if g.session else _page("sign_in", wanted=wanted)
    if not access.is_the_secret(request.form.get("secret", "")):
        return _page("sign_in", 403, wanted=wanted, problem="That is not the secret.")
    access.sign_in(onward)
    return onward


@routes.post("/sign-out")
def sign_out() -> Response:
    response = _go_to(".sign_in")
    access.sign_out(response, g.session)
    return response


@routes.get("")
def queue() -> Response:
    with site().index() as db:
        return _page(
            "queue",
            progress=decisions.progress(db),
            waiting=review_queue.waiting(db, _LISTED, _visits().open_elsewhere(g.session)),
            reviewed=review_queue.lately_reviewed(db, _LISTED),
            blocked=decisions.blocked(db),
            saved=queries.documents(db, [_document_in("saved") or 0]),
        )


@routes.get("/next")
def next_document() -> Response:
    return _go_on()


def _go_on(**told: int) -> Response:
    """To the first document that this reviewer has not opened, and that no other has open."""
    passed_over = _visits().seen_by(g.session) | _visits().open_elsewhere(g.session)
    with site().index() as db:
        found = review_queue.waiting(db, 1, passed_over)
    return _go_to(".document", id=found[0].id, **told) if found else _go_to(".queue", **told)


@routes.get("/<int:id>")
def document(id: int) -> Response:
    _visits().note(g.session, id)
    return _document_page(id)


def _document_page(
    id: int,
    status: int = 200,
    unsaved: Sequence[form.Change] = (),
    problem: str = "",
    offered: Sequence[str] = (),
) -> Response:
    with site().index() as db:
        sheet = review_queue.sheet(db, lookup.document(db, id), offered)
        return _page(
            "document",
            status,
            sheet=sheet,
            rows=form.rows(sheet.items, unsaved),
            field_value=form.field_value,
            progress=decisions.progress(db),
            saved=queries.documents(db, [_document_in("saved") or 0]),
            is_open_elsewhere=id in _visits().open_elsewhere(g.session),
            problem=problem,
            offered=offered,
        )


@routes.post("/<int:id>")
def save(id: int) -> Response:
    revision = request.form.get("revision", type=int)
    if revision is None:
        abort(400, "The form has no revision.")
    changed, added = form.changes(), form.added_phrases()
    if typed := request.form.get("subject", "").strip():
        require_short(typed)
        with site().index() as db:
            uri, offered = review_queue.subjects_named(db, typed, lookup.document(db, id).language)
        if uri is None:
            return _document_page(id, 400, changed, _no_such_subject(typed, offered), offered)
        added.append(f"<{uri}>")
    if changed or added:
        try:
            hand_over(id, form.decisions_for(changed, added), revision)
        except NotFoundError:
            raise
        except KeadaemonError as error:
            return _document_page(id, _status_of(error), changed, _explanation(error))
    told = {"saved": id} if changed or added else {}
    if request.form.get("then") in ("next", "reject-rest"):
        return _go_on(**told)
    in_use = "subject" if typed else "phrase" if added else None
    return _go_to(".document", id=id, _anchor=in_use, **told)


def _no_such_subject(typed: str, offered: Sequence[str]) -> str:
    if offered:
        return f"Not saved yet: “{typed}” does not name one subject. Accept the one that you mean."
    return f"Not saved: the vocabulary has no subject “{typed}”. Your choices are still below."


@routes.get("/<int:id>/subjects")
def complete_subject(id: int) -> Response:
    """In the form that complete.js takes."""
    require_short(text := request.args.get("q", ""))
    with site().index() as db:
        found = review_queue.subject_completions(db, text, lookup.document(db, id).language)
    return as_json({"results": [{"phrase": label} for label in found]})


def _status_of(error: KeadaemonError) -> int:
    if isinstance(error, ConflictError):
        return 409
    return 400 if isinstance(error, InvalidDecisionError) else 503


def _explanation(error: KeadaemonError) -> str:
    if isinstance(error, ConflictError):
        return (
            "Not saved: this document was reviewed after you opened it. "
            "Those decisions are shown with yours. Check them, and save again."
        )
    return f"Not saved: {error}. Your choices are still below."


@routes.post("/blocked")
def change_blocked() -> Response:
    hand_over(None, {action: request.form.getlist(action) for action in ("block", "unblock")})
    return _go_to(".queue", _anchor="blocked")
