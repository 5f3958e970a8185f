"""The child's side: answer calls until the parent goes."""

import os
import pickle
import resource
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from keadaemon._processes.tuning import tune_process

_in_child = False


def serve(descriptor: int, niceness: int) -> None:
    global _in_child
    _in_child = True
    tune_process()
    with suppress(PermissionError):
        os.nice(niceness)
    with socket.socket(fileno=descriptor) as parent, parent.makefile("rb") as calls:
        parent.set_inheritable(False)
        with suppress(EOFError, ConnectionError):
            while True:
                function, arguments = pickle.load(calls)
                answer: tuple[Exception | None, object]
                try:
                    answer = None, function(*arguments)
                except Exception as error:
                    answer = _with_origin(error), None
                parent.sendall(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
                del arguments, answer


def _with_origin(error: Exception) -> Exception:
    import traceback

    error.add_note("In a worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return error


@contextmanager
def memory_cap(extra_bytes: int) -> Iterator[None]:
    """In a child, allocating more than `extra_bytes` inside this block fails."""
    if not _in_child:
        yield
        return
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    with open("/proc/self/statm", "rb") as sizes:
        cap = int(sizes.read().split()[5]) * resource.getpagesize() + extra_bytes
    unlimited = soft == resource.RLIM_INFINITY
    resource.setrlimit(resource.RLIMIT_DATA, (cap if unlimited else min(cap, soft), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
