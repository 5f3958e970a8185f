"""Writing keyphrases, and the three tables that are derived from them."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence

from keadaemon._language.terms import normaliser
from keadaemon._records import Keyphrase
from keadaemon._store import languages
from keadaemon._store.connection import Connection

SEPARATOR = " | "


def extracted(db: Connection, document_id: int) -> list[tuple[str, float]] | None:
    """A document's extracted phrases and scores, or None if it has yet to be ranked."""
    sql = "SELECT model_id IS NOT NULL FROM documents WHERE id = ?"
    if not db.execute(sql, (document_id,)).fetchone()[0]:
        return None
    sql = """SELECT phrase, score FROM keyphrases WHERE document_id = ? AND origin = 'extracted'
             ORDER BY position"""
    return db.execute(sql, (document_id,)).fetchall()


def origins(db: Connection, document_id: int) -> dict[str, str]:
    """The origin of each term in a document's list."""
    sql = "SELECT term, origin FROM keyphrases WHERE document_id = ?"
    return dict(db.execute(sql, (document_id,)))


def extracted_for(db: Connection, phrases: Sequence[str]) -> list[int]:
    """The documents for which one of these phrases was extracted, in any inflection."""
    sql = """SELECT document_id FROM keyphrases CROSS JOIN documents ON id = document_id
             WHERE term = ? AND origin = 'extracted' AND language = ?"""
    names = db.execute("SELECT DISTINCT language FROM documents WHERE model_id IS NOT NULL")
    wanted = [(normaliser(name).term(p), name) for (name,) in names for p in phrases]
    return sorted({id_ for pair in wanted for (id_,) in db.execute(sql, pair)})


def replace(db: Connection, lists: Mapping[int, Sequence[Keyphrase]]) -> None:
    """Gives each document its list, in which no two phrases share a term in its language."""
    if not lists:
        return
    ids = sorted(lists)
    listed = json.dumps(ids)
    old = "keyphrases WHERE document_id IN (SELECT value FROM json_each(?))"
    changes: Counter[str] = Counter()
    changes.subtract(term for (term,) in db.execute(f"SELECT term FROM {old}", (listed,)))
    db.execute(f"DELETE FROM {old}", (listed,))

    language_of = languages.of_documents(db, ids)
    terms = {id_: [normaliser(language_of[id_]).term(k.phrase) for k in lists[id_]] for id_ in ids}
    rows = [
        (id_, position, term, k.phrase, k.score, k.origin)
        for id_ in ids
        for position, (term, k) in enumerate(zip(terms[id_], lists[id_], strict=True))
    ]
    db.executemany("INSERT INTO keyphrases VALUES (?, ?, ?, ?, ?, ?)", rows)
    changes.update(row[2] for row in rows)
    _count_phrases(db, changes, {row[2]: (row[3], language_of[row[0]]) for row in rows})

    db.executemany("DELETE FROM keyphrase_index WHERE rowid = ?", zip(ids))
    db.executemany(
        "INSERT INTO keyphrase_index (rowid, terms) VALUES (?, ?)",
        ((id_, SEPARATOR.join(terms[id_])) for id_ in ids if terms[id_]),
    )


def _count_phrases(
    db: Connection, changes: Counter[str], phrases: Mapping[str, tuple[str, str]]
) -> None:
    """`phrases` has a phrase and its language for each term that was added."""
    sql = "SELECT term, documents FROM json_each(?) CROSS JOIN phrases ON term = value"
    changed = sorted(term for term, change in changes.items() if change)
    before = dict(db.execute(sql, (json.dumps(changed, ensure_ascii=False),)))
    after = {term: before.get(term, 0) + changes[term] for term in changed}
    gone = [term for term in changed if after[term] <= 0]
    db.executemany("DELETE FROM phrases WHERE term = ?", zip(gone))
    db.executemany(
        "DELETE FROM phrase_words WHERE word = ? AND term = ?",
        ((word, term) for term in gone for word in term.split()),
    )
    db.executemany(
        "INSERT OR REPLACE INTO phrases VALUES (?, ?)", (row for row in after.items() if row[1] > 0)
    )
    new = [term for term in changed if term not in before and after[term] > 0]
    spellings = {}
    for term in new:
        phrase, language = phrases[term]
        spellings[term] = dict(normaliser(language).spellings(phrase))
    db.executemany(
        "INSERT OR IGNORE INTO phrase_words VALUES (?, ?, ?)",
        ((word, term, spellings[term].get(word, word)) for term in new for word in term.split()),
    )
