"""What an index records about how it was derived from its texts. A change starts a rebuild."""

import os
import zlib
from functools import cache

from keadaemon import _language
from keadaemon._extraction import index_signature
from keadaemon._settings import Settings

# Raise this whenever detection could give some text another language.
_DETECTION_VERSION = 1


def signature(settings: Settings) -> str:
    if not settings.detect_language:
        return f"{index_signature(settings)}; one language"
    return f"{index_signature(settings)}; detection {_DETECTION_VERSION} {_word_lists_digest():08x}"


@cache
def _word_lists_digest() -> int:
    """Any language's function words may decide a document's keys. Parsing them all is slower."""
    folder, digest = os.path.join(os.path.dirname(_language.__file__), "words"), 0
    for name in sorted(os.listdir(folder)):
        if name.endswith(".txt"):
            with open(os.path.join(folder, name), "rb") as file:
                digest = zlib.crc32(file.read(), digest)
    return digest
