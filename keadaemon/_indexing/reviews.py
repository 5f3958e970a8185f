"""A reviewer's decisions, from the request to their effect on the document."""

import os
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence

from keadaemon._config import Config
from keadaemon._errors import (
    ConflictError,
    InvalidDecisionError,
    KeadaemonError,
    NotFoundError,
    VocabularyError,
)
from keadaemon._indexing import decision_log, labels
from keadaemon._indexing.request import Request
from keadaemon._language.terms import normaliser
from keadaemon._reading.labels.subject_headings import is_uri
from keadaemon._settings import Settings
from keadaemon._store import decisions, documents, keyphrases, reviews, subjects
from keadaemon._store.compiled_vocabulary import require_vocabulary, vocabulary_of
from keadaemon._store.connection import Connection
from keadaemon._store.decisions import WHOLE_COLLECTION, Action, Decision, Kind

MAX_DECISIONS = 200
MAX_CHARACTERS = 300


def submit(
    config: Config,
    document_id: int | None,
    *,
    accept: Sequence[str] = (),
    reject: Sequence[str] = (),
    undo: Sequence[str] = (),
    block: Sequence[str] = (),
    unblock: Sequence[str] = (),
    expected: int | None = None,
) -> None:
    """Hands decisions to the daemon, and returns once they are on the disk and show in search.

    With `expected`, nothing is decided unless that is still the document's revision.
    """
    from keadaemon._indexing.ipc import send_to_daemon

    asked = {"accept": accept, "reject": reject, "undo": undo, "block": block, "unblock": unblock}
    if not send_to_daemon(config.database, request_for(document_id, asked, expected), lambda: None):
        raise KeadaemonError("the daemon did not answer, so the decisions may not be saved")


def request_for(
    document_id: int | None, asked: Mapping[str, Sequence[str]], expected: int | None = None
) -> Request:
    """`asked` has the phrases and URIs for each action."""
    pairs = tuple((action, value) for action, values in asked.items() for value in values)
    if len(pairs) > MAX_DECISIONS:
        raise InvalidDecisionError(f"at most {MAX_DECISIONS} decisions can be made at once")
    if too_long := [value for _, value in pairs if len(value) > MAX_CHARACTERS]:
        raise InvalidDecisionError(
            f"{too_long[0][:40]!r}… is longer than {MAX_CHARACTERS} characters"
        )
    return Request("review", document_id=document_id, decisions=pairs, expected=expected)


def load(db: Connection, settings: Settings) -> None:
    """Puts in force whatever the decisions file holds and the index does not."""
    changed, blocked_changed = decision_log.load(db)
    labels.refresh(db, changed, settings)
    if blocked_changed:
        documents.mark_all_stale(db)


def decide(db: Connection, request: Request, settings: Settings) -> None:
    """Records all of the request's decisions, or none. One that changes nothing is left out."""
    own = [pair for pair in request.decisions if pair[0] not in ("block", "unblock")]
    general = [pair for pair in request.decisions if pair not in own]
    made = _on_document(db, request, own) if request.document_id is not None or own else []
    before = [Decision(WHOLE_COLLECTION, "", "block", "phrase", p) for p in decisions.blocked(db)]
    blocks = list(
        _changes(
            Decision(WHOLE_COLLECTION, "", "block", "", ""), general, before, settings.language
        )
    )
    if not made and not blocks:
        return
    decision_log.record(db, made + blocks)
    changed = set()
    if made and request.document_id:
        changed = {request.document_id} | decision_log.follow(db, [request.document_id])
    labels.refresh(db, changed, settings)
    if any(each.action == "unblock" for each in blocks):
        documents.mark_all_stale(db)
    blocked = [each.value for each in blocks if each.action == "block"]
    labels.drop_blocked(db, keyphrases.extracted_for(db, blocked), settings)


def _on_document(
    db: Connection, request: Request, asked: Sequence[tuple[str, str]]
) -> list[Decision]:
    row, place = documents.find(db, request.document_id), reviews.place_of(db, request.document_id)
    if row is None or place is None:
        raise NotFoundError(f"{request.document_id} is not a document in the index")
    if request.expected not in (None, decisions.revision(db, row.id)):
        raise ConflictError("someone else has reviewed this document meanwhile")
    earlier = reviews.of_document(db, row.id)
    blank = Decision(
        earlier[0].review if earlier else os.urandom(8).hex(),
        *("", "accept", "", ""),
        place.path,
        place.size,
        place.digest or b"",
    )
    before, term = decisions.of_document(db, row.id), normaliser(row.language).term
    asked = [(action, _in_vocabulary(db, action, text)) for action, text in asked]
    origins = {("phrase", each): origin for each, origin in keyphrases.origins(db, row.id).items()}
    origins |= {
        ("subject", s.uri): s.origin for s in subjects.of_documents(db, [row.id]).get(row.id, ())
    }
    origins |= {decisions.identity(d.kind, d.value, term): d.origin for d in before}
    return [
        d._replace(origin=origins.get(decisions.identity(d.kind, d.value, term), ""))
        for d in _changes(blank, asked, before, row.language)
    ]


def _in_vocabulary(db: Connection, action: str, text: str) -> str:
    """A subject as its current URI in angle brackets. A phrase is left as it is."""
    uri = is_uri(text.strip())
    if not uri and ":" not in text:
        return text
    try:
        vocabulary = require_vocabulary(db) if uri and action != "undo" else vocabulary_of(db)
    except VocabularyError as error:
        raise InvalidDecisionError(f"{text} would be a subject, but {error}") from error
    concept = vocabulary.current(text.strip().strip("<>")) if vocabulary else None
    if vocabulary and concept is not None and not (uri and action == "undo"):
        return f"<{vocabulary.uri(concept)}>"
    if uri and action != "undo":
        raise InvalidDecisionError(f"{text} is not a concept of the vocabulary")
    return text


def _changes(
    blank: Decision, asked: Sequence[tuple[str, str]], before: Sequence[Decision], language: str
) -> Iterator[Decision]:
    term = normaliser(language).term
    standing = {decisions.identity(each.kind, each.value, term): each for each in before}
    seen: dict[tuple[Kind, str], Action] = {}
    for word, text in asked:
        action, (kind, value) = _action(word), _phrase_or_subject(text, term)
        if kind == "subject" and blank.review == WHOLE_COLLECTION:
            raise InvalidDecisionError(f"{value} is a subject, and only a phrase can be blocked")
        key = decisions.identity(kind, value, term)
        if key in seen:
            if seen[key] != action:
                raise InvalidDecisionError(f"cannot both {seen[key]} and {action} {value!r}")
            continue
        seen[key] = action
        old = standing.get(key)
        if action in ("undo", "unblock"):
            is_change = old is not None
        else:
            is_change = old is None or (old.action, old.value) != (action, value)
        if is_change:
            yield blank._replace(action=action, kind=kind, value=value)


def _action(word: str) -> Action:
    actions: tuple[Action, ...] = ("accept", "reject", "undo", "block", "unblock")
    return actions[actions.index(word)]


def _phrase_or_subject(text: str, term: Callable[[str], str]) -> tuple[Kind, str]:
    value = " ".join(unicodedata.normalize("NFC", text).split())
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in value):
        raise InvalidDecisionError(f"{value!r} holds a character that is not text")
    if is_uri(value):
        return "subject", value.strip("<>")
    if not term(value):
        raise InvalidDecisionError(f"the phrase {value!r} has no words")
    return "phrase", value
