"""Real folders, real commands and real daemons, for the tests and the soak runs."""

import json
import os
import random
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

import psutil

import keadaemon
from keadaemon._config import load_config
from keadaemon._indexing.request import Request
from keadaemon._indexing.runner import run_request
from keadaemon._store import documents
from keadaemon._store.frequencies import StoredFrequencies
from keadaemon._store.reader import read_snapshot

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
COMMAND = (sys.executable, "-m", "keadaemon")
QUICK = "[watch]\nsettle_seconds = 0.1\nretrain_delay_seconds = 0.5\n"

_MODIFIERS = [
    "linear",
    "sparse",
    "modal",
    "lazy",
    "vector",
    "atomic",
    "bounded",
    "spectral",
    "recursive",
    "elastic",
]
_HEADS = [
    "logic",
    "index",
    "kernel",
    "protocol",
    "lattice",
    "compiler",
    "cache",
    "automaton",
    "grammar",
    "sensor",
]
_FRAMES = (
    "The {} depends on the {}.",
    "We describe a {} for every {}.",
    "Each {} is compared with a {}, and then measured.",
    "No {} can replace the {} in practice.",
)
# The title, the sentences and the last one. The subjects stay English, as technical terms do.
_PAPERS = {
    "english": ("On the {}", _FRAMES, "It was named {}."),
    "french": (
        "Sur le {}",
        ("Le {} est dans une partie du {}.", "Nous avons vu que le {} ne va pas avec les {}."),
        "Nous le mesurons pour {}.",
    ),
    "german": (
        "Über den {}",
        ("Der {} hat sich mit dem {} bewährt.", "Wir haben ein {} und auch das {} nicht geprüft."),
        "Es wurde {} genannt.",
    ),
}


def subject(seed):
    return f"{_MODIFIERS[seed % 10]} {_HEADS[seed // 10 % 10]}"


def paper(seed, sentences=12, language="english"):
    """A text that is mostly about `subject(seed)`, and alone in holding the word `marker(seed)`."""
    rng, (title, frames, ending) = random.Random(seed), _PAPERS[language]
    body = " ".join(
        rng.choice(frames).format(subject(seed), subject(rng.randrange(100)))
        for _ in range(sentences)
    )
    return f"{title.format(subject(seed))}\n\n{body} {ending.format(marker(seed))}\n"


def marker(seed):
    return "zq" + "".join("bcdfghjkmp"[int(digit)] for digit in str(seed)) + "x"


