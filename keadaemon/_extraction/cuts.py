"""Where a chunk of text can be cut, with no change to its tokens under either method.

Most new chunks, such as `trees,` or `f(x)`, are known words with marks beside them. Cutting them
with numpy leaves Python little more than the words that are really new.
"""

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Mask, distinct, spans

# A byte's kinds. Any byte outside ASCII is _OTHER, and may be part of a letter or of a mark.
_ALPHANUMERIC, _MARK, _OTHER, _DIGIT, _CAPITAL = 1, 2, 4, 8, 16
_WORDLIKE = _ALPHANUMERIC | _OTHER


def _kind(char: str) -> int:
    if char > "~":
        return _OTHER | _DIGIT | _CAPITAL
    if char.isalnum():
        return _ALPHANUMERIC | _DIGIT * char.isdigit() | _CAPITAL * char.isupper()
    return _MARK if char > " " else 0


def _table(kinds: dict[str, int]) -> NDArray[np.uint8]:
    table = np.zeros(256, np.uint8)
    for chars, kind in kinds.items():
        table[list(chars.encode())] = kind
    return table


_KINDS = bytes(map(_kind, map(chr, range(256))))
# A mark may join two words if both its neighbours are of this kind: 1,4-lactone and TCP/IP.
_JOINS = _table({"-'.": _WORDLIKE, ",": _DIGIT, "/&": _CAPITAL})


def cuts(block: bytes) -> Mask:
    """True at each byte before which a cut can be made. The block begins and ends with a space."""
    data, kinds = np.frombuffer(block, np.uint8), np.frombuffer(block.translate(_KINDS), np.uint8)
    marks = np.flatnonzero(kinds & _MARK != 0)
    chars, before, after = data.take(marks), kinds.take(marks - 1), kinds.take(marks + 1)
    joins = _JOINS.take(chars)
    is_free = (before & joins == 0) | (after & joins == 0)
    # C++ and C# are words, and how they end depends on what follows.
    is_free &= (chars != ord("+")) & (chars != ord("#"))
    is_cut = np.zeros(len(block), bool)
    is_cut[marks] = is_free & (before & _ALPHANUMERIC != 0)
    is_cut[marks + 1] |= is_free & (after & _ALPHANUMERIC != 0)

    # An address is one token, so a chunk that may hold one stays whole.
    lowered, following = data.take(marks - 1) | 0x20, data.take(marks + 1)
    is_dot = (after & _WORDLIKE != 0) | (following == ord("_")) | (lowered == ord("w"))
    is_colon = (following == ord("/")) | (lowered == ord("i")) | (before & _OTHER != 0)
    suspects = marks[(chars == ord(".")) & is_dot | (chars == ord(":")) & is_colon]
    if len(suspects):
        spaces = np.flatnonzero(kinds == 0)
        nexts = distinct(spaces.searchsorted(suspects))
        starts = spaces[nexts - 1]
        is_cut[spans(starts, spaces[nexts] - starts)] = False
    return is_cut
