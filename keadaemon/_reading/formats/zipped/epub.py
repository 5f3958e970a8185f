"""EPUB: the pages of the spine in order, and what the package says of the book."""

from xml.etree.ElementTree import Element

from keadaemon._errors import UnreadableError
from keadaemon._reading.draft import Claim, ClaimSource, Draft
from keadaemon._reading.formats.styled import join_title
from keadaemon._reading.formats.xml_parsing import attribute, text_of
from keadaemon._reading.formats.zipped.package import Package, resolve
from keadaemon._reading.limits import text_too_large
from keadaemon._reading.metadata.dois import bare_doi

CONTAINER = "META-INF/container.xml"


def read(package: Package) -> Draft:
    from keadaemon._reading.formats.web.reader import decode_page, visible_text

    rootfile = package.tree(CONTAINER).find("rootfiles/rootfile")
    path = "" if rootfile is None else resolve("", rootfile.get("full-path", ""))
    # Fonts are often scrambled in books that are free to read, so only the text counts.
    ciphers = package.optional_tree("META-INF/encryption.xml").iter("CipherReference")
    locked = {resolve("", cipher.get("URI", "")) for cipher in ciphers}
    _refuse_unless_readable(package, path, locked)
    book = package.tree(path)
    texts, length = [], 0
    for page in _spine(book, path):
        _refuse_unless_readable(package, page, locked)
        texts.append(visible_text(decode_page(package.read(page, "html"), package.options)))
        if (length := length + len(texts[-1])) > package.options.max_text_bytes:
            raise text_too_large(package.options)
    metadata = book.find("metadata")
    claim = _claim(Element("") if metadata is None else metadata)
    text = "\n\n".join(filter(None, texts))
    if "<" in claim.abstract:
        claim = claim._replace(abstract=visible_text(claim.abstract))
    # The title page is often a picture.
    if text and claim.title[:30].lower() not in text[:2000].lower():
        text = f"{claim.title}\n\n{text}"
    return Draft(text, (claim,))


def _refuse_unless_readable(package: Package, part: str, locked: set[str]) -> None:
    if part in locked:
        raise UnreadableError("encrypted: the EPUB is protected by DRM; get a copy without it")
    if part not in package.names:
        raise UnreadableError("damaged: a part of the EPUB is missing; fetch it again")


def _spine(book: Element, path: str) -> list[str]:
    pages = {
        item.get("id"): resolve(path, item.get("href", ""))
        for item in book.iterfind("manifest/item")
        if "html" in item.get("media-type", "html")
        and "nav" not in item.get("properties", "").split()
    }
    order = (reference.get("idref") for reference in book.iterfind("spine/itemref"))
    return list(dict.fromkeys(pages[key] for key in order if key in pages))


def _claim(metadata: Element) -> Claim:
    refinements = {
        (meta.get("refines"), meta.get("property")): (meta.text or "").strip()
        for meta in reversed(list(metadata.iter("meta")))
    }

    def values(name: str, quality: str = "", *wanted: str) -> list[str]:
        """EPUB 2 qualifies a field with an attribute, and EPUB 3 with a `meta` that refines it."""
        found = []
        for field in metadata.iter(name):
            refined = refinements.get((f"#{field.get('id')}", quality), "")
            if not len(field) and (
                not quality or (attribute(field.attrib, quality) or refined) in wanted
            ):
                found.append(text_of(field))
        return list(filter(None, found)) or [""]

    title = values("title", "title-type", "main")[0] or values("title")[0]
    date = values("date", "event", "original-publication")[0]
    return Claim(
        ClaimSource.MARKUP,
        join_title(title, values("title", "title-type", "subtitle")[0]),
        tuple(filter(None, values("creator", "role", "", "aut"))),
        date=date or values("date", "event", "", "publication")[0],
        doi=next(filter(bare_doi, values("identifier")), ""),
        abstract=values("description")[0],
        keywords=tuple(filter(None, values("subject"))),
    )
