"""Models as plain data: an uncompressed .npz with a JSON header. See docs/extraction.md."""

import io
import json
import math
import zipfile
import zlib
from dataclasses import asdict, fields, is_dataclass
from operator import attrgetter
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._errors import ConfigError, ModelError
from keadaemon._extraction.adoption import Provenance
from keadaemon._extraction.frequencies import FrequencyTable
from keadaemon._extraction.model import Model
from keadaemon._extraction.model_layout import COMMON, Layout, check_arrays, empty_arrays
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.versions import ANALYSER_VERSION

FORMAT = "keadaemon-model"
VERSION = 2
HEADER = "header.json"

Arrays = dict[str, NDArray[Any]]


def _parts(settings: AnalyserSettings) -> Any:
    return settings.rules.module("model_parts")


def _layout(settings: AnalyserSettings) -> Layout:
    return {**COMMON, **_parts(settings).LAYOUT}


def _arrays(model: Model) -> Arrays:
    field_names = _parts(model.settings).FIELD_NAMES
    return {
        name: np.asarray(attrgetter(field_names.get(name, name))(model), dtype, order="C")
        for name, (dtype, _) in _layout(model.settings).items()
    }


def _checksum(array: NDArray[Any]) -> int:
    return zlib.crc32(array.tobytes())


def dump_model(model: Model, base: Model | None = None) -> bytes:
    """Arrays that equal those of `base` are left out, and `base` is then needed for loading."""
    optional = _parts(model.settings).OPTIONAL
    arrays = {name: a for name, a in _arrays(model).items() if a.size or name not in optional}
    shared = _arrays(base) if base else {}
    inherited = {
        name: _checksum(array)
        for name, array in arrays.items()
        if name in shared and array.size and np.array_equal(array, shared[name])
    }
    header = {
        "format": FORMAT,
        "version": VERSION,
        "analyser": model.analyser,
        "settings": asdict(model.settings),
        "features": model.scorer.features,
        "trained_on": model.trained_on,
        "documents": model.frequencies.documents,
        "inherited": inherited,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal models give equal bytes.
        archive.writestr(zipfile.ZipInfo(HEADER), json.dumps(header, sort_keys=True))
        for name in sorted(arrays.keys() - inherited.keys()):
            member = io.BytesIO()
            np.lib.format.write_array(member, arrays[name], version=(1, 0), allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue())
    return buffer.getvalue()


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Only stored members are read, so that loading never takes more memory than the file."""
    info = archive.getinfo(name)
    if info.compress_type != zipfile.ZIP_STORED or info.flag_bits & 1:
        raise ValueError(f"{name} is compressed or encrypted")
    return archive.read(name)


def _array(archive: zipfile.ZipFile, name: str, dtype: str) -> NDArray[Any]:
    data = _member(archive, f"{name}.npy")
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, transposed, found = np.lib.format.read_array_header_1_0(stream)
    if transposed or found != np.dtype(dtype):
        raise ValueError(f"{name} is not of type {dtype}")
    if math.prod(shape) * found.itemsize != len(data) - stream.tell():
        raise ValueError(f"{name} is not the size it claims")
    return np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape)


def _header(archive: zipfile.ZipFile) -> tuple[dict[str, Any], AnalyserSettings]:
    header = json.loads(_member(archive, HEADER))
    if header["format"] != FORMAT:
        raise ValueError("its header is another program's")
    if header["version"] > VERSION:
        raise ModelError(
            f"the model is in format {header['version']} and this release reads up to {VERSION}: "
            "upgrade keadaemon"
        )
    named = header["settings"]
    settings = AnalyserSettings(named["method"], named["language"], tuple(named["stopwords"]))
    counts = (header["trained_on"], header["documents"])
    if not all(type(count) is int and 0 <= count < 2**32 for count in counts):
        raise ValueError("its document counts are not whole numbers")
    if not all(isinstance(word, str) for word in settings.stopwords):
        raise ValueError("its stopwords are not text")
    if type(header["analyser"]) is not int or header["analyser"] < 1:
        raise ValueError("its analyser's version is not a whole number")
    if header["analyser"] > ANALYSER_VERSION:
        raise ModelError("the model is for a later release's analyser: upgrade keadaemon")
    if not _parts(settings).can_rank_by(tuple(header["features"])):
        raise ModelError("the model uses other features than this release has: upgrade keadaemon")
    return header, settings


def _inherit(checksums: dict[str, int], base: Model | None) -> Arrays:
    shared = _arrays(base) if base else {}
    if any(name not in shared or _checksum(shared[name]) != checksums[name] for name in checksums):
        raise ModelError(
            "the model holds only its differences from a built-in model that is not at hand: "
            "train it again"
        )
    return {name: shared[name] for name in checksums}


def _build(kind: Any, prefix: str, values: dict[str, Any]) -> Any:
    """A dataclass whose fields are values or more such dataclasses, from dotted names."""
    if not is_dataclass(kind):
        return values[prefix]
    assert isinstance(kind, type)
    return kind(*(_build(f.type, f"{prefix}.{f.name}", values) for f in fields(kind)))


def _read(data: bytes, base: Model | None) -> Model:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        header, settings = _header(archive)
        layout = _layout(settings)
        arrays = _inherit(header["inherited"], base)
        if header["version"] < 2:
            arrays |= empty_arrays(_parts(settings).ADDED_IN_VERSION_2)
        for name, empty in empty_arrays(_parts(settings).OPTIONAL).items():
            if f"{name}.npy" not in archive.namelist():
                arrays.setdefault(name, empty)
        for name in sorted(layout.keys() - arrays.keys()):
            arrays[name] = _array(archive, name, layout[name][0])
    check_arrays(arrays, layout, len(header["features"]))
    parts = _parts(settings)
    values: dict[str, Any] = {parts.FIELD_NAMES.get(name, name): arrays[name] for name in arrays}
    values["scorer.features"] = tuple(header["features"])
    return Model(
        settings,
        _build(parts.SCORER, "scorer", values),
        header["trained_on"],
        FrequencyTable(
            header["documents"],
            arrays["frequencies.keys"],
            arrays["frequencies.counts"],
            settings.language,
        ),
        _build(Provenance, "provenance", values),
        header["analyser"],
    )


def load_model(data: bytes, base: Model | None = None) -> Model:
    try:
        return _read(data, base)
    except (
        zipfile.BadZipFile,
        ConfigError,
        EOFError,
        KeyError,
        NotImplementedError,
        OverflowError,
        RecursionError,
        SyntaxError,
        TokenError,
        TypeError,
        ValueError,
    ) as error:
        cause = " ".join(str(error).split())[:200]
        raise ModelError(
            f"not a keadaemon model, or a damaged one ({cause}): make one with `keadaemon train`"
        ) from error
