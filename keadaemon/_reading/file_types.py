"""What kind of file this is, by its name and by its first bytes."""

import re

from keadaemon._reading.content import ReadOptions

GZIP = "+gzip"
CONVERTER = "converter:"

_FORMATS = {
    ".txt": "text",
    ".text": "text",
    ".md": "markdown",
    ".markdown": "markdown",
    ".html": "html",
    ".htm": "html",
    ".xhtml": "html",
    ".pdf": "pdf",
    ".docx": "docx",
    ".odt": "odt",
    ".tex": "latex",
    ".latex": "latex",
    ".ltx": "latex",
}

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


def format_of(name: str, options: ReadOptions) -> str | None:
    """Name the reader for a file, or None if there is none."""
    name = name.lower()
    found = _uncompressed_format(name, options)
    if found is None and name.endswith(".gz"):
        inner = _uncompressed_format(name[:-3], options)
        return inner and inner + GZIP
    return found


def _uncompressed_format(name: str, options: ReadOptions) -> str | None:
    if options.converters:
        matches = [extension for extension, _ in options.converters if name.endswith(extension)]
        if matches:
            return CONVERTER + max(matches, key=len)
    return _FORMATS.get(name[name.rfind(".") :])


def is_label_name(name: str) -> bool:
    return name[-4:].lower() in (".key", ".tsv")


def stem_of(name: str) -> str:
    """The name less its extension, and less a `.gz` after that."""
    if name[-3:].lower() == ".gz":
        name = name[:-3]
    return name.rpartition(".")[0] or name


def sniff(data: bytes) -> str | None:
    """Name the format whose signature the bytes begin with."""
    if data.startswith(_PREFIXES):
        return next(kind for prefix, kind in _SIGNATURES.items() if data.startswith(prefix))
    return "tar" if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257] else None


def is_web_page(text: str) -> bool:
    pattern = r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html[ >])"
    return "<" in text[:20] and bool(re.match(pattern, text[:300].lstrip("\ufeff")))
