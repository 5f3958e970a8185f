"""Documents: one by id or path, those like it, and all of them."""

import heapq
import math
import os
from collections import defaultdict
from collections.abc import Iterator

from keadaemon._errors import NotFoundError
from keadaemon._records import Document, Page, SimilarDocument
from keadaemon._search.languages import Languages
from keadaemon._store import copies, files, included_files, queries
from keadaemon._store.connection import Connection
from keadaemon._store.reader import read_snapshot

_EXPORT_BATCH = 500


def document(db: Connection, reference: int | str) -> Document:
    """The document with this id or path. Digits are an id unless an indexed file has that name."""
    file = None if isinstance(reference, int) else _file_at(db, reference)
    if file:
        document_id = file.document_id
    elif isinstance(reference, int) or (reference.isascii() and reference.isdigit()):
        document_id = int(reference) if len(str(reference)) < 19 else None
    else:
        document_id = None
    if document_id is not None and (found := queries.documents(db, [document_id])):
        return found[0]
    raise NotFoundError(f"{reference} is not a document in the index{_because(db, file)}")


def _file_at(db: Connection, path: str) -> files.File | None:
    if "\0" in path:
        return None
    folder, name = os.path.split(os.path.abspath(path))
    names = (os.path.join(os.path.realpath(folder), name), os.path.join(folder, name))
    found = (files.at(db, os.fsencode(each)) for each in (*names, os.path.realpath(path)))
    return next(filter(None, found), None)


def _because(db: Connection, file: files.File | None) -> str:
    if file is None:
        return "; `keadaemon query` finds documents, and `keadaemon index` adds them"
    if file.error:
        return f": {file.error}"
    if main := included_files.main_file(db, file):
        return f": it is a part of {os.fsdecode(main)}"
    if file.format is None:
        return ": its type is not supported"
    if file.format == files.CATALOGUE:
        return ": it is a catalogue"
    return ": it is a label file" if file.format == files.LABELS else " yet: it awaits its turn"


def similar(
    db: Connection, document_id: int, limit: int, offset: int = 0, *, distinct: bool = False
) -> Page[SimilarDocument]:
    """Documents that share keyphrases with this one. The score is the share of its phrases that
    another has, each weighted by its rarity. Its own copies are never among them."""
    own = queries.terms_of(db, document_id)
    size = queries.document_count(db)
    languages = Languages(db)
    ids_by_term = {
        term: languages.ids(phrase) if languages.are_several else queries.ids_with_term(db, term)
        for term, phrase in own.items()
    }
    same = copies.with_copies(db, document_id)
    for ids in ids_by_term.values():
        ids -= same
    weights = {term: math.log(1 + size / (len(ids) + 1)) for term, ids in ids_by_term.items()}
    whole = sum(weights.values())
    scores: dict[int, float] = defaultdict(float)
    for term, ids in ids_by_term.items():
        for id_ in ids:
            scores[id_] += weights[term]
    if distinct:
        scores = {id_: scores[id_] for id_ in copies.one_of_each(db, set(scores))}
    best = heapq.nsmallest(offset + limit, scores, key=lambda id_: (-scores[id_], id_))
    results = tuple(
        SimilarDocument(
            **vars(other),
            score=scores[other.id] / whole,
            shared=tuple(phrase for term, phrase in own.items() if other.id in ids_by_term[term]),
        )
        for other in queries.documents(db, best[offset:])
    )
    return Page(results, len(scores))


def latest(db: Connection, limit: int, offset: int = 0) -> Page[Document]:
    """A set of copies counts once."""
    spare = [id_ for ids in copies.groups(db) for id_ in ids[1:]]
    found = queries.documents(db, queries.latest_ids(db, limit, offset, spare))
    return Page(tuple(found), queries.document_count(db) - len(spare))


def every_document(database: str) -> Iterator[Document]:
    """In order of id. A slow consumer holds no transaction open, so the WAL can still shrink."""
    last_id = 0
    while True:
        with read_snapshot(database) as db:
            batch = queries.documents(db, queries.ids_after(db, last_id, _EXPORT_BATCH))
        if not batch:
            return
        yield from batch
        last_id = batch[-1].id
