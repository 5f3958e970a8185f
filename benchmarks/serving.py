"""How a running daemon answers at scale: idle, during a bulk import, and while re-extracting."""

import http.client
import json
import random
import shutil
import subprocess
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from statistics import median, quantiles
from urllib.parse import quote, urlsplit

import psutil

from benchmarks.processes import cpu_seconds, family, keadaemon, watched
from keadaemon import Index, open_index

_REQUESTS = 300
_DROPS = 10
_IDLE_SECONDS = 60
_COMMON = (
    *("the", "of", "system", "model", "algorithm", "data", "time", "problem", "results"),
    *("network", "analysis", "graph", "design", "method", "computer"),
    *("of the", "the system", "data model", "time complexity", "new algorithm"),
)


def _until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 1800
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("the daemon did not get there in half an hour")
        time.sleep(0.05)


def _routes(corpora: Path, index: Index) -> dict[str, list[str]]:
    """Four queries in five are authors' keyphrases, and the fifth is a very common word or two."""
    rng = random.Random(0)
    paths = sorted((corpora / "acm/train").glob("*.key"))
    labels = [line for path in paths for line in path.read_text("utf-8").splitlines() if line]
    common = [*_COMMON, *(p.phrase for p in index.phrases("", 5).results)]
    texts = [quote(rng.choice(labels if n % 5 else common)) for n in range(_REQUESTS)]
    ids = rng.sample(range(1, index.status()["documents"]), _REQUESTS)
    return {
        "search": [f"/api/search?q={text}" for text in texts],
        "phrase": [f"/api/phrase?q={text}" for text in texts],
        "phrases": [f"/api/phrases?q={text}" for text in texts],
        "similar": [f"/api/documents/{id_}/similar" for id_ in ids],
    }


class _Client:
    def __init__(self, url: str) -> None:
        self._address = urlsplit(url).netloc

    def get(self, route: str) -> tuple[bytes, float]:
        connection = http.client.HTTPConnection(self._address, timeout=60)
        start = time.perf_counter()
        connection.request("GET", route)
        response = connection.getresponse()
        body, took = response.read(), time.perf_counter() - start
        connection.close()
        if response.status != 200:
            raise SystemExit(f"{route}: {response.status} {body!r}")
        return body, took

    def latencies(self, routes: dict[str, list[str]], going: Callable[[], object]) -> str:
        """Medians and 95th percentiles. Sampling stops as soon as `going` is false."""
        routes = routes | {"/healthz (baseline)": ["/healthz"] * _REQUESTS}
        times: dict[str, list[float]] = {kind: [] for kind in routes}
        for number in range(_REQUESTS):
            if number % 10 == 0 and not going():
                break
            for kind, each in routes.items():
                times[kind].append(1000 * self.get(each[number])[1])
        spans = (f"{k} {median(t):.1f} / {quantiles(t, n=20)[-1]:.1f}" for k, t in times.items())
        return f"{'; '.join(spans)} ms (median / 95th percentile of {len(times['search'])})"


def _drops(client: _Client, paper: str, folder: Path) -> str:
    waits = []
    for _ in range(_DROPS):
        word = f"dropped{time.time_ns()}"
        (folder / f"{word}.txt").write_text(f"{paper}\n{word}\n")
        start = time.perf_counter()
        _until(lambda: json.loads(client.get(f"/api/search?q={word}")[0])["total"])  # noqa: B023
        waits.append(time.perf_counter() - start)
    return f"{median(waits):.2f} s at the median and {max(waits):.2f} s at worst, of {_DROPS}"


def _idle_share(process: psutil.Process) -> float:
    members = family(process)
    before = cpu_seconds(members)
    time.sleep(_IDLE_SECONDS)
    return (cpu_seconds(members) - before) / _IDLE_SECONDS


def measure(corpora: Path, folder: Path, database: Path) -> list[str]:
    """`database` is an index of `folder`. Both are left as they were."""
    index, extra = open_index(database), folder / "extra"
    extra.mkdir(exist_ok=True)
    daemon = subprocess.Popen(keadaemon(database, "run", folder, "--port", "0"))
    try:
        with watched(daemon.pid, database, 0.25) as usage:
            notes = _exercise(corpora, extra, index, database, psutil.Process(daemon.pid))
    finally:
        daemon.terminate()
        daemon.wait()
        shutil.rmtree(extra)
        subprocess.run(keadaemon(database, "index", folder), stdout=subprocess.DEVNULL, check=True)
    peak = f"{usage.peak_mb:.0f} MB of memory and {usage.peak_wal_mb:.0f} MB of WAL at most"
    return [*notes, f"The daemon's processes through all that: {peak}"]


def _exercise(
    corpora: Path, extra: Path, index: Index, database: Path, daemon: psutil.Process
) -> list[str]:
    def settled() -> bool:
        return not index.status()["pending"]

    _until(lambda: index.status()["daemon"]["url"] and settled())
    client, routes = _Client(index.status()["daemon"]["url"]), _routes(corpora, index)
    papers = sorted((corpora / "acm").glob("*/*.txt"))
    paper = papers[0].read_text("utf-8")
    client.get(routes["phrase"][0])
    notes = [f"Requests, idle: {client.latencies(routes, lambda: True)}"]
    notes.append(f"Idle CPU over {_IDLE_SECONDS} s: {_idle_share(daemon):.2%} of a core")
    notes.append(f"A dropped paper is searchable in {_drops(client, paper, extra)}")

    for number, path in zip(count(), papers * 2):
        shutil.copy(path, extra / f"{number}.txt")
    during = client.latencies(routes, lambda: index.status()["work"]["files"])
    notes.append(f"Requests during an import of {2 * len(papers):,} papers: {during}")
    _until(settled)

    with subprocess.Popen(keadaemon(database, "reextract"), stdout=subprocess.DEVNULL) as command:
        _until(lambda: index.status()["work"]["ranking"])
        notes.append(f"During re-extraction it is searchable in {_drops(client, paper, extra)}")
        if command.poll() is not None:
            raise SystemExit("re-extraction ended before the last paper was dropped")
    return notes
