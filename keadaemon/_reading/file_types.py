"""What kind of file this is, by its name and by its first bytes."""

import re
from typing import NamedTuple

from keadaemon._reading.content import ReadOptions

GZIP = "+gzip"
CONVERTER = "converter:"
LATEX_ARCHIVE = "latex-archive"
# Stands among the converters' extensions for a PDF that has no text layer.
SCANNED_PDF = ".scanned_pdf"


class Format(NamedTuple):
    extensions: tuple[str, ...]
    # A module of `formats`, with `read(data, options) -> Draft`. It is imported on first use.
    reader: str
    # If the file is parsed whole in memory, the size allowed for each byte of `limits.text_mb`.
    source_per_text: int | None = None
    # It names its own encoding, so `fallback_encoding` makes no difference to it.
    is_binary: bool = False
    # It is read too quickly to hold up a worker.
    is_quick: bool = False
    # It can include other files, so it must be read where they are.
    has_parts: bool = False
    # Most files with such a name are not documents, so one that is too large is only skipped.
    is_doubtful: bool = False


# Indexes store these names.
FORMATS = {
    "text": Format((".txt", ".text"), "plain_text", source_per_text=1, is_quick=True),
    "markdown": Format((".md", ".markdown"), "markdown", source_per_text=1, is_quick=True),
    "html": Format((".html", ".htm", ".xhtml"), "web.reader", source_per_text=2),
    "latex": Format((".tex", ".latex", ".ltx"), "latex.reader", source_per_text=1, has_parts=True),
    "pdf": Format((".pdf",), "pdf.reader", is_binary=True),
    "docx": Format((".docx",), "zipped.reader", is_binary=True),
    "odt": Format((".odt",), "zipped.reader", is_binary=True),
    "pptx": Format((".pptx",), "zipped.reader", is_binary=True),
    "epub": Format((".epub",), "zipped.reader", is_binary=True),
    "rtf": Format((".rtf",), "rtf", is_binary=True),
    "jats": Format((".nxml",), "jats", source_per_text=2),
    "xml": Format((".xml",), "jats", source_per_text=2, is_doubtful=True),
    LATEX_ARCHIVE: Format((".tar", ".tgz"), "latex.archive", is_doubtful=True),
}
# The lines of config.example.toml, by their keys.
_OCR = '["env", "OMP_THREAD_LIMIT=1", "tesseract", "{}", "stdout"]'
CONVERTER_LINES = {
    key: f"{key} = {command}"
    for key, command in {
        "doc": '["antiword", "-w", "0", "-m", "UTF-8.txt", "{}"]',
        "ps": """["sh", "-c", 'ps2pdf "$0" - | pdftotext - -', "{}"]""",
        **dict.fromkeys(["tif", "tiff", "png", "jpg", "jpeg"], _OCR),
        SCANNED_PDF[1:]: """["sh", "-c", 'pdftoppm -r 200 -gray "$0" "$0" && ls "$0"-*.pgm | """
        """OMP_THREAD_LIMIT=1 tesseract - stdout', "{}"]""",
    }.items()
}
# As in "2101.00001v2.gz" and "hep-th9901001.gz".
_ARXIV_SOURCE = re.compile(r"(?i)(?:arxiv-)?(?:\d{4}\.\d{4,5}|[a-z-]{2,8}\d{7})(?:v\d{1,3})?\.gz")
_BY_EXTENSION = {extension: name for name, each in FORMATS.items() for extension in each.extensions}
_SIGNATURES = {
    b"%PDF-": "PDF",
    b"\x1f\x8b\x08": "gzip",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "binary Office",
    b"{\\rtf": "RTF",
    b"%!PS": "PostScript",
    b"\xf7\x02\x01\x83": "DVI",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"GIF89a": "GIF",
    b"GIF87a": "GIF",
    b"\xfd7zXZ": "xz",
    b"BZh91AY": "bzip2",
    b"\x1f\x9d\x90": "compress",
    b"bplist00": "property list",
}
_PREFIXES = tuple(_SIGNATURES)


def format_of(name: str, options: ReadOptions) -> str | None:
    """Name the reader for a file, or None if there is none."""
    name = name.lower()
    found = _uncompressed_format(name, options)
    if found is None and name.endswith(".gz"):
        inner = _uncompressed_format(name[:-3], options)
        if inner is None and _ARXIV_SOURCE.fullmatch(name.rpartition("/")[2]):
            inner = LATEX_ARCHIVE
        return inner and inner + GZIP
    return found


def _uncompressed_format(name: str, options: ReadOptions) -> str | None:
    if options.converters:
        matches = [extension for extension, _ in options.converters if name.endswith(extension)]
        if matches:
            return CONVERTER + max(matches, key=len)
    return _BY_EXTENSION.get(name[name.rfind(".") :])


def kind_of(file_format: str | None) -> str:
    """A key of FORMATS or a converter's extension, whether or not the file is gzipped."""
    return (file_format or "").removesuffix(GZIP).removeprefix(CONVERTER)


def lacks_converter(file_format: str | None, options: ReadOptions) -> bool:
    return dict(options.converters).get(kind_of(file_format)) == ()


def suggested_converter(name: str) -> str | None:
    """The line to put under [converters] so that such a file is read, if one is known."""
    _, dot, extension = name.lower().removesuffix(".gz").rpartition(".")
    return (
        CONVERTER_LINES.get(SCANNED_PDF[1:] if extension == "pdf" else extension) if dot else None
    )


def is_label_name(name: str) -> bool:
    return name[-4:].lower() in (".key", ".tsv")


def stem_of(name: str) -> str:
    """The name less its extension, and less a `.gz` after that."""
    if name[-3:].lower() == ".gz":
        if _ARXIV_SOURCE.fullmatch(name):
            return name[:-3]
        name = name[:-3]
    return name.rpartition(".")[0] or name


def sniff(data: bytes) -> str | None:
    """Name the format whose signature the bytes begin with."""
    if data.startswith(_PREFIXES):
        return next(kind for prefix, kind in _SIGNATURES.items() if data.startswith(prefix))
    return "tar" if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257] else None
