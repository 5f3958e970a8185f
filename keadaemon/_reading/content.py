"""What goes into a reader and what comes out."""

from keadaemon._errors import UnreadableError
from keadaemon._frozen import frozen


class ConverterError(UnreadableError):
    """A converter is missing or failed. The file may be sound, so it is worth trying again."""


@frozen
class ReadOptions:
    max_file_bytes: int = 500_000_000
    max_text_bytes: int = 50_000_000
    # A lower-case extension with its dot, and the command that prints such a file's text.
    converters: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # A Snowball name: it says which legacy code pages are likely.
    language: str = "english"
    # For files that are not Unicode and declare nothing.
    encoding: str | None = None


@frozen
class Content:
    text: str
    title: str
    declared: tuple[str, ...]
    # Where the keyword block stands in `text`, heading included.
    declared_span: tuple[int, int] | None
