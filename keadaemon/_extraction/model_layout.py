"""What makes the arrays of a model file sound. Each method lists its own in `model_parts`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# An array's type and shape. A named size is the same wherever it stands; "+" makes it one more.
Layout = dict[str, tuple[str, tuple[int | str, ...]]]


COMMON: Layout = {
    "frequencies.keys": ("<u8", ("phrases",)),
    "frequencies.counts": ("<u4", ("phrases",)),
    "provenance.fingerprints": ("<u8", ("examples",)),
    "provenance.scores": ("<f8", ("examples",)),
}
ASCENDING = ("keys", "field_keys", "words", "cuts", "fingerprints")


def empty_arrays(layout: Layout) -> dict[str, NDArray[Any]]:
    return {
        name: np.zeros([size if isinstance(size, int) else 0 for size in shape], dtype)
        for name, (dtype, shape) in layout.items()
    }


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


def check_arrays(arrays: dict[str, NDArray[Any]], layout: Layout, features: int) -> None:
    """Raise ValueError unless ranking with these arrays is safe."""
    sizes = {"features": features}
    for name, (_, shape) in layout.items():
        if not _has_shape(arrays[name], shape, sizes):
            raise ValueError(f"{name} has the wrong shape")
        if not _has_sound_values(arrays[name], name.rpartition(".")[2]):
            raise ValueError(f"{name} holds impossible values")
