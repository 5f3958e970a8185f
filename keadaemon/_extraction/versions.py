"""What tells an index that its counts or its built-in model are out of date. It needs no numpy."""

import json
import os
import unicodedata
import zlib
from functools import cache

import Stemmer

from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.stopwords import stopword_classes
from keadaemon._language.terms import normaliser
from keadaemon._settings import Settings

# Raise this with any change that could give some text other keys.
ANALYSER_VERSION = 1
BUILTIN_FILE = os.path.join(os.path.dirname(__file__), "plus", "builtin.npz")


@cache
def analyser_signature(settings: AnalyserSettings) -> str:
    stopwords = json.dumps(sorted(stopword_classes(settings).items()))
    digest = zlib.crc32(stopwords.encode())
    return (
        f"{ANALYSER_VERSION} {settings.method} {settings.language} stopwords={digest:08x} "
        f"snowball={Stemmer.version()} unicode={unicodedata.unidata_version}"
    )


def index_signature(settings: Settings) -> str:
    """Changes whenever the same text could yield other keys or other terms."""
    analyser = analyser_signature(AnalyserSettings.of(settings))
    return f"{analyser}; terms {normaliser(settings.language).signature}"


def builtin_bytes() -> bytes:
    with open(BUILTIN_FILE, "rb") as file:
        return file.read()


def builtin_version(method: str) -> str:
    """Changes whenever the packaged model does, and costs less than loading it."""
    # Indexes store these words, so they cannot change.
    return "table-2" if method == "kea" else f"starter-{zlib.crc32(builtin_bytes()):08x}"
