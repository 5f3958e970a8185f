"""Long runs of the faults that the tests try briefly. Each fails loudly, or prints its figures.

python -m benchmarks.soak kills --rounds 200
python -m benchmarks.soak churn --minutes 20
python -m benchmarks.soak burst --files 20000
"""

import argparse
import random
import shutil
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import psutil

from benchmarks.processes import cpu_seconds, family, role_of, watched
from keadaemon._config import Watch
from tests.daemon import faults
from tests.support import Site, fetch, paper, subject

_COMPARE_EVERY = 10
# Long enough that a busy machine is not mistaken for an index that stays wrong.
_SECONDS_TO_CATCH_UP = 600
_PERIODS = 6
_MOST_MEMORY_GROWTH, _MOST_OTHER_GROWTH = 1.04, 1.15


def kills(site: Site, rounds: int) -> None:
    rng = random.Random(0)
    site.configure(faults.CONFIG)
    faults.churn(site, rng, 60)
    site.build()
    caught: Counter[str] = Counter()
    for number in range(1, rounds + 1):
        phase = faults.PHASES[number % len(faults.PHASES)]
        caught[phase] += any(faults.kill_during(site, phase, rng).values())
        site.run("check")
        if number % _COMPARE_EVERY == 0 or number == rounds:
            daemon = site.start()
            start = time.monotonic()
            site.assert_like_fresh(_SECONDS_TO_CATCH_UP)
            daemon.stop()
            print(
                f"{number} rounds; compared in {time.monotonic() - start:.0f} s;"
                f" kills that left work undone: {dict(caught)}",
                flush=True,
            )


def _query(url: str, done: threading.Event) -> int:
    rng, answered = random.Random(1), 0
    while not done.wait(0.05):
        text = subject(rng.randrange(100)).replace(" ", "+")
        routes = [f"/search?q={text}", f"/api/phrase?q={text}", f"/phrases?with={text}", "/status"]
        with fetch(url + rng.choice(routes)) as response:
            if response.status != 200:
                raise SystemExit(f"{response.url}: {response.status} {response.read()!r}")
        answered += 1
    return answered


def _resources(daemon: psutil.Process) -> Counter[str] | None:
    """Memory by role, threads and descriptors, unless a passing process is adding to them."""
    sample: Counter[str] = Counter()
    try:
        for member in family(daemon):
            role = "daemon" if member == daemon else role_of(member)
            if role in (None, "trainer"):
                return None
            megabytes = member.memory_info().rss / 1e6
            sample.update({f"{role} MB": megabytes, "all MB": megabytes})
            sample.update(threads=member.num_threads(), descriptors=member.num_fds())
    except psutil.Error:
        return None
    return sample


def period_means(samples: list[Counter[str]]) -> dict[str, list[float]]:
    if len(samples) < _PERIODS:
        raise SystemExit(f"only {len(samples)} samples were taken; run for longer")
    bounds = [len(samples) * number // _PERIODS for number in range(_PERIODS + 1)]
    return {
        name: [fmean(sample[name] for sample in samples[a:b]) for a, b in pairwise(bounds)]
        for name in sorted(set().union(*samples), key=lambda name: ("MB" not in name, name))
    }


def still_growing(means: dict[str, list[float]]) -> list[str]:
    """The first half of a run is for caches to fill. No later period may be much above its end."""
    half = _PERIODS // 2
    return [
        name
        for name, values in means.items()
        if max(values[half:])
        > values[half - 1] * (_MOST_MEMORY_GROWTH if "MB" in name else _MOST_OTHER_GROWTH)
    ]


def churn(site: Site, minutes: float) -> None:
    rng, done = random.Random(0), threading.Event()
    daemon = site.start(site.folder, "--port", "0")
    samples, changes = [], 0
    deadline = time.monotonic() + 60 * minutes
    with watched(daemon.process.pid, site.database, 1) as usage, ThreadPoolExecutor() as threads:
        readers = [threads.submit(_query, daemon.url, done) for _ in range(2)]
        try:
            while time.monotonic() < deadline:
                faults.churn(site, rng, 5)
                changes += 5
                if changes % 300 == 0:
                    site.write(f"p{rng.randrange(10)}.key", subject(rng.randrange(100)))
                    site.run("query", subject(rng.randrange(100)), status=None)
                time.sleep(0.5)
                samples += filter(None, [_resources(psutil.Process(daemon.process.pid))])
        finally:
            done.set()
        answered = sum(reader.result() for reader in readers)
    site.assert_like_fresh(_SECONDS_TO_CATCH_UP)
    models = len(site.run("models", "--json").records)
    print(f"{changes:,} changes, {answered:,} requests, {models} models")
    print(f"WAL at most {usage.peak_wal_mb:.0f} MB\n")
    means = period_means(samples)
    print(f"| Period | {' | '.join(means)} |\n|---|{'--:|' * len(means)}")
    for number, row in enumerate(zip(*means.values(), strict=True), 1):
        print(f"| {number} | " + " | ".join(f"{value:.1f}" for value in row) + " |")
    if growing := still_growing(means):
        raise SystemExit(f"still growing in the second half of the run: {', '.join(growing)}")


def burst(site: Site, files: int) -> None:
    daemon = site.start()
    start = time.monotonic()
    for seed in range(files):
        site.write(f"{seed % 20}/{seed}.txt", paper(seed))
    site.settle(3600, documents=files, failed=0)
    print(f"{files:,} documents were indexed in {time.monotonic() - start:.0f} s")
    # Long enough to include one periodic rescan.
    idle = Watch.rescan_seconds + 10
    members = family(psutil.Process(daemon.process.pid))
    before = cpu_seconds(members)
    time.sleep(idle)
    print(f"Idle for {idle} s: {(cpu_seconds(members) - before) / idle:.2%} of a core")
    site.assert_like_fresh(_SECONDS_TO_CATCH_UP)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    runs = parser.add_subparsers(dest="run", required=True)
    runs.add_parser("kills").add_argument("--rounds", dest="amount", type=int, default=200)
    runs.add_parser("churn").add_argument("--minutes", dest="amount", type=float, default=20)
    runs.add_parser("burst").add_argument("--files", dest="amount", type=int, default=20_000)
    options = parser.parse_args()
    home = Path(tempfile.mkdtemp(prefix="keadaemon-soak-"))
    print(f"Working in {home}, which is kept if the run fails.", flush=True)
    with closing(Site(home)) as site:
        {"kills": kills, "churn": churn, "burst": burst}[options.run](site, options.amount)
    shutil.rmtree(home)
    print("`check` is clean, and the index equals a fresh one.")


if __name__ == "__main__":
    main()
