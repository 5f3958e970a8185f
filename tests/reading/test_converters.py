import gzip
import os
from pathlib import Path

import pytest

from keadaemon._errors import UnreadableError
from keadaemon._reading import ConverterError
from tests.reading.clean_copies import CLEAN, assert_like_clean_copy, read


def convert(command, name="a.ps", data=CLEAN, **options):
    return read(name, data, converters=((".ps", command), (".pdf", command)), **options)


@pytest.mark.parametrize("command", [("cat",), ("cat", "{}"), ("dd", "if={}")])
@pytest.mark.parametrize("name", ["--help; $(x).PS", "a.pdf"])
def test_a_converter_gets_the_file_and_overrides_the_built_in_reader(command, name):
    assert_like_clean_copy(convert(command, name))


def test_a_gzipped_file_is_inflated_for_its_converter():
    assert_like_clean_copy(convert(("cat",), "a.ps.gz", gzip.compress(CLEAN.encode())))


def test_the_copy_has_the_extension_and_is_removed():
    copy = Path(convert(("echo", "{}")).text)
    assert copy.suffix == ".ps"
    assert not copy.parent.exists()


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs /proc")
def test_a_converter_stays_in_the_process_group_so_that_a_time_limit_ends_it():
    assert convert(("cat", "/proc/self/stat")).text.split()[4] == str(os.getpgrp())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (("/nonexistent/converter",), "could not be run: No such file"),
        (("sh", "-c", "echo part; printf 'bad\\npage\\033' >&2; exit 3"), "status 3: bad page$"),
        (("sh", "-c", "kill -9 $$"), "signal 9"),
        (("echo", "%PDF-1.4"), "printed PDF"),
    ],
)
def test_a_failed_converter_is_worth_retrying(command, message):
    with pytest.raises(ConverterError, match=message):
        convert(command)


@pytest.mark.parametrize(("command", "cause"), [(("yes",), "too large"), (("true",), "empty")])
def test_endless_or_empty_output_is_the_fault_of_the_file(command, cause):
    with pytest.raises(UnreadableError, match=cause) as refusal:
        convert(command, max_text_bytes=10_000)
    assert not isinstance(refusal.value, ConverterError)


def test_a_talkative_converter_does_not_block():
    assert_like_clean_copy(convert(("sh", "-c", "head -c 1000000 /dev/zero >&2; cat")))
