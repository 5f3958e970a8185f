"""A file's name and bytes in; its text, title, declared keywords or labels out.

Every command pays for this import, so whatever is not needed to judge a name loads on first use.
"""

from typing import TYPE_CHECKING

from keadaemon._deferred import deferred
from keadaemon._reading.content import (
    READERS_VERSION,
    Content,
    ConverterError,
    LabelFile,
    NotADocumentError,
    ReadOptions,
)
from keadaemon._reading.file_types import (
    FORMATS,
    SCANNED_PDF,
    format_of,
    is_label_name,
    kind_of,
    lacks_converter,
    stem_of,
    suggested_converter,
)
from keadaemon._reading.limits import MAX_LABEL_BYTES, check_size

if TYPE_CHECKING:
    from keadaemon._reading.documents import read_document
    from keadaemon._reading.labels.label_files import format_labels, read_labels
    from keadaemon._reading.metadata.boilerplate import describe_text
    from keadaemon._reading.text.cleaning import clean_text
else:
    __getattr__ = deferred(
        globals(),
        {
            "text.cleaning": "clean_text",
            "metadata.boilerplate": "describe_text",
            "documents": "read_document",
            "labels.label_files": "format_labels read_labels",
        },
    )

__all__ = [
    "FORMATS",
    "MAX_LABEL_BYTES",
    "READERS_VERSION",
    "SCANNED_PDF",
    "Content",
    "ConverterError",
    "LabelFile",
    "NotADocumentError",
    "ReadOptions",
    "check_size",
    "clean_text",
    "describe_text",
    "format_labels",
    "format_of",
    "is_label_name",
    "kind_of",
    "lacks_converter",
    "read_document",
    "read_labels",
    "stem_of",
    "suggested_converter",
]
