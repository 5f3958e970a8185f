"""What tells an index that its counts or its built-in model are out of date. It needs no numpy."""

import json
import unicodedata
import zipfile
import zlib
from functools import cache
from hashlib import blake2b
from pathlib import Path

import Stemmer

from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.stopwords import stopword_classes

# Raise this with any change that could give some text other keys.
ANALYSER_VERSION = 1
STARTER = Path(__file__).with_name("plus") / "starter.npz"


@cache
def analyser_signature(settings: AnalyserSettings) -> str:
    stopwords = json.dumps(sorted(stopword_classes(settings).items()))
    digest = blake2b(stopwords.encode(), digest_size=8).hexdigest()
    return (
        f"{ANALYSER_VERSION} {settings.method} {settings.language} stopwords={digest} "
        f"snowball={Stemmer.version()} unicode={unicodedata.unidata_version}"
    )


def builtin_version(method: str) -> str:
    """Changes whenever the packaged model does, and costs less than loading it."""
    if method == "kea":
        return "table-2"
    with zipfile.ZipFile(STARTER) as archive:
        checksums = b"".join(member.CRC.to_bytes(4) for member in archive.infolist())
    return f"starter-{zlib.crc32(checksums):08x}"
