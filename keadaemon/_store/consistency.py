"""The rules that tie the tables together, as queries that find their breaches."""

import sqlite3

from keadaemon._language.terms import normaliser
from keadaemon._store import copies, fts, metadata_index
from keadaemon._store.connection import Connection
from keadaemon._store.keyphrases import SEPARATOR, later_words


def _differ(left: str, right: str) -> str:
    return f"SELECT 1 FROM ({left} EXCEPT {right}) UNION ALL SELECT 1 FROM ({right} EXCEPT {left})"


_BREACHES = {
    "rows refer to a document or model that is not there": "SELECT 1 FROM pragma_foreign_key_check",
    "documents and stored texts do not pair up": _differ(
        "SELECT id FROM documents", "SELECT document_id FROM texts"
    ),
    "a document has no file, or another path than its file": """
        SELECT id, path FROM documents WHERE NOT leaving
        EXCEPT SELECT document_id, path FROM files""",
    "a file that was read has no document": """
        SELECT document_id FROM files WHERE digest IS NOT NULL
        EXCEPT SELECT id FROM documents WHERE NOT leaving""",
    "a language's size is not the number of its counted documents": _differ(
        "SELECT name, counted FROM languages",
        "SELECT counted_language, count(*) FROM documents WHERE stage > 0 GROUP BY 1",
    ),
    "a document is searched in another language than it was counted in": """
        SELECT 1 FROM documents WHERE stage = 2 AND language != counted_language""",
    "the active model is missing": """
        SELECT 1 FROM state WHERE model_id NOT IN (SELECT model_id FROM model_data)
        AND (model_held OR model_id NOT IN (SELECT id FROM models WHERE base_id IS NULL))""",
    "a trained model lacks the built-in one that it continues": """
        SELECT base_id FROM models JOIN model_data ON model_id = id WHERE base_id IS NOT NULL
        EXCEPT SELECT model_id FROM model_data""",
    "the full-text index does not hold the right documents": _differ(
        "SELECT id FROM documents WHERE stage = 2", "SELECT rowid FROM text_index"
    ),
    "the metadata index does not hold the right documents": _differ(
        "SELECT id FROM documents WHERE model_id IS NOT NULL", "SELECT rowid FROM metadata_index"
    ),
    "the list of copies does not match the texts": _differ(
        "SELECT document_id, digest FROM copies", copies.EXPECTED
    ),
    "keyphrases belong to a document that is not there": """
        SELECT rowid FROM keyphrase_index EXCEPT SELECT id FROM documents""",
    "the keyphrase index does not match the keyphrases": _differ(
        "SELECT rowid, terms FROM keyphrase_index",
        f"""SELECT document_id, group_concat(term, '{SEPARATOR}') FROM
            (SELECT * FROM keyphrases ORDER BY document_id, position) GROUP BY document_id""",
    ),
    "a keyphrase is missing from the keyphrase index": """
        SELECT term, document_id FROM phrase_documents
        EXCEPT SELECT term, document_id FROM keyphrases""",
    "the phrases' document counts do not match the keyphrases": _differ(
        "SELECT term, documents FROM phrases",
        "SELECT term, count(*) FROM phrase_documents GROUP BY term",
    ),
    "subjects belong to a document that is not there": """
        SELECT document_id FROM document_subjects EXCEPT SELECT id FROM documents""",
    "the concepts' documents do not match the subjects": _differ(
        "SELECT concept_id, document_id, is_own FROM concept_documents",
        """SELECT json_extract(value, '$[0]'), document_id, json_extract(value, '$[1]')
           FROM document_subjects, json_each(concepts)""",
    ),
    "the concepts' counts do not match their documents": _differ(
        "SELECT id, documents, with_narrower FROM concepts",
        "SELECT concept_id, sum(is_own), count(*) FROM concept_documents GROUP BY 1",
    ),
    "a document's labels are not at the head of its keyphrases": _differ(
        """SELECT documents.id, key, json_extract(value, '$[0]'), json_extract(value, '$[1]')
           FROM documents, json_each(labels) WHERE model_id IS NOT NULL""",
        "SELECT document_id, position, phrase, origin FROM keyphrases WHERE origin != 'extracted'",
    ),
}


def faults(db: Connection) -> list[str]:
    """Needs a connection that can write, although it changes nothing."""
    verdicts = [verdict for (verdict,) in db.execute("PRAGMA integrity_check(5)")]
    if verdicts != ["ok"]:
        return [f"SQLite reports: {' '.join(verdict.split())}" for verdict in verdicts]
    found = []
    for index in fts.INDEXES:
        try:
            db.execute(f"INSERT INTO {index} ({index}) VALUES ('integrity-check')")
        except sqlite3.DatabaseError as error:
            found.append(f"{index} is damaged: {error}")
    return found or [rule for rule, sql in _BREACHES.items() if db.execute(sql).fetchone()]


def text_vocabulary(db: Connection) -> dict[str, tuple[int, int]]:
    """For each term of the full-text index, its documents and its occurrences."""
    db.execute("CREATE VIRTUAL TABLE temp.vocabulary USING fts5vocab (main, text_index, row)")
    return {row[0]: row[1:] for row in db.execute("SELECT term, doc, cnt FROM temp.vocabulary")}


def term_faults(db: Connection) -> list[str]:
    found = []
    sql = """SELECT term, phrase, language FROM keyphrases JOIN documents ON id = document_id
             WHERE stage = 2"""
    if any(term != normaliser(name).term(phrase) for term, phrase, name in db.execute(sql)):
        found.append("a keyphrase is filed under the wrong term")
    terms = [term for (term,) in db.execute("SELECT term FROM phrases")]
    later = {(word, term) for term in terms for word in later_words(term)}
    words = {(word,) for term in terms for word in term.split()}
    if later != set(db.execute("SELECT word, term FROM phrase_words")) or words != set(
        db.execute("SELECT word FROM spellings")
    ):
        found.append("the words of the phrases do not match the phrases")
    if not metadata_index.is_current(db):
        found.append("the metadata index does not match the titles, authors and file names")
    return found
