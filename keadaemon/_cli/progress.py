"""Progress bars, on a terminal only."""

import sys
import time
from typing import TYPE_CHECKING, Never, Self

from keadaemon._store import stats
from keadaemon._store.connection import Connection

if TYPE_CHECKING:
    from tqdm import tqdm

_REFRESH_SECONDS = 0.2


class Bar:
    """One bar, which starts again for each phase of the work."""

    def __init__(self) -> None:
        self._shown = sys.stderr.isatty()
        self._bar: tqdm[Never] | None = None
        self._phase = ""
        self._looked_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def left(self, phase: str, remaining: int) -> None:
        """A phase without a number of documents has `remaining` 0, and shows only its time."""
        if not self._shown:
            return
        if self._bar is None or phase != self._phase:
            from tqdm import tqdm

            self.__exit__()
            style = None if remaining else "{desc}: {elapsed}"
            self._phase = phase
            self._bar = tqdm(
                desc=phase, total=remaining, unit=" documents", leave=False, bar_format=style
            )
        self._bar.total = total = max(self._bar.total or 0, self._bar.n + remaining)
        self._bar.update(total - remaining - self._bar.n)
        self._bar.refresh()

    def follow(self, db: Connection) -> None:
        """Shows the index's backlog."""
        if not self._shown or time.monotonic() - self._looked_at < _REFRESH_SECONDS:
            return
        self._looked_at = time.monotonic()
        backlog = stats.backlog(db)
        if backlog.files or backlog.leaving:
            self.left("Reading" if backlog.files else "Removing", backlog.files or backlog.leaving)
        elif backlog.uncounted:
            self.left("Counting", backlog.uncounted)
        elif backlog.training:
            self.left("Training", 0)
        elif backlog.stale:
            self.left("Ranking", backlog.stale)
