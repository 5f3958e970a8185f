"""The counts behind `status`, and the files behind `errors`."""

from typing import NamedTuple

from keadaemon._store import catalogues, documents, queries, state
from keadaemon._store.connection import Connection
from keadaemon._store.files import CATALOGUE, LABELS, labelled_by

_NO_NAMESAKE = f"""labels IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM files AS own WHERE (own.stem = files.stem OR own.path = files.stem)
    AND own.format NOT IN ('{LABELS}', '{CATALOGUE}'))"""
_ONLY_SUBJECTS = """other_labels IS NOT NULL AND labels IS NULL AND coalesce(
    json_type(other_labels, '$.subjects'), json_type(other_labels, '$.accepted_subjects')
) = 'array'"""
_EVIDENTLY_OTHER = "model_id IS NOT NULL AND (evident_language < ?1 OR evident_language > ?1)"


class Backlog(NamedTuple):
    """Outstanding work: files, records, documents for each kind of step, and three yes-or-noes."""

    files: int
    records: int
    leaving: int
    uncounted: int
    stale: int
    training: int
    merging: int
    vocabulary: int


class Totals(NamedTuple):
    documents: int
    labelled: int
    failed: int
    orphan_labels: int
    unsupported: int
    skipped: int


def _count(db: Connection, rows: str) -> int:
    return int(db.execute(f"SELECT count(*) FROM {rows}").fetchone()[0])


def backlog(db: Connection) -> Backlog:
    now = state.read(db)
    return Backlog(
        files=_count(db, "files WHERE ticket IS NOT NULL"),
        records=catalogues.outstanding(db),
        leaving=_count(db, documents.rows_that_are(documents.PENDING_DELETE)),
        uncounted=_count(db, documents.rows_that_are(documents.UNCOUNTED)),
        stale=_count(db, documents.rows_that_are(documents.STALE)),
        training=int(now.training_due),
        vocabulary=now.vocabulary_due,
        merging=int(journal_size(db)[0] > 0),
    )


def counts_will_change(db: Connection) -> bool:
    queued = db.execute("SELECT 1 FROM files WHERE ticket IS NOT NULL").fetchone()
    conditions = (documents.PENDING_DELETE, documents.UNCOUNTED)
    return queued is not None or any(documents.any_are(db, each) for each in conditions)


def is_ingesting(db: Connection) -> bool:
    """Whether counts or labels are still to change, so that ranking or training would be wasted."""
    return counts_will_change(db) or bool(
        catalogues.outstanding(db) or state.read(db).vocabulary_due
    )


def has_only_plain_files(db: Connection) -> bool:
    """Whether no label file, record or review describes any document, and none has parts."""
    rows = ("files WHERE labels IS NOT NULL", "records", "decisions", "included_files")
    return not any(db.execute(f"SELECT 1 FROM {each}").fetchone() for each in rows)


def journal_size(db: Connection) -> tuple[int, int]:
    """The number of unmerged runs of frequency changes, and of the changes in them."""
    runs, changes = db.execute("SELECT count(*), total(size) FROM frequency_changes").fetchone()
    return runs, int(changes)


def failed_count(db: Connection) -> int:
    return _count(db, "files WHERE error IS NOT NULL") + _count(db, "obstacles")


def _orphan_labels(db: Connection) -> list[bytes]:
    rows = db.execute(f"SELECT path, stem FROM files WHERE {_NO_NAMESAKE}")
    return [path for path, stem in rows if stem.isascii() or not labelled_by(db, stem)]


def totals(db: Connection) -> Totals:
    unsupported = _count(db, "files WHERE format IS NULL")
    return Totals(
        documents=queries.document_count(db),
        labelled=_count(db, "documents WHERE labels IS NOT NULL AND model_id IS NOT NULL")
        + _count(db, f"documents WHERE {_ONLY_SUBJECTS} AND model_id IS NOT NULL"),
        failed=failed_count(db),
        orphan_labels=len(_orphan_labels(db)),
        unsupported=unsupported,
        skipped=unsupported + _count(db, "skipped"),
    )


def documents_by_language(db: Connection) -> dict[str, int]:
    """The commonest language comes first."""
    sql = """SELECT language, count(*) FROM documents WHERE model_id IS NOT NULL
             GROUP BY language ORDER BY 2 DESC, 1"""
    return dict(db.execute(sql))


def other_languages(db: Connection, language: str) -> dict[str, int]:
    sql = f"SELECT evident_language, count(*) FROM documents WHERE {_EVIDENTLY_OTHER} GROUP BY 1"
    return dict(db.execute(sql, (language,)))


def in_other_languages(db: Connection, language: str, limit: int) -> list[tuple[bytes, str]]:
    sql = f"SELECT path, evident_language FROM documents WHERE {_EVIDENTLY_OTHER} LIMIT ?2"
    return db.execute(sql, (language, limit)).fetchall()


def skipped(db: Connection) -> list[tuple[bytes, str | None, bool]]:
    """What was passed over, why unless its name says, and whether it is a regular file."""
    return db.execute(
        """SELECT path, skip_reason, 1 FROM files WHERE format IS NULL
           UNION ALL SELECT path, reason, 0 FROM skipped ORDER BY 1"""
    ).fetchall()


def problems(db: Connection) -> list[tuple[bytes, str]]:
    failed = db.execute(
        """SELECT path, error FROM files WHERE error IS NOT NULL
           UNION ALL SELECT path, reason FROM obstacles"""
    )
    orphaned = "a label file without a document of the same name"
    return sorted([*failed, *((path, orphaned) for path in _orphan_labels(db))])
