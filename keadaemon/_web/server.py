"""Runs the application on waitress."""

import ctypes
import gc
import json
import logging
import socket
import sys
from contextlib import suppress
from typing import Any

from waitress.task import ErrorTask

from keadaemon._config import Config
from keadaemon._logs import set_up_logging
from keadaemon._web import guards
from keadaemon._web.app import create_app
from keadaemon._web.connections import Channel, Server

_THREADS = 8
_M_ARENA_MAX = -8  # from glibc's malloc.h


class _ProblemTask(ErrorTask):
    """Waitress refuses an oversized request before reading it, in plain text unless replaced."""

    request: Any

    def execute(self) -> None:
        error = self.request.error
        detail = guards.BODY_TOO_LARGE if error.code == 413 else error.body
        body = json.dumps(guards.problem(error.code, detail)).encode()
        self.status = f"{error.code} {error.reason}"
        self.response_headers = [("Content-Type", guards.PROBLEM_TYPE), *guards.HEADERS.items()]
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class _Channel(Channel):
    error_task_class = _ProblemTask


def _limit_memory_growth() -> None:
    """Call it before any thread starts."""
    # glibc would give each thread an arena, and each would come to keep as much free memory as the
    # largest request that it ever served.
    with suppress(AttributeError, OSError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    # Werkzeug's router leaves a reference cycle for each request.
    gc.set_threshold(2000, 5, 5)


def serve_forever(descriptor: int, config: Config) -> None:
    _limit_memory_growth()
    set_up_logging(timestamps=True)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # SQLite gives up the interpreter for each row. The default would make it wait 5 ms to return.
    sys.setswitchinterval(0.0005)
    server = Server(
        create_app(config),
        socket.socket(fileno=descriptor),
        threads=_THREADS,
        url_prefix=config.web.url_prefix,
        max_request_body_size=guards.MAX_BODY_BYTES + 1,
        max_request_header_size=guards.MAX_HEADER_BYTES,
        # In memory, so that a full disk does not stop answers.
        inbuf_overflow=2 * guards.MAX_BODY_BYTES,
        outbuf_overflow=16_000_000,
        ident="keadaemon",
    )
    server.channel_class = _Channel
    gc.freeze()  # or a request now and then would wait while all of Flask is traversed
    server.run()
