"""Each document's subjects, and the documents of each concept."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from keadaemon._records import Subject
from keadaemon._store.connection import Connection
from keadaemon._store.lists import LIST


class Assignment(NamedTuple):
    """All that the vocabulary gives one document."""

    subjects: tuple[Subject, ...]
    # Its subjects and the concepts above them, each with the best score at or below it.
    concepts: Mapping[str, float]
    # Its labels that name no one concept, each with whether it is a URI.
    unknown: Mapping[str, bool]


class ConceptCount(NamedTuple):
    uri: str
    documents: int
    with_narrower: int


def replace(db: Connection, assignments: Mapping[int, Assignment | None]) -> None:
    """With None, a document loses its subjects."""
    listed = json.dumps(list(assignments))
    sql = f"SELECT document_id, concepts FROM document_subjects WHERE document_id IN {LIST}"
    stored = db.execute(sql, (listed,)).fetchall()
    given = {id_: each for id_, each in assignments.items() if each is not None}
    if not stored and not given:
        return
    old = [
        (concept, document_id, is_own)
        for document_id, concepts in stored
        for concept, is_own in json.loads(concepts)
    ]
    sql = "DELETE FROM concept_documents WHERE concept_id = ? AND document_id = ?"
    db.executemany(sql, sorted(row[:2] for row in old))
    for table in ("document_subjects", "unknown_labels"):
        db.execute(f"DELETE FROM {table} WHERE document_id IN {LIST}", (listed,))
    ids = _concept_ids(db, {uri for each in given.values() for uri in each.concepts})
    new = []
    for document_id, each in given.items():
        own = {subject.uri for subject in each.subjects}
        rows = [(ids[uri], document_id, int(uri in own), s) for uri, s in each.concepts.items()]
        new += rows
        subjects = [list(vars(subject).values()) for subject in each.subjects]
        db.execute(
            "INSERT INTO document_subjects VALUES (?, ?, ?)",
            (document_id, _compact(subjects), _compact([(row[0], row[2]) for row in rows])),
        )
    db.executemany("INSERT INTO concept_documents VALUES (?, ?, ?, ?)", sorted(new))
    db.executemany(
        "INSERT INTO unknown_labels VALUES (?, ?, ?)",
        ((id_, *pair) for id_, each in given.items() for pair in each.unknown.items()),
    )
    changes = Counter((row[0], row[2]) for row in new)
    changes.subtract((row[0], row[2]) for row in old)
    _count(db, changes)


def _compact(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _concept_ids(db: Connection, uris: Collection[str]) -> dict[str, int]:
    db.executemany("INSERT OR IGNORE INTO concepts (uri) VALUES (?)", zip(sorted(uris)))
    sql = f"SELECT uri, id FROM concepts WHERE uri IN {LIST}"
    return dict(db.execute(sql, (_compact(list(uris)),)))


def _count(db: Connection, changes: Counter[tuple[int, int]]) -> None:
    db.executemany(
        """UPDATE concepts SET documents = documents + ?2 * ?3, with_narrower = with_narrower + ?3
           WHERE id = ?1""",
        ((*key, change) for key, change in changes.items() if change),
    )
    db.executemany(
        "DELETE FROM concepts WHERE id = ? AND with_narrower = 0",
        (key[:1] for key, change in changes.items() if change < 0),
    )


def clear(db: Connection) -> None:
    for table in ("document_subjects", "concepts", "concept_documents", "unknown_labels"):
        db.execute(f"DELETE FROM {table}")


def of_documents(db: Connection, ids: Collection[int]) -> dict[int, tuple[Subject, ...]]:
    sql = f"SELECT document_id, subjects FROM document_subjects WHERE document_id IN {LIST}"
    rows = db.execute(sql, (json.dumps(list(ids)),))
    return {id_: tuple(Subject(*each) for each in json.loads(listed)) for id_, listed in rows}


def counts(db: Connection, uris: Collection[str]) -> dict[str, ConceptCount]:
    """Only for those that are in use, or above one that is."""
    sql = f"SELECT uri, documents, with_narrower FROM concepts WHERE uri IN {LIST}"
    return {row[0]: ConceptCount(*row) for row in db.execute(sql, (_compact(list(uris)),))}


def all_counts(db: Connection) -> list[ConceptCount]:
    rows = db.execute("SELECT uri, documents, with_narrower FROM concepts")
    return [ConceptCount(*row) for row in rows]


def repeats(db: Connection, uris: Collection[str]) -> dict[str, ConceptCount]:
    """How much lower their counts are if each set of copies counts once."""
    sql = f"""SELECT uri, sum(max(own - 1, 0)), sum(number - 1) FROM (
                  SELECT uri, sum(is_own) AS own, count(*) AS number
                  FROM concepts CROSS JOIN copies CROSS JOIN concept_documents AS listed
                      ON concept_id = id AND listed.document_id = copies.document_id
                  WHERE uri IN {LIST} GROUP BY uri, digest
              ) GROUP BY uri"""
    return {row[0]: ConceptCount(*row) for row in db.execute(sql, (_compact(list(uris)),))}


def commonest(db: Connection, limit: int, offset: int) -> tuple[list[ConceptCount], int]:
    """Some of the concepts in use, and the number of them all."""
    sql = """SELECT uri, documents, with_narrower FROM concepts WHERE documents > 0
             ORDER BY documents DESC, uri LIMIT ? OFFSET ?"""
    (total,) = db.execute("SELECT count(*) FROM concepts WHERE documents > 0").fetchone()
    return [ConceptCount(*row) for row in db.execute(sql, (limit, offset))], total


def documents_of(db: Connection, uri: str, with_narrower: bool) -> dict[int, float]:
    """Each with the best score among its subjects at or below the concept, the best first."""
    sql = """SELECT document_id, score FROM concepts CROSS JOIN concept_documents ON concept_id = id
             WHERE uri = ? AND (is_own OR ?) ORDER BY score DESC, is_own DESC, document_id DESC"""
    return dict(db.execute(sql, (uri, with_narrower)))


def commonest_unknown(
    db: Connection, limit: int, offset: int
) -> tuple[list[tuple[str, int, bytes, str]], int]:
    """Each label with its number of documents and the path and language of one, and the number of
    all such labels."""
    sql = """SELECT label, number, path, language FROM (
                 SELECT label, count(*) AS number, min(document_id) AS first FROM unknown_labels
                 GROUP BY label ORDER BY number DESC, label LIMIT ? OFFSET ?
             ) CROSS JOIN documents ON id = first ORDER BY number DESC, label"""
    return db.execute(sql, (limit, offset)).fetchall(), totals(db)[1]


def unknown_uris(db: Connection) -> list[tuple[bytes, str]]:
    """Each with the path of a document that was given it."""
    sql = """SELECT path, label FROM unknown_labels CROSS JOIN documents ON id = document_id
             WHERE is_uri ORDER BY 1, 2"""
    return db.execute(sql).fetchall()


def totals(db: Connection) -> tuple[int, int]:
    """The number of concepts in use, and of different labels that the vocabulary lacks."""
    sql = """SELECT (SELECT count(*) FROM concepts WHERE documents > 0),
                    (SELECT count(DISTINCT label) FROM unknown_labels)"""
    in_use, unknown = db.execute(sql).fetchone()
    return in_use, unknown
