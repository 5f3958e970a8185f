"""Opening an index to read it. One in an older format is migrated first, if that is allowed."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from keadaemon._errors import DatabaseError
from keadaemon._store import migrations
from keadaemon._store.connection import (
    Connection,
    ForbiddenError,
    open_any_format,
    snapshot,
    translate_errors,
)

# How long to wait for another process that holds the writer's lock, and may be migrating.
_PATIENCE_SECONDS = 5
_LOOK_SECONDS = 0.1


def open_reader(path: str, *, allow_older: bool = False) -> Connection:
    db = open_any_format(path)
    if allow_older or _is_current(db):
        return db
    db.close()
    _migrate(path)
    return open_any_format(path)


def _is_current(db: Connection) -> bool:
    return migrations.version(db) == len(migrations.scripts())


def _migrate(path: str) -> None:
    from keadaemon._store import locks
    from keadaemon._store.writer import Writer

    not_allowed = DatabaseError(
        f"{path} has an older format, and you may not upgrade it; as the user who owns it, "
        "run `keadaemon status`, or restart the service"
    )
    try:
        lock = locks.writer_lock(path)
    except DatabaseError as error:
        raise not_allowed from error
    for _ in range(int(_PATIENCE_SECONDS / _LOOK_SECONDS)):
        if lock.acquire(_LOOK_SECONDS):
            try:
                Writer(path, lock).close()
            except ForbiddenError as error:
                raise not_allowed from error
            return
        with closing(open_any_format(path)) as db:
            if _is_current(db):
                lock.close()
                return
    lock.close()
    raise DatabaseError(
        f"{path} has an older format, and another keadaemon is writing to it; if that is the "
        "earlier release's daemon, restart it (`systemctl restart keadaemon`), and else try again"
    )


@contextmanager
def read_snapshot(path: str, *, allow_older: bool = False) -> Iterator[Connection]:
    """Opens the index for one consistent look at it."""
    with (
        closing(open_reader(path, allow_older=allow_older)) as db,
        translate_errors(path),
        snapshot(db),
    ):
        yield db
