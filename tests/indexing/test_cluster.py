import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.support import COMMAND, ROOT, contents, free_port, paper, until

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(site):
    address = f"tcp://127.0.0.1:{free_port()}"
    with ExitStack() as stack:

        def start(module, *arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{module}", *arguments, "--no-dashboard"],
                env=site.env | {"DASK_TEMPORARY_DIRECTORY": str(site.home)},
                cwd=ROOT,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        local = ("--dashboard-address", "127.0.0.1:0")
        start("dask_scheduler", "--host", address, *local)
        options = ("--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *local)
        workers = [start("dask_worker", address, *options) for _ in range(2)]
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_a_cluster_makes_the_same_index_even_when_a_worker_is_killed(site, cluster):
    address, workers = cluster
    trail, gate = site.home / "trail", site.home / "gate"
    # Each file notes the Dask worker above its converter, and waits until the gate opens.
    script = (
        f"cut -d' ' -f4 /proc/$PPID/stat >> {trail}; until [ -e {gate} ]; do sleep 0.05; done; cat"
    )
    site.configure(f'[converters]\nnote = ["sh", "-c", "{script}"]')
    site.fill(range(30), labelled=True)
    for seed in range(30, 50):
        site.write(f"p{seed}.note", paper(seed))
    site.write("empty.txt", "")

    command = [*COMMAND, "index", site.folder, "--scheduler", address]
    with subprocess.Popen(command, env=site.env) as index:
        try:
            pids = {str(worker.pid) for worker in workers}
            until(lambda: trail.exists() and set(trail.read_text().split()) == pids, "both workers")
            workers[0].send_signal(signal.SIGKILL)
        finally:
            gate.touch()
        assert index.wait(120) == 0

    remote = contents(site.database), {d.path: d.keyphrases for d in site.index.documents()}
    assert list(site.errors()) == ["empty.txt"]
    site.database = site.home / "local.db"
    site.build()
    assert len(site.ids()) == 50
    assert remote == (
        contents(site.database),
        {d.path: d.keyphrases for d in site.index.documents()},
    )


def test_a_bad_scheduler_address_is_a_clear_error(site):
    site.fill([1])
    error = site.run("index", site.folder, "--scheduler", "pigeon://127.0.0.1:1", status=2).err
    assert "cannot reach the Dask scheduler" in error
