import gzip
import os
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from keadaemon._errors import UnreadableError
from keadaemon._reading import ConverterError, suggested_converter
from keadaemon._reading.file_types import CONVERTER_LINES
from tests.reading.clean_copies import CLEAN, assert_like_clean_copy, read
from tests.reading.producers import SCAN, pdf, show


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


def test_rtf_that_is_named_doc_is_read_when_the_converter_refuses_it():
    converters = ((".doc", ("false",)),)
    assert read("a.doc", r"{\rtf1 Text}", converters=converters).text == "Text"
    with pytest.raises(ConverterError):
        read("a.doc", "Text", converters=converters)


def test_the_converter_for_scans_is_run_only_without_a_text_layer():
    converters = ((".scanned_pdf", ("echo", "{}")),)
    assert read("a.pdf", pdf([[SCAN]]), converters=converters).text.endswith("/document.pdf")
    assert read("a.pdf", pdf([[show("Text", 72, 700)]]), converters=converters).text == "Text"
    with pytest.raises(UnreadableError, match="damaged"):
        read("a.pdf", b"%PDF-1.4", converters=converters)


def test_a_scan_without_a_converter_names_the_line():
    with pytest.raises(UnreadableError, match="no text layer") as refusal:
        read("a.pdf", pdf([[SCAN]]))
    assert str(refusal.value).endswith(CONVERTER_LINES["scanned_pdf"])
    with pytest.raises(ConverterError, match="--config"):
        read("a.pdf", pdf([[SCAN]]), converters=((".scanned_pdf", ()),))


def test_the_suggested_lines_are_those_of_the_example():
    example = (Path(__file__).parents[2] / "config.example.toml").read_text()
    table = example.partition("\n[converters]\n")[2].partition("\n[")[0]
    assert re.findall(r"(?m)^#(\w+ = .*)", table) == list(CONVERTER_LINES.values())


@pytest.mark.parametrize(
    ("name", "key"),
    [("a.DOC", "doc"), ("a.ps.gz", "ps"), ("a.pdf", "scanned_pdf"), ("a.mp3", ""), ("doc", "")],
)
def test_a_converter_is_suggested_by_the_name(name, key):
    assert suggested_converter(name) == CONVERTER_LINES.get(key)


@pytest.mark.parametrize(
    ("name", "programs"), [("a.pdf", ("pdftoppm", "tesseract")), ("a.ps", ("ps2pdf", "pdftotext"))]
)
def test_a_suggested_pipeline_gives_the_text(name, programs):
    if not all(map(shutil.which, programs)):
        pytest.skip(f"needs {' and '.join(programs)}")
    [command] = tomllib.loads(suggested_converter(name)).values()
    data = b"%!PS\n/Helvetica 20 selectfont 72 700 moveto (Proof search) show showpage"
    if name == "a.pdf":
        data = pdf([[show("Proof search", 72, 700, size=20)]])
    converters = ((name[1:], tuple(command)),)
    assert read(name, data, converters=converters).text == "Proof search"
