"""Rich Text Format."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, replace

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, word_set
from keadaemon._reading.formats.flow import Flow

_DEEPEST = 1000
_TOKEN = re.compile(
    rb"\\(?P<word>[a-zA-Z]{1,32}+)(?P<number>-?[0-9]{1,10}+)? ?"
    rb"|(?P<hex>(?:\\'[0-9a-fA-F]{2})++)|\\(?P<symbol>.)|(?P<brace>[{}])|(?P<text>[^\\{}\r\n]++)",
    re.DOTALL,
)
_CHARACTERS = {
    **dict.fromkeys(["tab", "emspace", "enspace", "qmspace", "~"], " "),
    "line": "\n",
    "emdash": "—",
    "endash": "–",
    "bullet": "•",
    "_": "-",
    "lquote": "‘",
    "rquote": "’",
    "ldblquote": "“",
    "rdblquote": "”",
    **{character: character for character in "\\{}"},
}
_PARAGRAPH_ENDS = frozenset([*word_set("par cell nestcell row sect page"), "\n", "\r"])
# Groups whose text a reader does not see in the body. So is any unknown one marked with \*.
_SKIPPED = word_set(
    "colortbl pict objdata fldinst header headerl headerr headerf footer footerl footerr footerf "
    "listtext pntext pntxta pntxtb annotation xe tc nonshppict shprslt sp ftnsep ftnsepc aftnsep "
    "aftnsepc nonesttables"
)
_TABLES = word_set("fonttbl stylesheet info")
_PROPERTIES = word_set("title author keywords")
# These have a paragraph of their own in the middle of another.
_INSETS = word_set("footnote shptxt")
_CHARACTER_SETS = {
    77: "mac-roman",
    128: "cp932",
    129: "cp949",
    134: "gbk",
    136: "cp950",
    161: "cp1253",
    162: "cp1254",
    163: "cp1258",
    177: "cp1255",
    178: "cp1256",
    186: "cp1257",
    204: "cp1251",
    222: "cp874",
    238: "cp1250",
    2: "symbol",
}
_DOCUMENT_SETS = {"mac": "mac-roman", "pc": "cp437", "pca": "cp850"}
_SYMBOL_FONT = str.maketrans(
    "abcdefghiklmnopqrstuwxyzDFGLPQSWXY·", "αβχδεφγηικλμνοπθρστυωξψζΔΦΓΛΠΘΣΩΞΨ•"
)


@dataclass
class _Group:
    """The settings that a closing brace restores."""

    # "" in the body, "skipped", or the name of a table or a property.
    destination: str = ""
    font: int | None = None
    style: int = 0
    size: float = 12
    is_raised: bool = False
    is_hidden: bool = False
    is_deleted: bool = False
    # How many characters follow each \u, for programs that do not know Unicode.
    substitutes: int = 1
    # How many paragraphs are open, counting those that footnotes and boxes interrupt.
    level: int = 1


def read(data: bytes, options: ReadOptions) -> Draft:
    start = data.find(b"{\\rtf", 0, 100)
    if start < 0:
        raise UnreadableError("damaged: not RTF, which begins with {\\rtf; rename the file")
    return _Reader(options).read(data, start)


class _Reader:
    def __init__(self, options: ReadOptions) -> None:
        self._flow = Flow(options)
        self._group = _Group()
        self._outer: list[_Group] = []
        self._encoding = "cp1252"
        self._default_font = 0
        self._fonts: dict[int | None, str] = {}
        self._styles: dict[int, str] = {}
        self._properties: dict[str, list[str]] = {name: [] for name in _PROPERTIES}
        # A character of two bytes may be written partly in hexadecimal.
        self._bytes = bytearray()
        self._to_skip = 0
        self._is_optional = False

    def read(self, data: bytes, position: int) -> Draft:
        self._flow.begin()
        while token := _TOKEN.search(data, position):
            position = token.end()
            if token["word"] == b"bin":
                position += max(0, int(token["number"] or 0))
            elif token["brace"]:
                self._brace(token["brace"])
                if not self._outer:
                    return self._draft()
            elif self._group.destination != "skipped":
                self._step(token)
        raise UnreadableError("damaged: the RTF is cut short; fetch or save it again")

    def _draft(self) -> Draft:
        self._end_paragraph()
        title, author, keywords = (
            "".join(self._properties[name]) for name in ("title", "author", "keywords")
        )
        authors, listed = (author,) * bool(author), (keywords,) * bool(keywords)
        return self._flow.draft(Claim(ClaimSource.PROPERTIES, title, authors, keywords=listed))

    def _brace(self, brace: bytes) -> None:
        self._flush()
        self._to_skip, self._is_optional = 0, False
        if brace == b"{":
            if len(self._outer) >= _DEEPEST:
                raise UnreadableError(f"damaged: RTF groups are nested more than {_DEEPEST} deep")
            self._outer.append(self._group)
            if self._group.destination != "skipped":
                self._group = replace(self._group)
        else:
            self._group = self._outer.pop()
            while len(self._flow.open) > self._group.level:
                self._flow.end()

    def _step(self, token: re.Match[bytes]) -> None:
        if text := token["text"] or bytes.fromhex(
            (token["hex"] or b"").decode().replace("\\'", "")
        ):
            self._bytes += text[self._to_skip :]
            self._to_skip = max(0, self._to_skip - len(text))
        elif self._to_skip:
            self._to_skip -= 1
        else:
            self._flush()
            word = (token["word"] or token["symbol"]).decode("latin-1")
            if not self._opens_destination(word):
                self._control(word, int(token["number"]) if token["number"] else None)

    def _opens_destination(self, word: str) -> bool:
        is_optional, self._is_optional = self._is_optional, word == "*"
        group = self._group
        if word in _TABLES or (word in _PROPERTIES and group.destination == "info"):
            group.destination = word
        elif word in _INSETS:
            self._flow.begin(is_note=word == "footnote")
            group.level, group.is_raised = len(self._flow.open), False
        elif word in _SKIPPED or (is_optional and word not in ("shpinst", "ud")):
            group.destination = "skipped"
        elif word == "upr":  # the same text twice, of which \ud has the Unicode
            group.is_deleted = True
        elif word == "ud":
            group.is_deleted = False
        else:
            return False
        return True

    def _control(self, word: str, number: int | None) -> None:
        if word in _CHARACTERS:
            self._write(_CHARACTERS[word])
        elif word in _PARAGRAPH_ENDS and not self._group.destination:
            self._flow.begin(is_note=self._end_paragraph())
        elif word == "u" and number is not None:
            self._write(chr(number % 0x10000) if number not in (1, 2) else "")
            self._to_skip = self._group.substitutes
        elif word == "dropcapli":
            self._flow.open[-1].is_drop_cap = True
        elif not self._set_look(word, number):
            self._set_encoding(word, number or 0)

    def _end_paragraph(self) -> bool:
        """Says whether it was a note."""
        is_note = self._flow.open[-1].is_note
        self._flow.end()
        return is_note

    def _set_look(self, word: str, number: int | None) -> bool:
        group = self._group
        if word == "plain":
            group.font, group.size = None, 12
            group.is_raised = group.is_hidden = group.is_deleted = False
        elif word in ("s", "pard"):
            group.style = number or 0
        elif word == "fs":
            group.size = (number or 24) / 2
        elif word in ("super", "up", "sub", "nosupersub"):
            group.is_raised = word in ("super", "up") and number != 0
        elif word == "v":
            group.is_hidden = number != 0
        elif word == "deleted":
            group.is_deleted = number != 0
        else:
            return False
        return True

    def _set_encoding(self, word: str, number: int) -> None:
        if word == "f":
            self._group.font = number
        elif word == "deff":
            self._default_font = number
        elif word == "uc":
            self._group.substitutes = max(0, number)
        elif word == "fcharset" and number in _CHARACTER_SETS:
            self._fonts[self._group.font] = _CHARACTER_SETS[number]
        elif word in _DOCUMENT_SETS:
            self._encoding = _DOCUMENT_SETS[word]
        elif word == "ansicpg":
            self._encoding = _code_page(number) or self._encoding

    def _flush(self) -> None:
        if not self._bytes:
            return
        font = self._default_font if self._group.font is None else self._group.font
        encoding = self._fonts.get(font, self._encoding)
        if encoding == "symbol":
            self._write(self._bytes.decode("latin-1").translate(_SYMBOL_FONT))
        else:
            self._write(_decode(self._bytes, encoding))
        self._bytes.clear()

    def _write(self, text: str) -> None:
        group = self._group
        if group.is_hidden or group.is_deleted:
            return
        if not group.destination:
            self._flow.open[-1].style = self._styles.get(group.style, "")
            self._flow.add(text, group.size, group.is_raised)
        elif group.destination == "stylesheet" and text.strip():
            self._styles.setdefault(group.style, text.strip("; "))
        elif group.destination in _PROPERTIES:
            self._properties[group.destination].append(text)


def _decode(data: bytearray, encoding: str) -> str:
    # Scripts that write RTF put UTF-8 in it and leave the default code page.
    with suppress(UnicodeDecodeError):
        if encoding == "cp1252":
            return data.decode()
    return data.decode(encoding, "replace")


def _code_page(number: int) -> str | None:
    try:
        return codecs.lookup("mac-roman" if number == 10000 else f"cp{number}").name
    except LookupError:
        return None
