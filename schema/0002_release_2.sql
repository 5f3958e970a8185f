-- A disk that is mounted or linked inside an indexed folder gets a row too, so that its absence can
-- be told from the deletion of its files.
CREATE TABLE new_folders (
    path      BLOB    PRIMARY KEY,
    kind      TEXT    NOT NULL CHECK (kind IN ('root', 'mount', 'link')),
    device    INTEGER,
    identity  TEXT,                      -- the file system and directory in which its files were seen
    offline   TEXT,                      -- why the folder cannot be trusted just now
    absent    INTEGER NOT NULL DEFAULT 0 -- it is offline because its files are known not to be there
) WITHOUT ROWID;
INSERT INTO new_folders (path, kind, device, offline) SELECT path, 'root', device, offline FROM folders;
DROP TABLE folders;
ALTER TABLE new_folders RENAME TO folders;

-- What a scan passed over that is not a regular file: links that it did not follow, pipes and so on.
CREATE TABLE skipped (
    path    BLOB PRIMARY KEY,
    reason  TEXT NOT NULL
) WITHOUT ROWID;

-- Documents whose files went lately. A new file with the same bytes takes up the id.
CREATE TABLE removed_documents (
    id          INTEGER PRIMARY KEY,
    path        BLOB    NOT NULL,
    size        INTEGER NOT NULL,
    digest      BLOB    NOT NULL, -- SHA-256 of the file's bytes
    removed_at  REAL    NOT NULL
);
CREATE INDEX removed_documents_by_content ON removed_documents (size, digest);
CREATE INDEX removed_documents_by_age ON removed_documents (removed_at);
CREATE INDEX files_by_content ON files (size, substr(digest, 1, 4)) WHERE digest IS NOT NULL;

-- Each document is analysed in one language. `language` is that of its labels, keyphrases and search
-- terms, and `counted_language` that of its keys in the frequency table. They differ only during a
-- rebuild, from when it is counted until it is ranked.
DROP INDEX documents_by_language;
DROP INDEX documents_by_staleness;
ALTER TABLE documents RENAME COLUMN language TO evident_language;
ALTER TABLE documents ADD COLUMN language TEXT NOT NULL DEFAULT 'english';
ALTER TABLE documents ADD COLUMN counted_language TEXT NOT NULL DEFAULT 'english';
UPDATE documents SET (language, counted_language) =
    (SELECT json_extract(settings, '$.language'), json_extract(settings, '$.language') FROM state)
    WHERE (SELECT json_extract(settings, '$.language') FROM state) != 'english';
CREATE INDEX documents_by_language ON documents (language) WHERE model_id IS NOT NULL;
CREATE INDEX documents_by_evident_language ON documents (evident_language) WHERE model_id IS NOT NULL;
CREATE INDEX documents_by_staleness ON documents (counted_language, ranked_among);

-- Each language is a collection of its own in the frequency table. `state.counted` is not used.
CREATE TABLE languages (
    name      TEXT    PRIMARY KEY,
    counted   INTEGER NOT NULL, -- N: its documents in the frequency table
    key_mask  INTEGER NOT NULL  -- its keys are stored XORed with this
) WITHOUT ROWID;
INSERT INTO languages
    SELECT coalesce(json_extract(settings, '$.language'), 'english'), counted, 0 FROM state
    WHERE counted > 0;

-- `texts.text` is now a Zstandard frame, made with the dictionary words.zdict. The rows in zlib's
-- format stay as they are.

-- With `title`, these are the fields of the Metadata record. NULL means unknown.
ALTER TABLE documents ADD COLUMN authors TEXT; -- JSON: names in order
ALTER TABLE documents ADD COLUMN year INTEGER;
ALTER TABLE documents ADD COLUMN doi TEXT;
ALTER TABLE documents ADD COLUMN abstract TEXT;

