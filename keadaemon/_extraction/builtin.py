"""The models that need no labels: the paper's Table 2, and the starter."""

import zipfile
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path

from keadaemon._extraction.kea.bayes import TABLE_2
from keadaemon._extraction.model import Model
from keadaemon._extraction.model_file import load_model
from keadaemon._extraction.settings import AnalyserSettings

STARTER = Path(__file__).with_name("plus") / "starter.npz"


@cache
def _starter() -> Model:
    return load_model(STARTER.read_bytes())


@cache
def builtin_model(settings: AnalyserSettings) -> Model:
    if settings.method == "kea":
        return Model(settings, TABLE_2)
    return replace(_starter(), settings=settings)


def builtin_version(method: str) -> str:
    """Changes whenever the packaged model does, and costs less than loading it."""
    if method == "kea":
        return "table-2"
    with zipfile.ZipFile(STARTER) as archive:
        checksums = b"".join(member.CRC.to_bytes(4) for member in archive.infolist())
    return f"starter-{zlib.crc32(checksums):08x}"
