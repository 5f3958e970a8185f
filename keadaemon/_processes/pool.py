"""An Executor whose workers can hang or crash at the cost of one call.

ProcessPoolExecutor cannot stop a call that hangs, and one crash fails every call it holds.
"""

import contextlib
import itertools
import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, NamedTuple, ParamSpec, TypeVar
from weakref import WeakSet

from keadaemon._processes.child import Child, WorkerDiedError
from keadaemon._processes.scratch import remove_abandoned

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Item = TypeVar("_Item")


class _Call(NamedTuple):
    """`function` takes a list of items, and gives a list of their results."""

    future: Future[Any]
    function: Callable[[list[Any]], Sequence[Any]]
    item: Any
    seconds: float | None
    size: float


_BEFORE_ALL = float("-inf")
_MOST_IN_A_GROUP = 64
GROUP_BYTES = 1_000_000
_ALONE = float("inf")
# Otherwise glibc gives up the memory of each batch's arrays, and the next has to fault it in again.
_MALLOC = {"MALLOC_MMAP_THRESHOLD_": str(16 << 20), "MALLOC_TRIM_THRESHOLD_": str(32 << 20)}


def _call_each(calls: list[Callable[[], _T]]) -> list[_T]:
    return [call() for call in calls]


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
        self._aborted: WeakSet[Future[Any]] = WeakSet()
        self._closed = False
        # The numbers of the workers that have a call.
        self._in_use: set[int] = set()
        self._threads = [
            threading.Thread(target=self._feed_worker, args=(number,), daemon=True)
            for number in range(workers)
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        return self.schedule(partial(fn, *args, **kwargs), 0, self._seconds)

    def schedule(self, call: Callable[[], _T], priority: int, seconds: float | None) -> Future[_T]:
        """Like `submit`, with a time limit of its own. The lowest `priority` goes first."""
        return self.schedule_item(_call_each, call, priority, seconds, None)

    def schedule_item(
        self,
        function: Callable[[list[_Item]], Sequence[_T]],
        item: _Item,
        priority: int,
        seconds: float | None,
        size: int | None,
    ) -> Future[_T]:
        """Gives `function([item])[0]`.

        Items that have a `size` in bytes and wait for the same function are passed to it in groups,
        since the way to a worker and back costs more than a small one does. If a group fails, its
        items are passed again one by one.
        """
        future: Future[_T] = Future()
        call = _Call(future, function, item, seconds, _ALONE if size is None else size)
        self._calls.put((priority, next(self._order), call))
        return future

    def _feed_worker(self, number: int) -> None:
        while call := self._calls.get()[2]:
            group = [
                each for each in self._group_of(call) if each.future.set_running_or_notify_cancel()
            ]
            if len(group) < 2 or not self._run_group(number, group):
                for call in group:
                    self._run(number, call)
            del call, group

    def _group_of(self, first: _Call) -> list[_Call]:
        """Takes no more than this worker's share of what is waiting."""
        group, share = [first], self._calls.qsize() // len(self._threads)
        room = GROUP_BYTES - first.size
        with contextlib.suppress(queue.Empty):
            while room > 0 and len(group) < min(share, _MOST_IN_A_GROUP):
                *_, call = entry = self._calls.get_nowait()
                if not call or call.function is not first.function or call.size > room:
                    self._calls.put(entry)
                    break
                group.append(call)
                room -= call.size
        return group

    def _run_group(self, number: int, group: list[_Call]) -> bool:
        try:
            results = self._ask(number, group)
        except Exception:
            return False
        for call, result in zip(group, results, strict=True):
            call.future.set_result(result)
        return True

    def _run(self, number: int, call: _Call) -> None:
        try:
            if call.future in self._aborted:
                raise WorkerDiedError("the call was aborted")
            call.future.set_result(self._ask(number, [call])[0])
        except Exception as error:
            call.future.set_exception(error)

    def _ask(self, number: int, calls: list[_Call]) -> Any:
        try:
            child = self._child(number)
            self._busy.update({call.future: child for call in calls})
            child.send(calls[0].function, [call.item for call in calls])
            return child.receive(calls[0].seconds)
        finally:
            self._in_use.discard(number)
            for call in calls:
                self._busy.pop(call.future, None)

    def abort(self, future: Future[Any]) -> None:
        """Cancels a call, and kills its worker if it has begun."""
        if not future.cancel():
            self._aborted.add(future)
            if child := self._busy.get(future):
                child.kill()

    def end_idle(self, keep: int) -> None:
        """Frees the memory of idle workers beyond the first `keep`. Others start when needed."""
        with self._lock:
            for number in self._children.keys() - self._in_use - set(range(keep)):
                self._children.pop(number).close()

    def _child(self, number: int) -> Child:
        with self._lock:
            self._in_use.add(number)
            if number in self._children and not self._children[number].alive:
                self._children.pop(number).close()
            if self._closed:
                raise WorkerDiedError("the workers have been shut down")
            if number not in self._children:
                try:
                    # Low priority, so that searches stay quick while both cores are busy.
                    self._children[number] = Child(self._role, niceness=10, environment=_MALLOC)
                except OSError as error:
                    raise WorkerDiedError(f"cannot start a worker process: {error}") from error
            return self._children[number]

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
                call.future.cancel()
        while self._children:
            self._children.popitem()[1].close()
