"""XML, parsed as it arrives, with no entity fetched or expanded and with bounded nesting."""

from collections.abc import Iterable, Mapping
from html.entities import html5
from typing import Protocol
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from keadaemon._errors import UnreadableError

_DEEPEST = 1000
_LONGEST_TAG = 8 << 20


class Handler(Protocol):
    """Elements are named without their prefixes, and attributes with them."""

    def start(self, name: str, attributes: dict[str, str], /) -> object: ...
    def end(self, name: str, /) -> object: ...
    def data(self, text: str, /) -> object: ...


def parse(chunks: Iterable[bytes], handler: Handler, encoding: str | None = None) -> None:
    depth = 0

    def start(element: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise UnreadableError(f"damaged: XML elements are nested more than {_DEEPEST} deep")
        handler.start(element.rpartition(":")[2], attributes)

    def end(element: str) -> None:
        nonlocal depth
        depth -= 1
        handler.end(element.rpartition(":")[2])

    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = handler.data
    parser.EntityDeclHandler, parser.AttlistDeclHandler = _refuse_entity, _refuse_defaults
    # The DTD is not fetched. Those of publishing give characters the names that HTML gives them.
    parser.SkippedEntityHandler = lambda name, _: handler.data(html5.get(f"{name};", " "))
    length = 0
    try:
        for chunk in chunks:
            # Templates leave a blank line above the declaration, which XML forbids.
            if not length and chunk.lstrip().startswith(b"<?xml"):
                chunk = chunk.lstrip()
            parser.Parse(chunk)
            if (length := length + len(chunk)) - parser.CurrentByteIndex > _LONGEST_TAG:
                raise UnreadableError("damaged: an XML tag never ends")
        parser.Parse(b"", True)
    # The last two are for an encoding that expat does not know.
    except (expat.ExpatError, ValueError, LookupError) as error:
        cause = str(error) if isinstance(error, expat.ExpatError) else "unknown encoding"
        raise UnreadableError(f"damaged: the XML is cut short or malformed ({cause})") from None


def parse_tree(chunks: Iterable[bytes], encoding: str | None = None) -> Element:
    builder = TreeBuilder()
    parse(chunks, builder, encoding)
    return builder.close()


def _refuse_entity(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
    """An entity without a value names a file, usually a figure, which is never opened."""
    if value is not None:
        raise UnreadableError("damaged: the document defines XML entities, which are not expanded")


def _refuse_defaults(*_: object) -> None:
    """They would be copied to every element, as entities would be."""
    raise UnreadableError("damaged: the document declares XML attributes, which are not expanded")


def attribute(attributes: Mapping[str, str], name: str) -> str:
    """An attribute's value, under any prefix or, failing that, none."""
    suffix = f":{name}"
    prefixed = (value for key, value in attributes.items() if key.endswith(suffix))
    return next(prefixed, attributes.get(name, ""))


def text_of(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()
