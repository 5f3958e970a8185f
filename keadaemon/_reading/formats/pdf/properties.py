"""What a PDF stores about itself: its dictionary, and XMP with Dublin Core and PRISM."""

import html
import re

import pypdfium2

from keadaemon._reading.draft import Claim, ClaimSource
from keadaemon._reading.metadata.dates import published_year
from keadaemon._reading.metadata.dois import bare_doi

_LARGEST_PACKET = 300_000
_MOST_PACKETS = 20
_LONGEST_FIELD = 20_000
# Only the document's own packet is named by the catalogue. Pictures carry theirs too.
_CATALOGUE_REACH = 1000
_REFERENCE = re.compile(rb"/Metadata\s{0,4}(\d{1,9})\s{1,4}\d{1,5}\s{1,4}R")
_OBJECT = re.compile(rb"(?<!\d)(\d{1,9})\s{1,4}\d{1,5}\s{1,4}obj")
_ITEM = re.compile(r"<rdf:li\b[^<>]*+>([^<]*+)")


def stored_claims(document: pypdfium2.PdfDocument, data: bytes) -> list[Claim]:
    title, author, subject, keywords, doi = (
        _entry(document, key) for key in ("Title", "Author", "Subject", "Keywords", "doi")
    )
    # Publishers put the citation in the subject.
    citation = subject if len(subject) < 250 else ""
    dictionary = Claim(
        ClaimSource.PROPERTIES,
        title,
        authors=(author,),
        date=str(published_year([citation]) or ""),
        doi=bare_doi(doi) or bare_doi(citation) or bare_doi(title) or "",
        abstract=subject,
        keywords=(keywords,),
    )
    packet = _own_packet(data)
    return [dictionary, _xmp_claim(packet)] if packet else [dictionary]


def _entry(document: pypdfium2.PdfDocument, key: str) -> str:
    try:
        return html.unescape(str(document.get_metadata_value(key))[:_LONGEST_FIELD])
    except ValueError:  # not UTF-16, or a character reference of absurd length
        return ""


def _own_packet(data: bytes) -> str:
    """The newest XMP packet about the document. PDFium has no call that gives it.

    The standard asks that packets be left uncompressed, so that they can be found like this.
    """
    place = data.rfind(b"/Catalog")
    around = (
        data[max(0, place - _CATALOGUE_REACH) : place + _CATALOGUE_REACH] if place >= 0 else b""
    )
    numbers = set(_REFERENCE.findall(around))
    end = len(data)
    for _ in range(_MOST_PACKETS):
        end = data.rfind(b"<rdf:RDF", 0, end)
        if end < 0:
            break
        packet = data[end : end + _LARGEST_PACKET].partition(b"</rdf:RDF>")[0]
        owner = _OBJECT.findall(data[max(0, end - 600) : end])[-1:]
        is_named = not numbers.isdisjoint(owner)
        if is_named or b"prism:" in packet or (not numbers and b"pdf:Producer" in packet):
            return packet.decode(errors="replace")
    return ""


def _xmp_claim(packet: str) -> Claim:
    def first(*names: str) -> str:
        return next((value for name in names for value in _values(packet, name)), "")

    identifiers = ("prism:doi", "crossmark:DOI", "pdfx:doi", "dc:identifier")
    return Claim(
        ClaimSource.PROPERTIES,
        first("dc:title"),
        authors=tuple(_values(packet, "dc:creator")),
        # Not dc:date, which programs fill with the day on which they made the file.
        date=first("prism:coverDate", "prism:coverDisplayDate", "prism:publicationDate"),
        doi=next(filter(None, (bare_doi(first(name)) for name in identifiers)), ""),
        abstract=first("dc:description"),
        keywords=tuple(_values(packet, "dc:subject")),
    )


def _values(packet: str, name: str) -> list[str]:
    """A property as an element, a list or an attribute. No parser, so no entity is declared."""
    if start := re.search(rf"<{name}(?:\s[^<>]{{0,300}}+)?(?<!/)>", packet):
        content = packet[start.end() : start.end() + _LONGEST_FIELD].partition(f"</{name}>")[0]
        values = _ITEM.findall(content) or [content.partition("<")[0]]
    else:
        attribute = re.search(rf"""\s{name}=(?:"([^"<]*+)"|'([^'<]*+)')""", packet)
        values = [(attribute[1] or attribute[2] or "")[:_LONGEST_FIELD]] if attribute else []
    kept = (value.strip() for value in values if not re.search(r"&#\d{10}", value))
    return [html.unescape(value) for value in kept if value]
