"""Reading and analysing new files on a Dask cluster. Bytes travel, so no disk is shared."""

import atexit
import logging
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import cache, partial
from typing import Any, Self

from keadaemon._config import Config
from keadaemon._errors import KeadaemonError
from keadaemon._indexing.load import ChangedError, Failure, fetch
from keadaemon._indexing.pipeline import worker
from keadaemon._indexing.pipeline.worker import ReadJob
from keadaemon._processes.child import WorkerDiedError
from keadaemon._processes.pool import WorkerPool

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10


@cache
def _pool(threads: int, seconds: float) -> WorkerPool:
    pool = WorkerPool(threads, seconds)
    atexit.register(pool.shutdown)
    return pool


def _read_remotely(job: ReadJob, seconds: float) -> object:
    """Runs on a Dask worker, in a child of its own: Dask cannot stop a parser that hangs."""
    from distributed import get_worker

    return _pool(get_worker().state.nthreads, seconds).submit(worker.read, [job]).result()[0]


class Cluster:
    def __init__(self, address: str, config: Config) -> None:
        try:
            from distributed import Client
            from distributed.comm.addressing import resolve_address
        except ImportError as error:
            raise KeadaemonError(
                '--scheduler needs Dask; install the "cluster" extra: pip install ".[cluster]"'
            ) from error
        self._address = address
        self._seconds = config.limits.seconds
        try:
            resolve_address(address)  # a Client made with a malformed one hangs when it is dropped
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise KeadaemonError(f"cannot reach the Dask scheduler {address}: {error}") from error
        self._executor: Executor = self._client.get_executor(pure=False)
        self.capacity = max(1, sum(self._client.nthreads().values()))
        if not self._client.nthreads():
            log.warning("the scheduler %s has no workers yet; waiting for some", address)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def submit(self, job: ReadJob) -> Future[Any]:
        result: Future[Any] = Future()
        result.set_running_or_notify_cancel()
        try:
            data = fetch(job.file.path, job.file.stat, job.options)
        except ChangedError as error:
            result.set_exception(error)
            return result
        if isinstance(data, Failure):
            result.set_result(data)
        elif self._client.status != "running":
            result.set_exception(self._lost())
        else:
            remote = self._executor.submit(_read_remotely, replace(job, data=data), self._seconds)
            remote.add_done_callback(partial(self._relay, result))
        return result

    def _lost(self, cause: object = "the connection closed") -> KeadaemonError:
        return KeadaemonError(
            f"the Dask cluster at {self._address} failed ({cause}); "
            "what was indexed is kept, so run the same command again"
        )

    def _relay(self, result: Future[Any], remote: Future[Any]) -> None:
        from distributed import KilledWorker

        error = self._lost() if remote.cancelled() else remote.exception()
        if error is None:
            result.set_result(remote.result())
        elif isinstance(error, KilledWorker):
            result.set_exception(WorkerDiedError("a cluster worker died"))
        else:
            result.set_exception(error if isinstance(error, KeadaemonError) else self._lost(error))
