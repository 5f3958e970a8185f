"""Documents' text, stored compressed."""

import zlib
from collections.abc import Iterable

from keadaemon._errors import DatabaseError
from keadaemon._store.connection import Connection

_DAMAGED = "a text in the index is damaged; `keadaemon reextract --rebuild` reads it again"


class DamagedTextError(DatabaseError):
    pass


def pack(text: str) -> bytes:
    # It writes zlib's format, in a third of the time.
    from isal import isal_zlib

    return isal_zlib.compress(text.encode(), 2)


def unpack(packed: bytes, max_bytes: int = 0) -> str:
    """The text, or as much of it as `max_bytes` holds."""
    try:
        if not max_bytes:
            return zlib.decompress(packed).decode()
        return zlib.decompressobj().decompress(packed, max_bytes).decode(errors="ignore")
    except zlib.error as error:
        raise DamagedTextError(_DAMAGED) from error


def unpack_all(packed: Iterable[bytes]) -> list[str]:
    """For a worker, in which ISA-L repays the time to import it."""
    from isal import isal_zlib

    try:
        return [isal_zlib.decompress(each).decode() for each in packed]
    except isal_zlib.error as error:  # type: ignore[misc]
        raise DamagedTextError(_DAMAGED) from error


def is_intact(packed: bytes | None, digest: bytes) -> bool:
    from hashlib import sha256

    try:
        return sha256(zlib.decompress(packed or b"")).digest() == digest
    except zlib.error:
        return False


def packed_text(db: Connection, document_id: int) -> bytes | None:
    row = db.execute("SELECT text FROM texts WHERE document_id = ?", (document_id,)).fetchone()
    return row[0] if row else None


def opening(db: Connection, document_id: int, max_bytes: int) -> str:
    """Up to `max_bytes` of a document's text, without fetching the rest of a long one."""
    with db.blobopen("texts", "text", document_id, readonly=True) as blob:
        return unpack(blob.read(max_bytes + 1024), max_bytes)


def text(db: Connection, document_id: int) -> str:
    packed = packed_text(db, document_id)
    return unpack(packed) if packed else ""
