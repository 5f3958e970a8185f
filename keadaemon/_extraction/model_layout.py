"""The arrays in a model file, and what makes them sound."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.plus.background import COLUMNS, CONTEXTS, MARKS_A_DOCUMENT
from keadaemon._extraction.plus.cleaning import ENDINGS
from keadaemon._extraction.plus.features import FEATURES

# An array's type and shape. A named size is the same wherever it stands; "+" makes it one more.
Layout = dict[str, tuple[str, tuple[int | str, ...]]]


def _label_counts(name: str) -> Layout:
    return {
        f"{name}.documents": ("<i8", ()),
        f"{name}.keys": ("<u4", (name,)),
        f"{name}.counts": ("<u2", (name, 4)),
    }


def _postings(name: str) -> Layout:
    return {
        f"{name}.keys": ("<u4", (name,)),
        f"{name}.documents": ("<u2", (name,)),
        f"{name}.weights": ("u1", (name,)),
    }


COMMON: Layout = {
    "frequencies.keys": ("<u8", ("phrases",)),
    "frequencies.counts": ("<u4", ("phrases",)),
    "provenance.fingerprints": ("<u8", ("examples",)),
    "provenance.scores": ("<f8", ("examples",)),
}
KEA: Layout = {
    "scorer.tfidf.cuts": ("<f8", ("tfidf",)),
    "scorer.tfidf.likelihoods": ("<f8", ("tfidf+", 2)),
    "scorer.distance.cuts": ("<f8", ("distance",)),
    "scorer.distance.likelihoods": ("<f8", ("distance+", 2)),
    "scorer.instances": ("<i8", (2,)),
}
KEA_PLUS: Layout = {
    "scorer.network.centre": ("<f4", (len(FEATURES),)),
    "scorer.network.scale": ("<f4", (len(FEATURES),)),
    "scorer.network.first": ("<f4", (len(FEATURES) + 1, "first")),
    "scorer.network.second": ("<f4", ("first+", "second")),
    "scorer.network.output": ("<f4", ("second+", 1)),
    "scorer.background.keys": ("<u4", ("background",)),
    "scorer.background.counts": ("<u2", ("background", len(COLUMNS))),
    "scorer.background.words": ("<u4", ("words",)),
    "scorer.background.word_habits": ("u1", ("words", len(CONTEXTS))),
    "scorer.background.ending_habits": ("u1", (ENDINGS, len(CONTEXTS))),
    "scorer.background.marks": ("<u4", ("marked", MARKS_A_DOCUMENT)),
    **_postings("scorer.background.topics"),
    **_postings("scorer.background.assigned"),
    **_label_counts("scorer.background.labels"),
    **_label_counts("scorer.labels"),
}
LAYOUTS = {"kea": COMMON | KEA, "kea-plus": COMMON | KEA_PLUS}
ASCENDING = ("keys", "words", "cuts", "fingerprints")


def _has_shape(array: NDArray[Any], shape: tuple[int | str, ...], sizes: dict[str, int]) -> bool:
    if array.ndim != len(shape):
        return False
    for actual, wanted in zip(array.shape, shape, strict=True):
        if isinstance(wanted, str):
            extra = wanted.endswith("+")
            wanted = sizes.setdefault(wanted.rstrip("+"), actual - extra) + extra
        if actual != wanted:
            return False
    return True


def _has_sound_values(array: NDArray[Any], role: str) -> bool:
    if role in ASCENDING:
        return bool((array[1:] >= array[:-1]).all())
    if role == "likelihoods":
        return bool(((array > 0) & (array <= 1)).all())
    if array.dtype.kind == "i":
        return bool(((array >= 0) & (array < 2**48)).all())
    return array.dtype.kind == "u" or role == "scores" or bool((np.abs(array) < 1e6).all())


def check_arrays(arrays: dict[str, NDArray[Any]], layout: Layout) -> None:
    """Raise ValueError unless ranking with these arrays is safe."""
    sizes: dict[str, int] = {}
    for name, (_, shape) in layout.items():
        if not _has_shape(arrays[name], shape, sizes):
            raise ValueError(f"{name} has the wrong shape")
        if not _has_sound_values(arrays[name], name.rpartition(".")[2]):
            raise ValueError(f"{name} holds impossible values")
