"""Reviewers' decisions: every one that was made, and those that stand."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from keadaemon._language.terms import normaliser
from keadaemon._store import queries, state
from keadaemon._store.connection import Connection

Action = Literal["accept", "reject", "undo", "block", "unblock", "move"]
Kind = Literal["phrase", "subject", ""]

WHOLE_COLLECTION = ""


class Decision(NamedTuple):
    """A line of the decisions file. `value` is a phrase, or a subject's URI."""

    review: str
    time: str
    action: Action
    kind: Kind
    value: str
    path: bytes | None = None
    size: int | None = None
    digest: bytes | None = None
    # The origin that the value had in the document's list. It is empty if a reviewer added it.
    origin: str = ""


class Progress(NamedTuple):
    """Of the decisions that stand, `accepted` and `rejected` count those on suggestions, and
    `added` the phrases and subjects that were in no list."""

    documents: int
    reviewed: int
    accepted: int
    rejected: int
    added: int


_COLUMNS = ", ".join(f"decisions.{name}" for name in Decision._fields)
_OF_DOCUMENTS = "reviews CROSS JOIN decisions USING (review) WHERE action != 'move'"


def add(db: Connection, decisions: Iterable[Decision]) -> None:
    db.executemany("INSERT OR IGNORE INTO decisions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", decisions)


def list_all(db: Connection) -> list[Decision]:
    return [Decision(*row) for row in db.execute(f"SELECT {_COLUMNS} FROM decisions ORDER BY time")]


def latest_time(db: Connection) -> str:
    return str(db.execute("SELECT coalesce(max(time), '') FROM decisions").fetchone()[0])


def history(db: Connection, document_id: int | None) -> list[Decision]:
    """All the decisions on a document, the earliest first."""
    sql = f"SELECT {_COLUMNS} FROM {_OF_DOCUMENTS} AND document_id = ? ORDER BY time"
    return [Decision(*row) for row in db.execute(sql, (document_id,))]


def revision(db: Connection, document_id: int) -> int:
    """A number that rises with every decision on the document."""
    return len(history(db, document_id))


def identity(kind: Kind, value: str, term: Callable[[str], str]) -> tuple[Kind, str]:
    """What a decision is about. A phrase's inflections are one phrase."""
    return kind, term(value) if kind == "phrase" else value


def standing(decisions: Iterable[Decision], language: str) -> list[Decision]:
    """The last decision on each phrase or subject, unless that withdrew the one before."""
    last: dict[tuple[Kind, str], Decision] = {}
    for decision in decisions:
        key = identity(decision.kind, decision.value, normaliser(language).term)
        last.pop(key, None)
        if decision.action not in ("undo", "unblock"):
            last[key] = decision
    return list(last.values())


def of_document(db: Connection, document_id: int) -> list[Decision]:
    """The acceptances and rejections that stand, the earliest first."""
    row = db.execute("SELECT language FROM documents WHERE id = ?", (document_id,)).fetchone()
    return standing(history(db, document_id), row[0]) if row else []


def blocked(db: Connection) -> tuple[str, ...]:
    """The phrases that reviewers have blocked for the whole collection."""
    sql = f"SELECT {_COLUMNS} FROM decisions WHERE review = ? ORDER BY time"
    made = [Decision(*row) for row in db.execute(sql, (WHOLE_COLLECTION,))]
    if not made:
        return ()
    return tuple(each.value for each in standing(made, state.read_settings(db).language))


def progress(db: Connection) -> Progress:
    sql = f"""SELECT document_id, language, {_COLUMNS}
              FROM reviews CROSS JOIN documents ON id = document_id
              CROSS JOIN decisions USING (review)
              WHERE action != 'move' AND model_id IS NOT NULL ORDER BY time"""
    histories: dict[tuple[int, str], list[Decision]] = {}
    for row in db.execute(sql):
        histories.setdefault(row[:2], []).append(Decision(*row[2:]))
    kept = [standing(made, language) for (_, language), made in histories.items()]
    made = [decision for each in kept for decision in each]
    actions = [each.action for each in made if each.origin in ("extracted", "suggested")]
    return Progress(
        queries.document_count(db),
        sum(map(bool, kept)),
        actions.count("accept"),
        actions.count("reject"),
        sum(each.action == "accept" and not each.origin for each in made),
    )
