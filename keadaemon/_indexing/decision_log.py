"""Keeps the index in step with the decisions file, and each review with its document.

Ids do not outlive an index, so the file names a document by its path and its bytes. A line is
added whenever either changes, which lets a new index find the document again.
"""

import json
import logging
from collections.abc import Callable, Collection, Sequence
from functools import partial

from keadaemon._store import decisions, decisions_file, files, folders, reviews, state
from keadaemon._store.connection import Connection, database_path
from keadaemon._store.decisions import WHOLE_COLLECTION, Decision
from keadaemon._store.reviews import Place, Review

log = logging.getLogger(__name__)


def load(db: Connection) -> tuple[set[int], bool]:
    """Gives the index and the file each the lines that only the other has.

    Returns the documents whose decisions changed, and whether the blocked phrases did.
    """
    database = database_path(db)
    if decisions_file.fingerprint(database) == _noted(db).get("fingerprint"):
        return set(), False
    written, faulty = decisions_file.read(database)
    stored = decisions.list_all(db)
    if faulty:
        log.warning(
            "%s: %s", decisions_file.path_for(database), decisions_file.describe_faults(faulty)
        )
    decisions_file.add_missing(database, stored, written)
    new = set(written).difference(stored)
    decisions.add(db, new)
    _note(db, faulty)
    names = {each.review for each in new}
    reviews.locate(db, names - {WHOLE_COLLECTION})
    found = reviews.named(db, names)
    changed = {each.document_id for each in found if each.document_id} | _pair(db, found)
    return changed, WHOLE_COLLECTION in names


def _noted(db: Connection) -> dict[str, list[int]]:
    return dict(json.loads(state.read(db).decisions_file))


def _note(db: Connection, faulty: list[int]) -> None:
    noted = {"fingerprint": decisions_file.fingerprint(database_path(db)), "faulty": faulty}
    state.write(db, decisions_file=json.dumps(noted))


def record(db: Connection, made: Sequence[Decision]) -> None:
    """Dates decisions, and writes them to the disk and then to the index."""
    from datetime import UTC, datetime, timedelta

    database, tick = database_path(db), timedelta(microseconds=1)
    # Decisions take effect in order of time, so theirs rises even if the clock is set back.
    start = datetime.now(UTC)
    if latest := decisions.latest_time(db):
        start = max(start, datetime.fromisoformat(latest) + tick)
    dated = [
        decision._replace(time=format(start + n * tick, decisions_file.TIME_FORMAT))
        for n, decision in enumerate(made)
    ]
    noted = _noted(db)
    was_loaded = decisions_file.fingerprint(database) == noted.get("fingerprint")
    decisions_file.append(database, dated)
    decisions.add(db, dated)
    reviews.locate(db, {each.review for each in dated} - {WHOLE_COLLECTION})
    if was_loaded:
        _note(db, noted.get("faulty", []))


def follow(db: Connection, document_ids: Collection[int]) -> set[int]:
    """For documents that came, went, moved or changed. Returns those whose decisions changed."""
    if not document_ids or not reviews.any_exist(db):
        return set()
    concerned = reviews.concerning(db, document_ids)
    names = [each.review for each in concerned]
    _record_moves(db, concerned, _has_changed)
    changed = _pair(db, reviews.named(db, names))
    # A copy that only stands in for a file that has gone is not among these.
    arrived = [
        each
        for each in reviews.named(db, names)
        if each.document_id in document_ids or files.at(db, each.path)
    ]
    _record_moves(db, arrived, partial(_has_changed_unseen, db))
    # A review that has moved on may have kept an earlier one from the file at its old path.
    waiting = reviews.at(db, {each.path for each in concerned})
    return changed | _pair(db, [each for each in waiting if each.document_id is None])


def _record_moves(
    db: Connection, paired: Sequence[Review], has_changed: Callable[[Review, Place], bool]
) -> None:
    moves = []
    for each in paired:
        now = reviews.place_of(db, each.document_id)
        if now and has_changed(each, now):
            content = (now.size, now.digest) if now.digest else (each.size, each.digest)
            moves.append(Decision(each.review, "", "move", "", "", now.path, *content))
    if moves:
        record(db, moves)


def _has_changed_unseen(db: Connection, review: Review, now: Place) -> bool:
    """Whether a new document is surely the reviewed one, renamed or edited while nothing looked."""
    if now.path == review.path:
        return now.digest not in (None, review.digest) and not files.any_queued(db, review.size)
    folder = folders.innermost(folders.list_all(db), review.path)
    there = files.at(db, review.path)
    is_vacated = there is None or there.digest not in (None, review.digest)
    return is_vacated and folder is not None and not folder.offline


def _has_changed(review: Review, now: Place) -> bool:
    is_edited = now.digest is not None and now.digest != review.document_digest
    return is_edited or now.path != review.document_path


def _distance(review: Review, place: Place) -> tuple[bool, bool, bytes]:
    return place.digest not in (review.digest, None), place.path != review.path, place.path


def _pair(db: Connection, unsettled: Sequence[Review]) -> set[int]:
    """A review belongs to the document that has its path and bytes, or else its bytes, or else
    its path. Returns the documents that gained or lost one."""
    changed: set[int | None] = set()
    for review in unsettled:
        place = min(reviews.places_like(db, review), key=partial(_distance, review), default=None)
        reviews.pair(db, review.review, place)
        if (document_id := place.document_id if place else None) != review.document_id:
            changed |= {document_id, review.document_id}
    return {each for each in changed if each is not None}
