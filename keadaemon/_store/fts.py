"""Queries on the FTS5 indexes. Terms are always quoted, so text is never syntax."""

import json
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Literal, get_args

from keadaemon._store import former_indexes
from keadaemon._store.connection import Connection
from keadaemon._store.lists import LIST, as_list

IndexName = Literal["keyphrase_index", "metadata_index", "text_index"]
INDEXES: tuple[IndexName, ...] = get_args(IndexName)
_STRETCH = 100
_STRATA = 16
# Documents whose ids are this far apart on average are quicker to look up than to pass by.
_SPARSE = 1_000


def quoted(terms: str) -> str:
    return '"' + terms.replace('"', '""') + '"'


def starting(terms: str) -> str:
    return quoted(terms) + "*"


def any_of(expressions: Iterable[str]) -> str:
    return "(" + " OR ".join(expressions) + ")"


def all_of(expressions: Iterable[str]) -> str:
    return "(" + " AND ".join(expressions) + ")"


def in_column(column: str, expression: str) -> str:
    return f"({column} : {expression})"


def has_phrase(expression: str) -> bool:
    return any(" " in terms for terms in expression.split('"')[1::2])


def _tables(db: Connection, index: IndexName) -> list[tuple[str, str]]:
    """The tables that answer for an index, each with a condition on its rows."""
    former = former_indexes.ids(db) if index == "text_index" else ()
    among = "+rowid IN (SELECT id FROM documents WHERE former_index = {:d})"
    return [(index, "1"), *((former_indexes.table(id_), among.format(id_)) for id_ in former)]


def matches(
    db: Connection,
    index: IndexName,
    expression: str,
    among: Collection[int] | None = None,
    *,
    one_by_one: bool = False,
) -> set[int]:
    """`one_by_one` looks up each of `among`, which suits a phrase only if it is in most texts:
    FTS5 reads on from each id until the next match."""
    if among is not None and not among:
        return set()
    if among and not has_phrase(expression):
        one_by_one |= len(among) * _SPARSE < max(among) - min(among)
    narrowing, values = _narrowing(among, one_by_one=one_by_one)
    ids: set[int] = set()
    for table, condition in _tables(db, index):
        sql = f"""SELECT json_group_array(rowid) FROM {table}
                  WHERE {table} MATCH ? AND {narrowing} AND {condition}"""
        ids.update(json.loads(db.execute(sql, (expression, *values)).fetchone()[0]))
    return ids


def _narrowing(
    among: Collection[int] | None, *, one_by_one: bool
) -> tuple[str, tuple[object, ...]]:
    if among is None:
        return "1", ()
    if one_by_one:
        return f"rowid IN {LIST}", (as_list(among),)
    # The plus keeps FTS5 from running the whole query again for each id.
    return f"rowid BETWEEN ? AND ? AND +rowid IN {LIST}", (min(among), max(among), as_list(among))


def latest(db: Connection, index: IndexName, expression: str, size: int) -> set[int]:
    """The `size` matches with the highest ids. Former indexes are not asked."""
    sql = f"""SELECT json_group_array(rowid) FROM
              (SELECT rowid FROM {index} WHERE {index} MATCH ? ORDER BY rowid DESC LIMIT ?)"""
    return set(json.loads(db.execute(sql, (expression, size)).fetchone()[0]))


def weighted_sample(db: Connection, expression: str) -> dict[int, float]:
    """The first matching texts of each sixteenth of the ids, and how many each stands for."""
    sql = """SELECT json_group_array(rowid) FROM (SELECT rowid FROM text_index
             WHERE text_index MATCH ? AND rowid > ? AND rowid <= ? LIMIT ?)"""
    last, weights = last_id(db), dict[int, float]()
    for start, end in pairwise(last * n // _STRATA for n in range(_STRATA + 1)):
        ids = json.loads(db.execute(sql, (expression, start, end, _STRETCH)).fetchone()[0])
        weight = (end - start) / (max(ids) - start) if len(ids) == _STRETCH else 1
        weights |= dict.fromkeys(ids, weight)
    return weights


def sample(db: Connection, expression: str, size: int) -> list[int]:
    """The first few documents whose text matches."""
    sql = "SELECT rowid FROM text_index WHERE text_index MATCH ? LIMIT ?"
    return [id_ for (id_,) in db.execute(sql, (expression, size))]


def last_id(db: Connection) -> int:
    """About the number of documents, and far quicker to find."""
    return int(db.execute("SELECT coalesce(max(id), 0) FROM documents").fetchone()[0])


def estimated_counts(db: Connection, expressions: Iterable[str]) -> list[int]:
    """About how many texts match each, to judge by how soon a few of them are found."""
    last = last_id(db)
    sql = """SELECT count(*), max(rowid) FROM
             (SELECT rowid FROM text_index WHERE text_index MATCH ? LIMIT ?)"""
    found = (db.execute(sql, (each, _STRETCH)).fetchone() for each in expressions)
    return [count if count < _STRETCH else count * last // reached for count, reached in found]


def is_in_most(db: Connection, expression: str) -> bool:
    """Whether well over half of a large collection matches, to judge by three stretches of it."""
    last = last_id(db)
    sql = """SELECT count(*) FROM text_index
             WHERE text_index MATCH ?1 AND rowid > ?2 AND rowid <= ?2 + ?3"""
    return last > 30 * _STRETCH and all(
        db.execute(sql, (expression, start, _STRETCH)).fetchone()[0] > 0.55 * _STRETCH
        for start in (last // 6, last // 2, last - last // 6)
    )


def bm25(
    db: Connection, index: IndexName, expression: str, among: Collection[int]
) -> dict[int, float]:
    """Scores, higher for better, of those documents `among` these that match."""
    if not among:
        return {}
    scores: dict[int, float] = {}
    narrowing, values = _narrowing(among, one_by_one=False)
    for table, condition in _tables(db, index):
        sql = f"""SELECT rowid, -bm25({table}) FROM {table}
                  WHERE {table} MATCH ? AND {narrowing} AND {condition}"""
        scores.update(db.execute(sql, (expression, *values)))
    return scores
