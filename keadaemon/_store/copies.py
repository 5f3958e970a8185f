"""Published documents that have the same text."""

import json
import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from keadaemon._store.connection import Connection
from keadaemon._store.lists import LIST, as_list

# The index holds only the first bytes of each digest.
_SAME_TEXT = (
    "substr(digest, 1, 4) = substr(own.digest, 1, 4) AND digest = own.digest AND id != own.id"
)
# The rows that `copies` should have.
EXPECTED = f"""SELECT id, digest FROM documents AS own WHERE model_id IS NOT NULL
    AND EXISTS (SELECT 1 FROM documents WHERE {_SAME_TEXT} AND model_id IS NOT NULL)"""


def refresh(db: Connection, ids: Sequence[int]) -> None:
    """Call it when these documents have been published, changed or removed."""
    sql = f"""SELECT digest FROM copies WHERE document_id IN {LIST}
              UNION SELECT digest FROM documents AS own WHERE id IN {LIST}
              AND EXISTS (SELECT 1 FROM documents WHERE {_SAME_TEXT})"""
    digests = db.execute(sql, (as_list(ids),) * 2).fetchall()
    db.executemany("DELETE FROM copies WHERE digest = ?", digests)
    wanted = "substr(own.digest, 1, 4) = substr(?1, 1, 4) AND own.digest = ?1"
    db.executemany(f"INSERT INTO copies {EXPECTED} AND {wanted}", digests)


def paths(db: Connection, ids: Sequence[int]) -> dict[int, tuple[str, ...]]:
    """For each of these documents that has copies, their paths in order."""
    sql = f"""SELECT own.document_id, path FROM copies AS own
              CROSS JOIN copies AS other ON other.digest = own.digest
              CROSS JOIN documents ON id = other.document_id
              WHERE own.document_id IN {LIST} AND id != own.document_id"""
    found = defaultdict(list)
    for id_, path in db.execute(sql, (as_list(ids),)):
        found[id_].append(os.fsdecode(path))
    return {id_: tuple(sorted(each)) for id_, each in found.items()}


def with_copies(db: Connection, document_id: int) -> set[int]:
    sql = """SELECT other.document_id FROM copies AS own
             CROSS JOIN copies AS other ON other.digest = own.digest WHERE own.document_id = ?"""
    return {document_id, *(id_ for (id_,) in db.execute(sql, (document_id,)))}


def repeated_terms(db: Connection) -> dict[str, int]:
    """How many of the documents that have each term as a keyphrase only repeat another."""
    sql = """SELECT term, count(*) - count(DISTINCT digest) FROM copies
             CROSS JOIN keyphrases USING (document_id) GROUP BY term"""
    return dict(db.execute(sql))


def groups(db: Connection) -> list[list[int]]:
    """The ids of each set of copies, in ascending order."""
    sql = "SELECT group_concat(document_id) FROM copies GROUP BY digest"
    listed = ",".join(f"[{ids}]" for (ids,) in db.execute(sql))
    return list(map(sorted, json.loads(f"[{listed}]")))


def one_of_each(
    db: Connection, ids: set[int], rank: Callable[[int], Any] | None = None
) -> set[int]:
    """`ids` with one of each set of copies: the least by `rank`, and of equals the oldest."""
    spare: set[int] = set()
    for group in groups(db):
        spare.update(sorted(filter(ids.__contains__, group), key=rank)[1:])
    return ids - spare if spare else ids
