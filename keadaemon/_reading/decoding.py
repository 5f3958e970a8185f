"""Bytes to characters."""

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions


def decode(data: bytes, options: ReadOptions) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    if data.count(0, 0, 4096) > 40:
        raise UnreadableError("binary data, not text")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(options.encoding or "cp1252", "replace")
