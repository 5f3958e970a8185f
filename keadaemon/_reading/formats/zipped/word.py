"""Word (.docx), parsed as it inflates."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from keadaemon._errors import UnreadableError
from keadaemon._reading.draft import Draft, word_set
from keadaemon._reading.file_types import sniff
from keadaemon._reading.formats.flow import Flow
from keadaemon._reading.formats.xml_parsing import attribute, parse
from keadaemon._reading.formats.zipped.package import Package
from keadaemon._reading.formats.zipped.styles import Look, Styles, number
from keadaemon._reading.text.decoding import decode

_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Fallback repeats a text box for old programs; the others are tracked changes and ruby.
_SKIPPED = word_set("Fallback del moveFrom pPrChange rPrChange tabs rt")
_LOOKS = word_set("sz vertAlign vanish")
_PLAIN = Look()


def read(package: Package, main: str) -> Draft:
    body = _Body(package, main)
    parse(package.chunks(main), body)
    body.in_notes = True
    for part in ("word/footnotes.xml", "word/endnotes.xml"):
        if part in package.names:
            parse(package.chunks(part), body)
    return body.flow.draft(package.properties("docProps/core.xml"))


def _with_property(look: Look, name: str, attributes: Mapping[str, str]) -> Look:
    value = attribute(attributes, "val")
    if name == "sz":
        return look._replace(size=number(value) / 2)
    if name == "vertAlign":
        return look._replace(is_raised=value == "superscript")
    if name == "vanish":
        return look._replace(is_hidden=value not in ("0", "false", "off"))
    return look


def _value(element: Element | None) -> str:
    return "" if element is None else attribute(element.attrib, "val")


class _Body:
    def __init__(self, package: Package, main: str) -> None:
        self.flow = Flow(package.options)
        self.in_notes = False
        self._package = package
        self._links = package.relationships(main)
        self._styles = Styles()
        self._default_size = self._learn_styles(package.optional_tree("word/styles.xml"))
        self._elements = [""]
        self._skipped_depth = 0
        # Of each open paragraph, and of the current run.
        self._looks = [_PLAIN]
        self._run = _PLAIN

    def _learn_styles(self, root: Element) -> float:
        """Gives the size of text that has no style."""
        size = number(_value(root.find("docDefaults/rPrDefault/rPr/sz"))) / 2
        for style in root.iterfind("style"):
            look = Look(_value(style.find("name")) or None)
            for setting in style.iterfind("rPr/*"):
                look = _with_property(look, setting.tag, setting.attrib)
            key = attribute(style.attrib, "styleId") or "?"
            self._styles.defined[key] = (_value(style.find("basedOn")), look)
            if look.name == "Normal":
                size = look.size or size
        return size

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._elements.append(name)
        if self._skipped_depth:
            return
        if name in _SKIPPED:
            self._skipped_depth = len(self._elements)
        elif name == "r":
            self._run = self._looks[-1]
        elif name == "p":
            self.flow.begin(is_note=self.in_notes)
            self._looks.append(_PLAIN)
            self._run = _PLAIN
        elif name in _CHARACTERS:
            self._add(_CHARACTERS[name])
        elif name == "altChunk":
            self._embed(attribute(attributes, "id"))
        elif self.flow.open:
            self._format(name, attributes)

    def _format(self, name: str, attributes: dict[str, str]) -> None:
        if name in _LOOKS:
            self._run = _with_property(self._run, name, attributes)
        elif name == "rStyle":
            self._run = self._styles.look(attribute(attributes, "val")).over(self._run)
        elif name == "pStyle":
            self._looks[-1] = self._styles.look(attribute(attributes, "val"))
            self.flow.open[-1].style = self._looks[-1].name or ""
        elif name == "framePr":
            self.flow.open[-1].is_drop_cap = attribute(attributes, "dropCap") in ("drop", "margin")

    def end(self, name: str) -> None:
        self._elements.pop()
        if self._skipped_depth:
            if len(self._elements) < self._skipped_depth:
                self._skipped_depth = 0
        elif name == "p":
            self.flow.end()
            self._looks.pop()

    def data(self, text: str) -> None:
        if not self._skipped_depth and self._elements[-1] == "t":
            self._add(text.replace("\n", " "))

    def _add(self, text: str) -> None:
        if not self._run.is_hidden:
            self.flow.add(text, self._run.size or self._default_size, bool(self._run.is_raised))

    def _embed(self, link: str) -> None:
        """An altChunk is a whole file, which Word merges in when it opens the document."""
        if link in self._links:
            self.flow.begin(is_note=self.in_notes)
            self.flow.add(_embedded_text(self._package, self._links.pop(link)[1]))
            self.flow.end()


def _embedded_text(package: Package, part: str) -> str:
    data, options = package.read(part, "html"), package.options
    if sniff(data) == "zip":
        if package.is_nested:
            raise UnreadableError("damaged: documents are embedded more than one deep")
        return read(Package(data, options, package), "word/document.xml").text
    if sniff(data) == "RTF":
        from keadaemon._reading.formats import rtf

        return rtf.read(data, options).text
    if part.lower().endswith(".txt"):
        return decode(data, options)
    from keadaemon._reading.formats.web.reader import decode_page, visible_text

    if part.lower().endswith((".mht", ".mhtml")) or data.lstrip()[:13].lower() == b"mime-version:":
        data = _page_in_web_archive(data)
    return visible_text(decode_page(data, options))


def _page_in_web_archive(data: bytes) -> bytes:
    from email import message_from_bytes

    try:
        parts = message_from_bytes(data.lstrip()).walk()
        page = next((part for part in parts if part.get_content_type() == "text/html"), None)
    except RecursionError:
        raise UnreadableError("damaged: an embedded web archive is nested too deep") from None
    content = None if page is None else page.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""
