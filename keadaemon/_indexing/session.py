"""An index that is open for writing, with the configuration in force.

Requests and scans record through it what is to be done, and the pipeline does that. They import no
numpy, so a start that finds nothing changed stays quick.
"""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from keadaemon._config import Config
from keadaemon._errors import DatabaseError
from keadaemon._frozen import replace
from keadaemon._indexing import read_settings, rebuild, reviews, vocabulary_file
from keadaemon._indexing.scan import timeouts
from keadaemon._indexing.scan.walk import Exclusions
from keadaemon._store import folders, locks, state
from keadaemon._store.connection import DiskError, translate_errors
from keadaemon._store.writer import Writer

_T = TypeVar("_T")

# Once one folder on a disk has not answered, the others there are not waited for as long.
_SAME_DISK_SECONDS = 0.2


class IndexSession:
    def __init__(self, writer: Writer, config: Config) -> None:
        self.writer = writer
        self.db = writer.db
        self.heartbeat: Callable[[], None] = lambda: None
        # Rises whenever rankings are declared stale, so that those under way count as stale too.
        self.ranking_version = 0
        # Rises when a pipeline's work under way no longer applies at all.
        self.pipeline_version = 0
        # Documents that someone waits for. They are ranked ahead of all other work.
        self.awaited: set[int] = set()
        self.reviewed_at = -math.inf
        # The roots that a daemon looks after itself.
        self.watched: Sequence[bytes] = ()
        # A daemon watches each folder that a scan goes into.
        self.on_folder: Callable[[bytes], None] = lambda folder: None
        self.disk_seconds: float = timeouts.COMMAND_SECONDS
        self.configure(config)

    def on_disk(self, folder: bytes, work: Callable[[timeouts.Progress], _T]) -> _T:
        """Does work that touches an indexed folder, or raises DiskTimeoutError."""
        seconds = self.disk_seconds
        if timeouts.any_stuck():
            known = folders.list_all(self.db)
            hung = {each.device for each in known if timeouts.is_stuck(each.path)} - {None}
            if any(each.path == folder and each.device in hung for each in known):
                seconds = _SAME_DISK_SECONDS
        return timeouts.call(folder, work, seconds, self.heartbeat)

    def configure(self, config: Config) -> None:
        settings = config.settings(state.read_settings(self.db))
        config = read_settings.in_force(self.db, config)
        with self.writer.transaction() as db:
            rebuild.prepare(db, settings)
            read_settings.adopt(db, config, settings)
            reviews.load(db, settings)
            vocabulary_file.check(db, settings)
        self.config, self.settings = config, settings
        self.options = read_settings.read_options(config, settings)
        self.exclusions = Exclusions(replace(config, vocabulary=settings.vocabulary))
        self.pipeline_version += 1


@contextlib.contextmanager
def open_session(config: Config, lock: locks.LockFile) -> Iterator[IndexSession]:
    """Opens the index for writing under `lock`, which is released at the end."""
    writer = Writer(config.database, lock)
    sound = True
    try:
        with translate_errors(writer.path):
            yield IndexSession(writer, config)
    except DatabaseError as error:
        sound = isinstance(error, DiskError)
        raise
    finally:
        writer.close(sound=sound)