-- While the full-text index is being rebuilt, the earlier one is kept as the table
-- former_text_index_ID, and answers for the documents that have yet to be indexed again.
CREATE TABLE former_indexes (id INTEGER PRIMARY KEY AUTOINCREMENT);
ALTER TABLE documents ADD COLUMN former_index INTEGER;
CREATE INDEX documents_by_former_index ON documents (former_index) WHERE former_index IS NOT NULL;

-- A document is found more quickly in a word's list if the pages are smaller.
INSERT INTO text_index (text_index, rank) VALUES ('pgsz', 8000);

-- The file is to be parsed again even if its bytes are as they were.
ALTER TABLE files ADD COLUMN reparse INTEGER NOT NULL DEFAULT 0;

-- The files that a document's source asks for, as LaTeX does with \input, whether or not they exist.
CREATE TABLE included_files (
    file_id  INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
    path     BLOB    NOT NULL,
    PRIMARY KEY (file_id, path)
) WITHOUT ROWID;
CREATE INDEX included_files_by_path ON included_files (path);
-- It is included by another file, and so is no document of its own.
ALTER TABLE files ADD COLUMN is_part INTEGER NOT NULL DEFAULT 0;

-- JSON: the [start, end] of each stretch of the text that gives no phrases, such as a licence.
ALTER TABLE documents ADD COLUMN boilerplate TEXT;

-- The terms of what describes each published document. Row ids are document ids, and the token "|"
-- parts one name or field from the next. `unseen` repeats the fields that the text does not open
-- with, so that a plain query needs only that short column beside text_index.
CREATE VIRTUAL TABLE metadata_index USING fts5 (
    title, authors, file, unseen, tokenize = "ascii tokenchars '+#.|'"
);
CREATE INDEX documents_by_year ON documents (year) WHERE model_id IS NOT NULL;

-- The published documents whose text another has too.
CREATE TABLE copies (
    document_id  INTEGER PRIMARY KEY,
    digest       BLOB NOT NULL
);
CREATE INDEX copies_by_digest ON copies (digest);
CREATE INDEX documents_by_digest ON documents (substr(digest, 1, 4));

-- JSON: what was said of a document besides `labels`: subjects, and what a reviewer rejected.
ALTER TABLE documents ADD COLUMN other_labels TEXT;
CREATE INDEX documents_with_other_labels ON documents (id) WHERE other_labels IS NOT NULL;

-- The lines of the decisions file, so that searches can read them and a backup holds them.
CREATE TABLE decisions (
    review  TEXT NOT NULL, -- names the reviewed document; empty for the whole collection
    time    TEXT NOT NULL,
    action  TEXT NOT NULL,
    kind    TEXT NOT NULL, -- 'phrase' or 'subject'; empty for a move
    value   TEXT NOT NULL,
    path    BLOB,          -- where the document's file was, and its size and SHA-256
    size    INTEGER,
    digest  BLOB,
    origin  TEXT NOT NULL, -- the origin that the value had in the document's list, if it was there
    PRIMARY KEY (review, time, action, value)
) WITHOUT ROWID;
CREATE INDEX decisions_by_time ON decisions (time);
-- JSON: the file's size and times when it was last read, and the lines that made no sense.
ALTER TABLE state ADD COLUMN decisions_file TEXT NOT NULL DEFAULT '{}';

-- Where each reviewed file was last recorded, and the document that has its decisions now.
CREATE TABLE reviews (
    review           TEXT PRIMARY KEY,
    path             BLOB    NOT NULL,
    size             INTEGER NOT NULL,
    digest           BLOB    NOT NULL,
    document_id      INTEGER,
    document_path    BLOB, -- that document's file as it was when the two were paired
    document_digest  BLOB
) WITHOUT ROWID;
CREATE INDEX reviews_by_path ON reviews (path);
CREATE INDEX reviews_by_digest ON reviews (digest);
CREATE INDEX reviews_by_document ON reviews (document_id);

