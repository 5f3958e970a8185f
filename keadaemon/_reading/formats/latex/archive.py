"""LaTeX source as arXiv serves it: a tar archive or one file, gzipped or not. Nothing is unpacked
to disk."""

import gzip
import io
import posixpath
import re
import tarfile
import zlib
from collections.abc import Iterator
from dataclasses import replace

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import NotADocumentError, ReadOptions
from keadaemon._reading.draft import Draft
from keadaemon._reading.file_types import FORMATS, LATEX_ARCHIVE, sniff
from keadaemon._reading.formats.latex import reader
from keadaemon._reading.limits import check_source_size

_BLOCK = 512
_MAGIC_AT, _MAGICS = 257, (b"ustar\0", b"ustar  \0")
_CHUNK = 1 << 20
_LONGEST_NAME = 10_000
_MOST_MEMBERS = 50_000
_MAIN_EXTENSIONS = FORMATS["latex"].extensions
_PART_EXTENSIONS = (*_MAIN_EXTENSIONS, ".bbl", ".txt", ".inc", ".def", ".tab", ".tikz")
_CLASS = re.compile(rb"(?m)^[^%\n]{0,200}?\\document(?:class|style)\b(.{0,200})")
_INCLUSION = re.compile(rb"\\(?:input|include|subfile|import)\b")
_SECONDARY = re.compile(r"(?i)supp|appendi|response|rebuttal|letter|template|sample|example")
_NO_LATEX = "not a LaTeX paper, the only kind of archive that is read"


def read(data: bytes, options: ReadOptions) -> Draft:
    try:
        files = _files(_Stream(data, options), options)
    except (OSError, EOFError, zlib.error, tarfile.HeaderError):
        raise UnreadableError("damaged: the archive is cut short or corrupt") from None
    mains = [name for name in files if name.lower().endswith(_MAIN_EXTENSIONS)]
    ranked = [(rank, name) for name in mains if (rank := _rank(name, files[name]))]
    if not ranked:
        raise NotADocumentError(_NO_LATEX)
    main = max(ranked)[1]
    folder = posixpath.dirname(main)

    def read_part(path: str) -> bytes | None:
        # arXiv runs LaTeX at the top of the archive, wherever the main file is.
        return files.get(posixpath.join(folder, path), files.get(path))

    return reader.read(files[main], replace(options, read_part=read_part))


def _rank(name: str, source: bytes) -> tuple[int, ...] | None:
    """How likely a file is to be the paper itself. None if it is not a whole document."""
    declared = _CLASS.search(source)
    if not declared:
        return None
    return (
        not re.search(rb"\{(?:standalone|subfiles|letter)\}", declared[1]),
        not _SECONDARY.search(posixpath.basename(name)),
        -name.count("/"),
        posixpath.basename(name) in ("main.tex", "ms.tex", "paper.tex"),
        len(source) + 5000 * len(_INCLUSION.findall(source)),
    )


class _Stream:
    """Inflates as it is read, up to the limit for a file."""

    def __init__(self, data: bytes, options: ReadOptions) -> None:
        plain = io.BytesIO(data)
        self.is_gzipped = sniff(data) == "gzip"
        self._file = gzip.GzipFile(fileobj=plain) if self.is_gzipped else plain
        self._options = options
        self._size = 0

    def chunks(self, size: int) -> Iterator[bytes]:
        while size > 0 and (chunk := self._file.read(min(size, _CHUNK))):
            size -= len(chunk)
            self._size += len(chunk)
            check_source_size(LATEX_ARCHIVE, self._size, self._options)
            yield chunk

    def read(self, size: int) -> bytes:
        return b"".join(self.chunks(size))

    def member(self, size: int, is_kept: bool) -> bytes:
        padded = size + -size % _BLOCK
        end = self._size + size
        kept = [chunk for chunk in self.chunks(padded) if is_kept]
        if self._size < end:
            raise EOFError
        return b"".join(kept)[:size]

    def verify_checksum(self) -> None:
        """gzip compares its checksum only at its end, which lies past the last member."""
        while self.is_gzipped and self.read(_CHUNK):
            pass


def _files(stream: _Stream, options: ReadOptions) -> dict[str, bytes]:
    """The members that may be source. `tarfile` would not bound the headers that it gathers."""
    header = stream.read(_BLOCK)
    if not _is_header(header):
        if header[_MAGIC_AT:].startswith(_MAGICS):
            raise tarfile.HeaderError
        return {"main.tex": _lone_file(header, stream, options)}
    files: dict[str, bytes] = {}
    long_name, total = "", 0
    for _ in range(_MOST_MEMBERS):
        if not header.strip(b"\0"):
            # Only the closing block of zeros shows that a plain archive has all its members.
            if len(header) < _BLOCK and not stream.is_gzipped:
                raise EOFError
            stream.verify_checksum()
            return files
        member = tarfile.TarInfo.frombuf(header, "utf-8", "replace")
        if member.size < 0:
            raise EOFError
        if member.type in (tarfile.GNUTYPE_LONGNAME, tarfile.XHDTYPE):
            long_name = _long_name(member, stream.member(member.size, member.size < _LONGEST_NAME))
        else:
            name, long_name = posixpath.normpath(long_name or member.name), ""
            is_kept = member.isreg() and _may_be_source(name, member.size, options)
            total += member.size * is_kept
            check_source_size("xml", total, options)
            content = stream.member(member.size, is_kept)
            if is_kept:
                files[name] = content
        header = stream.read(_BLOCK)
    raise NotADocumentError(f"too large: the archive has over {_MOST_MEMBERS} members")


def _is_header(block: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(block, "utf-8", "replace")
    except tarfile.HeaderError:
        return False
    return True


def _lone_file(head: bytes, stream: _Stream, options: ReadOptions) -> bytes:
    source = head + stream.read(_CHUNK)
    if sniff(source) or not _CLASS.search(source):
        raise NotADocumentError(_NO_LATEX)
    source += stream.read(options.max_text_bytes)
    check_source_size("latex", len(source), options)
    return source


def _long_name(member: tarfile.TarInfo, content: bytes) -> str:
    if member.type == tarfile.XHDTYPE:
        content = content.partition(b" path=")[2].partition(b"\n")[0]
    return content.rstrip(b"\0").decode(errors="replace")


def _may_be_source(name: str, size: int, options: ReadOptions) -> bool:
    base = posixpath.basename(name).lower()
    if base.endswith(_MAIN_EXTENSIONS):
        check_source_size("latex", size, options)
        return not base.startswith("._")  # macOS keeps a file's attributes under such a name
    return size <= _CHUNK and (base.endswith(_PART_EXTENSIONS) or "." not in base)
