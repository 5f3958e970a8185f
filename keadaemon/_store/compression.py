"""Zstandard with a dictionary of common words, which is how texts are stored.

An abstract is too short to repeat many of its own words, so the dictionary saves over a quarter of
it. words.zdict is part of the database's format, and must never change.
"""

import io
import os
import threading
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import zstandard

# Given more at a time, it would unpack the next block too.
_READ_BYTES = 1024
_QUICK = {"strategy": zstandard.STRATEGY_FAST, "min_match": 6, "hash_log": 15}
_THOROUGH = {"strategy": zstandard.STRATEGY_LAZY, "min_match": 5, "hash_log": 17, "search_log": 3}


def _dictionary() -> zstandard.ZstdCompressionDict:
    with open(os.path.join(os.path.dirname(__file__), "words.zdict"), "rb") as file:
        return zstandard.ZstdCompressionDict(file.read())


def _compressor(effort: dict[str, int]) -> zstandard.ZstdCompressor:
    parameters = zstandard.ZstdCompressionParameters(
        window_log=19, chain_log=17, write_checksum=1, write_dict_id=1, **effort
    )
    dictionary = _dictionary()
    dictionary.precompute_compress(compression_params=parameters)
    return zstandard.ZstdCompressor(dict_data=dictionary, compression_params=parameters)


class _Contexts(threading.local):
    """Making one takes longer than using it on an abstract, so each thread keeps its own."""

    @cached_property
    def quick(self) -> zstandard.ZstdCompressor:
        return _compressor(_QUICK)

    @cached_property
    def thorough(self) -> zstandard.ZstdCompressor:
        return _compressor(_THOROUGH)

    @cached_property
    def decompressor(self) -> zstandard.ZstdDecompressor:
        return zstandard.ZstdDecompressor(_dictionary())


_contexts = _Contexts()


def compress_thoroughly(data: bytes) -> bytes:
    return _contexts.thorough.compress(data)


def compress_in_blocks(data: bytes, block_ends: Sequence[int]) -> bytes:
    packer, view = _contexts.quick.compressobj(len(data)), memoryview(data)
    parts: list[bytes] = []
    for start, end in pairwise((0, *block_ends)):
        parts += packer.compress(view[start:end]), packer.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
    return b"".join([*parts, packer.compress(view[block_ends[-1] :]), packer.flush()])


def decompress(packed: bytes, max_bytes: int | None) -> bytes | None:
    """None if it is damaged."""
    decompressor = _contexts.decompressor
    try:
        if max_bytes:
            return decompressor.stream_reader(io.BytesIO(packed), _READ_BYTES).read(max_bytes)
        # Not in one call, which would trust a damaged header with how much memory to take.
        unpacker = decompressor.decompressobj()
        data = unpacker.decompress(packed)
    except zstandard.ZstdError:
        return None
    return data if unpacker.eof else None
