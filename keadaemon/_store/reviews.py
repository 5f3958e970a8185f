"""Which document each set of decisions belongs to."""

import json
from collections.abc import Collection, Iterable
from typing import NamedTuple

from keadaemon._store.connection import Connection
from keadaemon._store.files import has_content


class Place(NamedTuple):
    """A document's file. `digest` is None while the file cannot be read."""

    document_id: int
    path: bytes
    size: int
    digest: bytes | None


class Review(NamedTuple):
    """A row of `reviews`."""

    review: str
    path: bytes
    size: int
    digest: bytes
    document_id: int | None
    document_path: bytes | None
    document_digest: bytes | None


_PLACES = """SELECT document_id, files.path, files.size, files.digest
             FROM files CROSS JOIN documents ON documents.id = document_id AND NOT leaving"""


def any_exist(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM reviews").fetchone() is not None


def locate(db: Connection, names: Iterable[str]) -> None:
    """Takes each of these reviews' path and content from its latest decision."""
    db.executemany(
        """INSERT INTO reviews (review, path, size, digest)
           SELECT review, path, size, digest FROM decisions WHERE review = ?
           ORDER BY time DESC LIMIT 1 ON CONFLICT (review) DO UPDATE
           SET path = excluded.path, size = excluded.size, digest = excluded.digest""",
        zip(names),
    )


def named(db: Connection, names: Collection[str]) -> list[Review]:
    sql = "SELECT reviews.* FROM json_each(?) CROSS JOIN reviews ON review = value"
    return [Review(*row) for row in db.execute(sql, (json.dumps(sorted(names)),))]


def of_document(db: Connection, document_id: int) -> list[Review]:
    sql = "SELECT * FROM reviews WHERE document_id = ?"
    return [Review(*row) for row in db.execute(sql, (document_id,))]


def at(db: Connection, paths: Iterable[bytes]) -> list[Review]:
    sql = "SELECT * FROM reviews WHERE path = ?"
    return [Review(*row) for path in paths for row in db.execute(sql, (path,))]


def concerning(db: Connection, document_ids: Collection[int]) -> list[Review]:
    """The reviews that these documents have, or have a claim to."""
    joined = "SELECT reviews.* FROM json_each(?1) CROSS JOIN files ON files.document_id = value"
    sql = f"""SELECT reviews.* FROM json_each(?1) CROSS JOIN reviews ON document_id = value
              UNION {joined} CROSS JOIN reviews ON reviews.path = files.path
              UNION {joined} CROSS JOIN reviews ON reviews.digest = files.digest"""
    return [Review(*row) for row in db.execute(sql, (json.dumps(list(document_ids)),))]


def place_of(db: Connection, document_id: int | None) -> Place | None:
    row = db.execute(f"{_PLACES} WHERE document_id = ?", (document_id,)).fetchone()
    return Place(*row) if row else None


def places_like(db: Connection, review: Review) -> list[Place]:
    """The documents that have the review's path or content. Of those that lack one of the two, it
    leaves out any that has both of another review's, or only a path that another has had since."""
    sql = f"""{_PLACES} WHERE (files.path = ?2 OR {has_content("?3", "?4")})
              AND ((files.path = ?2 AND files.digest = ?4) OR NOT EXISTS (
                  SELECT 1 FROM reviews WHERE review != ?1 AND reviews.path = files.path
                  AND (reviews.digest = files.digest
                       OR (files.digest IS NOT ?4 AND reviews.digest != ?4
                           AND (SELECT max(time) FROM decisions WHERE review = reviews.review)
                               > (SELECT max(time) FROM decisions WHERE review = ?1)))))"""
    return [Place(*row) for row in db.execute(sql, review[:4])]


def pair(db: Connection, review: str, place: Place | None) -> None:
    values = (place.document_id, place.path, place.digest) if place else (None, None, None)
    db.execute(
        """UPDATE reviews SET document_id = ?, document_path = ?, document_digest = ?
           WHERE review = ?""",
        (*values, review),
    )
