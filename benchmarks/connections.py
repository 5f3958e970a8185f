"""How long a search takes beside a thousand idle or slow connections, and without them.

python -m benchmarks.connections [--descriptors 1024:1024]
"""

import argparse
import socket
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median

import psutil

from benchmarks.processes import cpu_seconds, resident_mb
from benchmarks.serving import Client
from tests.support import Site, subject, until
from tests.web.slow_clients import OPENINGS, crowd, trickle, write_large_document

_ROUNDS, _REQUESTS = 3, 200


def _wait_until_quiet(server: psutil.Process) -> None:
    """What the crowd asked for is ordinary work. Only its staying on is measured."""

    def is_quiet() -> bool:
        before = cpu_seconds([server])
        time.sleep(0.3)
        return cpu_seconds([server]) == before

    until(is_quiet, "the web server to go quiet")


def _searches(url: str, server: psutil.Process, trickling: list[socket.socket]) -> list[float]:
    """Each trickling client sends a byte in the course of these."""
    _wait_until_quiet(server)
    client, times = Client(url), []
    for number in range(_REQUESTS):
        trickle(trickling[number::_REQUESTS])
        times.append(1000 * client.get(f"/api/search?q={subject(number).replace(' ', '+')}")[1])
    return times


def measure(site: Site, descriptors: str) -> None:
    write_large_document(site)
    site.build()
    site.fill(range(200))
    daemon = site.start(site.folder, "--port", "0", prefix=("prlimit", f"--nofile={descriptors}"))
    site.settle(documents=201)
    url, (server,) = daemon.url, daemon.children("web")
    print("| 1,000 clients | Alone, ms | Beside them, ms | Ratio | Server, MB |")
    print("|---|--:|--:|--:|--:|")
    for kind, opening in OPENINGS.items():
        alone, beside, memory = [], [], 0.0
        for _ in range(_ROUNDS):
            alone += _searches(url, server, [])
            with crowd(url, opening) as clients:
                beside += _searches(url, server, clients if kind.startswith("trickling") else [])
                memory = max(memory, resident_mb(server))
        before, after = median(alone), median(beside)
        print(f"| {kind} | {before:.2f} | {after:.2f} | {after / before:.2f} | {memory:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--descriptors", default="1024:4096", help="the daemon's SOFT:HARD limit")
    descriptors = parser.parse_args().descriptors
    with tempfile.TemporaryDirectory() as home, closing(Site(Path(home))) as site:
        measure(site, descriptors)


if __name__ == "__main__":
    main()
