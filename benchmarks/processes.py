"""Time and memory of whole processes."""

import contextlib
import os
import re
import resource
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import psutil

Command = Sequence[str | Path]

_SAMPLE_SECONDS = 0.1


def keadaemon(database: Path, *arguments: str | Path) -> Command:
    """The installed command, with default settings whatever this machine's configuration says."""
    program = Path(sys.executable).with_name("keadaemon")
    return [program, *arguments, "--db", database, "--config", os.devnull]


class Times(NamedTuple):
    """In seconds. `cpu` is that of a command and of all that it started."""

    wall: float
    cpu: float


def timed(command: Command) -> Times:
    def now() -> Times:
        return Times(time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))

    start = now()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    end = now()
    return Times(end.wall - start.wall, end.cpu - start.cpu)


def family(process: psutil.Process) -> list[psutil.Process]:
    return [process, *process.children(recursive=True)]


def role_of(process: psutil.Process) -> str | None:
    """The name that a child of the program shows in `ps`."""
    names = (re.fullmatch(r"keadaemon-(\w+)", argument) for argument in process.cmdline())
    return next((name[1] for name in names if name), None)


def resident_mb(process: psutil.Process) -> float:
    """Of the process and all that it started. Pages that they share count in each."""
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in family(process):
            with contextlib.suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e6


def cpu_seconds(processes: Sequence[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


@dataclass
class Usage:
    seconds: float = 0
    peak_mb: float = 0
    peak_wal_mb: float = 0
    own_cpu_seconds: float = 0


@contextlib.contextmanager
def watched(pid: int, database: Path, every: float = _SAMPLE_SECONDS) -> Iterator[Usage]:
    """Samples a process, and its index's WAL, for as long as the block lasts."""
    process, usage, done = psutil.Process(pid), Usage(), threading.Event()
    start = time.perf_counter()

    def sample() -> None:
        while not done.wait(every):
            usage.peak_mb = max(usage.peak_mb, resident_mb(process))
            with contextlib.suppress(OSError, psutil.Error):
                usage.own_cpu_seconds = cpu_seconds([process])
                usage.peak_wal_mb = max(usage.peak_wal_mb, os.path.getsize(f"{database}-wal") / 1e6)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield usage
    finally:
        usage.seconds = time.perf_counter() - start
        done.set()
        sampler.join()


def delete_index(database: Path) -> None:
    for path in database.parent.glob(f"{database.name}*"):
        path.unlink()


def index_afresh(database: Path, folder: Path, every: float = 0.25) -> Usage:
    delete_index(database)
    process = subprocess.Popen(keadaemon(database, "index", folder), stdout=subprocess.DEVNULL)
    with watched(process.pid, database, every) as usage:
        if process.wait():
            raise SystemExit(f"index exited with status {process.returncode}")
    return usage