def until(condition, what="the condition", seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return value


def fetch(url, data=None, headers=None):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        return direct.open(urllib.request.Request(url, data, headers or {}), timeout=60)
    except urllib.error.HTTPError as error:
        return error


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


class Site:
    """A folder of papers, a configuration and an index."""

    def __init__(self, home, config=QUICK):
        self.home = Path(home).resolve()
        self.folder = self.home / "papers"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.database = self.home / "state" / "index.db"
        self.config = self.home / "config.toml"
        self.configure(config)
        self.daemons = []

    def configure(self, text):
        self.config.write_text(text)

    @property
    def env(self):
        own = {"KEADAEMON_DB": str(self.database), "KEADAEMON_CONFIG": str(self.config)}
        return os.environ | own | {"PYTHONPATH": str(ROOT)}

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def fill(self, seeds, folder=".", *, labelled=False):
        for seed in seeds:
            self.write(f"{folder}/p{seed}.txt", paper(seed))
            if labelled:
                self.write(f"{folder}/p{seed}.key", subject(seed) + "\n")

    def add_examples(self, folder="."):
        """The 16 English examples, on which the built-in model stays in use."""
        others = shutil.ignore_patterns("university")
        shutil.copytree(EXAMPLES, self.folder / folder, ignore=others, dirs_exist_ok=True)

    def run(self, *arguments, status=0, prefix=(), **options):
        done = subprocess.run(
            [*prefix, *COMMAND, *map(os.fspath, arguments)],
            capture_output=True,
            timeout=600,
            **{"env": self.env, "cwd": self.home} | options,
        )
        outcome = Outcome(done.returncode, done.stdout.decode(), done.stderr.decode())
        assert "Traceback" not in outcome.err, outcome.err
        assert status is None or outcome.status == status, outcome
        return outcome

    def build(self):
        return self.run("index", self.folder)

    def perform(self, request):
        """As a command would, but without the cost of starting one."""
        run_request(load_config(str(self.config), str(self.database)), request, lambda db: None)

    def scan(self):
        self.perform(Request("index", (str(self.folder),)))

    @property
    def index(self):
        return keadaemon.open_index(self.database)

    def status(self):
        return self.index.status()

    def ids(self):
        """Each document's id, by its path within the folder."""
        return {os.path.relpath(d.path, self.folder): d.id for d in self.index.documents()}

    def finds(self, text):
        return [os.path.relpath(h.path, self.folder) for h in self.index.search(text).results]

    def errors(self):
        records = self.run("errors", "--json").records
        return {os.path.relpath(r["path"], self.folder): r["reason"] for r in records}

    def confirm_removal(self):
        """Runs the command that `status` gives for the one folder whose documents are held."""
        (command,) = re.findall(r"`keadaemon (.*?)`", self.run("status").out)
        return self.run(*shlex.split(command))

    def start(self, *arguments, **options):
        self.daemons.append(Daemon(self, arguments or ("--no-web", self.folder), **options))
        return self.daemons[-1]

    def settle(self, seconds=60, **expected):
        """Waits until nothing is pending and the status has the `expected` values."""

        def settled():
            now = self.status()
            return all(now[key] == value for key, value in ({"pending": 0} | expected).items())

        until(settled, f"a settled index with {expected}", seconds)

    def assert_like_fresh(self, seconds=60):
        """`check` is clean, and documents and frequencies come to equal those of a new index."""
        # A failure leaves the fresh index beside the other, to be looked at.
        scratch = Path(tempfile.mkdtemp(prefix="fresh-", dir=self.home))
        fresh = scratch / "fresh.db"
        if (decided := self.database.with_name("decisions-index.jsonl")).exists():
            # Until the daemon has read an edited file, the decisions file still has its old bytes.
            self.settle(seconds)
            shutil.copy(decided, fresh.with_name("decisions-fresh.jsonl"))
        self.run("index", self.folder, "--db", fresh)
        expected = contents(fresh)
        try:
            until(
                lambda: not self.status()["pending"] and contents(self.database) == expected,
                "the index to equal a fresh one",
                seconds,
            )
        except AssertionError as error:
            error.add_note(f"Work outstanding: {self.status()['work']}")
            error.add_note("\n".join(differences(contents(self.database), expected)))
            raise
        shutil.rmtree(scratch)
        self.run("check")

    def close(self):
        for daemon in self.daemons:
            daemon.kill()
            assert "Traceback" not in daemon.log, daemon.log


def contents(database):
    """An index's documents, and a digest of its frequency table."""
    titles = {
        d.id: (d.path, d.title, d.authors, d.year, d.language)
        for d in keadaemon.open_index(database).documents()
    }
    with read_snapshot(str(database)) as db:
        entries = {titles.get(e.id): (e.digest, e.labelling) for e in documents.list_all(db)}
        table = sha256()
        for keys, counts in StoredFrequencies(db).slices(4):
            table.update(keys.tobytes() + counts.tobytes())
        return entries, table.hexdigest()


def differences(found, expected):
    """Lines that say where two results of `contents` differ."""
    (entries, table), (fresh_entries, fresh_table) = found, expected
    lines = [
        f"{key}: {entries.get(key)} here, but {fresh_entries.get(key)} in a fresh index"
        for key in sorted(entries.keys() | fresh_entries.keys(), key=str)
        if entries.get(key) != fresh_entries.get(key)
    ]
    return lines + ["The frequency tables differ."] * (table != fresh_table)


class Daemon:
    """`keadaemon run`, with this object in systemd's place at the end of NOTIFY_SOCKET."""

    def __init__(self, site, arguments, prefix=(), env=None, wait=True, **options):
        self.site = site
        self._messages = []
        self._notices = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        name = f"keadaemon-test-{os.urandom(8).hex()}"
        self._notices.bind(f"\0{name}")
        self._notices.setblocking(False)
        self._log = site.home / f"{name}.log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*prefix, *COMMAND, "run", *map(os.fspath, arguments)],
                env=site.env | {"NOTIFY_SOCKET": f"@{name}"} | (env or {}),
                cwd=site.home,
                stderr=log,
                **options,
            )
        if wait:
            until(lambda: "READY=1" in self.messages or self.process.poll() is not None, "READY=1")
            assert self.process.poll() is None, self.log

    @property
    def messages(self):
        while True:
            try:
                self._messages += self._notices.recv(65536).decode().splitlines()
            except BlockingIOError:
                return self._messages

    @property
    def log(self):
        return self._log.read_text()

    @property
    def url(self):
        return self.site.status()["daemon"]["url"]

    def children(self, role=""):
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            try:
                if not role or f"keadaemon-{role}" in child.cmdline():
                    found.append(child)
            except psutil.Error:
                continue
        return found

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(60) == 0, self.log

    def kill(self):
        """SIGKILL to the main process alone. All that it started must die with it."""
        if self.process.poll() is None:
            children = self.children()
            self.process.kill()
            self.process.wait()
            until(lambda: not any(map(is_running, children)), "the workers to die", 20)
        self._notices.close()


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
