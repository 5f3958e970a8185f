"""Bytes to characters: Unicode by its marks, then what the file declares, then a code page."""

import codecs
import re

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 8192
_ASCII = bytes(range(128))
_CONTROLS = bytes([*range(8), *range(14, 27), *range(28, 32)])
# Compressed or random data has 10% of these; text copied out of a PDF has up to 1%.
_MOST_CONTROLS = 0.05
_UNDEFINED_IN_1252 = b"\x81\x8d\x8f\x90\x9d"
_WINDOWS_1252 = "".join(
    chr(byte) if byte in _UNDEFINED_IN_1252 else bytes([byte]).decode("cp1252")
    for byte in range(256)
)


class BinaryError(UnreadableError):
    """The bytes are not text in any encoding."""

    def __init__(self) -> None:
        super().__init__("binary data, not text; give the file the extension of its real format")


def decode(data: bytes, options: ReadOptions, declared: str | None = None) -> str:
    """Decode text, or refuse. `declared` is the encoding that the file's own markup names."""
    if wide := _wide_encoding(data[:_SAMPLE]):
        return _decode_wide(data, wide)
    if data.endswith(b"\0") and not (data := data.rstrip(b"\0")):
        raise BinaryError
    _refuse_binary(data[:_SAMPLE])
    if b"\x1b" in data and b"\x1b$B" in data and data.isascii():
        return data.decode("iso2022_jp_ext", "replace")
    try:
        return _undo_double_encoding(data.decode())
    except UnicodeDecodeError:
        _refuse_binary(data)
    return _decode_damaged_utf8(data) or _decode_legacy(data, options, declared)


def decode_western(data: bytes) -> str:
    """Windows-1252, which holds all the printable characters of Latin-1."""
    return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head[:-1]:
        return None
    # Without a mark, the zero halves of spaces and Latin letters give the byte order away.
    zeros = [head[offset::4].count(0) / max(1, len(head[offset::4])) for offset in range(4)]
    if min(zeros[2:]) > 0.95 and zeros[0] < 0.05:
        return "utf-32-le"
    if min(zeros[:2]) > 0.95 and zeros[3] < 0.05:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    high_bytes = head[int(odd > even) :: 2]
    small = len(high_bytes) - len(high_bytes.translate(None, bytes(range(7))))
    if max(even, odd) > 0.05 + 10 * min(even, odd) and small > 0.8 * len(high_bytes):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_wide(data: bytes, encoding: str) -> str:
    text = data.decode(encoding, "replace").rstrip("\0")
    sample = text[:_SAMPLE].removeprefix("\ufeff")
    _refuse_binary(sample.encode())
    # Random 16-bit numbers are mostly valid, but a tenth of them are private-use characters.
    if len(re.findall("[\ue000-\uf8ff\ufffd]", sample)) > 1 + _MOST_CONTROLS * len(sample):
        raise BinaryError
    # `echo >>` adds 8-bit text to such a file, and pairs of its letters look like Chinese.
    tail = data[-12:]
    if sample.isascii() or sample.count(" ") > len(sample) / 20:
        mostly_latin = data.count(0) > len(data) / 8
        if mostly_latin and tail.isascii() and tail.endswith(b"\n") and b"\0" not in tail:
            raise UnreadableError("mixed encodings: UTF-16 and then 8-bit text; save it as UTF-8")
    return text.removesuffix("\ufffd")


def _refuse_binary(data: bytes) -> None:
    controls = len(data) - len(data.translate(None, _CONTROLS))
    if controls > 1 + _MOST_CONTROLS * len(data):
        raise BinaryError


def _undo_double_encoding(text: str) -> str:
    """Repair UTF-8 that was read as Windows-1252 and saved again, as in `lÃ³gica`.

    Real text is next to never valid UTF-8 by accident, so all of it must be for this to apply.
    """
    if text.isascii() or not ("Ã" in text or "â" in text or "Â" in text):
        return text
    unmarked = text.removeprefix("\ufeff")
    to_bytes = {ord(character): byte for byte, character in enumerate(_WINDOWS_1252)}
    try:
        if not re.search("[ÂÃ][^\0-\x7f]|â[€\x80]", unmarked):
            return text
        return unmarked.translate(to_bytes).encode("latin-1").decode()
    except UnicodeError:
        return text


def _decode_damaged_utf8(data: bytes) -> str | None:
    """Decode UTF-8 with stray bytes in it; None if it is not UTF-8 at all."""
    sound = data.decode(errors="ignore")
    sound_bytes = sound.encode()
    ascii_length = len(sound_bytes) - len(sound_bytes.translate(None, _ASCII))
    sequences, strays = len(sound) - ascii_length, len(data) - len(sound_bytes)
    # A pair of accented letters can be valid by chance, and then spells something outlandish.
    if 0 < sequences <= 2 * strays and not re.search("[\xa0-\u04ff\u1e00-\ufeff]", sound):
        return None
    # This decoder holds back a last character that was cut short.
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(data)
    if sequences < strays and not (data.startswith(codecs.BOM_UTF8) and sequences > 1):
        return None
    # A stray byte was most likely pasted in from Windows, unless it is one that stands for nothing.
    for byte in set(data.translate(None, _ASCII)):
        meaning = "" if byte >= 0xFE or byte in _UNDEFINED_IN_1252 else _WINDOWS_1252[byte]
        text = text.replace(chr(0xDC00 + byte), meaning)
    return text


def _decode_legacy(data: bytes, options: ReadOptions, declared: str | None) -> str:
    from keadaemon._reading.text.code_pages import choose_code_page

    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = _usable(declared) or options.encoding or choose_code_page(data, options.language)
    try:
        if codecs.lookup(encoding).name in ("cp1252", "iso8859-1"):
            return _decode_western_with_utf8(data)
        return data.decode(encoding)
    except LookupError:
        raise UnreadableError(f"unknown encoding {encoding!r}; correct fallback_encoding") from None
    except UnicodeError:
        raise UnreadableError(
            f"wrong encoding: not UTF-8 or {encoding}; save it as UTF-8"
        ) from None


def _decode_western_with_utf8(data: bytes) -> str:
    """Files are joined and pasted together, so some accents and quotes may be UTF-8 even here."""
    pieces = re.split(rb"((?:[\xc2\xc3][\xa0-\xbf]|\xe2\x80[\x80-\xbf])++)", data)
    return "".join(p.decode() if i % 2 else decode_western(p) for i, p in enumerate(pieces))


def _usable(declared: str | None) -> str | None:
    """The declared encoding, unless it is unknown or the bytes have already disproved it."""
    try:
        name = codecs.lookup(declared or "ascii").name
        keeps_ascii = b"Az <\\u0041>\n".decode(name) == "Az <\\u0041>\n"
    except (LookupError, ValueError):
        return None
    if not keeps_ascii or name.startswith(("utf", "ascii", "idna", "charmap")):
        return None
    # As in browsers: files that name these use the Windows extensions of them.
    return {"gb2312": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}.get(name, name)
