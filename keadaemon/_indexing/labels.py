"""Which labels a document has, and how they head its list of keyphrases."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from keadaemon._catalogues.record import Record, load_record
from keadaemon._language.terms import normaliser
from keadaemon._records import Keyphrase, Origin
from keadaemon._settings import Settings
from keadaemon._store import catalogues, decisions, documents, files, keyphrases, state
from keadaemon._store.connection import Connection
from keadaemon._store.decisions import Decision
from keadaemon._store.documents import DocumentRow, Labelling
from keadaemon._store.files import File

# Ranked beyond the limit, since two phrases can turn out to share a term.
SPARE_PHRASES = 3


class Given(NamedTuple):
    """What is said of a document outside its own file."""

    phrases: Sequence[str] = ()
    subjects: Sequence[str] = ()
    decisions: Sequence[Decision] = ()

    def with_record(self, record: Record) -> "Given":
        """A label file beats a catalogue's record."""
        phrases, subjects = self.phrases or record.keywords, self.subjects or record.subjects
        return self._replace(phrases=phrases, subjects=subjects)


def given_for(db: Connection, file: File | None) -> Given:
    if file is None:
        return Given()
    given = Given(*files.labels_for(db, file), decisions.history(db, file.document_id))
    dumped = catalogues.record_of(db, file.document_id)
    return given.with_record(load_record(dumped)) if dumped else given


def combine(given: Given, declared: Sequence[str], settings: Settings, language: str) -> Labelling:
    """A reviewer has the last word: a rejected phrase is no label, whoever gave it."""
    if not (declared or any(given)):
        return Labelling()
    term = normaliser(language).term
    decided: dict[tuple[str, str], tuple[str, ...]] = {}
    for decision in decisions.standing(given.decisions, language):
        key = decision.action, decision.kind
        decided[key] = (*decided.get(key, ()), decision.value)
    rejected = decided.get(("reject", "phrase"), ())
    rejected_subjects = decided.get(("reject", "subject"), ())
    declared = declared if settings.declared_keywords else ()
    sources: list[tuple[Origin, Sequence[str]]] = [
        ("label", given.phrases),
        ("label", decided.get(("accept", "phrase"), ())),
        ("declared", declared),
    ]
    barred = {"", *map(term, rejected)}
    by_term: dict[str, tuple[str, Origin]] = {}
    for origin, phrases in sources:
        for phrase in phrases:
            if (its_term := term(phrase)) not in barred:
                by_term.setdefault(its_term, (phrase, origin))
    is_complete = any(term(phrase) not in barred for phrase in (*given.phrases, *declared))
    return Labelling(
        tuple(by_term.values()),
        rejected,
        is_partial=bool(by_term or rejected) and not is_complete,
        subjects=tuple(
            uri for uri in dict.fromkeys(given.subjects) if uri not in rejected_subjects
        ),
        accepted_subjects=decided.get(("accept", "subject"), ()),
        rejected_subjects=rejected_subjects,
    )


@lru_cache(16)
def _terms(phrases: tuple[str, ...], language: str) -> frozenset[str]:
    return frozenset(map(normaliser(language).term, phrases))


def compose(
    labelling: Labelling,
    extracted: Iterable[tuple[str, float]],
    settings: Settings,
    language: str,
    blocked: tuple[str, ...] = (),
) -> dict[str, Keyphrase]:
    """By their terms: the labels, then extracted phrases that repeat neither them nor each other,
    and are neither rejected nor `blocked`."""
    term = normaliser(language).term
    by_term = {term(phrase): Keyphrase(phrase, 1.0, origin) for phrase, origin in labelling.labels}
    limit = len(by_term) + settings.keyphrases
    barred, never = {"", *map(term, labelling.rejected)}, _terms(blocked, language)
    for phrase, score in extracted:
        if len(by_term) >= limit:
            break
        if (its_term := term(phrase)) not in barred and its_term not in never:
            by_term.setdefault(its_term, Keyphrase(phrase, score, "extracted"))
    return by_term


def refresh(db: Connection, document_ids: Iterable[int | None], settings: Settings) -> None:
    """Brings these documents up to date with what is said of them."""
    changed = []
    for document_id in document_ids:
        if document_id is None or (row := documents.find(db, document_id)) is None:
            continue
        if (file := files.of_document(db, document_id)) is None:
            continue
        labelling = combine(given_for(db, file), row.declared, settings, row.language)
        if labelling != row.labelling:
            changed.append(row._replace(labelling=labelling))
    _list_again(db, changed, settings)
    if changed:
        state.increase(db, "label_revision")


def drop_blocked(db: Connection, document_ids: Iterable[int], settings: Settings) -> None:
    _list_again(db, [row for id_ in document_ids if (row := documents.find(db, id_))], settings)


def _list_again(db: Connection, rows: Sequence[DocumentRow], settings: Settings) -> None:
    """Mends their lists at once, and leaves them to be ranked again to fill any gap."""
    lists, blocked = {}, decisions.blocked(db) if rows else ()
    for row in rows:
        documents.set_labelling(db, row.id, row.labelling)
        if (extracted := keyphrases.extracted(db, row.id)) is not None:
            lists[row.id] = compose(row.labelling, extracted, settings, row.language, blocked)
    keyphrases.replace(db, lists)


def refresh_base_paths(db: Connection, base_paths: Iterable[bytes], settings: Settings) -> None:
    labelled = [file for base_path in base_paths for file in files.labelled_by(db, base_path)]
    refresh(db, [file.document_id for file in labelled], settings)
