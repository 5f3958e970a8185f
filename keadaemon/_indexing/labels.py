"""Which labels a document has, and how they head its list of keyphrases."""

from collections.abc import Iterable, Sequence

from keadaemon._language.terms import normaliser
from keadaemon._records import Keyphrase, Origin
from keadaemon._settings import Settings
from keadaemon._store import documents, files, keyphrases, state
from keadaemon._store.connection import Connection
from keadaemon._store.documents import Labels
from keadaemon._store.files import File


def combine(
    sidecar: Sequence[str], declared: Sequence[str], settings: Settings, language: str
) -> Labels:
    sources: list[tuple[Origin, Sequence[str]]] = [("label", sidecar)]
    if settings.declared_keywords:
        sources.append(("declared", declared))
    by_term: dict[str, tuple[str, Origin]] = {}
    for origin, phrases in sources:
        for phrase in phrases:
            if term := normaliser(language).term(phrase):
                by_term.setdefault(term, (phrase, origin))
    return tuple(by_term.values())


def compose(
    labels: Labels, extracted: Iterable[tuple[str, float]], settings: Settings, language: str
) -> list[Keyphrase]:
    """The labels, then extracted phrases that repeat neither them nor each other."""
    term = normaliser(language).term
    by_term = {term(phrase): Keyphrase(phrase, 1.0, origin) for phrase, origin in labels}
    limit = len(by_term) + settings.keyphrases
    for phrase, score in extracted:
        if term(phrase):
            by_term.setdefault(term(phrase), Keyphrase(phrase, score, "extracted"))
    return list(by_term.values())[:limit]


def refresh(db: Connection, documents_of: Iterable[File], settings: Settings) -> None:
    """Brings these files' documents up to date with their label files."""
    lists = {}
    changed = False
    for file in documents_of:
        row = documents.find(db, file.document_id)
        if row is None:
            continue
        labels = combine(files.labels_for(db, file), row.declared, settings, row.language)
        if labels != row.labels:
            changed = True
            documents.set_labels(db, row.id, labels)
            if (extracted := keyphrases.extracted(db, row.id)) is not None:
                lists[row.id] = compose(labels, extracted, settings, row.language)
    keyphrases.replace(db, lists)
    if changed:
        state.increase(db, "label_revision")


def refresh_base_paths(db: Connection, base_paths: Iterable[bytes], settings: Settings) -> None:
    refresh(
        db,
        [file for base_path in base_paths for file in files.labelled_by(db, base_path)],
        settings,
    )
