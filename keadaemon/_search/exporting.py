"""An index's documents as the works of a catalogue."""

from dataclasses import replace
from itertools import islice

from keadaemon._catalogues.record import Record, load_record
from keadaemon._catalogues.work import Work, work_of
from keadaemon._records import Document
from keadaemon._search.lookup import every_document
from keadaemon._store import catalogues
from keadaemon._store.connection import Connection
from keadaemon._store.reader import read_snapshot

_BATCH = 500


def works(database: str, format: str, reviewed: bool) -> list[Work]:
    """In order of id. The documents that one record describes are one work."""
    described: dict[str | int, list[Document]] = {}
    remaining = every_document(database)
    while batch := list(islice(remaining, _BATCH)):
        with read_snapshot(database) as db:
            for document in batch:
                record_or_id = catalogues.record_of(db, document.id) or document.id
                described.setdefault(record_or_id, []).append(document)
    found = []
    for dumped in list(described):
        # A paper's PDF is the better source of phrases than a snapshot of its web page.
        documents = sorted(described.pop(dumped), key=lambda d: d.path[-4:].lower() != ".pdf")
        record = load_record(dumped) if isinstance(dumped, str) else None
        work = work_of(documents, record, reviewed)
        # Dublin Core is for publishing, and a record in its own format has links of its own.
        if format != "dc" and not work.own_record(format):
            work = replace(work, files=tuple(document.path for document in documents))
        found.append(work)
    return found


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
