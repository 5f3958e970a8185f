"""An index's documents as the works of a catalogue."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from keadaemon._catalogues.record import Record, load_record
from keadaemon._catalogues.work import Work, work_of
from keadaemon._language.terms import normaliser
from keadaemon._reading.labels.subject_headings import main_heading
from keadaemon._records import Document
from keadaemon._search.lookup import every_document
from keadaemon._store import catalogues, decisions
from keadaemon._store.connection import Connection
from keadaemon._store.reader import read_snapshot

_BATCH = 500


def works(database: str, format: str, reviewed: bool) -> list[Work]:
    """In order of id. The documents that one record describes are one work."""
    items = _items_by_handle(database) if format == "dspace-csv" else {}
    described: dict[Record | int, list[Document]] = {}
    rejected: dict[int, list[str]] = {}
    remaining = every_document(database)
    while batch := list(islice(remaining, _BATCH)):
        with read_snapshot(database) as db:
            for document in batch:
                record = _record_for(db, document.id, format, items)
                described.setdefault(record or document.id, []).append(document)
                made = decisions.of_document(db, document.id) if record else []
                rejected[document.id] = [each.value for each in made if each.action == "reject"]
    found = []
    for record_or_id, documents in described.items():
        # A paper's PDF is the better source of phrases than a snapshot of its web page.
        documents.sort(key=lambda document: document.path[-4:].lower() != ".pdf")
        record = record_or_id if isinstance(record_or_id, Record) else None
        work = work_of(documents, record, reviewed)
        # DSpace's batch editor would delete a subject that its file left out.
        if format != "dspace-csv":
            values = [value for each in documents for value in rejected[each.id]]
            work = _without(work, values, documents[0].language)
        # Dublin Core is for publishing, and a record in its own format has links of its own.
        if format != "dc" and not work.own_record(format):
            work = replace(work, files=tuple(document.path for document in documents))
        found.append(work)
    return found


def _without(work: Work, rejected: Sequence[str], language: str) -> Work:
    """Takes out those of the record's own keywords and subjects that a reviewer rejected."""
    if not rejected or not work.record:
        return work
    term = normaliser(language).term
    barred = set(map(term, rejected))
    keywords = tuple(k for k in work.details.keywords if term(main_heading(k)) not in barred)
    fields = tuple(
        (name, value)
        for name, value in work.record.fields
        if "subject" not in name or term(main_heading(value)) not in barred
    )
    return replace(
        work,
        details=replace(work.details, keywords=keywords),
        record=replace(work.record, fields=fields),
        subjects=tuple(each for each in work.subjects if each.uri not in rejected),
    )


def _items_by_handle(database: str) -> dict[str, Record]:
    """If two exports of DSpace have an item, it has the values of both, so that none is dropped."""
    items: dict[str, Record] = {}
    with read_snapshot(database) as db:
        for record in map(load_record, catalogues.of_format(db, "dspace-csv")):
            if record.handle and record.key:
                fields = items[record.handle].fields if record.handle in items else ()
                merged = tuple(dict.fromkeys(fields + record.fields))
                items[record.handle] = replace(record, fields=merged)
    return items


def _record_for(db: Connection, id_: int, format: str, items: dict[str, Record]) -> Record | None:
    """A record in the export's own format has more to keep than the one that was chosen."""
    dumped = catalogues.record_of(db, id_)
    if dumped is None:
        return None
    record = load_record(dumped)
    if record.format != format and record.handle not in items:
        fitting = {load_record(stored.data) for _, stored in catalogues.matches_of(db, id_)}
        own = [each for each in fitting if each.format == format]
        record = own[0] if len(own) == 1 else record
    return items.get(record.handle, record)


def citation(db: Connection, document: Document) -> Work:
    """What anyone may see: not a record's private notes, nor where its files are kept."""
    dumped = catalogues.record_of(db, document.id)
    record: Record | None = load_record(dumped) if dumped else None
    work = work_of([document], record, reviewed=True)
    labels = tuple(k.phrase for k in document.keyphrases if k.origin != "extracted")
    is_citation_key = (
        record and record.format in ("bibtex", "ris", "csl-json") and "/" not in record.key
    )
    return Work(
        work.key if is_citation_key else "", document, replace(work.details, keywords=labels)
    )
