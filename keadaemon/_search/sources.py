"""Where each of a document's values came from."""

import os
from collections.abc import Sequence
from typing import Literal

from keadaemon._catalogues.record import load_record
from keadaemon._language.terms import normaliser
from keadaemon._records import Document
from keadaemon._store import catalogues, decisions, files, metadata
from keadaemon._store.catalogues import StoredRecord
from keadaemon._store.compiled_vocabulary import require_vocabulary
from keadaemon._store.connection import Connection


def _named(evidence: int, record: StoredRecord) -> str:
    found_by = catalogues.Evidence(evidence).wording
    return f"{os.fsdecode(record.catalogue)}, line {record.line}, matched by its {found_by}"


def of_metadata(db: Connection, document: Document) -> dict[str, str]:
    """For each field that has a value."""
    chosen = catalogues.chosen_for(db, document.id)
    record = load_record(chosen[1].data) if chosen else None
    return {
        name: _named(*chosen) if chosen and getattr(record, name) else "the document's own file"
        for name in metadata.COLUMNS
        if getattr(document, name)
    }


def _given(
    db: Connection, document: Document, field: Literal["keywords", "subjects"]
) -> tuple[Sequence[str], str]:
    """What its label files give, or else its record, and a name for that source."""
    if file := files.of_document(db, document.id):
        phrases, uris = files.labels_for(db, file)
        if given := phrases if field == "keywords" else uris:
            paths = " and ".join(map(os.fsdecode, files.label_paths(db, file)))
            return given, f"a label file, {paths}"
    if chosen := catalogues.chosen_for(db, document.id):
        return getattr(load_record(chosen[1].data), field), _named(*chosen)
    return (), "a label file"


def of_labels(db: Connection, document: Document) -> dict[str, str]:
    """For each keyphrase whose origin is `label`."""
    term = normaliser(document.language).term
    given, source = _given(db, document, "keywords")
    by_term = {
        term(each.value): f"a reviewer, on {each.time[:10]}"
        for each in decisions.of_document(db, document.id)
    } | dict.fromkeys(map(term, given), source)
    labels = [k.phrase for k in document.keyphrases if k.origin == "label"]
    return {phrase: by_term.get(term(phrase), source) for phrase in labels}


def of_subjects(db: Connection, document: Document) -> dict[str, str]:
    """For each subject whose origin is `label`, by URI."""
    vocabulary = require_vocabulary(db)
    uris, source = _given(db, document, "subjects")
    phrases = {
        k.phrase: "the document's own keywords"
        for k in document.keyphrases
        if k.origin == "declared"
    } | of_labels(db, document)
    # Later ones win, so the most direct source is named.
    by_concept = {
        vocabulary.resolve(phrase, document.language): f'the label "{phrase}", given by {giver}'
        for phrase, giver in phrases.items()
    }
    for each in decisions.of_document(db, document.id):
        if (each.action, each.kind) == ("accept", "subject"):
            by_concept[vocabulary.current(each.value)] = f"a reviewer, on {each.time[:10]}"
    by_concept |= dict.fromkeys(map(vocabulary.current, uris), source)
    return {vocabulary.uri(n): giver for n, giver in by_concept.items() if n is not None}
