"""The child's side: answer calls until the parent goes."""

import gc
import os
import pickle
import socket
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from importlib import import_module

from keadaemon._processes import memory
from keadaemon._processes.runtime import (
    LONG_SECONDS,
    LONG_SECONDS_IF_BUSY,
    memory_returned,
    return_memory,
    tune_process,
)
from keadaemon._processes.waiting import wait_readable

_COLLECT_SECONDS = 20
_PAUSE_SECONDS = 0.2

_in_child = False


def serve(descriptor: int, niceness: int) -> None:
    global _in_child
    _in_child = True
    tune_process()
    with suppress(PermissionError):
        os.nice(niceness)
    collected_at, rested_at = time.monotonic(), time.thread_time()
    with socket.socket(fileno=descriptor) as parent, parent.makefile("rb") as calls:
        parent.set_inheritable(False)
        with suppress(EOFError, ConnectionError):
            while True:
                function, arguments = pickle.load(calls)
                with memory_returned(LONG_SECONDS_IF_BUSY):
                    answer = _answer(partial(function, *arguments))
                    parent.sendall(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
                    del function, arguments, answer
                has_worked = time.thread_time() - rested_at > LONG_SECONDS
                if has_worked and not wait_readable(parent, _PAUSE_SECONDS):
                    return_memory()
                    rested_at = time.thread_time()
                # Loading a model leaves cycles, and hundreds of loads fit under the threshold.
                if time.monotonic() - collected_at > _COLLECT_SECONDS:
                    gc.collect()
                    collected_at = time.monotonic()


def _answer(call: Callable[[], object]) -> tuple[Exception | None, object]:
    try:
        return None, call()
    except Exception as error:
        return _with_origin(error), None


def _with_origin(error: Exception) -> Exception:
    import traceback

    error.add_note("In a worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return error


def import_ahead(module: str) -> None:
    import_module(module)


def memory_cap(extra_bytes: int) -> AbstractContextManager[None]:
    """In a child, allocating more than `extra_bytes` inside this block fails."""
    return memory.limited(extra_bytes) if _in_child else nullcontext()
