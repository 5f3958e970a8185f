"""Named styles, each of which may be based on another."""

import re
from typing import NamedTuple

_LONGEST_CHAIN = 20


class Look(NamedTuple):
    """None where a style does not say."""

    name: str | None = None
    size: float | None = None
    is_raised: bool | None = None
    is_hidden: bool | None = None

    def over(self, base: "Look") -> "Look":
        return Look._make(b if a is None else a for a, b in zip(self, base, strict=True))


class Styles:
    def __init__(self) -> None:
        self.defined: dict[str, tuple[str, Look]] = {}
        self._resolved: dict[str, Look] = {}

    def look(self, key: str) -> Look:
        if key not in self._resolved:
            look, parent = Look(), key
            for _ in range(_LONGEST_CHAIN):
                if parent not in self.defined:
                    break
                parent, base = self.defined[parent]
                look = look.over(base)
            # A style that is used and not defined is known by its key.
            self._resolved[key] = look.over(Look(parent or None))
        return self._resolved[key]


def number(value: str) -> float:
    """The number that a measure such as "12.5pt" begins with, or 0."""
    match = re.match(r"-?[0-9]{1,6}(?:\.[0-9]{1,6})?", value)
    return float(match[0]) if match else 0
