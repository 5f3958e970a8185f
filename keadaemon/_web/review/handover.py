"""Handing decisions to the daemon, without letting a busy daemon stop the other pages."""

import threading
from collections.abc import Mapping, Sequence

from keadaemon._errors import KeadaemonError
from keadaemon._web.context import site

PATIENCE_SECONDS = 5
# Each request holds one of the server's threads until the daemon answers, so some are kept free.
_places = threading.BoundedSemaphore(4)


def hand_over(
    document_id: int | None, asked: Mapping[str, Sequence[str]], revision: int | None = None
) -> None:
    """`asked` has the phrases and URIs for each action."""
    from keadaemon._indexing.reviews import submit

    if not _places.acquire(timeout=PATIENCE_SECONDS):
        raise KeadaemonError("the daemon is busy with earlier decisions; try again shortly")
    try:
        submit(site().config, document_id, expected=revision, **asked)
    finally:
        _places.release()
