"""Documents' text, stored compressed."""

import zlib

from keadaemon._errors import DatabaseError
from keadaemon._store.connection import Connection

# A compressed block is unpacked whole, and searches read the starts of many texts. So in a long
# text, blocks end at the two lengths that they ask for.
LEAD_BYTES, OPENING_BYTES = 1_000, 16_000
_SHORT_TEXT_BYTES, _LONGEST_BLOCK, _HEADER_BYTES = 5_000, 1 << 17, 1024
# Release 1 wrote zlib's format, which starts with this byte.
_ZLIB = b"\x78"
_DAMAGED = "a text in the index is damaged; `keadaemon reextract --rebuild` reads it again"


class DamagedTextError(DatabaseError):
    pass


def pack(text: str) -> bytes:
    from keadaemon._store import compression

    if len(data := text.encode()) <= _SHORT_TEXT_BYTES:
        return compression.compress_thoroughly(data)
    return compression.compress_in_blocks(data, (LEAD_BYTES, OPENING_BYTES))


def unpack(packed: bytes, max_bytes: int | None = None) -> str:
    """The text, or as much of it as `max_bytes` holds."""
    from keadaemon._store.compression import decompress

    data = (_inflate if packed.startswith(_ZLIB) else decompress)(packed, max_bytes)
    if data is None:
        raise DamagedTextError(_DAMAGED)
    return data.decode(errors="ignore")


def _inflate(packed: bytes, max_bytes: int | None) -> bytes | None:
    try:
        if max_bytes is None:
            return zlib.decompress(packed)
        return zlib.decompressobj().decompress(packed, max_bytes)
    except zlib.error:
        return None


def is_intact(packed: bytes | None, digest: bytes) -> bool:
    from hashlib import sha256

    try:
        return sha256(unpack(packed or b"").encode()).digest() == digest
    except DamagedTextError:
        return False


def packed_size(max_bytes: int) -> int:
    """How much of a packed text is enough for its first `max_bytes`."""
    if max_bytes <= LEAD_BYTES:
        return _HEADER_BYTES + _SHORT_TEXT_BYTES
    return _HEADER_BYTES + (
        OPENING_BYTES if max_bytes <= OPENING_BYTES else max_bytes + _LONGEST_BLOCK
    )


def packed_text(db: Connection, document_id: int) -> bytes | None:
    row = db.execute("SELECT text FROM texts WHERE document_id = ?", (document_id,)).fetchone()
    return row[0] if row else None


def opening(db: Connection, document_id: int, max_bytes: int) -> str:
    """Up to `max_bytes` of a document's text, without fetching the rest of a long one."""
    with db.blobopen("texts", "text", document_id, readonly=True) as blob:
        return unpack(blob.read(packed_size(max_bytes)), max_bytes)


def text(db: Connection, document_id: int) -> str:
    packed = packed_text(db, document_id)
    return unpack(packed) if packed else ""
