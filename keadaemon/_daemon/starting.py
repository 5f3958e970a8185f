"""Starts the daemon: its locks, its port and its index, in an order that fails harmlessly."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, closing

from keadaemon._config import Config
from keadaemon._daemon.desk import Desk
from keadaemon._daemon.loop import Loop
from keadaemon._daemon.reporting import Reporter
from keadaemon._daemon.signals import Alarm
from keadaemon._daemon.systemd import Notifier
from keadaemon._daemon.website import Website
from keadaemon._errors import ConfigError, KeadaemonError
from keadaemon._indexing.handover import Listener
from keadaemon._indexing.running import keeping
from keadaemon._store import folders, locks
from keadaemon._store.connection import reading
from keadaemon._store.writer import vet

log = logging.getLogger(__name__)


def run(load: Callable[[], Config]) -> None:
    """Runs until told to stop. `load` gives the configuration, now and at each SIGHUP."""
    alarm, notifier, config = Alarm(), Notifier(), load()
    exists = vet(config.database)
    if not config.folders and not (exists and _has_folders(config.database)):
        raise ConfigError("no folder to watch; name one, or set `folders` in the configuration")
    with ExitStack() as stack:
        note = stack.enter_context(closing(locks.daemon_lock(config.database)))
        if not note.acquire(patience=0.5):  # `status` takes the lock for an instant
            raise KeadaemonError(
                f"another keadaemon is already running on {config.database} "
                f"(process {note.read().get('pid', 'unknown')}); stop it, or use another --db"
            )
        note.write({"pid": os.getpid(), "noticed": 1})
        website = stack.enter_context(closing(Website()))
        website.configure(config)
        lock = locks.writer_lock(config.database)
        if not lock.acquire():
            log.info("waiting for a command to finish writing to %s", config.database)
        while not lock.acquire(patience=0.5):
            notifier.send("EXTEND_TIMEOUT_USEC=10000000")
            if alarm.stop:
                return
        keeper = stack.enter_context(keeping(config, lock))
        listener = stack.enter_context(closing(Listener(config.database)))
        alarm.also_on(listener.socket)
        desk = stack.enter_context(closing(Desk(keeper, listener)))
        loop = Loop(keeper, desk, website, Reporter(keeper, note, notifier), alarm, notifier)
        stack.callback(loop.close)
        loop.run(load)
        notifier.send("STOPPING=1")
    log.info("stopped")


def _has_folders(database: str) -> bool:
    with reading(database, allow_older=True) as db:
        return bool(folders.paths(db))
