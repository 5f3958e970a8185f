"""What a file's name says: its format, and which label file goes with it."""

from keadaemon._reading.content import ReadOptions

GZIP = "+gzip"
CONVERTER = "converter:"

_FORMATS = {
    ".txt": "text",
    ".text": "text",
    ".md": "markdown",
    ".markdown": "markdown",
    ".html": "html",
    ".htm": "html",
    ".xhtml": "html",
    ".pdf": "pdf",
    ".docx": "docx",
    ".odt": "odt",
    ".tex": "latex",
    ".latex": "latex",
    ".ltx": "latex",
}


def format_of(name: str, options: ReadOptions) -> str | None:
    """Name the reader for a file, or None if there is none."""
    name = name.lower()
    found = _uncompressed_format(name, options)
    if found is None and name.endswith(".gz"):
        inner = _uncompressed_format(name[:-3], options)
        return inner and inner + GZIP
    return found


def _uncompressed_format(name: str, options: ReadOptions) -> str | None:
    if options.converters:
        matches = [extension for extension, _ in options.converters if name.endswith(extension)]
        if matches:
            return CONVERTER + max(matches, key=len)
    return _FORMATS.get(name[name.rfind(".") :])


def is_label_name(name: str) -> bool:
    return name[-4:].lower() in (".key", ".tsv")


def stem_of(name: str) -> str:
    """The name less its extension, and less a `.gz` after that."""
    if name[-3:].lower() == ".gz":
        name = name[:-3]
    return name.rpartition(".")[0] or name
