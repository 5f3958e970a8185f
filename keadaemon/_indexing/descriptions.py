"""Keeps records and reviews with their documents, as any of them come, go, move and change."""

from collections.abc import Collection, Sequence

from keadaemon._catalogues.record import load_record
from keadaemon._indexing import decision_log, labels
from keadaemon._settings import Settings
from keadaemon._store import catalogues, documents, metadata, metadata_index, state
from keadaemon._store.catalogues import StoredRecord
from keadaemon._store.connection import Connection

# These keep a transaction short, however large the catalogue or the collection.
_RECORDS_A_STEP = 500
_DOCUMENTS_A_STEP = 5000
_EVERY_DOCUMENT = 2**62


def follow(db: Connection, document_ids: Collection[int], settings: Settings) -> None:
    """For documents that came, went, moved or changed."""
    labels.refresh(db, decision_log.follow(db, document_ids), settings)
    through = state.read(db).keyed_through
    if keyed := [id_ for id_ in document_ids if id_ <= through]:
        concerned, fitted = _make_keys(db, keyed), set[int]()
        # Until every document has its keys, a record could miss the one that it describes.
        if through == _EVERY_DOCUMENT:
            fitted = _match(db, catalogues.pending(db, _RECORDS_A_STEP, concerned))
        _describe(db, fitted.union(keyed), settings)


def step(db: Connection, settings: Settings) -> None:
    """Does some of the work that `catalogues.outstanding` counts."""
    if (through := state.read(db).keyed_through) < _EVERY_DOCUMENT:
        ids = documents.ids_after(db, through, _DOCUMENTS_A_STEP)
        _make_keys(db, ids)
        state.write(db, keyed_through=ids[-1] if len(ids) == _DOCUMENTS_A_STEP else _EVERY_DOCUMENT)
    # An edited record's new form goes first, so that its document is never without one.
    elif records := catalogues.pending(db, _RECORDS_A_STEP):
        _describe(db, _match(db, records), settings)
    else:
        _describe(db, catalogues.remove_dropped(db, _RECORDS_A_STEP), settings)


def _make_keys(db: Connection, document_ids: Sequence[int]) -> list[int]:
    from keadaemon._indexing.record_matching import document_keys

    keys = {id_: metadata.own(db, id_) for id_ in document_ids}
    return catalogues.replace_document_keys(
        db, {id_: document_keys(*own) if own else () for id_, own in keys.items()}
    )


def _match(db: Connection, records: Sequence[StoredRecord]) -> set[int]:
    from keadaemon._indexing.record_matching import MOST_CANDIDATES, Candidate, Match

    def lookup(key: int, top: bytes) -> list[Candidate]:
        found = catalogues.documents_with_key(db, key, top, MOST_CANDIDATES + 1)
        return [Candidate(*row) for row in found]

    concerned: set[int] = set()
    for stored in records:
        match = Match(load_record(stored.data), stored.catalogue, lookup)
        concerned |= catalogues.set_matches(
            db, stored.id, match.evidence, match.keys, match.ambiguity
        )
    return concerned


def _describe(db: Connection, document_ids: Collection[int], settings: Settings) -> None:
    from keadaemon._indexing.record_matching import best, overlay

    changed = []
    for document_id in document_ids:
        if (own := metadata.own(db, document_id)) is None:
            continue
        fitting = []
        for evidence, stored in sorted(
            catalogues.matches_of(db, document_id), key=lambda m: m[1].digest
        ):
            record = load_record(stored.data)
            fitting.append((evidence, stored.catalogue, record, (stored.id, record)))
        chosen = best(fitting)
        catalogues.choose(db, document_id, chosen[0] if chosen else None)
        if metadata.replace(
            db, document_id, overlay(own[1], chosen[1]) if chosen else own[1], own[1]
        ):
            changed.append(document_id)
    metadata_index.refresh(db, changed)
    labels.refresh(db, document_ids, settings)
