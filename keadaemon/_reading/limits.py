"""Size limits, and the refusals that name them."""

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.names import format_of

MAX_LABEL_BYTES = 1_000_000

# Formats whose source is about as long as their text, so that the source can be held to the limit.
_PLAIN = ("text", "markdown", "latex")


def check_size(name: str, size: int, options: ReadOptions) -> None:
    """Refuse a file whose size alone puts it past a limit."""
    if size > options.max_file_bytes:
        raise file_too_large(options)
    if size > options.max_text_bytes and format_of(name, options) in _PLAIN:
        raise text_too_large(options)


def source_limit(kind: str, options: ReadOptions) -> int:
    """The most bytes that an uncompressed file of this format may have."""
    if kind in _PLAIN:
        return min(options.max_file_bytes, options.max_text_bytes)
    return options.max_file_bytes


def file_too_large(options: ReadOptions) -> UnreadableError:
    limit = describe_size(options.max_file_bytes)
    return UnreadableError(
        f"too large: over the limit of {limit} a file; raise it or split the file"
    )


def text_too_large(options: ReadOptions) -> UnreadableError:
    limit = describe_size(options.max_text_bytes)
    return UnreadableError(
        f"too large: over the limit of {limit} of text; raise it or split the file"
    )


def describe_size(size: int) -> str:
    return f"{size / 1e6:g} MB" if size >= 100_000 else f"{size} bytes"
