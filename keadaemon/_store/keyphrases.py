"""Writing keyphrases, and the tables that are derived from them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from operator import itemgetter

from keadaemon._language.terms import normaliser
from keadaemon._records import Keyphrase
from keadaemon._store import languages
from keadaemon._store.connection import Connection
from keadaemon._store.lists import LIST, as_list

SEPARATOR = " | "
_ORIGINS = {"extracted": 0, "label": 1, "declared": 2}


def term_lists(db: Connection, ids: Iterable[int]) -> dict[int, list[str]]:
    """The terms of each of these documents that has keyphrases, best first."""
    sql = """SELECT list.id, c0 FROM json_each(?) AS wanted
             CROSS JOIN keyphrase_index_content AS list ON list.id = wanted.value"""
    return {id_: terms.split(SEPARATOR) for id_, terms in db.execute(sql, (as_list(ids),))}


def later_words(term: str) -> set[str]:
    """Those of its words that have rows in `phrase_words`."""
    first, *rest = term.split(" ")
    return {*rest} - {first}


def phrases_with_word(db: Connection, word: str) -> int:
    sql = """SELECT (SELECT count(*) FROM phrases WHERE term >= ?1 AND term < ?1 || '!')
                  + (SELECT count(*) FROM phrase_words WHERE word = ?1)"""
    return int(db.execute(sql, (word,)).fetchone()[0])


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
    sql = """SELECT document_id FROM phrase_documents CROSS JOIN documents ON id = document_id
             WHERE term = ? AND origin = 0 AND language = ?"""
    names = db.execute("SELECT DISTINCT language FROM documents WHERE model_id IS NOT NULL")
    wanted = [(normaliser(name).term(p), name) for (name,) in names for p in phrases]
    return sorted({id_ for pair in wanted for (id_,) in db.execute(sql, pair)})


def replace(db: Connection, lists: Mapping[int, Mapping[str, Keyphrase]]) -> None:
    """Gives each document its list, which has each phrase under its term."""
    if not lists:
        return
    ids = sorted(lists)
    old, new = term_lists(db, ids), {id_: list(lists[id_]) for id_ in ids if lists[id_]}
    rows = [
        (term, id_, k.phrase, k.score, _ORIGINS[k.origin])
        for id_ in ids
        for term, k in lists[id_].items()
    ]
    db.executemany(
        "DELETE FROM phrase_documents WHERE term = ? AND document_id = ?",
        sorted((term, id_) for id_ in old for term in old[id_] if term not in new.get(id_, ())),
    )
    # In the table's order, so that each of its pages is visited once.
    sql = "INSERT OR REPLACE INTO phrase_documents VALUES (?1, ?2, nullif(?3, ?1), ?4, ?5)"
    db.executemany(sql, sorted(rows, key=itemgetter(0)))

    changed = [id_ for id_ in ids if old.get(id_) != new.get(id_)]
    db.executemany(
        "DELETE FROM keyphrase_index WHERE rowid = ?", ((id_,) for id_ in changed if id_ in old)
    )
    db.executemany(
        "INSERT INTO keyphrase_index (rowid, terms) VALUES (?, ?)",
        ((id_, SEPARATOR.join(new[id_])) for id_ in changed if id_ in new),
    )
    changes = Counter(chain.from_iterable(new.values()))
    changes.subtract(chain.from_iterable(old.values()))
    new_terms, language_of = _count_phrases(db, changes), languages.of_documents(db, ids)
    _add_words(
        db, {t: (phrase, language_of[id_]) for t, id_, phrase, _, _ in rows if t in new_terms}
    )


def _count_phrases(db: Connection, changes: Counter[str]) -> set[str]:
    """Gives the terms that are new."""
    sql = "SELECT term, documents FROM json_each(?) CROSS JOIN phrases ON term = value"
    changed = sorted(term for term, change in changes.items() if change)
    before = dict(db.execute(sql, (as_list(changed),)))
    after = {term: before.get(term, 0) + changes[term] for term in changed}
    db.executemany(
        "INSERT OR REPLACE INTO phrases VALUES (?, ?)", (row for row in after.items() if row[1] > 0)
    )
    _remove_phrases(db, [term for term in changed if after[term] <= 0])
    return {term for term in changed if term not in before and after[term] > 0}


def _add_words(db: Connection, examples: Mapping[str, tuple[str, str]]) -> None:
    """`examples` has a phrase and its language for each term."""
    words = sorted((word, term) for term in examples if " " in term for word in later_words(term))
    db.executemany("INSERT OR IGNORE INTO phrase_words VALUES (?, ?)", words)
    spellings: set[tuple[str, str]] = set()
    for term, (phrase, language) in examples.items():
        stems, spelt = term.split(), phrase.lower().split()
        if not (phrase.isascii() and "".join(spelt).isalpha() and len(spelt) == len(stems)):
            spelt = list(map(dict(normaliser(language).spellings(phrase)).get, stems, stems))
        spellings.update(zip(stems, spelt, strict=True))
    db.executemany("INSERT OR IGNORE INTO spellings VALUES (?, ?)", sorted(spellings))


def _remove_phrases(db: Connection, terms: Collection[str]) -> None:
    """A word keeps all its spellings for as long as any phrase has the word."""
    db.executemany("DELETE FROM phrases WHERE term = ?", zip(terms))
    db.executemany(
        "DELETE FROM phrase_words WHERE word = ? AND term = ?",
        ((word, term) for term in terms for word in later_words(term)),
    )
    sql = f"""DELETE FROM spellings WHERE word IN {LIST}
        AND NOT EXISTS (SELECT 1 FROM phrase_words WHERE word = spellings.word)
        AND NOT EXISTS (SELECT 1 FROM phrases WHERE term >= word AND term < word || '!')"""
    db.execute(sql, (as_list({word for term in terms for word in term.split()}),))