ALTER TABLE files ADD COLUMN subjects TEXT;    -- JSON: a label file's URIs
ALTER TABLE files ADD COLUMN skip_reason TEXT; -- what its content turned out to be, if not its name's

-- The records of the files whose format is 'catalogue'.
CREATE TABLE records (
    id          INTEGER PRIMARY KEY,
    file_id     INTEGER REFERENCES files ON DELETE SET NULL, -- NULL while it waits to be removed
    digest      BLOB    NOT NULL, -- of its entry in the catalogue
    line        INTEGER NOT NULL,
    name        TEXT    NOT NULL, -- its key, or else its title
    handle      TEXT,             -- DSpace's, which an item's records share
    is_pending  INTEGER NOT NULL DEFAULT 1, -- it waits to be matched with documents
    is_used     INTEGER NOT NULL DEFAULT 0,
    ambiguity   TEXT              -- how it fits several documents
);
CREATE INDEX records_by_file ON records (file_id);
CREATE INDEX records_by_handle ON records (handle) WHERE handle IS NOT NULL;
CREATE INDEX records_pending ON records (id) WHERE is_pending;
CREATE INDEX records_unused ON records (id) WHERE NOT is_used;
CREATE TABLE record_data (
    record_id  INTEGER PRIMARY KEY REFERENCES records ON DELETE CASCADE,
    data       TEXT NOT NULL -- JSON
);

-- The documents that each record fits, and the one record that is chosen for each document.
CREATE TABLE record_matches (
    document_id  INTEGER NOT NULL,
    record_id    INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    evidence     INTEGER NOT NULL, -- the lower, the surer
    is_chosen    INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (document_id, record_id)
) WITHOUT ROWID;
CREATE INDEX record_matches_by_record ON record_matches (record_id);
-- JSON: the metadata that was read from the file, while a record's stands in its place.
ALTER TABLE documents ADD COLUMN own_metadata TEXT;

-- Hashes of the paths, DOIs and titles that documents are found by, and of those that each record
-- has looked for. Documents get theirs, in order of id, once there is a record.
CREATE TABLE document_keys (
    key          INTEGER NOT NULL,
    document_id  INTEGER NOT NULL,
    PRIMARY KEY (key, document_id)
) WITHOUT ROWID;
CREATE INDEX document_keys_by_document ON document_keys (document_id);
ALTER TABLE state ADD COLUMN keyed_through INTEGER NOT NULL DEFAULT 0;
CREATE TABLE record_keys (
    key        INTEGER NOT NULL,
    record_id  INTEGER NOT NULL REFERENCES records ON DELETE CASCADE,
    PRIMARY KEY (key, record_id)
) WITHOUT ROWID;
CREATE INDEX record_keys_by_record ON record_keys (record_id);

-- The fingerprint of the compiled vocabulary beside the index, if there is one that can be used.
ALTER TABLE state ADD COLUMN vocabulary TEXT;
ALTER TABLE state ADD COLUMN vocabulary_stamp TEXT; -- its file's state when that was last read
ALTER TABLE state ADD COLUMN vocabulary_due INTEGER NOT NULL DEFAULT 0; -- it has changed since
ALTER TABLE state ADD COLUMN vocabulary_error TEXT;
ALTER TABLE state ADD COLUMN subject_model_id INTEGER;

CREATE TABLE subject_models (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    created_at   REAL    NOT NULL,
    trained_on   INTEGER NOT NULL,
    source       TEXT    NOT NULL, -- a digest of what was learned from
    score        REAL,
    rival_score  REAL,
    adopted      INTEGER NOT NULL,
    reason       TEXT    NOT NULL,
    data         BLOB              -- kept only for the model in use
);

CREATE TABLE document_subjects (
    document_id  INTEGER PRIMARY KEY,
    subjects     TEXT NOT NULL, -- JSON: [uri, label, score, origin], best first
    concepts     TEXT NOT NULL  -- JSON: [id, is_own] for each of its rows in concept_documents
);

