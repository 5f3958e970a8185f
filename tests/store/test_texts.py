"""How texts are compressed, and read back whole or in part."""

import hashlib
import random
import zlib
from pathlib import Path

import pytest

from keadaemon._store import compression, texts

SENTENCE = "This study shows that the results depend on the development of the population. "


def noise(size):
    """It hardly compresses, so its blocks are as long as they can be."""
    rng = random.Random(size)
    return "".join(chr(rng.randrange(0x21, 0x800)) for _ in range(size // 2))


@pytest.mark.parametrize("size", [2, 990, 4_990, 5_400, 17_000, 400_000])
@pytest.mark.parametrize("pack", [texts.pack, lambda text: zlib.compress(text.encode())])
def test_the_start_of_a_packed_text_is_enough_for_the_start_of_the_text(size, pack):
    text = noise(size)
    packed = pack(text)
    assert texts.unpack(packed) == text
    for wanted in (1, texts.LEAD_BYTES, 8_000, texts.OPENING_BYTES, 140_000):
        start = texts.unpack(packed[: texts.packed_size(wanted)], wanted)
        assert start == text.encode()[:wanted].decode(errors="ignore")


@pytest.mark.parametrize("size", [300, 30_000])
def test_a_changed_byte_or_a_lost_end_is_noticed(size):
    packed = texts.pack(noise(size))
    changed = (packed[:at] + bytes([packed[at] ^ 1]) + packed[at + 1 :] for at in (0, 6, 99, -2))
    for damaged in (b"", packed[:-1], packed[:50], *changed):
        with pytest.raises(texts.DamagedTextError):
            texts.unpack(damaged)
    assert texts.unpack(packed) == noise(size)


def test_a_short_text_gains_by_the_dictionary():
    assert len(texts.pack(SENTENCE)) < 0.7 * len(zlib.compress(SENTENCE.encode(), 9))


def test_the_dictionary_is_the_one_that_released_indexes_were_written_with():
    data = Path(compression.__file__).with_name("words.zdict").read_bytes()
    assert hashlib.sha256(data).hexdigest()[:16] == "39f8e2acf401de14"
