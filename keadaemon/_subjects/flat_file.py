"""A file of named arrays that can be used where they lie in memory. It needs no numpy.

It holds a magic number, the length of a JSON header, the header, and then the arrays, each at a
multiple of 8 bytes. Numbers are in the machine's byte order, since the file can be made again.
"""

import json
import mmap
import zlib
from collections.abc import Mapping
from typing import Any

MAGIC = b"keavocab"
_PREFIX = len(MAGIC) + 8


def pack(facts: Mapping[str, Any], arrays: Mapping[str, memoryview]) -> bytes:
    places, parts, size, checksum = {}, [], 0, 0
    for name, array in arrays.items():
        places[name] = (array.format, size, array.nbytes)
        parts += [array, memoryview(bytes(-array.nbytes % 8))]
        size += array.nbytes + -array.nbytes % 8
        checksum = zlib.crc32(array, checksum)
    header = json.dumps({**facts, "checksum": checksum, "bytes": size, "arrays": places}).encode()
    header += b" " * (-len(header) % 8)
    return b"".join([MAGIC, len(header).to_bytes(8, "little"), header, *parts])


class FlatFile:
    """Raises ValueError for data that is not a whole file of this kind."""

    def __init__(self, data: bytes | mmap.mmap) -> None:
        if data[: len(MAGIC)] != MAGIC:
            raise ValueError("it is a file of another kind")
        self._data = data
        self._start = _PREFIX + int.from_bytes(data[len(MAGIC) : _PREFIX], "little")
        self.facts: dict[str, Any] = json.loads(data[_PREFIX : self._start])
        if len(data) != self._start + self.facts.get("bytes", -1):
            raise ValueError("it is cut short")

    def verify(self) -> None:
        checksum = 0
        for name in self.facts["arrays"]:
            checksum = zlib.crc32(self.array(name), checksum)
        if checksum != self.facts["checksum"]:
            raise ValueError("it is damaged")

    def array(self, name: str) -> memoryview:
        kind, start, size = self.facts["arrays"][name]
        start += self._start
        view: memoryview = memoryview(self._data)[start : start + size].cast(kind)
        return view

    def find(self, name: str, wanted: bytes, start: int) -> int:
        """Like `bytes.find` in an array of bytes, without copying it."""
        _, begin, size = self.facts["arrays"][name]
        begin += self._start
        found = self._data.find(wanted, begin + start, begin + size)
        return found - begin if found >= 0 else -1


class Lists:
    """A list for each row, stored end to end."""

    def __init__(self, file: FlatFile, name: str) -> None:
        self.starts, self.items = file.array(f"{name}.starts"), file.array(name)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> memoryview:
        return self.items[self.starts[row] : self.starts[row + 1]]

    def text(self, row: int) -> str:
        return str(self[row], "utf-8")
