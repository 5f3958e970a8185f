"""The form of one document: from what a browser sent to the decisions that it means."""

from collections.abc import Sequence
from itertools import count, takewhile
from typing import NamedTuple

from flask import abort, request

from keadaemon._search.review_queue import Item

STATES = ("accept", "reject", "block", "")


class Change(NamedTuple):
    """A row whose state the reviewer changed. `value` is as `field_value` gives it."""

    value: str
    label: str
    was: str
    choice: str


class Row(NamedTuple):
    """An item as the form shows it. `overruled` is a choice that another reviewer forestalled."""

    item: Item
    choice: str
    overruled: str | None = None


def field_value(item: Item) -> str:
    """In angle brackets, a URI of any scheme is taken for a subject."""
    return f"<{item.value}>" if item.kind == "subject" else item.value


def changes() -> list[Change]:
    form, found = request.form, []
    for n in takewhile(lambda n: f"value.{n}" in form, count()):
        was = form.get(f"was.{n}", "")
        choice = form.get(f"choice.{n}", was)
        if was not in STATES or choice not in STATES:
            abort(400, "A choice must be accept, reject, block or empty.")
        if form.get("then") == "reject-rest" and f"suggested.{n}" in form and not was:
            choice = choice or "reject"
        if choice != was:
            value = form[f"value.{n}"]
            found.append(Change(value, form.get(f"label.{n}", value), was, choice))
    return found


def added_phrases() -> list[str]:
    return [each.strip() for each in request.form.get("phrase", "").split(";") if each.strip()]


def decisions_for(changed: Sequence[Change], added: Sequence[str]) -> dict[str, list[str]]:
    """To block a phrase is also to reject it in this document."""
    return {
        "accept": [*(c.value for c in changed if c.choice == "accept"), *added],
        "reject": [c.value for c in changed if c.choice in ("reject", "block")],
        "undo": [c.value for c in changed if not c.choice],
        "block": [c.value for c in changed if c.choice == "block"],
        "unblock": [c.value for c in changed if c.was == "block"],
    }


def rows(items: Sequence[Item], unsaved: Sequence[Change] = ()) -> list[Row]:
    """The items as they stand now, with the choices that could not be saved still made."""
    left, shown = {change.value: change for change in unsaved}, []
    for item in items:
        change = left.pop(field_value(item), None)
        if change is None or change.choice == item.state:
            shown.append(Row(item, item.state))
        elif change.was == item.state:
            shown.append(Row(item, change.choice))
        else:
            shown.append(Row(item, item.state, overruled=change.choice))
    # A new model may have taken these out of the list meanwhile.
    for value, label, _, choice in left.values():
        if value.startswith("<") and value.endswith(">"):
            shown.append(Row(Item("subject", value[1:-1], label, "", ""), choice))
        else:
            shown.append(Row(Item("phrase", value, label, "", ""), choice))
    return shown
