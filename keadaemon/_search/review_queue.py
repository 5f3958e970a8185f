"""What a reviewer is shown: the queue, and each document's suggestions in their contexts."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._records import Document
from keadaemon._search.atoms import Atom
from keadaemon._search.locator import Locator
from keadaemon._store import decisions, queries, review_queue, texts
from keadaemon._store.compiled_vocabulary import vocabulary_of
from keadaemon._store.connection import Connection

if TYPE_CHECKING:
    from keadaemon._subjects import Vocabulary

_TEXT_BYTES = 1_000_000
# Most phrases occur near the top, so the rest is searched only for those that do not.
_OPENING_CHARACTERS = 20_000
_EXCERPT_CHARACTERS = 1200
_AROUND = 75
_COMPLETIONS = 8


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
    broader: tuple[str, ...] = ()  # these labels tell apart subjects that have one name

    @property
    def is_suggestion(self) -> bool:
        return self.origin in ("extracted", "suggested")


class Sheet(NamedTuple):
    """All that is needed to review one document."""

    document: Document
    revision: int
    summary: str  # the abstract, or else how the text begins
    items: list[Item]
    has_vocabulary: bool


def waiting(db: Connection, limit: int, without: Iterable[int] = ()) -> list[Document]:
    return queries.documents(db, review_queue.waiting_ids(db, limit, without))


def lately_reviewed(db: Connection, limit: int) -> list[Document]:
    return queries.documents(db, review_queue.latest_ids(db, limit))


def subjects_named(db: Connection, text: str, language: str) -> tuple[str | None, list[str]]:
    """The URI that a label or a URI means, or else those that it might mean."""
    if (vocabulary := vocabulary_of(db)) is None:
        return None, []
    meanings = vocabulary.meanings(text, language)
    if len(meanings) == 1:
        return vocabulary.uri(meanings[0]), []
    concepts = meanings or vocabulary.complete(text, _COMPLETIONS, language)
    return None, [vocabulary.uri(concept) for concept in concepts]


def subject_completions(db: Connection, text: str, language: str) -> list[str]:
    """A label for each subject: one that holds `text`, since a browser would hide any other."""
    if (vocabulary := vocabulary_of(db)) is None:
        return []
    found = []
    for concept in vocabulary.complete(text, _COMPLETIONS, language):
        names = _labels_of(vocabulary, concept, language)
        found.append(next((n for n in names if text.casefold() in n.casefold()), names[0]))
    return list(dict.fromkeys(found))


def _labels_of(vocabulary: "Vocabulary", concept: int, language: str) -> list[str]:
    return [vocabulary.label(concept, language), *vocabulary.alternative_labels(concept, language)]


def sheet(db: Connection, document: Document, offered: Sequence[str] = ()) -> Sheet:
    """`offered` are the URIs of further subjects to choose from."""
    text, terms = texts.opening(db, document.id, _TEXT_BYTES), normaliser(document.language)
    first, _, rest = text.partition("\n\n")
    body = rest if " ".join(first.split()).rstrip(".") == document.title else text
    places = (body[:_OPENING_CHARACTERS], body, document.title)
    vocabulary, items = vocabulary_of(db), []
    for item in _items(db, document, offered, terms):
        names = [item.label]
        concept = vocabulary.find(item.value) if vocabulary and item.kind == "subject" else None
        if vocabulary and concept is not None:
            from keadaemon._subjects.vocabulary import label_forms

            names = _labels_of(vocabulary, concept, document.language)
            broader = (vocabulary.label(n, document.language) for n in vocabulary.broader(concept))
            item = item._replace(label=names[0], broader=tuple(broader))
            names = [form for name in names for form in label_forms(name)]
        items.append(item._replace(context=_context(names, places, terms)))
    summary = document.abstract or _cut(body, 0, _EXCERPT_CHARACTERS).strip()
    return Sheet(document, decisions.revision(db, document.id), summary, items, bool(vocabulary))


def _items(
    db: Connection, document: Document, offered: Sequence[str], terms: Normaliser
) -> list[Item]:
    """The document's lists, and then what is decided on, which may no longer be in them."""
    listed = [Item("phrase", k.phrase, k.phrase, k.origin, "") for k in document.keyphrases]
    listed += [Item("subject", s.uri, s.label, s.origin, "") for s in document.subjects]
    items = {decisions.identity(item.kind, item.value, terms.term): item for item in listed}
    blocked = {("phrase", terms.term(phrase)) for phrase in decisions.blocked(db)}
    for made in decisions.of_document(db, document.id):
        key = decisions.identity(made.kind, made.value, terms.term)
        state = "block" if made.action == "reject" and key in blocked else made.action
        items.pop(key, None)
        items[key] = Item(made.kind, made.value, made.value, made.origin, state)
    for uri in offered:
        items.setdefault(("subject", uri), Item("subject", uri, uri, "", ""))
    return list(items.values())


def _context(names: Iterable[str], places: Iterable[str], terms: Normaliser) -> Context | None:
    locator = Locator({Atom(term) for term in map(terms.term, names) if term}, terms)
    for text in places:
        for (start, end), _ in locator.find(text):
            before = _cut(text, start - _AROUND, start, keep_end=True)
            return Context(before, text[start:end], _cut(text, end, end + _AROUND))
    return None


def _cut(text: str, start: int, end: int, *, keep_end: bool = False) -> str:
    """A stretch of the text without a broken word at its loose end, where the text has spaces."""
    part = text[max(start, 0) : end]
    if keep_end:
        return part if start <= 0 else "…" + re.sub(r"\A\S{0,25}\s+", "", part)
    return part if end >= len(text) else re.sub(r"\s+\S{0,25}\Z", "", part) + "…"
