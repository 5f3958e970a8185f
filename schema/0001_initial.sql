-- Paths are BLOBs because file names need not be UTF-8. A "term" is a phrase as search sees it:
-- folded and stemmed words joined by spaces.

-- The one row of counters and settings.
CREATE TABLE state (
    id                INTEGER PRIMARY KEY CHECK (id = 1),
    settings          TEXT    NOT NULL DEFAULT '{}', -- JSON: what the phrases were made with
    analyser          TEXT    NOT NULL DEFAULT '',   -- when this changes, counts are rebuilt
    policy            TEXT    NOT NULL DEFAULT '{}', -- JSON: which files are read, and how
    counted           INTEGER NOT NULL DEFAULT 0,    -- N: documents in the frequency table
    phrases           INTEGER NOT NULL DEFAULT 0,    -- distinct keys in `frequencies`
    merge_through     INTEGER NOT NULL DEFAULT 0,    -- a merge of changes up to this id...
    merge_cursor      INTEGER NOT NULL DEFAULT 0,    -- ...has done the buckets below this one
    last_document_id  INTEGER NOT NULL DEFAULT 0,    -- ids are never reused
    last_ticket       INTEGER NOT NULL DEFAULT 0,
    model_id          INTEGER REFERENCES models,
    model_held        INTEGER NOT NULL DEFAULT 0,    -- chosen by `models use`
    label_revision    INTEGER NOT NULL DEFAULT 0,    -- rises when the training material changes
    trained_revision  INTEGER NOT NULL DEFAULT 0,
    training_asked    INTEGER NOT NULL DEFAULT 0,    -- the revision that `train` made, until trained
    training_error    TEXT
);

CREATE TABLE folders (
    path     BLOB PRIMARY KEY,
    device   INTEGER,
    inode    INTEGER,
    offline  TEXT -- why the folder cannot be trusted just now
) WITHOUT ROWID;

-- Places inside a folder that could not be looked into. What the index knows below them is kept.
CREATE TABLE obstacles (
    path    BLOB PRIMARY KEY,
    reason  TEXT NOT NULL
) WITHOUT ROWID;

-- Every file seen, and the queue of those to read.
CREATE TABLE files (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    path         BLOB    NOT NULL UNIQUE,
    stem         BLOB    NOT NULL, -- the path without its extension, which pairs labels
    format       TEXT,             -- a reader's name, 'labels', or NULL when unsupported
    size         INTEGER NOT NULL,
    mtime        INTEGER NOT NULL,
    ctime        INTEGER NOT NULL,
    inode        INTEGER NOT NULL,
    ticket       INTEGER,          -- set while the file waits to be read; highest goes first
    digest       BLOB,             -- SHA-256 of the bytes that its document was read from
    document_id  INTEGER UNIQUE,   -- outlives a failed read, so the document returns as itself
    labels       TEXT,             -- JSON: a label file's phrases
    error        TEXT,
    attempts     INTEGER NOT NULL DEFAULT 0,
    retry_at     REAL
);
CREATE INDEX files_by_stem ON files (stem);
CREATE INDEX files_by_inode ON files (inode);
CREATE INDEX files_queued ON files (ticket DESC, format = 'labels' DESC) WHERE ticket IS NOT NULL;
CREATE INDEX files_failed ON files (retry_at) WHERE error IS NOT NULL;
CREATE INDEX files_of_labels ON files (stem) WHERE labels IS NOT NULL;
CREATE INDEX files_unsupported ON files (path) WHERE format IS NULL;

CREATE TABLE documents (
    id            INTEGER PRIMARY KEY,
    path          BLOB    NOT NULL,
    title         TEXT    NOT NULL,
    digest        BLOB    NOT NULL, -- SHA-256 of the text
    size          INTEGER NOT NULL, -- characters of text
    language      TEXT,             -- the language it is evidently in
    indexed_at    REAL    NOT NULL,
    declared      TEXT    NOT NULL, -- JSON: the document's own keywords...
    block_start   INTEGER,          -- ...and where they stand in its text
    block_end     INTEGER,
    labels        TEXT,             -- JSON: [phrase, origin] for its labels and declared phrases
    stage         INTEGER NOT NULL, -- 0 stored; 1 also counted; 2 also in text_index
    model_id      INTEGER REFERENCES models, -- NULL until first ranked, and unseen by readers
    ranked_among  INTEGER NOT NULL, -- N when it was ranked; 0 asks for another ranking
    leaving       INTEGER NOT NULL DEFAULT 0 -- its file is gone and it waits to be subtracted
);
CREATE INDEX documents_by_staleness ON documents (ranked_among);
CREATE INDEX documents_by_language ON documents (language) WHERE model_id IS NOT NULL;
CREATE INDEX documents_by_arrival ON documents (indexed_at) WHERE model_id IS NOT NULL;
CREATE INDEX documents_uncounted ON documents (id) WHERE stage = 0;
CREATE INDEX documents_leaving ON documents (id) WHERE leaving;
CREATE INDEX documents_labelled ON documents (id) WHERE labels IS NOT NULL;

