"""The compiled vocabulary beside an index: where it is, and whether it is up to date."""

import contextlib
import json
import os

from keadaemon._errors import VocabularyError
from keadaemon._indexing.scan import timeouts
from keadaemon._settings import Settings
from keadaemon._store import state, subject_models, subjects
from keadaemon._store.compiled_vocabulary import compiled_path, open_compiled
from keadaemon._store.connection import Connection, database_path

# A file on a disk that hangs is taken to be as it was.
_DISK_SECONDS = 2


def stamp(settings: Settings) -> str | None:
    """Changes when the vocabulary must be compiled again. None if its disk does not answer."""
    from keadaemon._subjects import vocabulary_signature

    path = settings.vocabulary or ""

    def look(_: timeouts.Progress) -> list[object]:
        try:
            stat = os.stat(path)
        except OSError as error:
            return [error.errno]
        return [stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]

    try:
        found = timeouts.call(os.fsencode(path), look, _DISK_SECONDS, lambda: None)
    except timeouts.DiskTimeoutError:
        return None
    return json.dumps([path, *found, settings.language, vocabulary_signature(settings.language)])


def is_behind(db: Connection, settings: Settings) -> bool:
    now = state.read(db)
    if not settings.vocabulary or now.vocabulary_due:
        return False
    return not _is_in_place(db, now) or stamp(settings) not in (None, now.vocabulary_stamp)


def _is_in_place(db: Connection, now: state.State) -> bool:
    with contextlib.suppress(VocabularyError):
        return not now.vocabulary or open_compiled(database_path(db)).fingerprint == now.vocabulary
    return False


def check(db: Connection, settings: Settings) -> None:
    """Puts on record whatever the vocabulary's setting, or a change in its file, asks for."""
    now = state.read(db)
    if is_behind(db, settings):
        state.write(
            db, vocabulary_due=1, vocabulary=now.vocabulary if _is_in_place(db, now) else None
        )
    elif not settings.vocabulary and (now.vocabulary_stamp or now.vocabulary_due):
        subjects.clear(db)
        subject_models.activate(db, None)
        state.write(
            db, vocabulary=None, vocabulary_stamp=None, vocabulary_due=0, vocabulary_error=None
        )
        with contextlib.suppress(OSError):
            os.unlink(compiled_path(database_path(db)))
