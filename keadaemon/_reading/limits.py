"""Size limits, and the refusals that name them."""

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import NotADocumentError, ReadOptions
from keadaemon._reading.file_types import FORMATS, GZIP, format_of

MAX_LABEL_BYTES = 1_000_000


def check_size(name: str, size: int, options: ReadOptions) -> None:
    """Refuse a file whose size alone puts it past a limit."""
    check_source_size(format_of(name, options) or "", size, options)


def check_source_size(kind: str, size: int, options: ReadOptions) -> None:
    ratio = FORMATS[kind].source_per_text if kind in FORMATS else None
    if size > options.max_file_bytes:
        refusal = _too_large(options.max_file_bytes, "a file")
    elif ratio and size > ratio * options.max_text_bytes:
        refusal = text_too_large(options)
    else:
        return
    known = FORMATS.get(kind.removesuffix(GZIP))
    raise NotADocumentError(str(refusal)) if known and known.is_doubtful else refusal


def check_text_size(text: str, options: ReadOptions) -> None:
    """Refuse text that is past the limit as UTF-8."""
    limit = options.max_text_bytes
    if len(text) > limit or (4 * len(text) > limit and len(text.encode()) > limit):
        raise text_too_large(options)


def text_too_large(options: ReadOptions) -> UnreadableError:
    return _too_large(options.max_text_bytes, "of text")


def _too_large(limit: int, what: str) -> UnreadableError:
    size = describe_size(limit)
    return UnreadableError(
        f"too large: over the limit of {size} {what}; raise it or split the file"
    )


def describe_size(size: int) -> str:
    return f"{size / 1e6:g} MB" if size >= 100_000 else f"{size} bytes"
