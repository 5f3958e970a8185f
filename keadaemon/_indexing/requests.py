"""The commands that change an index. They mean the same whoever holds the writer's lock."""

import math
import os
import time

from keadaemon._errors import KeadaemonError, ModelError, VocabularyError
from keadaemon._frozen import frozen, replace
from keadaemon._indexing import active_model, rebuild, reviews, vocabulary_file
from keadaemon._indexing.request import SCAN, Request
from keadaemon._indexing.scan import roots
from keadaemon._indexing.scan.sync import sync
from keadaemon._indexing.scan.walk import is_under
from keadaemon._indexing.session import IndexSession
from keadaemon._store import documents, files, folders, models, state, stats

_REVIEW_SECONDS = 5


@frozen
class Receipt:
    """Marks a request's place among the index's other work."""

    request: Request
    queue_position: int
    accepted_at: float


def accept(session: IndexSession, request: Request) -> Receipt:
    """Puts the work that `request` asks for on record."""
    started = time.time()
    paths = [os.fsencode(path) for path in request.paths]
    match request.kind:
        case "index":
            _index(session, paths)
        case kind if kind == SCAN:
            sync(session, paths)
        case "forget":
            roots.forget(session, paths[0])
        case "forget-missing":
            _forget_missing(session, paths[0])
        case "train":
            _train(session, request)
        case "use":
            _use(session, request.model_id)
        case "reextract" | "rebuild":
            _reextract(session, recount=request.kind == "rebuild")
        case "review":
            _review(session, request)
    if request.kind in ("use", "reextract"):
        session.ranking_version += 1
    return Receipt(request, state.read(session.db).last_ticket, started)


def _index(session: IndexSession, paths: list[bytes]) -> None:
    if vocabulary_file.is_behind(session.db, session.settings):
        with session.writer.transaction() as db:
            vocabulary_file.check(db, session.settings)
    roots.add_roots(session, paths)
    # Before the scan too, since the files of a folder that has gone may turn up in these.
    roots.check_folders(session, paths)
    sync(session, paths)
    roots.check_folders(session, paths)
    if files.next_retry(session.db) is not None:
        with session.writer.transaction() as db:
            files.enqueue_retries(db, math.inf)
        roots.park_offline_files(session)


def _forget_missing(session: IndexSession, top: bytes) -> None:
    known = folders.list_all(session.db)
    inside = [folder for folder in known if is_under(folder.path, top)]
    if not inside and (around := folders.innermost(known, top)):
        raise KeadaemonError(
            f"--missing takes a folder that `status` lists, here {os.fsdecode(around.path)}"
        )
    if not inside:
        raise roots.not_in_the_index(top)
    # A disk inside a folder whose documents are held has a confirmation of its own.
    confirmed = [top] if inside[0].path == top and inside[0].offline else [f.path for f in inside]
    sync(session, [top], confirmed=confirmed)
    roots.forget_missing_folders(session, confirmed)
    for folder in folders.list_all(session.db):
        if folder.path in confirmed and folder.offline and not folder.absent:
            raise KeadaemonError(
                f"cannot tell which files of {os.fsdecode(folder.path)} are missing: "
                f"{folder.offline}; without --missing, `forget` drops them all"
            )


def _train(session: IndexSession, request: Request) -> None:
    config = session.config
    for name in ("method", "language"):
        wanted, configured = getattr(request, name), getattr(config, name)
        if wanted and configured and wanted != configured:
            raise KeadaemonError(f"{config.source} sets {name} to {configured}; change it there")
    if request.method or request.language:
        session.configure(
            replace(
                config,
                method=request.method or config.method,
                language=request.language or config.language,
            )
        )
        session.config = config
    with session.writer.transaction() as db:
        state.write(db, model_held=0, training_asked=state.increase(db, "label_revision"))


def _reextract(session: IndexSession, *, recount: bool) -> None:
    with session.writer.transaction() as db:
        if recount:
            rebuild.start(db)
        else:
            documents.mark_all_stale(db)
    session.pipeline_version += recount


def _review(session: IndexSession, request: Request) -> None:
    with session.writer.transaction() as db:
        reviews.load(db, session.settings)
    with session.writer.transaction() as db:
        reviews.decide(db, request, session.settings)
    if request.changes_blocked:
        session.ranking_version += 1
    if request.document_id is not None:
        session.awaited.add(request.document_id)
        session.reviewed_at = time.monotonic()


def _use(session: IndexSession, model_id: int | None) -> None:
    record = models.record(session.db, model_id)
    if record is None:
        raise ModelError(f"there is no model {model_id}; `keadaemon models` lists them")
    if not record.stored:
        kept = f"only the last {models.KEPT_MODELS} can be used again"
        reason = kept if record.base_id else "it was built into another release"
        raise ModelError(f"model {model_id} is too old: {reason}")
    if (record.method, record.language) != (session.settings.method, session.settings.language):
        raise ModelError(
            f"model {model_id} is for {record.method} in {record.language}; "
            "set that method and language in the configuration first"
        )
    with session.writer.transaction() as db:
        active_model.preserve(db, record.id)
        active_model.activate(db, record.id)
        state.write(db, model_held=1)


def fulfilled(session: IndexSession, receipt: Receipt) -> bool:
    """Whether the request's work is done. Other files need not have been read."""
    if receipt.request.kind == "review":
        # Decisions are in force already, and the wait is only for the next best phrases.
        is_late = time.time() - receipt.accepted_at > _REVIEW_SECONDS
        return is_late or not documents.stale_among(session.db, [receipt.request.document_id or 0])
    backlog = stats.backlog(session.db)
    if not backlog.files:
        return not any(backlog)
    kind, paths = receipt.request.kind, map(os.fsencode, receipt.request.paths)
    if any(files.queued_under(session.db, path, receipt.queue_position) for path in paths):
        return False
    if kind in (SCAN, "forget", "forget-missing"):
        return not backlog.leaving
    return not any(backlog._replace(files=0, merging=0))


def conclude(session: IndexSession, receipt: Receipt) -> None:
    """Raises if the finished work did not achieve what was asked."""
    if receipt.request.kind == "index":
        roots.require_online(session, [os.fsencode(path) for path in receipt.request.paths])
        now = state.read(session.db)
        if now.vocabulary_error and not now.vocabulary:
            raise VocabularyError(f"the documents have no subjects: {now.vocabulary_error}")
    if receipt.request.kind == "train":
        if error := state.read(session.db).training_error:
            raise ModelError(f"the model is unchanged: {error}")
        changes_settings = receipt.request.method or receipt.request.language
        if not documents.any_are(session.db, documents.LABELLED) and not changes_settings:
            raise ModelError(
                "no document has labels, so the built-in model stays; "
                "add .key files, or use `keadaemon label`"
            )
