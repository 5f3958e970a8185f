"""OpenDocument text (.odt), parsed as it inflates."""

from collections.abc import Mapping

from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Draft, word_set
from keadaemon._reading.formats.flow import Flow
from keadaemon._reading.formats.xml_parsing import attribute, parse
from keadaemon._reading.formats.zipped.package import Package
from keadaemon._reading.formats.zipped.styles import Look, Styles, number

MAIN = "content.xml"
_CHARACTERS = {"s": " ", "tab": " ", "line-break": "\n"}
_SKIPPED = word_set(
    "annotation binary-data desc note-citation ruby-text table-of-content tracked-changes "
    "master-styles hidden-text"
)


def read(package: Package) -> Draft:
    body = _Body(package.options)
    for style in package.optional_tree("styles.xml").iterfind("styles/style"):
        body.define(style.attrib, is_automatic=False)
        for properties in style.iterfind("text-properties"):
            body.set_properties(properties.attrib)
    parse(package.chunks(MAIN), body)
    return body.flow.draft(package.properties("meta.xml"))


class _Body:
    def __init__(self, options: ReadOptions) -> None:
        self.flow = Flow(options)
        self._styles = Styles()
        self._defining = ""
        self._elements = [""]
        self._skipped_depth = 0
        self._looks = [Look()]

    def define(self, attributes: Mapping[str, str], is_automatic: bool) -> None:
        """An automatic style, such as "P1", goes by the name of the one that it is based on."""
        self._defining = attribute(attributes, "name") or "?"
        look = Look(None if is_automatic else self._defining)
        self._styles.defined[self._defining] = (attribute(attributes, "parent-style-name"), look)

    def set_properties(self, attributes: Mapping[str, str]) -> None:
        size, position, display = (
            attribute(attributes, name) for name in ("font-size", "text-position", "display")
        )
        own = Look(
            size=number(size) if size.endswith("pt") else None,
            is_raised=position.startswith("super") or number(position) > 0 if position else None,
            is_hidden=display == "none" if display else None,
        )
        if self._defining:
            parent, look = self._styles.defined[self._defining]
            self._styles.defined[self._defining] = (parent, own.over(look))

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._elements.append(name)
        if self._skipped_depth:
            return
        if self._is_skipped(name, attributes):
            self._skipped_depth = len(self._elements)
        elif name in ("p", "h"):
            self._looks.append(self._styles.look(attribute(attributes, "style-name")))
            self.flow.begin(self._looks[-1].name or "", "note-body" in self._elements[-4:])
        elif name == "span":
            look = self._styles.look(attribute(attributes, "style-name"))
            self._looks.append(look.over(self._looks[-1]))
        elif name in _CHARACTERS:
            self._add(_CHARACTERS[name])
        elif name == "style":
            self.define(attributes, is_automatic=True)
        elif name == "text-properties" and self._elements[-2] == "style":
            self.set_properties(attributes)

    def _is_skipped(self, name: str, attributes: dict[str, str]) -> bool:
        if name == "section":
            return attribute(attributes, "display") == "none"
        # In a paragraph it is a field that shows the document's title; elsewhere, a picture's.
        return name in _SKIPPED or (
            name == "title" and self._elements[-2] not in ("p", "h", "span")
        )

    def end(self, name: str) -> None:
        self._elements.pop()
        if self._skipped_depth:
            if len(self._elements) < self._skipped_depth:
                self._skipped_depth = 0
        elif name in ("p", "h", "span"):
            self._looks.pop()
            if name != "span":
                self.flow.end()

    def data(self, text: str) -> None:
        if not self._skipped_depth:
            self._add(text.replace("\n", " "))

    def _add(self, text: str) -> None:
        look = self._looks[-1]
        if not look.is_hidden:
            self.flow.add(text, look.size or 0, bool(look.is_raised))
