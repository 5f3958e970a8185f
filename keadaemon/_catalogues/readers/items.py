"""What a format's reader finds in a catalogue, before any of it is converted."""

from collections.abc import Callable
from typing import NamedTuple

from keadaemon._catalogues.record import Record


class Item(NamedTuple):
    line: int
    # All that decides the record. If it has not changed, `convert` need not be called.
    source: str
    # Raises `FaultError` if the item turns out to be broken.
    convert: Callable[[], Record]


class FaultError(Exception):
    """A reader yields one for an item that it can pass over, and raises one if it cannot go on."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}"


class LineCounter:
    """The line numbers of ascending offsets in a text."""

    def __init__(self, text: str) -> None:
        self._text, self._offset, self._line = text, 0, 1

    def at(self, offset: int) -> int:
        self._line += self._text.count("\n", self._offset, offset)
        self._offset = offset
        return self._line
