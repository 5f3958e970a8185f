"""Reading published documents and their phrases."""

import json
import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

from keadaemon._records import Document, Keyphrase, PhraseCount
from keadaemon._store import copies, fts, metadata, subjects
from keadaemon._store.connection import Connection
from keadaemon._store.keyphrases import term_lists
from keadaemon._store.lists import LIST, as_list

# Sorts after every term that starts with the text it is appended to.
LAST = "\U0010ffff"


def documents(db: Connection, ids: Sequence[int]) -> list[Document]:
    """Those of `ids` that are published, in the order given."""
    lists: dict[int, list[Keyphrase]] = {id_: [] for id_ in ids}
    sql = f"""SELECT document_id, phrase, score, origin FROM keyphrases WHERE document_id IN {LIST}
              ORDER BY document_id, position"""
    for id_, phrase, score, origin in db.execute(sql, (as_list(ids),)):
        lists[id_].append(Keyphrase(phrase, score, origin))
    sql = f"""SELECT documents.id, documents.path, language, {", ".join(metadata.COLUMNS)}
             FROM json_each(?) AS wanted CROSS JOIN documents ON documents.id = wanted.value
             WHERE model_id IS NOT NULL"""
    same, assigned = copies.paths(db, ids), subjects.of_documents(db, ids)
    return [
        Document(
            id_,
            os.fsdecode(path),
            keyphrases=tuple(lists[id_]),
            language=language,
            copies=same.get(id_, ()),
            subjects=assigned.get(id_, ()),
            **metadata.from_columns(rest),
        )
        for id_, path, language, *rest in db.execute(sql, (as_list(ids),))
    ]


class Summary(NamedTuple):
    """What ranking and snippets need to know of a document."""

    title: str
    authors: list[str]
    abstract: str | None
    language: str
    boilerplate: list[tuple[int, int]]


def summaries(db: Connection, ids: Collection[int]) -> dict[int, Summary]:
    sql = f"""SELECT id, title, authors, abstract, language, boilerplate FROM documents
              WHERE id IN {LIST}"""
    return {
        id_: Summary(title, json.loads(names or "[]"), abstract, name, json.loads(spans or "[]"))
        for id_, title, names, abstract, name, spans in db.execute(sql, (as_list(ids),))
    }


def abstracts(db: Connection, ids: Collection[int], length: int) -> dict[int, tuple[str, str]]:
    """Each document's language, and its title and the start of its abstract if it has one."""
    sql = f"""SELECT id, language, coalesce(title || ' ' || substr(nullif(abstract, ''), 1, ?), '')
              FROM documents WHERE id IN {LIST}"""
    return {id_: (name, text) for id_, name, text in db.execute(sql, (length, as_list(ids)))}


def keyphrase_words(db: Connection, ids: Collection[int]) -> dict[int, dict[str, float]]:
    """For each document, the terms in its keyphrases, with the sum of those phrases' scores."""
    found: dict[int, dict[str, float]] = {id_: {} for id_ in ids}
    sql = f"SELECT document_id, term, score FROM keyphrases WHERE document_id IN {LIST}"
    for id_, term, score in db.execute(sql, (as_list(ids),)):
        for word in term.split():
            found[id_][word] = found[id_].get(word, 0) + score
    return found


def years(db: Connection, ids: set[int]) -> dict[int, set[int]]:
    """Those of these documents that have a year, by their years."""
    if len(ids) < fts.last_id(db) / 20:
        sql = f"""SELECT year, json_group_array(id) FROM documents NOT INDEXED
                  WHERE id IN {LIST} AND year IS NOT NULL GROUP BY year"""
        return {year: set(json.loads(own)) for year, own in db.execute(sql, (as_list(ids),))}
    # The index is far smaller than the table, whose rows hold abstracts.
    sql = """SELECT year, json_group_array(id) FROM documents INDEXED BY documents_by_year
             WHERE model_id IS NOT NULL AND year IS NOT NULL GROUP BY year"""
    found = {year: ids.intersection(json.loads(own)) for year, own in db.execute(sql)}
    return {year: own for year, own in found.items() if own}


