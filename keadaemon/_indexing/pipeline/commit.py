"""Writes the workers' results. A document, its counts and its index rows commit together.

The index may have moved on while a worker was busy. A result that no longer applies is dropped,
and since the work is still on record, it is simply sent out again.
"""

import time

from keadaemon._catalogues.record import catalogue_format
from keadaemon._indexing import descriptions, labels
from keadaemon._indexing.catalogue_files import Entries
from keadaemon._indexing.load import Failure, name_of
from keadaemon._indexing.pipeline.worker import IndexedTerms, Parsed, Ranking, Recount
from keadaemon._reading import LabelFile
from keadaemon._records import Keyphrase
from keadaemon._settings import Settings
from keadaemon._store import (
    catalogues,
    decisions,
    documents,
    files,
    frequencies,
    included_files,
    keyphrases,
    metadata_index,
    state,
    stats,
    subjects,
)
from keadaemon._store.connection import Connection
from keadaemon._store.documents import DocumentRow, Labelling
from keadaemon._store.files import File
from keadaemon._store.frequencies import DocumentKeys
from keadaemon._store.subjects import Assignment

_FIRST_RETRY_SECONDS = 5
_LONGEST_RETRY_SECONDS = 6 * 3600


class CommitBatch:
    """One transaction's worth of results. `finish` writes what is best written in bulk."""

    def __init__(self, db: Connection, settings: Settings) -> None:
        self._db = db
        self._settings = settings
        self._blocked = decisions.blocked(db)
        # While this holds, each new document is spared six queries.
        self._are_files_plain = stats.has_only_plain_files(db)
        self._added_keys: list[DocumentKeys] = []
        self._removed_keys: list[DocumentKeys] = []
        self._added_terms: list[tuple[int, str]] = []
        self._removed_terms: list[tuple[int, str]] = []
        self._lists: dict[int, dict[str, Keyphrase]] = {}
        self._subjects: dict[int, Assignment | None] = {}
        self._label_base_paths: set[bytes] = set()
        self._touched: set[int] = set()
        self._retracted: set[int] = set()
        self._added: set[int] = set()
        self._maybe_parts: set[bytes] = set()
        self._to_parse_again: list[File] = []
        self.unsettled: list[bytes] = []

    def _still_queued(self, file: File) -> bool:
        return files.at(self._db, file.path) == file

    def _current(self, sent: DocumentRow) -> DocumentRow | None:
        """The document now, if what was derived from `sent` still holds for it."""
        now = documents.find(self._db, sent.id)
        same = now and (now.digest, now.stage) == (sent.digest, sent.stage)
        return now if same and sent.id not in self._touched else None

    def unchanged(self, file: File) -> None:
        if self._still_queued(file):
            files.mark_read(self._db, file, file.digest, file.document_id)

    def changed_meanwhile(self, file: File) -> None:
        if self._still_queued(file):
            files.park(self._db, [file])
            self.unsettled.append(file.path)

    def failed(self, file: File, failure: Failure) -> bool:
        """True if the failure is recorded as the file's error."""
        if not self._still_queued(file):
            return False
        if failure.included is not None and self._is_part(file, failure.included):
            return False
        reason = failure.reason.encode(errors="backslashreplace").decode()
        if failure.skip or not catalogue_format(name_of(file.path)):
            catalogues.drop(self._db, file.id)
        if failure.skip:
            files.mark_unsupported(self._db, file, reason or None)
            self._withdraw(file)
            return False
        wait = min(_FIRST_RETRY_SECONDS * 3 ** min(file.attempts, 20), _LONGEST_RETRY_SECONDS)
        files.mark_failed(self._db, file, reason, time.time() + wait if failure.retry else None)
        # The document of a file that is only being read again outlasts a passing fault.
        if not (failure.keep or (failure.retry and file.reparse)):
            self._withdraw(file)
        return True

    def _withdraw(self, file: File) -> None:
        """Takes back the document or the labels that the file gave."""
        documents.mark_pending_delete(self._db, file.document_id)
        if file.format == files.LABELS:
            files.set_labels(self._db, file, (), ())
            self._label_base_paths.add(file.base_path)

    def _is_part(self, file: File, included: frozenset[bytes]) -> bool:
        """Records what a file that has been read includes. True if it is itself only a part."""
        if self._are_files_plain and not included and not file.is_part:
            return False
        self._are_files_plain = False
        before = included_files.of(self._db, file)
        self._maybe_parts |= before | included
        if included != before:
            included_files.replace(self._db, file, included)
        # A scan since it was queued did not know to queue it again for a change in these.
        if included - before and state.read(self._db).last_ticket != file.queue_position:
            self._to_parse_again.append(file)
        if included_files.main_file(self._db, file) is None:
            self._maybe_parts |= {file.path} if file.is_part else set()
            return False
        files.mark_read(self._db, file, None, file.document_id)
        included_files.mark_part(self._db, file)
        return True

    def labels_read(self, file: File, read: LabelFile) -> None:
        if self._still_queued(file):
            files.mark_read(self._db, file, None, None)
            files.set_labels(self._db, file, read.phrases, read.subjects)
            self._are_files_plain = False
            self._label_base_paths.add(file.base_path)

    def catalogue_read(self, file: File, read: Entries) -> bool:
        """True if a fault in it is recorded as the file's error."""
        if not self._still_queued(file):
            return False
        self._withdraw(file)
        files.mark_catalogue(self._db, file)
        self._are_files_plain = False
        catalogues.replace(self._db, file.id, read.entries, is_whole=read.fault is None)
        if read.fault is not None:
            return self.failed(file._replace(format=files.CATALOGUE), Failure(read.fault))
        files.mark_read(self._db, file, None, file.document_id)
        return False

    def parsed(self, file: File, parsed: Parsed, *, fresh: bool) -> None:
        if not self._still_queued(file) or self._is_part(file, parsed.included):
            return
        arrived_at = time.time()
        if parsed.previous:
            if not self._current(parsed.previous.row):
                return
            if parsed.digest == file.digest:
                arrived_at = documents.arrival(self._db, parsed.previous.row.id)
            self._retract(parsed.previous)
        given, language = labels.Given(), parsed.text.language
        if not self._are_files_plain:
            catalogues.drop(self._db, file.id)
            given = labels.given_for(self._db, file)
        document_id = file.document_id or documents.new_id(self._db)
        own = labels.combine(given, parsed.text.declared, self._settings, language)
        documents.add(self._db, document_id, file.path, parsed.text, own, arrived_at)
        files.mark_read(self._db, file, parsed.digest, document_id)
        self._added_keys.append(DocumentKeys(parsed.keys, language))
        self._touched.add(document_id)
        self._added.add(document_id)
        if any(own):
            state.increase(self._db, "label_revision")
        if parsed.ranking:
            self._list(document_id, own, language, parsed.ranking, fresh)

    def left(self, indexed: IndexedTerms) -> None:
        if (now := self._current(indexed.row)) and now.leaving:
            self._retract(indexed)

    def counted(self, sent: DocumentRow, recount: Recount) -> None:
        if self._current(sent):
            language = recount.keys.language
            documents.mark_counted(self._db, sent.id, language, recount.evident_language)
            self._added_keys.append(recount.keys)

    def ranked(self, sent: DocumentRow, ranking: Ranking, *, fresh: bool) -> None:
        if now := self._current(sent):
            own = now.labelling if now.language == now.counted_language else self._relabel(now)
            self._list(sent.id, own, now.counted_language, ranking, fresh)

    def _relabel(self, row: DocumentRow) -> Labelling:
        """Which labels repeat one another depends on the language, which is about to change."""
        given = labels.given_for(self._db, files.of_document(self._db, row.id))
        own = labels.combine(given, row.declared, self._settings, row.counted_language)
        if own != row.labelling:
            documents.set_labelling(self._db, row.id, own)
            state.increase(self._db, "label_revision")
        return own

    def _retract(self, indexed: IndexedTerms) -> None:
        document_id = indexed.row.id
        if (now := documents.find(self._db, document_id)) and any(now.labelling):
            state.increase(self._db, "label_revision")
        documents.remove(self._db, document_id)
        if indexed.keys is not None:
            self._removed_keys.append(indexed.keys)
        if indexed.terms is not None:
            self._removed_terms.append((document_id, indexed.terms))
        self._lists[document_id], self._subjects[document_id] = {}, None
        self._retracted.add(document_id)
        self._touched.add(document_id)

    def _list(
        self, document_id: int, own: Labelling, language: str, ranking: Ranking, fresh: bool
    ) -> None:
        collection_size = ranking.collection_size if fresh and own == ranking.labelling else 0
        documents.mark_ranked(self._db, document_id, ranking.model_id, collection_size)
        # Subjects that were chosen before a rejection might bring the rejected one back.
        if own.rejected_subjects == ranking.labelling.rejected_subjects:
            self._subjects[document_id] = ranking.subjects
        if ranking.terms is not None:
            self._added_terms.append((document_id, ranking.terms))
        self._lists[document_id] = labels.compose(
            own, ranking.extracted, self._settings, language, self._blocked
        )
        self._touched.add(document_id)

    def finish(self) -> None:
        included_files.reconsider(self._db, self._maybe_parts)
        if self._to_parse_again:
            position = files.new_queue_position(self._db)
            files.enqueue(self._db, self._to_parse_again, position, reparse=True)
        frequencies.record(self._db, self._added_keys, self._removed_keys)
        keyphrases.replace(self._db, self._lists)
        subjects.replace(self._db, self._subjects)
        labels.refresh_base_paths(self._db, self._label_base_paths, self._settings)
        descriptions.follow(self._db, self._added | self._retracted, self._settings)
        documents.index_texts(self._db, self._added_terms, self._removed_terms)
        metadata_index.refresh(self._db, self._retracted.union(dict(self._added_terms)))
