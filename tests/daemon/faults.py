"""Rounds of SIGKILL, for a test and for the soak run."""

import subprocess
import threading
import time

from keadaemon._config import load_config
from keadaemon._errors import KeadaemonError
from keadaemon._indexing import reviews
from keadaemon._store import decisions_file
from tests.support import COMMAND, marker, paper, subject, until

PHASES = ("ingesting", "training", "re-extracting", "rebuilding", "reviewing")
CONFIG = "[watch]\nsettle_seconds = 0.02\nretrain_delay_seconds = 0.02\n"
_FILES = 60
_SIGNS = {
    "ingesting": lambda daemon, work: work["files"] > 1,
    "training": lambda daemon, work: daemon.children("trainer"),
    "re-extracting": lambda daemon, work: work["ranking"],
    "rebuilding": lambda daemon, work: work["recounting"],
}


def churn(site, rng, changes, sentences=400):
    for _ in range(changes):
        path, other = (site.folder / f"p{rng.randrange(_FILES)}.txt" for _ in range(2))
        action = rng.random()
        if action < 0.7 or not path.exists():
            path.write_text(paper(rng.randrange(10_000), sentences))
        elif action < 0.85:
            path.rename(other)
        else:
            path.unlink()


def _review_until_killed(site, daemon, rng):
    """Kills the daemon amid a stream of decisions. Returns those that it acknowledged."""
    config, acknowledged = load_config(str(site.config), str(site.database)), []
    ids = list(site.ids().values())
    killer = threading.Timer(rng.uniform(0.2, 1), daemon.kill)
    try:
        while True:
            phrase = f"{subject(rng.randrange(100))} {marker(rng.randrange(10**9))}"
            reviews.submit(config, id_ := rng.choice(ids), accept=[phrase], reject=[subject(id_)])
            acknowledged.append((id_, phrase))
            if len(acknowledged) == 1:
                killer.start()
    except KeadaemonError:
        killer.join()
    return acknowledged


def _kill_during_reviews(site, rng):
    daemon = site.start()
    site.settle()
    acknowledged = _review_until_killed(site, daemon, rng)
    work = site.status()["work"]
    written = {each.value for each in decisions_file.read(str(site.database))[0]}
    for id_, phrase in acknowledged:
        assert phrase in written
        assert phrase in [each.phrase for each in site.index.document(id_).keyphrases]
    return work


def kill_during(site, phase, rng):
    """Starts a daemon, provokes `phase`, and kills it at a random moment. Returns the work that
    was outstanding at its death."""
    if phase == "reviewing":
        return _kill_during_reviews(site, rng)
    if phase == "ingesting":
        churn(site, rng, 40)
    elif phase == "training":
        for seed in rng.sample(range(_FILES), 6):
            site.write(f"p{seed}.key", "\n".join(subject(rng.randrange(100)) for _ in range(4)))
    daemon = site.start()
    command = None
    if phase in ("re-extracting", "rebuilding"):
        site.settle()
        flags = ["--rebuild"] * (phase == "rebuilding")
        command = subprocess.Popen([*COMMAND, "reextract", *flags], env=site.env, stdout=-3)

    def under_way():
        now = site.status()
        finished = command.poll() is not None if command else not now["pending"]
        return _SIGNS[phase](daemon, now["work"]) or finished

    until(under_way, phase)
    time.sleep(rng.uniform(0, 0.5 if phase in ("ingesting", "training") else 0.08))
    if command:
        command.kill()
        command.wait()
    daemon.kill()
    return site.status()["work"]
