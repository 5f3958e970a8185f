"""From works to the text of a catalogue."""

import re
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module

from keadaemon._catalogues.record import FORMATS
from keadaemon._catalogues.work import Work, with_keys

# A record's own fields are not cleaned. XML forbids these, and a terminal would obey them.
_CONTROLS = re.compile(
    "[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069"
    "\ud800-\udfff\ufffe\uffff]"
)


def write_catalogue(format: str, works: Sequence[Work]) -> Iterator[str]:
    writer = import_module(f"{__package__}.writers.{FORMATS[format].module}")
    return without_controls(writer.write(with_keys(works)))


def without_controls(pieces: Iterable[str]) -> Iterator[str]:
    return (_CONTROLS.sub("\ufffd", piece) for piece in pieces)
