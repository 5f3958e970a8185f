"""What tells an index that its counts or its built-in model are out of date. It needs no numpy."""

import json
import os
import unicodedata
import zlib
from functools import cache

import Stemmer

from keadaemon._extraction.methods import METHODS, Method
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.stopwords import stopword_classes
from keadaemon._language.terms import normaliser
from keadaemon._settings import Settings

# Raise this with any change that could give some text other keys.
ANALYSER_VERSION = 2
# A model file ends in a directory that has each member's checksum, and is smaller than this.
_DIRECTORY_BYTES = 32_768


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


def builtin_path(method: Method) -> str:
    return os.path.join(os.path.dirname(__file__), method.package, method.builtin_file or "")


def builtin_bytes(method: Method) -> bytes:
    with open(builtin_path(method), "rb") as file:
        return file.read()


def builtin_version(name: str) -> str:
    """Changes whenever the packaged model does, and costs less than loading it."""
    method = METHODS[name]
    if not method.builtin_file:
        return method.builtin_name
    with open(builtin_path(method), "rb") as file:
        file.seek(max(os.fstat(file.fileno()).st_size - _DIRECTORY_BYTES, 0))
        return f"{method.builtin_name}-{zlib.crc32(file.read()):08x}"
