"""Zstandard with a dictionary of common words, which is how texts are stored.

An abstract is too short to repeat many of its own words, so the dictionary saves over a quarter of
it. words.zdict is part of the database's format, and must never change.
"""

import os
import sys
from collections.abc import Sequence
from itertools import pairwise

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

with open(os.path.join(os.path.dirname(__file__), "words.zdict"), "rb") as _file:
    _DICTIONARY = zstd.ZstdDict(_file.read())


def compress(data: bytes, level: int, block_ends: Sequence[int] = ()) -> bytes:
    names = zstd.CompressionParameter
    options: dict[int, int] = {names.compression_level: level, names.checksum_flag: 1}
    packer = zstd.ZstdCompressor(options=options, zstd_dict=_DICTIONARY.as_digested_dict)
    packer.set_pledged_input_size(len(data))
    view, starts = memoryview(data), (0, *block_ends)
    blocks = [packer.compress(view[a:b], packer.FLUSH_BLOCK) for a, b in pairwise(starts)]
    return b"".join([*blocks, packer.compress(view[starts[-1] :], packer.FLUSH_FRAME)])


def decompress(packed: bytes, max_bytes: int | None) -> bytes | None:
    """None if it is damaged."""
    unpacker = zstd.ZstdDecompressor(_DICTIONARY)
    try:
        data = unpacker.decompress(packed, max_bytes or -1)
    except zstd.ZstdError:
        return None
    return data if max_bytes or unpacker.eof else None
