"""Starts the daemon: its locks, its port and its index, in an order that fails harmlessly."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, closing

from keadaemon._config import Config
from keadaemon._daemon.command_server import CommandServer
from keadaemon._daemon.loop import Loop
from keadaemon._daemon.reporting import Reporter
from keadaemon._daemon.signals import Wakeup
from keadaemon._daemon.systemd import Notifier
from keadaemon._daemon.web_process import WebProcess
from keadaemon._errors import ConfigError, KeadaemonError
from keadaemon._indexing.ipc import Listener
from keadaemon._indexing.session import open_session
from keadaemon._store import folders, locks
from keadaemon._store.reader import read_snapshot
from keadaemon._store.writer import index_exists

log = logging.getLogger(__name__)


def run(load: Callable[[], Config]) -> None:
    """Runs until told to stop. `load` gives the configuration, now and at each SIGHUP."""
    wakeup, notifier, config = Wakeup(), Notifier(), load()
    exists = index_exists(config.database)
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
        web_process = stack.enter_context(closing(WebProcess()))
        web_process.configure(config)
        lock = locks.writer_lock(config.database)
        if not lock.acquire():
            log.info("waiting for a command to finish writing to %s", config.database)
        while not lock.acquire(patience=0.5):
            notifier.send("EXTEND_TIMEOUT_USEC=10000000")
            if wakeup.stop:
                return
        session = stack.enter_context(open_session(config, lock))
        listener = stack.enter_context(closing(Listener(config.database)))
        wakeup.also_on(listener.socket)
        commands = stack.enter_context(closing(CommandServer(session, listener)))
        loop = Loop(
            session, commands, web_process, Reporter(session, note, notifier), wakeup, notifier
        )
        stack.callback(loop.close)
        loop.run(load)
        notifier.send("STOPPING=1")
    log.info("stopped")


def _has_folders(database: str) -> bool:
    with read_snapshot(database, allow_older=True) as db:
        return bool(folders.paths(db))
