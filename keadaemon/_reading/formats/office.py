"""Word (.docx) and OpenDocument (.odt) text: XML in a zip archive, parsed as it inflates."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import NamedTuple
from xml.parsers import expat

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze, word_set
from keadaemon._reading.file_types import sniff
from keadaemon._reading.limits import check_source_size, text_too_large

_CHUNK = 1 << 20
_DEEPEST = 1000
_LONGEST_TAG = 8 << 20
_LARGEST_METADATA = 1 << 20
# Markup in real documents deflates by up to about 100 to 1, and in bombs by about 1000 to 1.
_BOMB_RATIO = 300
_BOMB_SIZE = 20_000_000
_ENCRYPTED = "encrypted: the document needs a password; save a copy without one"
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError)


class _Dialect(NamedTuple):
    """Element names, without their namespaces."""

    paragraphs: frozenset[str]
    # The one element that holds text, or None if paragraphs hold it directly.
    run: str | None
    characters: dict[str, str]
    skipped: frozenset[str]


_WORD = _Dialect(
    frozenset(["p"]),
    "t",
    {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"},
    # Fallback repeats a text box for old programs; the others are tracked changes and ruby.
    frozenset(["Fallback", "del", "moveFrom", "pPrChange", "rPrChange", "tabs", "rt"]),
)
_OPEN_DOCUMENT = _Dialect(
    frozenset(["p", "h"]),
    None,
    {"s": " ", "tab": " ", "line-break": "\n"},
    word_set(
        "annotation binary-data desc note-citation ruby-text table-of-content title "
        "tracked-changes master-styles"
    ),
)


def read(data: bytes, options: ReadOptions) -> Draft:
    if sniff(data) == "binary Office":
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise UnreadableError(_ENCRYPTED)
        raise UnreadableError("foreign format: this is an old .doc file; save it as .docx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _read_archive(archive, options)
    # zipfile raises the last three for nonsense in an archive's headers.
    except (*_DAMAGE, NotImplementedError, ValueError, LookupError):
        raise UnreadableError("damaged: not a complete .docx or .odt file; save it again") from None


def _read_archive(archive: zipfile.ZipFile, options: ReadOptions) -> Draft:
    names = archive.namelist()
    if main := sorted(name for name in names if re.fullmatch(r"word/document\d?\.xml", name)):
        notes = [name for name in ("word/footnotes.xml", "word/endnotes.xml") if name in names]
        dialect, parts, metadata = _WORD, [main[0], *notes], "docProps/core.xml"
    elif "encrypted-package" in names or _has_encrypted_parts(archive):
        raise UnreadableError(_ENCRYPTED)
    elif "content.xml" in names:
        dialect, parts, metadata = _OPEN_DOCUMENT, ["content.xml"], "meta.xml"
    else:
        raise UnreadableError("binary: a zip archive with no Word or OpenDocument text in it")
    body = _Body(dialect, options)
    for part in parts:
        _check_inflation(archive.getinfo(part), options)
        _parse(archive, part, body.start, body.end, body.characters)
    fields = _metadata(archive, metadata)
    keywords = fields.get("keywords") or fields.get("keyword") or []
    stored = Claim(
        ClaimSource.PROPERTIES, "".join(fields.get("title", [])[:1]), keywords=tuple(keywords)
    )
    printed = (Claim(ClaimSource.PRINTED, title) for title in body.titles)
    return Draft("\n\n".join(body.paragraphs + body.notes), (stored, *printed))


def _has_encrypted_parts(archive: zipfile.ZipFile) -> bool:
    manifest = "META-INF/manifest.xml"
    if manifest not in archive.namelist():
        return False
    with _open(archive, manifest) as stream:
        return b"encryption-data" in stream.read(_LARGEST_METADATA)


def _open(archive: zipfile.ZipFile, name: str) -> io.BufferedIOBase:
    member = archive.getinfo(name)
    if member.flag_bits & 1:
        raise UnreadableError(_ENCRYPTED)
    # Only these two are inflated a piece at a time, and no word processor writes another.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    return archive.open(member)  # type: ignore[return-value]


def _check_inflation(member: zipfile.ZipInfo, options: ReadOptions) -> None:
    """zipfile inflates no more than a member's declared size, so that size can be trusted."""
    check_source_size("xml", member.file_size, options)
    if member.file_size > max(_BOMB_SIZE, _BOMB_RATIO * member.compress_size):
        raise UnreadableError(f"too large: the archive inflates more than {_BOMB_RATIO} times over")