CREATE TABLE texts (
    document_id  INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    text         BLOB NOT NULL -- UTF-8, zlib
);

-- Document frequencies. A candidate phrase's key is a 56-bit hash of its stems. The top 16 bits
-- choose the row; `entries` is a sorted array of little-endian 64-bit words, each the other
-- 40 bits of a key above a 24-bit count.
CREATE TABLE frequencies (
    bucket   INTEGER PRIMARY KEY,
    entries  BLOB NOT NULL
);

-- One row for each commit not yet merged into `frequencies`: sorted 64-bit keys, and a signed
-- 32-bit change for each. A frequency is always its entry plus its unmerged changes.
CREATE TABLE frequency_changes (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    size    INTEGER NOT NULL,
    keys    BLOB    NOT NULL,
    deltas  BLOB    NOT NULL
);

CREATE TABLE models (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    method       TEXT    NOT NULL,
    language     TEXT    NOT NULL,
    created_at   REAL    NOT NULL,
    trained_on   INTEGER NOT NULL,
    base_id      INTEGER REFERENCES models, -- the built-in model that a learned one continues
    source       TEXT    NOT NULL, -- a built-in model's version, or a digest of what was learned from
    score        REAL,
    rival_score  REAL,
    adopted      INTEGER NOT NULL,
    reason       TEXT    NOT NULL
);

CREATE TABLE model_data (
    model_id  INTEGER PRIMARY KEY REFERENCES models,
    data      BLOB NOT NULL -- a model file, less what it shares with its base
);

CREATE TABLE keyphrases (
    document_id  INTEGER NOT NULL REFERENCES documents DEFERRABLE INITIALLY DEFERRED,
    position     INTEGER NOT NULL,
    term         TEXT    NOT NULL,
    phrase       TEXT    NOT NULL,
    score        REAL    NOT NULL,
    origin       TEXT    NOT NULL CHECK (origin IN ('label', 'declared', 'extracted')),
    PRIMARY KEY (document_id, position)
) WITHOUT ROWID;
CREATE INDEX keyphrases_by_term ON keyphrases (term, document_id, score, phrase);

-- How many documents have each term as a keyphrase, and the words of those terms.
CREATE TABLE phrases (
    term       TEXT PRIMARY KEY,
    documents  INTEGER NOT NULL
) WITHOUT ROWID;
CREATE INDEX phrases_by_popularity ON phrases (documents DESC, term);

CREATE TABLE phrase_words (
    word      TEXT NOT NULL,
    term      TEXT NOT NULL,
    spelling  TEXT NOT NULL, -- the word before stemming, to suggest for a misspelling
    PRIMARY KEY (word, term)
) WITHOUT ROWID;

-- Both indexes are fed terms, so their tokenizer only splits at spaces. Row ids are document ids.
-- A document's keyphrases are separated by the token "|".
CREATE VIRTUAL TABLE keyphrase_index USING fts5 (terms, tokenize = "ascii tokenchars '+#.|'");
CREATE VIRTUAL TABLE text_index USING fts5 (terms, content = '', tokenize = "ascii tokenchars '+#.'");
-- Larger segments, merged less often, cut the cost of a bulk import.
INSERT INTO text_index (text_index, rank) VALUES ('hashsize', 16777216);
INSERT INTO text_index (text_index, rank) VALUES ('automerge', 8);
-- Larger pages make a common word's list quicker to read.
INSERT INTO text_index (text_index, rank) VALUES ('pgsz', 32000);

INSERT INTO state (id) VALUES (1);
