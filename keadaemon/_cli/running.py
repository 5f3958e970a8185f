"""Runs a command, and is the one place where failures become messages and exit statuses."""

import errno
import io
import os
import sys
from collections.abc import Sequence

from keadaemon._cli import output
from keadaemon._cli.shortcuts import run_if_usual
from keadaemon._errors import KeadaemonError, NotFoundError

_INTERRUPTED = 130  # as a shell reports SIGINT
_REMEDIES: dict[int | None, str] = {
    errno.ENOSPC: "the output is incomplete, so make room on that disk and try again",
    errno.EDQUOT: "the output is incomplete, so make room within the quota and try again",
    errno.EACCES: "check its owner and permissions",
    errno.EROFS: "choose a place that can be written",
}


def run(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _invoke(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except KeadaemonError as error:
        output.complain(str(error))
        return 1 if isinstance(error, NotFoundError) else 2
    except OSError as error:
        name = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        remedy = f"; {_REMEDIES[error.errno]}" if error.errno in _REMEDIES else ""
        output.complain(f"{name}{error.strerror or error}{remedy}")
        _discard_output()
        return 2
    return status


def _invoke(arguments: Sequence[str]) -> int:
    is_completing = os.environ.get("_KEADAEMON_COMPLETE")
    if not is_completing and (status := run_if_usual(arguments)) is not None:
        return status
    from keadaemon._cli.program import invoke

    return invoke(arguments)


def _discard_output() -> None:
    """Or Python would complain at exit about what it still cannot write."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
