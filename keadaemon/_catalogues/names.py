"""People's names, which catalogues invert and pages print."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from keadaemon._catalogues.values import one_line
from keadaemon._reading.metadata.authors import MOST_AUTHORS

_SUFFIX = re.compile(r"(?:Jr|Sr|Jnr|Snr|II|III|IV|2nd|3rd)\.?")
_INITIALS = re.compile(r"(?:[A-Z][.-]{0,2}){1,3}")
# Authority files add years of life, and MARC a role.
_ADDITIONS = re.compile(
    r",? \(?(?:[bd]\. ?|ca\. ?)?\d{4}\??(?: ?[-–] ?(?:\d{4}|\.+)?)?\)?\.?(?:, \w+\.?)?$"
)
_ORGANISATION = re.compile(
    r"(?i)\b(?:universi\w+|institut\w*|department|ministry|organi[sz]ation|association|society"
    r"|committee|commission|council|consortium|collaboration|group|team|agency|foundation"
    r"|cent(?:er|re)|office|bureau|laboratory|library|inc|ltd|gmbh|corporation)\b"
)
# These names are printed with the family name first, and no space.
_EAST_ASIAN = re.compile(r"[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]+")


class Name(NamedTuple):
    """An organisation, or anyone with a single name, has only `family`."""

    family: str
    given: str = ""
    suffix: str = ""

    def printed(self) -> str:
        if _EAST_ASIAN.fullmatch(self.family + self.given):
            return self.family + self.given
        return " ".join(filter(None, (self.given, self.family, self.suffix)))

    def inverted(self) -> str:
        return ", ".join(filter(None, self))


def parse_name(text: str) -> Name:
    """From "Family, Given", "Family, Given, Jr." or "Given Family"."""
    text = _ADDITIONS.sub("", one_line(text))
    parts = [part for part in map(str.strip, text.split(",")) if part]
    suffix = next((part for part in parts[1:] if _SUFFIX.fullmatch(part)), "")
    parts = [part for part in parts if part != suffix]
    # RIS ends an organisation's name with a comma.
    is_whole = len(parts) == 1 and text.endswith(",")
    if is_whole or len(parts) not in (1, 2) or _ORGANISATION.search(text):
        return Name(text.strip(", "))
    if len(parts) == 2:
        return Name(parts[0], parts[1], suffix)
    words = parts[0].split()
    if len(words) > 2 and _SUFFIX.fullmatch(words[-1]):
        suffix = words.pop()
    if len(words) > 1 and _INITIALS.fullmatch(words[-1]) and "." not in words[0]:  # "Smith JA"
        return Name(" ".join(words[:-1]), words[-1], suffix)
    particles = (at for at, word in enumerate(words) if at and word.islower())
    start = next(particles, len(words) - 1)
    return Name(" ".join(words[start:]), " ".join(words[:start]), suffix)


def parse_names(text: str) -> list[Name]:
    """From a field for one name, into which people paste several."""
    people = one_line(text).split(";")
    parts = people[0].split(",")
    is_list = len(parts) > 2 and all(" " in part.strip() for part in parts)
    if len(people) == 1 and is_list and not _ORGANISATION.search(text):
        people = parts
    return [name for name in map(parse_name, people) if name.family]


def printed(names: Iterable[Name]) -> tuple[str, ...]:
    return tuple(name.printed() for name in names if name.family)[:MOST_AUTHORS]