-- The concepts that documents have as subjects, and all those above them.
CREATE TABLE concepts (
    id             INTEGER PRIMARY KEY,
    uri            TEXT    NOT NULL UNIQUE,
    documents      INTEGER NOT NULL DEFAULT 0,
    with_narrower  INTEGER NOT NULL DEFAULT 0 -- the documents that have it or one below it
);
CREATE TABLE concept_documents (
    concept_id   INTEGER NOT NULL,
    document_id  INTEGER NOT NULL,
    is_own       INTEGER NOT NULL, -- it is one of the document's subjects, and not only above one
    score        REAL    NOT NULL, -- the best of the document's subjects at or below it
    PRIMARY KEY (concept_id, document_id)
) WITHOUT ROWID;

-- Labels and URIs that name no one concept of the vocabulary.
CREATE TABLE unknown_labels (
    document_id  INTEGER NOT NULL,
    label        TEXT    NOT NULL,
    is_uri       INTEGER NOT NULL,
    PRIMARY KEY (document_id, label)
) WITHOUT ROWID;

-- Each keyphrase is stored once, under its term. A document's row in keyphrase_index lists its terms
-- in order, and the view `keyphrases` puts the two together.
CREATE TABLE phrase_documents (
    term         TEXT    NOT NULL,
    document_id  INTEGER NOT NULL,
    phrase       TEXT,             -- NULL if it is spelt as its term is
    score        REAL    NOT NULL,
    origin       INTEGER NOT NULL, -- 0 extracted; 1 label; 2 declared
    PRIMARY KEY (term, document_id)
) WITHOUT ROWID;
INSERT INTO phrase_documents
    SELECT term, document_id, nullif(phrase, term), score,
           CASE origin WHEN 'extracted' THEN 0 WHEN 'label' THEN 1 ELSE 2 END
    FROM keyphrases ORDER BY term, document_id;
DROP TABLE keyphrases;
CREATE VIEW keyphrases (document_id, position, term, phrase, score, origin) AS
    SELECT list.id, listed.key, term, coalesce(phrase, term), score,
           CASE origin WHEN 0 THEN 'extracted' WHEN 1 THEN 'label' ELSE 'declared' END
    FROM keyphrase_index_content AS list
    CROSS JOIN json_each('[' || replace(json_quote(list.c0), ' | ', '","') || ']') AS listed
    CROSS JOIN phrase_documents ON term = listed.value AND document_id = list.id;

-- Most phrases have one document, and `phrases` itself has those in order.
DROP INDEX phrases_by_popularity;
CREATE INDEX phrases_by_popularity ON phrases (documents DESC, term) WHERE documents > 1;

-- The words of the phrases before stemming, to suggest for a misspelling.
CREATE TABLE spellings (
    word      TEXT NOT NULL,
    spelling  TEXT NOT NULL,
    PRIMARY KEY (word, spelling)
) WITHOUT ROWID;
INSERT INTO spellings SELECT DISTINCT word, spelling FROM phrase_words;

-- A term's first word has no row, since `phrases` finds the term by it.
CREATE TABLE new_phrase_words (
    word  TEXT NOT NULL,
    term  TEXT NOT NULL,
    PRIMARY KEY (word, term)
) WITHOUT ROWID;
INSERT INTO new_phrase_words SELECT word, term FROM phrase_words
    WHERE instr(term || ' ', word || ' ') != 1;
DROP TABLE phrase_words;
ALTER TABLE new_phrase_words RENAME TO phrase_words;

-- Most phrases are in one document only. A bucket may list such keys here instead of in `entries`, as
-- a sorted array of their low 40 bits, little-endian and five bytes each.
ALTER TABLE frequencies ADD COLUMN singles BLOB NOT NULL DEFAULT x'';
