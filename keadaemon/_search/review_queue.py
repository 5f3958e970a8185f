"""What a reviewer is shown: the queue, and each document's suggestions in their contexts."""

from collections.abc import Iterable
from typing import NamedTuple

from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._records import Document
from keadaemon._search.atoms import Atom
from keadaemon._search.locator import Locator
from keadaemon._store import decisions, queries, review_queue, texts
from keadaemon._store.connection import Connection

_TEXT_BYTES = 1_000_000
# Most phrases occur near the top, so the rest is searched only for those that do not.
_OPENING_CHARACTERS = 20_000
_EXCERPT_CHARACTERS = 1200
_AROUND = 75


class Context(NamedTuple):
    before: str
    match: str
    after: str


class Item(NamedTuple):
    """A phrase or a subject that can be decided on."""

    kind: decisions.Kind
    value: str  # a phrase, or a subject's URI
    label: str
    origin: str  # empty if a reviewer added it
    state: str  # "accept", "reject" or "block", or empty while it is undecided
    context: Context | None = None

    @property
    def is_suggestion(self) -> bool:
        return self.origin in ("extracted", "suggested")


class Sheet(NamedTuple):
    """All that is needed to review one document."""

    document: Document
    revision: int
    summary: str  # the abstract, or else how the text begins
    items: list[Item]


def waiting(db: Connection, limit: int, without: Iterable[int] = ()) -> list[Document]:
    return queries.documents(db, review_queue.waiting_ids(db, limit, without))


def lately_reviewed(db: Connection, limit: int) -> list[Document]:
    return queries.documents(db, review_queue.latest_ids(db, limit))


def sheet(db: Connection, document: Document) -> Sheet:
    text, terms = texts.opening(db, document.id, _TEXT_BYTES), normaliser(document.language)
    first, _, rest = text.partition("\n\n")
    body = rest if " ".join(first.split()).rstrip(".") == document.title else text
    places = (body[:_OPENING_CHARACTERS], body, document.title)
    items = [
        item._replace(context=_context(item.label, places, terms))
        for item in _items(db, document, terms)
    ]
    summary = document.abstract or _cut(body, 0, _EXCERPT_CHARACTERS).strip()
    return Sheet(document, decisions.revision(db, document.id), summary, items)


def _items(db: Connection, document: Document, terms: Normaliser) -> list[Item]:
    """The document's list, and then what is decided on, which may no longer be in that list."""
    listed = [Item("phrase", k.phrase, k.phrase, k.origin, "") for k in document.keyphrases]
    items = {decisions.identity(item.kind, item.value, terms.term): item for item in listed}
    blocked = {("phrase", terms.term(phrase)) for phrase in decisions.blocked(db)}
    for made in decisions.of_document(db, document.id):
        key = decisions.identity(made.kind, made.value, terms.term)
        state = "block" if made.action == "reject" and key in blocked else made.action
        items.pop(key, None)
        items[key] = Item(made.kind, made.value, made.value, made.origin, state)
    return list(items.values())


def _context(phrase: str, places: Iterable[str], terms: Normaliser) -> Context | None:
    if not (term := terms.term(phrase)):
        return None
    locator = Locator([Atom(term)], terms)
    for text in places:
        for (start, end), _ in locator.find(text):
            before, after = _cut(text, start - _AROUND, start, keep_end=True), text[end:]
            return Context(before, text[start:end], _cut(after, 0, _AROUND))
    return None


def _cut(text: str, start: int, end: int, *, keep_end: bool = False) -> str:
    """A stretch of the text without a broken word at its loose end, where the text has spaces."""
    part = text[max(start, 0) : end]
    if keep_end:
        return part if start <= 0 else "…" + (part.partition(" ")[2] or part)
    return part if end >= len(text) else (part.rpartition(" ")[0] or part) + "…"
