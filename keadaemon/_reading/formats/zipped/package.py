"""A zip archive's members, inflated a piece at a time and within the limits."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource
from keadaemon._reading.formats.xml_parsing import parse_tree, text_of
from keadaemon._reading.limits import check_source_size

ENCRYPTED = "encrypted: the document needs a password; save a copy without one"
_CHUNK = 1 << 20
_LARGEST_METADATA = 4 << 20
# Markup in real documents deflates by up to about 100 to 1, and in bombs by about 1000 to 1.
_BOMB_RATIO = 300
_BOMB_SIZE = 20_000_000


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
        # zipfile raises these for nonsense in an archive's headers.
        *(NotImplementedError, ValueError, LookupError, OverflowError),
    ):
        raise UnreadableError(
            "damaged: not a complete .docx, .odt, .pptx or EPUB file; save it again"
        ) from None


class Package:
    def __init__(self, data: bytes, options: ReadOptions, outer: "Package | None" = None) -> None:
        """An archive within another shares the outer one's allowance."""
        with _damage_explained():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        self.options = options
        self.is_nested = outer is not None
        self.names = frozenset(self._archive.namelist())
        self._outermost: Package = outer or self
        self._size, self._inflated = len(data), 0

    def chunks(self, name: str, kind: str = "") -> Iterator[bytes]:
        """`kind` is a format whose own limit of size applies as well."""
        with _damage_explained():
            member = self._archive.getinfo(name)
            if member.flag_bits & 1:
                raise UnreadableError(ENCRYPTED)
            # Only these two are inflated a piece at a time, and no word processor writes another.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            # zipfile inflates no more than a member's declared size, so that can be trusted.
            check_source_size(kind, member.file_size, self.options)
            self._outermost._count(member)
            with self._archive.open(member) as stream:
                while chunk := stream.read(_CHUNK):
                    yield chunk

    def _count(self, member: zipfile.ZipInfo) -> None:
        self._inflated += member.file_size
        check_source_size("", self._inflated, self.options)
        is_bomb = member.file_size > max(_BOMB_SIZE, _BOMB_RATIO * member.compress_size)
        if is_bomb or self._inflated > max(_BOMB_SIZE, _BOMB_RATIO * self._size):
            raise UnreadableError(
                f"too large: the archive inflates more than {_BOMB_RATIO} times over"
            )

    def read(self, name: str, kind: str = "") -> bytes:
        return b"".join(self.chunks(name, kind))

    def tree(self, name: str) -> Element:
        return parse_tree(self.chunks(name, "jats"))

    def optional_tree(self, name: str) -> Element:
        """A part that the document is sound without. It is empty if missing or damaged."""
        if name in self.names and self._archive.getinfo(name).file_size <= _LARGEST_METADATA:
            try:
                return self.tree(name)
            except UnreadableError as error:
                if not str(error).startswith("damaged"):
                    raise
        return Element("")

    def relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """The type and the member for each id by which an Office part refers to another."""
        folder, name = posixpath.split(part)
        found = {}
        for link in self.optional_tree(f"{folder}/_rels/{name}.rels"):
            target = resolve(part, link.get("Target", ""))
            if target in self.names and link.get("TargetMode") != "External":
                found[link.get("Id", "")] = (link.get("Type", "").rpartition("/")[2], target)
        return found

    def properties(self, part: str) -> Claim:
        """Office's or OpenDocument's. Their dates are the file's, so they are left out."""
        fields: dict[str, list[str]] = {}
        for element in self.optional_tree(part).iter():
            if not len(element) and (text := text_of(element)):
                fields.setdefault(element.tag, []).append(text)
        # In OpenDocument the "creator" is whoever saved the file last.
        authors = fields.get("initial-creator") or fields.get("creator", [])
        return Claim(
            ClaimSource.PROPERTIES,
            fields.get("title", [""])[0],
            tuple(authors),
            doi=fields.get("identifier", [""])[0],
            keywords=tuple(fields.get("keywords") or fields.get("keyword", [])),
        )


def resolve(part: str, reference: str) -> str:
    """The name of the member that a part refers to."""
    path = posixpath.join(posixpath.dirname(part), unquote(reference.partition("#")[0]))
    return posixpath.normpath(path).lstrip("/")
