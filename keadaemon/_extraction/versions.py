"""What tells an index that its counts or its built-in model are out of date. It needs no numpy."""

import json
import os
import unicodedata
import zlib
from functools import cache

import Stemmer

from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.stopwords import stopword_classes

# Raise this with any change that could give some text other keys.
ANALYSER_VERSION = 1
STARTER = os.path.join(os.path.dirname(__file__), "plus", "starter.npz")


@cache
def analyser_signature(settings: AnalyserSettings) -> str:
    stopwords = json.dumps(sorted(stopword_classes(settings).items()))
    digest = zlib.crc32(stopwords.encode())
    return (
        f"{ANALYSER_VERSION} {settings.method} {settings.language} stopwords={digest:08x} "
        f"snowball={Stemmer.version()} unicode={unicodedata.unidata_version}"
    )


def starter_bytes() -> bytes:
    with open(STARTER, "rb") as file:
        return file.read()


def builtin_version(method: str) -> str:
    """Changes whenever the packaged model does, and costs less than loading it."""
    return "table-2" if method == "kea" else f"starter-{zlib.crc32(starter_bytes()):08x}"
