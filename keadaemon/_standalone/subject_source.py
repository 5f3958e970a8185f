"""Which vocabulary and model give subjects to a text that is not in an index."""

import contextlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from keadaemon._config import Config
from keadaemon._errors import VocabularyError
from keadaemon._indexing import vocabulary_file
from keadaemon._settings import Settings
from keadaemon._store import state
from keadaemon._store.compiled_vocabulary import require_vocabulary
from keadaemon._store.connection import ForbiddenError, NoIndexError
from keadaemon._store.reader import read_snapshot


@dataclass(frozen=True)
class SubjectSource:
    """An index's vocabulary and model, or else a compiled vocabulary that has no model."""

    settings: Settings
    database: str | None = None
    compiled: str | None = None


@contextlib.contextmanager
def subject_source(
    config: Config, vocabulary: str | None, warn: Callable[[str], None]
) -> Iterator[SubjectSource]:
    """The index's, unless `vocabulary` or the configuration names a file that it has not read."""
    settings, is_indexed = config.settings(), False
    try:
        with read_snapshot(config.database) as db:
            stored = state.read_settings(db)
            settings = config.settings(stored)
            wanted = vocabulary or settings.vocabulary
            if state.read(db).vocabulary and wanted in (None, stored.vocabulary):
                require_vocabulary(db)
                is_indexed = True
                if state.read(db).vocabulary_error or vocabulary_file.is_behind(db, stored):
                    warn(f"{stored.vocabulary} has changed. Using it as the index last read it.")
    except NoIndexError:
        pass
    except ForbiddenError:
        warn(f"Using no subject model, since you cannot read the index {config.database}.")
    if is_indexed:
        yield SubjectSource(stored, database=config.database)
        return
    if not (path := vocabulary or settings.vocabulary):
        raise VocabularyError(
            "there is no vocabulary; set `vocabulary` in the configuration to a SKOS, TSV or CSV "
            "file, or give one with --vocabulary"
        )
    with compiled_source(path, settings) as source:
        yield source


@contextlib.contextmanager
def compiled_source(path: str, settings: Settings) -> Iterator[SubjectSource]:
    """Compiles a vocabulary into a temporary file, which workers can share."""
    from keadaemon._processes.scratch import scratch_folder
    from keadaemon._subjects import compile_vocabulary

    with scratch_folder() as scratch:
        compiled = os.path.join(scratch.path, "vocabulary")
        with open(compiled, "wb") as file:
            file.write(compile_vocabulary(path, language=settings.language))
        yield SubjectSource(settings, compiled=compiled)
