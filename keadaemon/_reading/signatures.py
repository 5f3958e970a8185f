"""What a file really is, by its first bytes. Downloads and exports often have the wrong name."""

import re

_SIGNATURES = {
    b"%PDF-": "PDF",
    b"\x1f\x8b\x08": "gzip",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "binary Office",
    b"{\\rtf": "RTF",
    b"%!PS": "PostScript",
    b"\xf7\x02\x01\x83": "DVI",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"GIF89a": "GIF",
    b"GIF87a": "GIF",
    b"\xfd7zXZ": "xz",
    b"BZh91AY": "bzip2",
    b"\x1f\x9d\x90": "compress",
    b"bplist00": "property list",
}
_PREFIXES = tuple(_SIGNATURES)


def sniff(data: bytes) -> str | None:
    """Name the format whose signature the bytes begin with."""
    if data.startswith(_PREFIXES):
        return next(kind for prefix, kind in _SIGNATURES.items() if data.startswith(prefix))
    return "tar" if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257] else None


def is_web_page(text: str) -> bool:
    pattern = r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html[ >])"
    return "<" in text[:20] and bool(re.match(pattern, text[:300].lstrip("\ufeff")))
