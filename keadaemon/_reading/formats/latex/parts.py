"""The files that a LaTeX document includes, found as LaTeX finds them."""

import posixpath
import re

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.formats.latex.source import BEGIN_DOCUMENT, without_comments
from keadaemon._reading.limits import check_source_size
from keadaemon._reading.text.cleaning import clean_characters
from keadaemon._reading.text.decoding import decode

# Each with its number of arguments. Those with two take a folder first.
COMMANDS = {
    **dict.fromkeys(["input", "include", "subfile", "subfileinclude"], 1),
    **dict.fromkeys(["import", "inputfrom", "includefrom"], 2),
    **dict.fromkeys(["subimport", "subinputfrom", "subincludefrom"], 2),
}
_INPUT_ENCODING = re.compile(rb"(?m)^[^%\n]{0,80}\\usepackage\[(\w+)\]\{inputenc\}")
_ENCODING_NAMES = {"ansinew": "cp1252", "applemac": "mac-roman"}
_END_DOCUMENT = re.compile(r"\\end\s?\{document\}")
# TeX itself stops at 15 open files.
_DEEPEST = 15
_MOST_INCLUSIONS = 5000


def decode_source(data: bytes, options: ReadOptions, inherited: str | None = None) -> str:
    text = decode(data, options, _declared_encoding(data) or inherited)
    return without_comments(clean_characters(text))


def _declared_encoding(data: bytes) -> str | None:
    named = _INPUT_ENCODING.search(data, 0, 20_000)
    return _ENCODING_NAMES.get(named[1].decode(), named[1].decode()) if named else None


class Parts:
    def __init__(self, main: bytes, options: ReadOptions) -> None:
        self._main = main
        self._options = options
        self._encoding = _declared_encoding(main)
        self._files: dict[str, bytes | None] = {}
        # The path of each open file, and the folder in which its own inclusions are sought first.
        self._open = [("", "")]
        self._size = len(main)
        self._inclusions = 0

    @property
    def current(self) -> str:
        return self._open[-1][0]

    def enter(self, command: str, *arguments: str) -> str | None:
        """Open an included file and give its source, unless it is missing or already open."""
        self._inclusions += 1
        if self._options.read_part is None:
            return None
        if self._inclusions > _MOST_INCLUSIONS:
            raise UnreadableError(
                f"too large: LaTeX files are included over {_MOST_INCLUSIONS} times"
            )
        *named_folder, name = (argument.strip().strip('"') for argument in arguments)
        folder = self._open[-1][1]
        if named_folder:
            folder = posixpath.join(folder if command.startswith("sub") else "", named_folder[0])
        folders = [folder] if named_folder else [folder, ""]
        for path in _paths(folders, name, is_bare_allowed="include" not in command):
            if path not in self._files:
                self._files[path] = self._options.read_part(path)
            if (data := self._files[path]) is not None:
                is_subfile = command.startswith("subfile")
                return self._enter(path, posixpath.dirname(path) if is_subfile else folder, data)
        return None

    def _enter(self, path: str, folder: str, data: bytes) -> str | None:
        if data == self._main or any(path == opened for opened, _ in self._open):
            return None
        if len(self._open) > _DEEPEST:
            raise UnreadableError(f"damaged: LaTeX files are included more than {_DEEPEST} deep")
        self._size += len(data)
        check_source_size("latex", self._size, self._options)
        self._encoding = self._encoding or _declared_encoding(data)
        try:
            text = decode_source(data, self._options, self._encoding)
        except UnreadableError as error:
            raise UnreadableError(f"{error} (in the included file {path})") from None
        self._open.append((path, folder))
        # A subfile or a standalone figure is a whole document, of which only the body counts.
        begin = BEGIN_DOCUMENT.search(text)
        if begin and b"\\documentclass" in self._main and "\\documentclass" in text:
            return _END_DOCUMENT.split(text[begin.end() :], maxsplit=1)[0]
        return text

    def leave(self) -> None:
        self._open.pop()


def _paths(folders: list[str], name: str, is_bare_allowed: bool) -> list[str]:
    """What LaTeX would try, in its order, less whatever is outside the document's folder."""
    names = [name] if name.endswith(".tex") else [f"{name}.tex", *[name] * is_bare_allowed]
    paths = (posixpath.normpath(posixpath.join(f, each)) for f in folders for each in names)
    return [
        path
        for path in dict.fromkeys(paths)
        if name and path.isprintable() and not re.search(r"^(?:/|\.\.?(?:/|$))|[\\#|{}]", path)
    ]
