"""Writes a file whole or not at all."""

import contextlib
import os

from keadaemon._errors import KeadaemonError


def write_atomically(path: str, data: bytes) -> None:
    # Hidden, so that a watcher passes over it.
    partial = os.path.join(os.path.dirname(path), f".keadaemon-{os.urandom(6).hex()}.partial")
    try:
        with open(partial, "xb") as file:
            file.write(data)
        os.replace(partial, path)
    except OSError as error:
        raise KeadaemonError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            os.unlink(partial)
