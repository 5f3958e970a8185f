"""An Executor whose workers can hang or crash at the cost of one call.

ProcessPoolExecutor cannot stop a call that hangs, and one crash fails every call it holds.
"""

import itertools
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, ParamSpec, TypeVar

from keadaemon._processes.child import Child, WorkerDiedError
from keadaemon._processes.scratch import remove_abandoned

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Call = tuple[Future[Any], Callable[[], Any], float | None]

_BEFORE_ALL = float("-inf")


class WorkerPool(Executor):
    """Workers start when first needed. A call given to `submit` may take `seconds`."""

    def __init__(self, workers: int, seconds: float | None = None, role: str = "worker") -> None:
        remove_abandoned()  # by the workers of a process that was killed along with them
        self._seconds = seconds
        self._role = role
        self._calls: queue.PriorityQueue[tuple[float, int, _Call | None]] = queue.PriorityQueue()
        self._order = itertools.count()
        self._lock = threading.Lock()
        self._children: dict[int, Child] = {}
        self._busy: dict[Future[Any], Child] = {}
        self._closed = False
        self._threads = [
            threading.Thread(target=self._attend, args=(seat,), daemon=True)
            for seat in range(workers)
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        return self.schedule(partial(fn, *args, **kwargs), 0, self._seconds)

    def schedule(self, call: Callable[[], _T], priority: int, seconds: float | None) -> Future[_T]:
        """Like `submit`, with a time limit of its own. The lowest `priority` goes first."""
        future: Future[_T] = Future()
        self._calls.put((priority, next(self._order), (future, call, seconds)))
        return future

    def _attend(self, seat: int) -> None:
        while call := self._calls.get()[2]:
            self._run(seat, *call)
            del call

    def _run(
        self, seat: int, future: Future[Any], call: Callable[[], Any], seconds: float | None
    ) -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            child = self._child(seat)
            self._busy[future] = child
            child.send(call)
            future.set_result(child.receive(seconds))
        except Exception as error:
            future.set_exception(error)
        finally:
            self._busy.pop(future, None)

    def abort(self, future: Future[Any]) -> None:
        """Cancels a call, and kills its worker if it has begun."""
        if not future.cancel() and (child := self._busy.get(future)):
            child.kill()

    def _child(self, seat: int) -> Child:
        with self._lock:
            if seat in self._children and not self._children[seat].alive:
                self._children.pop(seat).close()
            if self._closed:
                raise WorkerDiedError("the workers have been shut down")
            if seat not in self._children:
                try:
                    # Low priority, so that searches stay quick while both cores are busy.
                    self._children[seat] = Child(self._role, niceness=10)
                except OSError as error:
                    raise WorkerDiedError(f"cannot start a worker process: {error}") from error
            return self._children[seat]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Kills the workers at once. They hold nothing that is not safe to lose."""
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.kill()
        for _ in self._threads:
            self._calls.put((_BEFORE_ALL, next(self._order), None))
        for thread in self._threads:
            thread.join()
        while not self._calls.empty():
            if call := self._calls.get()[2]:
                call[0].cancel()
        while self._children:
            self._children.popitem()[1].close()
