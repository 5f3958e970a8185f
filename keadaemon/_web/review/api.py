"""The JSON routes for reviewing. They take the bearer secret, and never the pages' cookie."""

from flask import Blueprint, Response, abort

from keadaemon._search import lookup
from keadaemon._store import decisions
from keadaemon._web import guards
from keadaemon._web.api import as_json
from keadaemon._web.context import site
from keadaemon._web.review import access
from keadaemon._web.review.handover import hand_over

routes = Blueprint("review_api", __name__)
routes.before_request(access.require_bearer)

ACTIONS = ("accept", "reject", "undo", "block", "unblock")


@routes.get("/api/documents/<int:id>/review")
def standing(id: int) -> Response:
    with site().index() as db:
        made = decisions.of_document(db, lookup.document(db, id).id)
        listed = [{"action": d.action, "kind": d.kind, "value": d.value} for d in made]
        return as_json({"revision": decisions.revision(db, id), "decisions": listed})


@routes.post("/api/documents/<int:id>/review")
def decide(id: int) -> Response:
    body = guards.json_body()
    if not isinstance(body, dict) or body.keys() - {*ACTIONS, "revision"}:
        abort(400, f"the body must be an object with only {', '.join(ACTIONS)} and revision")
    asked = {action: body.get(action, []) for action in ACTIONS}
    for action, values in asked.items():
        if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
            abort(400, f"{action} must be a list of strings")
    if (revision := body.get("revision")) is not None:
        revision = guards.whole_number("revision", revision, 0, 2**53)
    with site().index() as db:
        lookup.document(db, id)
    hand_over(id, asked, revision)
    with site().index() as db:
        return as_json(lookup.document(db, id))
