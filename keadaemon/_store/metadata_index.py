"""Keeps titles, authors, abstracts, DOIs and file names searchable."""

import json
import os
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator

from keadaemon._language import acronyms
from keadaemon._language.terms import normaliser, plain
from keadaemon._store import copies, fts, texts
from keadaemon._store.connection import Connection
from keadaemon._store.keyphrases import SEPARATOR
from keadaemon._store.lists import LIST, as_list

# Names are not stemmed, since Williams is not William.
NAME_LANGUAGE = "other"
_OPENING_BYTES = 8_000
_EXTENSION = re.compile(r"(\.[A-Za-z][A-Za-z0-9]{0,7})?(\.(gz|bz2|xz))?$")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")

Entry = tuple[int, str, str, str, str]


def refresh(db: Connection, ids: Collection[int]) -> None:
    """Brings these documents' entries, and their standing as copies, into line with `documents`.

    Any id will do. One that is gone or not yet published loses its entry.
    """
    if not ids:
        return
    ordered = sorted(ids)
    entries = list(_entries(db, ordered))
    sql = f"SELECT id FROM metadata_index_docsize WHERE id IN {LIST}"
    listed = db.execute(sql, (as_list(ordered),)).fetchall()
    db.executemany("DELETE FROM metadata_index WHERE rowid = ?", listed)
    sql = "INSERT INTO metadata_index (rowid, title, authors, file, unseen) VALUES (?, ?, ?, ?, ?)"
    db.executemany(sql, entries)
    copies.refresh(db, ordered)


def fill(db: Connection) -> None:
    """For an index from before there were entries."""
    refresh(db, [id_ for (id_,) in db.execute("SELECT id FROM documents")])


def is_current(db: Connection) -> bool:
    """Whether the entries are what `refresh` would make. A rebuild has yet to reach some."""
    ids = [id_ for (id_,) in db.execute("SELECT id FROM documents WHERE stage = 2")]
    sql = "SELECT rowid, * FROM metadata_index WHERE rowid = ?"
    return all(db.execute(sql, entry[:1]).fetchone() == entry for entry in _entries(db, ids))


def authors_matching(db: Connection, expression: str) -> list[tuple[int, list[str]]]:
    """The documents whose authors between them match, each with the terms of every name."""
    sql = "SELECT rowid, authors FROM metadata_index WHERE metadata_index MATCH ?"
    rows = db.execute(sql, (fts.in_column("authors", expression),))
    return [(id_, names.split(SEPARATOR)) for id_, names in rows]


def with_initials_apart(name: str) -> str:
    """J.R. would be taken for an acronym."""
    return name.replace(".", " ")


def _terms(fields: Iterable[str], language: str) -> str:
    terms = []
    for field in filter(None, fields):
        terms.append(normaliser(language).term(field))
        terms += acronyms.markers(acronyms.mistakable(field, language))
    return SEPARATOR.join(filter(None, terms))


def _entries(db: Connection, ids: list[int]) -> Iterator[Entry]:
    sql = """SELECT documents.id, documents.path, language, title, authors, abstract, doi,
                    substr(text, 1, ?)
             FROM json_each(?) AS wanted CROSS JOIN documents ON documents.id = wanted.value
             LEFT JOIN texts ON document_id = documents.id WHERE model_id IS NOT NULL"""
    rows = db.execute(sql, (texts.packed_size(_OPENING_BYTES), as_list(ids)))
    for id_, path, language, title, authors, abstract, doi, packed in rows:
        names = json.loads(authors) if authors else []
        name = os.path.basename(path).decode(errors="replace")
        stem = _EXTENSION.sub("", name, count=1)
        parted = _CAMEL_HUMP.sub(" ", stem)
        others = [parted] if parted != stem else []
        unseen = _unseen((title, *names, abstract or "", stem, *others), _opening(packed))
        yield (
            id_,
            _terms([title], language),
            SEPARATOR.join(map(normaliser(NAME_LANGUAGE).term, map(with_initials_apart, names))),
            _terms([name, *others], language),
            _terms([*unseen, doi or ""], language),
        )


def _opening(packed: bytes | None) -> str:
    """It ends with a whole word. A damaged text is for `check` to report."""
    try:
        text = texts.unpack(packed or b"", _OPENING_BYTES)
    except texts.DamagedTextError:
        return ""
    return text if len(text) < _OPENING_BYTES // 8 else text.rpartition(" ")[0]


def _unseen(fields: Iterable[str], opening: str) -> list[str]:
    """The fields whose terms `opening` may lack. Most are settled without parting it into words."""
    unseen, flat, whole = [], "", ""
    for field in fields:
        # A title or an abstract that was cut short ends in an ellipsis.
        start = field.removesuffix("…")
        if not start or opening.startswith((f"{start}\n", f"{start} ", f"{start}. ")):
            continue
        chunks, flat = _flat(start).split(), flat or _flat(opening)
        if all(chunk in flat for chunk in chunks):
            whole = whole or f" {' '.join(flat.split())} "
            if f" {' '.join(chunks)} " in whole:
                continue
        unseen.append(field)
    return unseen


def _flat(text: str) -> str:
    """Where one such text holds another's chunks in a row, it also holds the other's terms."""
    return f"{plain(unicodedata.normalize('NFC', text))} ".replace(". ", " ")