def by_year(db: Connection, ids: set[int], newest_first: bool) -> list[list[int]]:
    """A list for each year, and a last one for no year. In each, the latest id comes first."""
    dated = years(db, ids)
    groups = [dated[year] for year in sorted(dated, reverse=newest_first)]
    return [sorted(own, reverse=True) for own in (*groups, ids.difference(*groups))]


def document_count(db: Connection) -> int:
    return int(
        db.execute("SELECT count(*) FROM documents WHERE model_id IS NOT NULL").fetchone()[0]
    )


def ids_after(db: Connection, last_id: int, limit: int) -> list[int]:
    sql = "SELECT id FROM documents WHERE id > ? AND model_id IS NOT NULL ORDER BY id LIMIT ?"
    return [id_ for (id_,) in db.execute(sql, (last_id, limit))]


def latest_ids(db: Connection, limit: int, offset: int, besides: Iterable[int] = ()) -> list[int]:
    sql = f"""SELECT id FROM documents WHERE model_id IS NOT NULL AND id NOT IN {LIST}
             ORDER BY indexed_at DESC, id DESC LIMIT ? OFFSET ?"""
    return [id_ for (id_,) in db.execute(sql, (as_list(besides), limit, offset))]


def ids_of_years(db: Connection, first: int, last: int) -> set[int]:
    sql = """SELECT json_group_array(id) FROM documents
             WHERE model_id IS NOT NULL AND year BETWEEN ? AND ?"""
    return set(json.loads(db.execute(sql, (first, last)).fetchone()[0]))


def joined_keyphrases(db: Connection, ids: Collection[int]) -> list[tuple[int, str, str]]:
    """Each document's id, its language, and its keyphrases as one text."""
    sql = f"""SELECT id, language, group_concat(phrase, '; ') FROM documents
              CROSS JOIN keyphrases ON document_id = id WHERE id IN {LIST} GROUP BY id"""
    return db.execute(sql, (as_list(ids),)).fetchall()


def documents_with_term(db: Connection, term: str, limit: int | None = None) -> dict[int, float]:
    """The documents that have `term` as a keyphrase, or its best few, with its score in each."""
    sql = "SELECT document_id, score FROM phrase_documents WHERE term = ?"
    if limit is None:
        return dict(db.execute(sql, (term,)))
    return dict(db.execute(f"{sql} ORDER BY score DESC, document_id LIMIT ?", (term, limit)))


def ids_with_term(db: Connection, term: str) -> set[int]:
    sql = "SELECT json_group_array(document_id) FROM phrase_documents WHERE term = ?"
    return set(json.loads(db.execute(sql, (term,)).fetchone()[0]))


def document_counts(db: Connection, terms: Iterable[str]) -> dict[str, int]:
    sql = "SELECT term, documents FROM json_each(?) CROSS JOIN phrases ON term = value"
    return dict(db.execute(sql, (as_list(terms),)))


def known_words(db: Connection, words: Iterable[str]) -> set[str]:
    """Those that some keyphrase has."""
    sql = """SELECT value FROM json_each(?)
             WHERE EXISTS (SELECT 1 FROM spellings WHERE word = value)"""
    return {word for (word,) in db.execute(sql, (as_list(words),))}


def terms_of(db: Connection, document_id: int) -> dict[str, str]:
    """A document's terms, best first, with the phrase it has for each."""
    sql = "SELECT term, phrase FROM keyphrases WHERE document_id = ? ORDER BY position"
    return dict(db.execute(sql, (document_id,)))


def common_terms(db: Connection, ids: Collection[int], limit: int) -> list[tuple[str, int]]:
    """The terms that most of these documents have. Of equals, those high in a list come first."""
    lists = term_lists(db, ids).values()
    return Counter(filter(None, chain.from_iterable(zip_longest(*lists)))).most_common(limit)


def display_form(db: Connection, term: str, among: Collection[int] | None = None) -> str | None:
    """The way a term is most often written, in the first hundred documents that have it.

    `among` narrows those to some that are known to have it.
    """
    condition, values = "1", [term]
    if among is not None:
        condition, values = f"document_id IN {LIST}", [term, as_list(sorted(among)[:100])]
    sql = f"""SELECT phrase FROM (SELECT coalesce(phrase, term) AS phrase FROM phrase_documents
                                  WHERE term = ? AND {condition} LIMIT 100)
              GROUP BY phrase ORDER BY count(*) DESC, phrase DESC LIMIT 1"""
    row = db.execute(sql, values).fetchone()
    return row[0] if row else None


