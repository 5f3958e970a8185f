"""Gzip, inflated no further than the limits."""

import gzip
import io
import zlib
from collections.abc import Iterator

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.limits import check_source_size

_CHUNK = 1 << 20
_KEPT_UNCHECKED = 16 << 20


def inflate(data: bytes, kind: str, options: ReadOptions) -> bytes:
    """Inflate a file of the given format. A bomb is refused without being held in memory."""
    size, kept = 0, []
    for chunk in _chunks(data):
        size += len(chunk)
        check_source_size(kind, size, options)
        if size <= _KEPT_UNCHECKED:
            kept.append(chunk)
    return b"".join(kept if size <= _KEPT_UNCHECKED else _chunks(data))


def _chunks(data: bytes) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
    except (OSError, EOFError, zlib.error):
        raise UnreadableError("damaged: the gzip data is cut short or corrupt") from None
