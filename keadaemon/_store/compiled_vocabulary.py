"""The compiled vocabulary that lies beside an index, and that every process maps."""

import os
from functools import lru_cache
from typing import TYPE_CHECKING

from keadaemon._errors import VocabularyError
from keadaemon._store import locks, state
from keadaemon._store.connection import Connection, database_path

if TYPE_CHECKING:
    from keadaemon._subjects import Vocabulary


def compiled_path(database: str) -> str:
    return locks.beside(database, ".vocabulary")


def open_compiled(database: str) -> "Vocabulary":
    """It stays open for as long as the file is the same."""
    path = compiled_path(database)
    try:
        stat = os.stat(path)
    except OSError as error:
        raise VocabularyError(
            f"cannot read the compiled vocabulary {path}: {error.strerror}; "
            "`keadaemon index` makes it again"
        ) from error
    return _opened(path, (stat.st_ino, stat.st_ctime_ns))


@lru_cache(2)
def _opened(path: str, _version: tuple[int, int]) -> "Vocabulary":
    from keadaemon._subjects import Vocabulary

    return Vocabulary.open(path)


def vocabulary_of(db: Connection) -> "Vocabulary | None":
    """None if the index has no vocabulary, or has yet to read it."""
    return open_compiled(database_path(db)) if state.read(db).vocabulary else None


def require_vocabulary(db: Connection) -> "Vocabulary":
    if (vocabulary := vocabulary_of(db)) is not None:
        return vocabulary
    if error := state.read(db).vocabulary_error:
        raise VocabularyError(f"the vocabulary cannot be used: {error}")
    if state.read_settings(db).vocabulary:
        raise VocabularyError("the vocabulary is still being read; try again shortly")
    raise VocabularyError(
        "the index has no vocabulary; set `vocabulary` in the configuration to a SKOS, TSV or CSV "
        "file, and run `keadaemon index` or reload the daemon"
    )