def displayed(db: Connection, counts: Iterable[tuple[str, int]]) -> tuple[PhraseCount, ...]:
    return tuple(PhraseCount(display_form(db, term) or term, count) for term, count in counts)


def commonest_terms(db: Connection, limit: int, offset: int) -> tuple[list[tuple[str, int]], int]:
    sql = """SELECT term, documents FROM phrases WHERE documents > 1
             ORDER BY documents DESC, term LIMIT ? OFFSET ?"""
    found = db.execute(sql, (limit, offset)).fetchall()
    if len(found) < limit:
        (shared,) = db.execute("SELECT count(*) FROM phrases WHERE documents > 1").fetchone()
        sql = "SELECT term, 1 FROM phrases WHERE documents = 1 ORDER BY term LIMIT ? OFFSET ?"
        found += db.execute(sql, (limit - len(found), max(offset - shared, 0)))
    return found, db.execute("SELECT count(*) FROM phrases").fetchone()[0]


def terms_between(
    db: Connection, ranges: Sequence[tuple[str, str]], limit: int, offset: int
) -> tuple[list[tuple[str, int]], int]:
    """Terms in alphabetical order, from the half-open `ranges`, and how many there are."""
    where = " OR ".join(["(term >= ? AND term < ?)"] * len(ranges))
    bounds = [bound for pair in ranges for bound in pair]
    total = db.execute(f"SELECT count(*) FROM phrases WHERE {where}", bounds).fetchone()[0]
    sql = f"SELECT term, documents FROM phrases WHERE {where} ORDER BY term LIMIT ? OFFSET ?"
    return db.execute(sql, (*bounds, limit, offset)).fetchall(), total


def terms_containing(
    db: Connection,
    words: str,
    prefix: str | None,
    last: Sequence[str],
    limit: int,
    offset: int,
    languages: Sequence[str] = (),
) -> tuple[list[tuple[str, int]], int]:
    """The commonest terms in which `words` come before one of `last`, or a word with `prefix`.

    With `languages`, only those that a document in one of them has.
    """
    lead = f" {words} " if words else " "
    patterns = [f"{lead}{word} " for word in last] + ([lead + prefix] if prefix else [])
    # Ranges of words. No word has a character that sorts before "!".
    ranges = [(word, f"{word}!") for word in ([max(words.split(), key=len)] if words else last)]
    ranges += [(prefix, prefix + LAST)] if prefix and not words else []
    source = " UNION ALL ".join(
        f"SELECT term FROM {table} WHERE {column} >= ? AND {column} < ?"
        for _ in ranges
        for table, column in (("phrases", "term"), ("phrase_words", "word"))
    )
    contains = " OR ".join(["instr(' ' || term || ' ', ?)"] * len(patterns))
    found = f"SELECT DISTINCT term FROM ({source}) AS candidate WHERE ({contains})"
    values = [*(bound for pair in ranges for bound in pair * 2), *patterns]
    if languages:
        found += f""" AND EXISTS (
            SELECT 1 FROM phrase_documents CROSS JOIN documents ON documents.id = document_id
            WHERE phrase_documents.term = candidate.term AND language IN {LIST})"""
        values.append(as_list(languages))
    total = db.execute(f"SELECT count(*) FROM ({found})", values).fetchone()[0]
    sql = f"""SELECT term, documents FROM ({found}) CROSS JOIN phrases USING (term)
              ORDER BY documents DESC, term LIMIT ? OFFSET ?"""
    return db.execute(sql, (*values, limit, offset)).fetchall(), total


def spellings(db: Connection, initial: str, length: int) -> list[tuple[str, str]]:
    """Words of keyphrases with this initial and about this length, each with its term."""
    sql = """SELECT spelling, word FROM spellings
             WHERE word >= ? AND word < ? AND length(spelling) BETWEEN ? AND ?"""
    return db.execute(sql, (initial, initial + LAST, length - 2, length + 2)).fetchall()
