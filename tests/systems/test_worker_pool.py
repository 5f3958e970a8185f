"""Small items travel to a worker in groups, and each still succeeds or fails alone."""

import os
import subprocess
import time
from concurrent.futures import wait
from functools import partial

import psutil

from keadaemon._processes.child import WorkerDiedError, WorkerTimeoutError
from keadaemon._processes.pool import WorkerPool
from tests.support import until


def call_all(calls):
    return [call() for call in calls]


def with_company(items):
    return [(item, len(items)) for item in items]


def outcomes(*calls, seconds=60):
    with WorkerPool(1) as pool:
        pool.schedule(partial(time.sleep, 0.1), 0, 60)  # so that the others wait together
        futures = [pool.schedule_item(call_all, call, 1, seconds, 10) for call in calls]
        return [
            type(future.exception()) if future.exception() else future.result()
            for future in futures
        ]


def test_a_group_is_bounded_by_size_and_an_item_without_one_goes_alone():
    sizes = [400_000, 400_000, 400_000, None, 10, 10, 10, *[None] * 4]
    with WorkerPool(1) as pool:
        pool.schedule(partial(time.sleep, 0.1), 0, 60)
        futures = [pool.schedule_item(with_company, n, 1, 60, size) for n, size in enumerate(sizes)]
        results = [future.result() for future in futures]
    assert results == list(enumerate([2, 2, 1, 1, 3, 3, 3, 1, 1, 1, 1]))


def test_an_error_or_a_crash_in_a_group_costs_only_its_own_call():
    one, two, bad = partial(int, "1"), partial(int, "2"), partial(int, "x")
    assert outcomes(one, bad, two, one) == [1, ValueError, 2, 1]
    assert outcomes(one, partial(os._exit, 3), two, one) == [1, WorkerDiedError, 2, 1]


def test_a_call_that_hangs_in_a_group_is_the_one_that_times_out():
    calls = [partial(int, "1"), partial(time.sleep, 60), partial(int, "2")]
    assert outcomes(*calls, seconds=2) == [1, WorkerTimeoutError, 2]


def test_idle_workers_can_be_ended_while_a_busy_one_carries_on(tmp_path):
    def meeting(name, count):
        """Calls that each hold a worker until all have one."""
        (folder := tmp_path / name).mkdir()
        script = f"touch {folder}/$PPID; until [ -e {folder}.go ]; do sleep 0.02; done"
        calls = [pool.submit(subprocess.check_call, ["sh", "-c", script]) for _ in range(count)]
        until(lambda: len(os.listdir(folder)) == count)
        return calls, {int(pid) for pid in os.listdir(folder)}

    with WorkerPool(3) as pool:
        calls, everyone = meeting("first", 3)
        (tmp_path / "first.go").touch()
        wait(calls)
        (held,), busy = meeting("second", 1)
        pool.end_idle(keep=0)
        assert set(filter(psutil.pid_exists, everyone)) == busy
        (tmp_path / "second.go").touch()
        assert held.result() == 0
        assert len(meeting("third", 3)[1] - everyone) == 2
