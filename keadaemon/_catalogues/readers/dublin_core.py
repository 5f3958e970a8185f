"""Reads a Simple Archive Format item's dublin_core.xml, and oai_dc records however wrapped."""

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from keadaemon._catalogues.qualified_fields import make_record
from keadaemon._catalogues.readers.items import FaultError, Item
from keadaemon._errors import UnreadableError
from keadaemon._reading.formats.xml_parsing import attribute, parse

_CONTAINERS = ("dc", "dublin_core")


def read(name: str, text: str) -> Iterator[Item | FaultError]:
    records = _Records(describes_folder=name.lower() == "dublin_core.xml")
    try:
        parse(records.count_lines(text), records, "utf-8")
    except UnreadableError as error:
        cause = re.sub(r"^damaged: |: line \d+, column \d+", "", str(error))
        records.items.append(FaultError(records.line, cause))
    return iter(records.items)


class _Records:
    def __init__(self, describes_folder: bool) -> None:
        self.items: list[Item | FaultError] = []
        self.line = 0
        self._describes_folder = describes_folder
        self._path: list[str] = []
        # How deep the open record's element is, or 0.
        self._depth = 0
        self._first_line = 0
        self._key = self._schema = ""
        self._fields: list[tuple[str, str]] = []
        self._attributes: dict[str, str] = {}
        self._text: list[str] = []

    def count_lines(self, text: str) -> Iterator[bytes]:
        body = text.lstrip()  # nothing may stand before the declaration
        self.line = text.count("\n", 0, len(text) - len(body))
        # Repositories serve control characters from pasted abstracts, which XML forbids.
        for line in io.BytesIO(body.encode().translate(None, bytes([*range(9), *range(11, 32)]))):
            self.line += 1
            yield line

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name)
        if not self._depth and name in _CONTAINERS and "about" not in self._path:
            self._depth, self._first_line, self._fields = len(self._path), self.line, []
            self._schema = attributes.get("schema", "dc")
        elif not self._depth or len(self._path) == self._depth + 1:
            self._attributes, self._text = attributes, []

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, name: str) -> None:
        depth = len(self._path)
        if self._path[-2:] == ["header", "identifier"]:
            self._key = "".join(self._text).strip()
        elif self._depth and depth == self._depth + 1:
            self._add_field(name, "".join(self._text).strip())
        elif depth == self._depth:
            is_item = self._describes_folder and name == "dublin_core"
            convert = partial(make_record, "dc", self._key, self._fields, is_item)
            source = "\0".join([self._key, str(is_item), *chain.from_iterable(self._fields)])
            self.items.append(Item(self._first_line, source, convert))
            self._depth, self._key = 0, ""
        self._path.pop()

    def _add_field(self, name: str, text: str) -> None:
        attributes = self._attributes
        if name == "dcvalue":
            qualifier = attributes.get("qualifier", "")
            name = attributes.get("element", "") + f".{qualifier}" * (qualifier not in ("", "none"))
        heading = f"{self._schema}.{name}"
        if attributes and (language := attribute(attributes, "lang") or attributes.get("language")):
            heading += f"[{language}]"
        keys = (attribute(attributes, key) for key in ("authority", "resource", "valueURI"))
        if attributes and (authority := next(filter(None, keys), "")):
            text = f"{text}::{authority}::600" if text else authority
        if text:
            self._fields.append((heading, text))
