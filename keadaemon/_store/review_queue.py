"""Which documents await a review, and which had one lately."""

from collections.abc import Iterable

from keadaemon._store import decisions
from keadaemon._store.connection import Connection
from keadaemon._store.lists import LIST, as_list


def _wholly_undone(db: Connection) -> list[int]:
    sql = """SELECT DISTINCT document_id FROM decisions CROSS JOIN reviews USING (review)
             WHERE action = 'undo' AND document_id IS NOT NULL"""
    return [id_ for (id_,) in db.execute(sql).fetchall() if not decisions.of_document(db, id_)]


def waiting_ids(db: Connection, limit: int, without: Iterable[int] = ()) -> list[int]:
    """Published documents on which no decision stands, those with most to teach first.

    A labelled document has taught what it can, and a further copy of a text teaches nothing. The
    rest go by their digests, which is a random order that stays the same.
    """
    sql = f"""SELECT id FROM documents
             WHERE model_id IS NOT NULL AND id NOT IN {LIST}
               AND (id NOT IN (SELECT document_id FROM reviews WHERE document_id IS NOT NULL)
                    OR id IN {LIST})
             ORDER BY id IN (SELECT document_id FROM copies
                             EXCEPT SELECT min(document_id) FROM copies GROUP BY digest),
                      labels IS NOT NULL, digest, id
             LIMIT ?"""
    values = (as_list(without), as_list(_wholly_undone(db)), limit)
    return [id_ for (id_,) in db.execute(sql, values)]


def latest_ids(db: Connection, limit: int) -> list[int]:
    """The documents that were decided on last."""
    sql = """SELECT document_id FROM decisions CROSS JOIN reviews USING (review)
             WHERE action != 'move' AND document_id IS NOT NULL ORDER BY time DESC"""
    found: dict[int, None] = {}
    for (id_,) in db.execute(sql):
        found[id_] = None
        if len(found) == limit:
            break
    return list(found)
