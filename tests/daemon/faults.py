"""Rounds of SIGKILL, for a test and for the soak run."""

import subprocess
import time

from tests.support import COMMAND, paper, subject, until

PHASES = ("ingesting", "training", "re-extracting", "rebuilding")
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


def kill_during(site, phase, rng):
    """Starts a daemon, provokes `phase`, and kills it at a random moment. Returns the work that
    was outstanding at its death."""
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
