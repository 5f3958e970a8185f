"""From a document's bytes to its content, by way of its format's reader."""

import gzip
import io
import zlib
from collections.abc import Iterator
from importlib import import_module

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import (
    Content,
    ConverterError,
    NotADocumentError,
    NoTextLayerError,
    ReadOptions,
)
from keadaemon._reading.draft import Draft
from keadaemon._reading.file_types import (
    CONVERTER,
    FORMATS,
    GZIP,
    LATEX_ARCHIVE,
    SCANNED_PDF,
    format_of,
    sniff,
    suggested_converter,
)
from keadaemon._reading.limits import check_size, check_source_size, check_text_size
from keadaemon._reading.metadata.boilerplate import with_boilerplate
from keadaemon._reading.metadata.describe import describe
from keadaemon._reading.text.cleaning import clean_characters
from keadaemon._reading.text.hyphenation import join_broken_words

_CHUNK = 1 << 20
_KEPT_UNCHECKED = 16 << 20


def read_document(name: str, data: bytes, options: ReadOptions) -> Content:
    """Read a file in the format that its name gives, or raise `UnreadableError` with the cause."""
    kind = format_of(name, options)
    if kind is None:
        raise UnreadableError("unsupported type of file; configure a converter for its extension")
    check_size(name, len(data), options)
    if not data and kind in FORMATS and FORMATS[kind].is_doubtful:
        raise NotADocumentError("empty: the file has no content")
    if not data:
        raise UnreadableError("empty: the file has no content")
    text, claims = _read_draft(kind, data, options)
    # The steps of `clean_text`, taken apart so that each lets go of the last copy of a long text.
    text = clean_characters(text)
    text = join_broken_words(text)
    text = text.strip()
    check_text_size(text, options)
    if not text:
        raise UnreadableError("empty: the file holds no text")
    return with_boilerplate(describe(text, claims, options.with_details))


def _read_draft(kind: str, data: bytes, options: ReadOptions) -> Draft:
    named_gzip, kind = kind.endswith(GZIP), kind.removesuffix(GZIP)
    is_converted = kind.startswith(CONVERTER)
    # Browsers inflate downloads but keep the name, and the reverse happens too. An archive is
    # inflated as it is read, because little of it is text.
    if sniff(data) == "gzip" and (named_gzip or not is_converted) and kind != LATEX_ARCHIVE:
        data = inflate(data, kind, options)
    if is_converted:
        from keadaemon._reading.formats.converters import convert

        try:
            return convert(kind.removeprefix(CONVERTER), data, options)
        except ConverterError:
            # Word opens RTF and .docx under this name too, so many files have it.
            if kind != f"{CONVERTER}.doc" or sniff(data) not in ("RTF", "zip"):
                raise
            kind = "docx"
    kind = _real_format(kind, data)
    reader = import_module(f"{__package__}.formats.{FORMATS[kind].reader}")
    try:
        draft: Draft = reader.read(data, options)
    except NoTextLayerError as error:
        return _read_scan(data, options, cause=str(error))
    return draft


def _read_scan(data: bytes, options: ReadOptions, cause: str) -> Draft:
    from keadaemon._reading.formats.converters import convert

    command = dict(options.converters).get(SCANNED_PDF)
    if command is None:
        line = suggested_converter(".pdf")
        raise UnreadableError(f"{cause}; for OCR, put this line under [converters]: {line}")
    if not command:
        raise ConverterError(f"{cause}, and its converter is in the configuration; pass --config")
    return convert(SCANNED_PDF, data, options)


def _real_format(named: str, data: bytes) -> str:
    found = sniff(data)
    if found == "PDF":
        return "pdf"
    if found == "RTF" and FORMATS[named].is_binary:
        return "rtf"
    if found is None or FORMATS[named].is_doubtful:
        return named
    if found == "zip" or (found == "binary Office" and named in ("docx", "pptx")):
        return "docx"  # that reader tells the kinds of archive apart by their members
    advice = "to end in .rtf" if found == "RTF" else "and configure a converter for it"
    raise UnreadableError(
        f"binary or foreign format: the content is {found}, not what the name says; "
        f"rename the file {advice}"
    )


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
