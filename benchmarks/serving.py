"""How a running daemon answers at scale: idle, during a bulk import, and while re-extracting."""

import http.client
import json
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from pathlib import Path
from statistics import median, quantiles
from urllib.parse import quote, urlsplit

from benchmarks.processes import keadaemon, timed, watched
from keadaemon import Index, open_index
from keadaemon._config import load_config
from keadaemon._web.app import create_app

_REQUESTS = 300
_DROPS = 10
_COMMON = (
    *("the", "of", "system", "model", "algorithm", "data", "time", "problem", "results"),
    *("network", "analysis", "graph", "design", "method", "computer"),
    *("of the", "the system", "data model", "time complexity", "new algorithm"),
)
_WAYS = {"estimated": "&estimate=1", "with `any`": "&estimate=1&any=1", "counted": ""}


def _until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 1800
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("the daemon did not get there in half an hour")
        time.sleep(0.05)


def _routes(corpora: Path, index: Index) -> dict[str, list[str]]:
    """Four queries in five are authors' keyphrases, and the fifth is a very common word or two.
    A question for `any` is made of three keyphrases."""
    rng = random.Random(0)
    paths = sorted((corpora / "acm/train").glob("*.key"))
    labels = [line for path in paths for line in path.read_text("utf-8").splitlines() if line]
    common = [*_COMMON, *(p.phrase for p in index.phrases("", 5).results)]
    texts = [quote(rng.choice(labels if n % 5 else common)) for n in range(_REQUESTS)]
    questions = ["how does {} affect {} in {}".format(*rng.sample(labels, 3)) for _ in texts]
    ids = rng.sample(range(1, index.status()["documents"]), _REQUESTS)
    return {
        "search": [f"/api/search?q={text}" for text in texts],
        "search with `any`": [f"/api/search?any=1&q={quote(text)}" for text in questions],
        "phrase": [f"/api/phrase?q={text}" for text in texts],
        "phrases": [f"/api/phrases?q={text}" for text in texts],
        "similar": [f"/api/documents/{id_}/similar" for id_ in ids],
    }


def common_words(databases: Iterable[Path]) -> Iterator[str]:
    """What the commonest words cost in indexes of several sizes, as CPU time for a request."""
    for database in databases:
        client = create_app(load_config(None, str(database))).test_client()
        spans = []
        for name, flags in _WAYS.items():
            times, totals = [], []
            for text in _COMMON * 4:
                start = time.process_time()
                totals.append(json.loads(client.get(f"/api/search?q={text}{flags}").data)["total"])
                times.append(1000 * (time.process_time() - start))
            # The first round fills the caches.
            each = [median(times[n :: len(_COMMON)][1:]) for n in range(len(_COMMON))]
            spans.append(f"{name} {median(each):.1f} / {max(each):.1f}")
        yield (
            f"Common words in {database.stem}, with {median(totals):,.0f} matches at the median: "
            f"{'; '.join(spans)} ms (median / worst of {len(_COMMON)})"
        )


class Client:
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


def _drops(client: Client, paper: str, folder: Path) -> str:
    waits = []
    for _ in range(_DROPS):
        word = f"dropped{time.time_ns()}"
        (folder / f"{word}.txt").write_text(f"{paper}\n{word}\n")
        start = time.perf_counter()
        _until(lambda: json.loads(client.get(f"/api/search?q={word}")[0])["total"])  # noqa: B023
        waits.append(time.perf_counter() - start)
    return f"{median(waits):.2f} s at the median and {max(waits):.2f} s at worst, of {_DROPS}"


def measure(corpora: Path, folder: Path, database: Path) -> list[str]:
    """`database` is an index of `folder`. The daemon gets a copy, and a second folder for drops."""
    with tempfile.TemporaryDirectory(dir=database.parent) as scratch:
        copy, extra = Path(scratch, "index.db"), Path(scratch, "dropped")
        extra.mkdir()
        timed(keadaemon(database, "backup", copy))
        # A copy is verified before it is written to, just as an index is after a crash.
        verified = timed(keadaemon(copy, "index", folder)).wall
        os.sync()
        daemon = subprocess.Popen(keadaemon(copy, "run", folder, extra, "--port", "0"))
        try:
            # Sampling holds this process's interpreter, so more of it would show in the requests.
            with watched(daemon.pid, copy, every=1) as usage:
                notes = list(_exercise(corpora, extra, copy))
        finally:
            daemon.terminate()
            daemon.wait()
    peak = f"{usage.peak_mb:.0f} MB of memory and {usage.peak_wal_mb:.0f} MB of WAL at most"
    return [
        *notes,
        f"The daemon's processes through all that: {peak}",
        f"The first start after a crash or a restore: {verified:.0f} s",
    ]


def _exercise(corpora: Path, extra: Path, database: Path) -> Iterator[str]:
    index = open_index(database)

    def work(kind: str) -> int:
        return int(index.status()["work"][kind])

    _until(lambda: index.status()["daemon"]["url"] and not index.status()["pending"])
    client, routes = Client(index.status()["daemon"]["url"]), _routes(corpora, index)
    papers = sorted((corpora / "acm").glob("*/*.txt"))
    paper = papers[0].read_text("utf-8")
    client.get(routes["phrase"][0])
    yield f"Requests, idle: {client.latencies(routes, lambda: True)}"
    yield f"A dropped paper is searchable in {_drops(client, paper, extra)}"

    for prefix, path in product(("", "again-"), papers):
        shutil.copy(path, extra / f"{prefix}{path.name}")
    during = client.latencies(routes, lambda: work("files"))
    yield f"Requests during an import of {2 * len(papers):,} papers: {during}"
    _until(lambda: not index.status()["pending"])

    labels, start = list((corpora / "acm/train").glob("*.key")), time.perf_counter()
    for path in labels:
        shutil.copy(path, extra)
    _until(lambda: work("training"))
    _until(lambda: not work("files") and not work("training"))
    yield f"From {len(labels):,} label files to a new model: {time.perf_counter() - start:.0f} s"

    command = subprocess.Popen(keadaemon(database, "reextract"), stdout=subprocess.DEVNULL)
    try:
        _until(lambda: work("ranking") > index.status()["documents"] / 2)
        yield f"During re-extraction a dropped paper takes {_drops(client, paper, extra)}"
        if not work("ranking"):
            raise SystemExit("re-extraction ended before the last paper was dropped")
    finally:
        command.kill()
        command.wait()
