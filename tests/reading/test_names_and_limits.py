import gzip
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._errors import UnreadableError
from keadaemon._reading import (
    ReadOptions,
    check_size,
    clean_text,
    format_of,
    is_label_name,
    read_labels,
    stem_of,
)
from tests.reading.clean_copies import BODY, CLEAN, read
from tests.reading.packages import epub, jats, pptx, shape, tar
from tests.reading.producers import column, docx, odt, pdf, wrap

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLES = {
    "a.docx": docx(f"<w:p><w:t>{CLEAN}</w:t></w:p>"),
    "a.odt": odt(f"<text:p>{CLEAN}</text:p>"),
    "a.pdf": pdf([column(wrap(BODY, 90), 72)]),
    "a.txt.gz": gzip.compress(CLEAN.encode()),
    "a.nxml": jats(body=f"<p>{CLEAN}</p>"),
    "a.epub": epub([CLEAN]),
    "a.pptx": pptx([shape(CLEAN)]),
    "a.rtf": rf"{{\rtf1 {CLEAN}}}".encode("cp1252"),
    "a.tar": tar({"a.tex": r"\documentclass{a}" + CLEAN}, is_gzipped=False),
    **dict.fromkeys(["a.txt", "a.md", "a.html", "a.tex"], CLEAN.encode()),
}


@pytest.mark.parametrize(
    ("name", "kind", "stem"),
    [
        ("report.txt", "text", "report"),
        ("Report.v2.PDF", "pdf", "Report.v2"),
        ("report.htm.GZ", "html+gzip", "report"),
        ("report.ps.gz", "converter:.ps+gzip", "report"),
        ("a\n\udcff.md", "markdown", "a\n\udcff"),
        ("report.tar.gz", "latex-archive+gzip", "report"),
        ("arXiv-2101.00001v2.gz", "latex-archive+gzip", "arXiv-2101.00001v2"),
        ("hep-th9901001.gz", "latex-archive+gzip", "hep-th9901001"),
        ("backup.gz", None, "backup"),
        ("txt", None, "txt"),
        ("report.KEY", None, "report"),
        ("report.pdf.key", None, "report.pdf"),
        ("report.tsv", None, "report"),
    ],
    ids=range(13),
)
def test_a_name_gives_the_format_and_the_stem(name, kind, stem):
    assert format_of(name, ReadOptions(converters=((".ps", ("cat",)),))) == kind
    assert stem_of(name) == stem
    assert is_label_name(name) == name.endswith(("KEY", "key", "tsv"))


def test_plain_text_loads_no_other_formats_library():
    program = (
        "import sys; from keadaemon._reading import ReadOptions, read_document;"
        "read_document('a.txt', b'G\\xf6del', ReadOptions()); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"charset_normalizer", "pypdfium2", "pyromark", "selectolax", "yaml"} & set(loaded)


def test_the_process_that_sends_files_to_be_read_does_not_load_numpy():
    program = "import sys, keadaemon._standalone.files; print(*sys.modules)"
    assert (
        "numpy" not in subprocess.check_output([sys.executable, "-c", program], text=True).split()
    )


@pytest.mark.parametrize(
    ("name", "limit"), [("a.txt", 50_000_000), ("a.html", 100_000_000), ("a.pdf", 500_000_000)]
)
def test_a_file_past_a_limit_is_refused_by_its_size(name, limit):
    check_size(name, limit, ReadOptions())
    with pytest.raises(UnreadableError, match=r"too large: .* 500? MB"):
        check_size(name, limit + 1, ReadOptions())


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_keeps_to_the_text_limit(name):
    assert read(name, SAMPLES[name], max_text_bytes=1000).text
    with pytest.raises(UnreadableError, match="limit of 600 bytes of text"):
        read(name, SAMPLES[name], max_text_bytes=600)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.txt.gz", lambda: gzip.compress(b"word " * 200_000) * 1000),
        ("a.docx", lambda: docx("<w:p/>" * 4_000_000)),
        ("a.epub", lambda: epub([" " * 30_000_000])),
        ("a.tgz", lambda: tar({"a.tex": " " * 30_000_000})),
        ("a.tex", lambda: rb"\def\a{" + b"x" * 200 + b"}" + rb"\a" * 100_000),
    ],
)
def test_a_bomb_is_refused_in_little_memory(name, make):
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(UnreadableError, match="too large"):
            read(name, data, max_text_bytes=1_000_000)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


SYNTAX = st.sampled_from(
    [
        *(bytes([byte]) for byte in b'{}[]$%&\\<>#*`-:,;"\n\r\t \0\xe9\x81'),
        *rb"\begin{ \end{ document} keyword} \title{ \def\a \a \item \' \verb| \footnote{".split(),
        *rb"\input{ \author{ $^ \u-1 \bin9 \footnote \'e9 \super &x; <![CDATA[ <xref>".split(),
        *b"<p> <pre> </div> <h1> <sup> <meta charset= --- title: Keywords: word \xff\xfe".split(),
    ]
)
NOISE = st.lists(SYNTAX | st.binary(max_size=3), max_size=30).map(b"".join)


@pytest.mark.parametrize("name", SAMPLES)
@given(noise=NOISE, start=st.integers(0, 2500), lost=st.sampled_from([None, 0, 5000]))
def test_any_damage_gives_clean_content_or_a_reason(name, noise, start, lost):
    sample = SAMPLES[name]
    start %= len(sample)
    data = sample[:start] + noise + sample[start + (len(noise) if lost is None else lost) :]
    content = reason = None
    try:
        content = read(name, data)
    except UnreadableError as error:
        reason = str(error)
    if content is None:
        assert reason.isprintable()
    else:
        assert content.text == clean_text(content.text) != ""
        assert 0 < len(content.title) <= 250
        assert "\n" not in content.title


def test_the_examples_are_readable_and_their_labels_occur_in_them():
    labelled = 0
    for path in EXAMPLES.glob("*/*"):
        if is_label_name(path.name) or path.suffix == ".bib":
            continue
        content = read(path.name, path.read_bytes())
        assert content.text.partition("\n\n")[0].split() == content.title.split()
        phrases, key = content.declared, path.with_suffix(".key")
        if key.exists():
            phrases = read_labels(key.name, key.read_bytes(), ReadOptions()).phrases
        assert all(phrase.lower().rstrip("s") in content.text.lower() for phrase in phrases)
        labelled += bool(phrases)
    assert labelled >= 8
