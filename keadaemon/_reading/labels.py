"""Label files."""

from collections.abc import Iterable

from keadaemon._errors import UnreadableError
from keadaemon._reading.cleaning import clean_text
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.decoding import decode


def read_labels(name: str, data: bytes, options: ReadOptions) -> tuple[str, ...] | None:
    try:
        text = clean_text(decode(data, options))
    except UnreadableError:
        return None
    if "-----BEGIN" in text:
        return None
    rows = (line.strip().split("\t") for line in text.split("\n") if line.strip())
    return tuple(dict.fromkeys(r[-1] if r[0].startswith("<") else r[0] for r in rows))


def format_labels(phrases: Iterable[str]) -> bytes:
    return "".join(f"{phrase}\n" for phrase in phrases).encode()