def _parse(
    archive: zipfile.ZipFile,
    name: str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    characters: Callable[[str], None],
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = _refuse_entities
    with _open(archive, name) as stream:
        while chunk := stream.read(_CHUNK):
            parser.Parse(chunk)
            if stream.tell() - parser.CurrentByteIndex > _LONGEST_TAG:
                raise expat.ExpatError
    parser.Parse(b"", True)


def _refuse_entities(name: str, system: str | None, public: str | None, internal: int) -> None:
    if internal:
        raise UnreadableError("damaged: the document defines XML entities, which are not expanded")


def _metadata(archive: zipfile.ZipFile, name: str) -> dict[str, list[str]]:
    """The text of each element, by its name. A document is sound without it."""
    fields: dict[str, list[str]] = {}
    pieces: list[str] = []

    def end(element: str) -> None:
        fields.setdefault(element.rpartition(":")[2], []).append("".join(pieces))

    if name in archive.namelist() and archive.getinfo(name).file_size <= _LARGEST_METADATA:
        try:
            _parse(archive, name, lambda *_: pieces.clear(), end, pieces.append)
        except _DAMAGE:
            return {}
    return fields


class _Body:
    """Gathers paragraphs from the parser's events."""

    def __init__(self, dialect: _Dialect, options: ReadOptions) -> None:
        self.paragraphs: list[str] = []
        # Footnotes and text boxes stand inside a sentence. They are moved out of its way.
        self.notes: list[str] = []
        self.titles: list[str] = []
        self._dialect, self._options = dialect, options
        self._elements: list[str] = []
        self._open: list[list[str]] = []
        self._boxes: list[str] = []
        self._skipped_depth = 0
        self._title_styles = {"Title", "Titel", "Titre", "Ttulo", "Titolo"}
        self._is_title = False
        self._length = 0

    def start(self, element: str, attributes: dict[str, str]) -> None:
        name = element.rpartition(":")[2]
        self._elements.append(name)
        if len(self._elements) > _DEEPEST:
            raise expat.ExpatError
        if self._skipped_depth:
            return
        if name in self._dialect.skipped:
            self._skipped_depth = len(self._elements)
        elif name in self._dialect.paragraphs:
            self._open.append([])
            self._is_title = attributes.get("text:style-name") in self._title_styles
        elif name in self._dialect.characters:
            self._add(self._dialect.characters[name])
        elif name == "pStyle":
            self._is_title = attributes.get("w:val") in self._title_styles
        elif attributes.get("style:parent-style-name") == "Title":
            self._title_styles.add(attributes.get("style:name", "Title"))

    def end(self, element: str) -> None:
        name = self._elements.pop()
        if self._skipped_depth:
            if len(self._elements) < self._skipped_depth:
                self._skipped_depth = 0
        elif name in self._dialect.paragraphs:
            self._close_paragraph()

    def characters(self, text: str) -> None:
        if not self._skipped_depth and self._dialect.run in (None, self._elements[-1]):
            self._add(text.replace("\n", " "))

    def _add(self, text: str) -> None:
        self._length += len(text)
        if self._length > self._options.max_text_bytes:
            raise text_too_large(self._options)
        if self._open:
            self._open[-1].append(text)

    def _close_paragraph(self) -> None:
        text = "\n".join(map(squeeze, "".join(self._open.pop()).split("\n"))).strip()
        if text and self._is_title and not self.titles:
            self.titles.append(text)
        if not self._open:
            self.paragraphs += filter(None, [text, *self._boxes])
            self._boxes.clear()
        elif text:
            (self.notes if "note-body" in self._elements[-4:] else self._boxes).append(text)
