"""Who has opened which document, so that the queue does not give one to two reviewers."""

import threading
import time

from keadaemon._web.review.access import SESSION_SECONDS

RESERVED_SECONDS = 15 * 60


class Visits:
    """Only a courtesy, and so kept in memory. It is revisions that prevent overwriting."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        # For each sign-in, when it last opened each document, the latest last.
        self._opened: dict[str, dict[int, float]] = {}

    def note(self, session: str, document_id: int) -> None:
        now = time.monotonic()
        with self._lock:
            self._opened = {
                name: opened
                for name, opened in self._opened.items()
                if now - next(reversed(opened.values())) < SESSION_SECONDS
            }
            own = self._opened.setdefault(session, {})
            own.pop(document_id, None)
            own[document_id] = now

    def seen_by(self, session: str) -> set[int]:
        with self._lock:
            return set(self._opened.get(session, ()))

    def open_elsewhere(self, session: str) -> set[int]:
        """The document that each other reviewer is looking at."""
        with self._lock:
            last = [
                next(reversed(o.items())) for name, o in self._opened.items() if name != session
            ]
        return {id_ for id_, at in last if time.monotonic() - at < RESERVED_SECONDS}
