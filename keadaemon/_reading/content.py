"""What goes into a reader and what comes out."""

from collections.abc import Callable

from keadaemon._errors import UnreadableError
from keadaemon._frozen import frozen
from keadaemon._records import Metadata

# Raise this when the readers get more from the same bytes, and indexes read their files again.
READERS_VERSION = 2


class ConverterError(UnreadableError):
    """A converter is missing or failed. The file may be sound, so it is worth trying again."""


class NoTextLayerError(UnreadableError):
    """A PDF has no text that can be read, so it needs OCR."""


class NotADocumentError(UnreadableError):
    """The name allowed a document, and the content is something else. It is skipped, as a file
    of an unsupported type is."""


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
    # Patterns for the names that a document may not include.
    ignore: tuple[str, ...] = ()
    # Without this the year, DOI and abstract are not sought. Phrases do not depend on them.
    with_details: bool = True
    # Gives the bytes of a file that the document includes, by its path from the document's folder.
    # The answer is None unless that is a readable file in that folder or below it.
    read_part: Callable[[str], bytes | None] | None = None


@frozen
class LabelFile:
    phrases: tuple[str, ...] = ()
    # URIs.
    subjects: tuple[str, ...] = ()


@frozen
class Content:
    text: str
    metadata: Metadata
    declared: tuple[str, ...]
    # Where the keyword block stands in `text`, heading included.
    declared_span: tuple[int, int] | None
    # Where names, affiliations and licence lines stand. They are searched, but give no phrases.
    boilerplate: tuple[tuple[int, int], ...] = ()

    @property
    def title(self) -> str:
        return self.metadata.title
