"""PowerPoint (.pptx): the slides in the order of the show, each followed by its notes."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from keadaemon._errors import UnreadableError
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze, word_set
from keadaemon._reading.formats.styled import Paragraph, printed_claim
from keadaemon._reading.formats.superscripts import raised, set_marks_apart, without_marks
from keadaemon._reading.formats.xml_parsing import attribute
from keadaemon._reading.formats.zipped.package import Package
from keadaemon._reading.formats.zipped.styles import number
from keadaemon._reading.limits import text_too_large

MAIN = "ppt/presentation.xml"
_TITLES = word_set("title ctrTitle")
# Placeholders that repeat on every slide.
_FURNITURE = word_set("dt ftr hdr sldNum sldImg")


def read(package: Package) -> Draft:
    links = package.relationships(MAIN)
    order = [attribute(slide.attrib, "id") for slide in package.tree(MAIN).iterfind("sldIdLst/*")]
    if not links.keys() >= set(order):
        raise UnreadableError("damaged: a slide is missing from the presentation; save it again")
    texts: list[str] = []
    claims: list[Claim] = []
    length = 0
    for part in dict.fromkeys(links[link][1] for link in order):
        paragraphs = sorted(_paragraphs(package.tree(part)), key=lambda p: p.style not in _TITLES)
        if paragraphs and not claims:
            claims.append(_title_slide(paragraphs))
        related = package.relationships(part).values()
        # SmartArt keeps its words in a part of their own.
        for wanted in ("diagramData", "notesSlide"):
            for target in dict.fromkeys(target for kind, target in related if kind == wanted):
                paragraphs += _paragraphs(package.tree(target))
        texts += (set_marks_apart(paragraph.text) for paragraph in paragraphs)
        length += sum(len(paragraph.text) for paragraph in paragraphs)
        if length > package.options.max_text_bytes:
            raise text_too_large(package.options)
    return Draft("\n\n".join(texts), (*claims, package.properties("docProps/core.xml")))


def _title_slide(paragraphs: list[Paragraph]) -> Claim:
    """The subtitle's placeholder is left to the text, as it more often holds the speaker."""
    if title := " ".join(each.text for each in paragraphs if each.style in _TITLES):
        return Claim(ClaimSource.PRINTED, squeeze(without_marks(title)))
    return printed_claim([each._replace(style="") for each in paragraphs[:20]])


def _paragraphs(root: Element) -> Iterator[Paragraph]:
    """Each has the type of its shape's placeholder for a style."""
    pending = [(root, "")]
    while pending:
        element, role = pending.pop()
        if element.tag == "sp" and (holder := element.find("nvSpPr/nvPr/ph")) is not None:
            role = holder.get("type", "")
        if element.tag == "p":
            if text := "".join(map(_run_text, element)).strip():
                sizes = (number(run.get("sz", "")) / 100 for run in element.iterfind("r/rPr"))
                yield Paragraph(text, role, max(sizes, default=0))
        elif element.tag != "Fallback" and role not in _FURNITURE:
            pending += ((child, role) for child in reversed(element))


def _run_text(run: Element) -> str:
    if run.tag == "br":
        return "\n"
    text, look = run.findtext("t", ""), run.find("rPr")
    return raised(text) if look is not None and number(look.get("baseline", "")) > 0 else text
