"""The languages of an index's documents, and how many of each are counted."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from keadaemon._store.connection import Connection

_KEY_BYTES = 7


class Counted(NamedTuple):
    """One language's part of the frequency table."""

    documents: int
    key_mask: int


def key_mask(language: str) -> int:
    """Keeps a language's keys apart from the same keys in any other."""
    if language == "english":
        return 0
    from hashlib import blake2b

    return int.from_bytes(blake2b(language.encode(), digest_size=_KEY_BYTES).digest())


def counted(db: Connection) -> dict[str, Counted]:
    rows = db.execute("SELECT name, counted, key_mask FROM languages")
    return {name: Counted(documents, mask) for name, documents, mask in rows}


def change_counts(db: Connection, changes: Mapping[str, int]) -> None:
    db.executemany(
        """INSERT INTO languages VALUES (?, ?, ?)
           ON CONFLICT (name) DO UPDATE SET counted = counted + excluded.counted""",
        [(name, change, key_mask(name)) for name, change in changes.items()],
    )
    db.execute("DELETE FROM languages WHERE counted = 0")


def published(db: Connection) -> list[str]:
    """Those of the documents that readers see. It takes one look in an index for each."""
    sql = "SELECT min(language) FROM documents WHERE model_id IS NOT NULL AND language > ?"
    names = [""]
    while name := db.execute(sql, (names[-1],)).fetchone()[0]:
        names.append(name)
    return names[1:]


def documents_in(db: Connection, name: str | None) -> set[int]:
    """The published documents in this language, or in any."""
    sql = f"""SELECT json_group_array(id) FROM documents INDEXED BY documents_by_language
              WHERE model_id IS NOT NULL AND language {"=" if name is not None else ">"} ?"""
    return set(json.loads(db.execute(sql, (name or "",)).fetchone()[0]))


def of_documents(db: Connection, ids: Sequence[int]) -> dict[int, str]:
    sql = """SELECT documents.id, language FROM json_each(?) AS wanted
             CROSS JOIN documents ON documents.id = wanted.value"""
    return dict(db.execute(sql, (json.dumps(ids),)))


def among(db: Connection, ids: Collection[int], names: Sequence[str]) -> list[int]:
    """Those of `ids` that are published in one of these languages, in ascending order."""
    if not ids:
        return []
    # The index is far smaller than the table, whose rows hold abstracts.
    sql = f"""SELECT json_group_array(documents.id) FROM json_each(?) AS wanted
              CROSS JOIN documents INDEXED BY documents_by_language
              WHERE documents.id = wanted.value AND model_id IS NOT NULL
              AND language IN ({", ".join("?" * len(names))})"""
    return sorted(json.loads(db.execute(sql, (json.dumps(list(ids)), *names)).fetchone()[0]))
