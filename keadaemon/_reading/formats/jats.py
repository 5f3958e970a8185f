"""JATS, the XML of journal articles, and the NLM tag sets before it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from keadaemon._reading.content import NotADocumentError, ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze, word_set
from keadaemon._reading.formats.styled import join_title
from keadaemon._reading.formats.superscripts import LOWER, RAISE, set_marks_apart, without_marks
from keadaemon._reading.formats.xml_parsing import attribute, parse_tree
from keadaemon._reading.text.decoding import decode

_HEAD = 100_000
_CHUNK = 1 << 20
_ENCODING = re.compile(rb"<\?xml[^<>]{0,100}?encoding\s?=\s?[\"']([\w.:-]{1,40})")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_ELEMENT = re.compile(r"<(?:[\w.-]{1,40}+:)?([A-Za-z_][\w.-]{0,60}+)")
# PubMed Central and OAI-PMH deliver an article inside one of the others.
_ROOTS = word_set("article pmc-articleset OAI-PMH")
_BLOCKS = word_set(
    "ack aff app attrib boxed-text caption chem-struct-wrap code copyright-statement corresp def "
    "def-item disp-quote fn label license list-item p preformat ref sec speaker statement td term "
    "th title trans-title verse-line"
)
# They stand inside a paragraph, and are moved to the end so that they split no sentence.
_FLOATS = word_set("fig fig-group table-wrap fn boxed-text supplementary-material")
# The fields of names and references, which have no spaces between them.
_FIELDS = word_set(
    "surname given-names suffix prefix collab article-title chapter-title source year volume "
    "issue fpage lpage pub-id publisher-name publisher-loc institution addr-line country email"
)
_FORMULAS = word_set("disp-formula tex-math")
_SKIPPED = word_set("object-id institution-id contrib-id alt-text annotation annotation-xml")
_NOT_KEYWORDS = re.compile(r"(?i)abbrev|jel|msc|pacs|classif|code|subject|discipline|organism")
_DATE_TYPES = ("ppub", "print", "epub-ppub", "collection", "pub", "epub", "electronic", "")
_GAP = " … "
_BREAK = "\0"


def read(data: bytes, options: ReadOptions) -> Draft:
    article = _article(data, options)
    meta = article.find("front/article-meta")
    if meta is None:
        meta = Element("")
    claim = _claim(meta)
    front = [
        claim.title,
        ", ".join(claim.authors),
        *map(_text, meta.iterfind("title-group/trans-title-group")),
        *map(_text, meta.iterfind("abstract")),
    ]
    # Affiliations come last, as their list can be longer than the abstract and introduction.
    rest = [
        *meta.iterfind("trans-abstract"),
        *(part for part in article if part.tag in ("body", "back", "floats-group", "floats-wrap")),
        *meta.iterfind("aff"),
        *meta.iterfind("contrib-group/aff"),
        *meta.iterfind("contrib-group/contrib/aff"),
        *meta.iterfind("permissions/copyright-statement"),
        *meta.iterfind("permissions/license"),
    ]
    listed = ["; ".join(_keywords(group)) for group in meta.iterfind("kwd-group")]
    return Draft("\n\n".join(filter(None, [*front, *map(_text, rest), *listed])), (claim,))


def _article(data: bytes, options: ReadOptions) -> Element:
    # Zeros are the other halves of UTF-16.
    head = data[:_HEAD].replace(b"\0", b"").decode("latin-1")
    names = _ELEMENT.findall(_COMMENT.sub("", head))
    if not names or names[0] not in _ROOTS or "front" not in names:
        raise NotADocumentError("not a JATS article, the only kind of XML that is read")
    declared = _ENCODING.search(data, 0, 200)
    source = decode(data, options, declared[1].decode() if declared else None)
    encoded = source.lstrip("\ufeff \t\r\n").encode(errors="replace")
    root = parse_tree((encoded[i : i + _CHUNK] for i in range(0, len(encoded), _CHUNK)), "utf-8")
    articles = [each for each in root.iter("article") if each.find("front") is not None]
    if len(articles) != 1:
        raise NotADocumentError(f"holds {len(articles)} JATS articles; save each in its own file")
    return articles[0]


def _claim(meta: Element) -> Claim:
    title, subtitle = (
        without_marks(_marked(meta.find(f"title-group/{name}"), notes=False))
        for name in ("article-title", "subtitle")
    )
    # The others are summaries for lay readers, highlights and captions of pictures.
    abstracts = sorted(meta.iterfind("abstract"), key=lambda each: "abstract-type" in each.attrib)
    parts = [p for p in abstracts[0] if p.tag not in ("title", "label")] if abstracts else []
    return Claim(
        ClaimSource.MARKUP,
        join_title(title.replace(_BREAK, " "), subtitle.replace(_BREAK, " ")),
        tuple(filter(None, _authors(meta))),
        date=_year(meta),
        doi=_text(meta.find("article-id[@pub-id-type='doi']")),
        abstract="\n\n".join(map(_text, parts or abstracts[:1])),
        keywords=_declared(meta),
    )


def _authors(meta: Element) -> Iterator[str]:
    for group in meta.iterfind("contrib-group"):
        for person in group.iterfind("contrib"):
            role = person.get("contrib-type") or group.get("content-type") or "author"
            if not role.lower().startswith("author"):
                continue
            holder = person.find("name-alternatives")
            for name in person if holder is None else holder:
                if name.tag in ("name", "string-name", "collab"):
                    parts = [_text(name.find(tag)) for tag in ("given-names", "surname")]
                    yield squeeze(" ".join(parts)) or squeeze(name.text or "")
                    break


def _year(meta: Element) -> str:
    """The issue's year, which is the one that is cited, before that of publication online."""
    years = {}
    for date in meta.iterfind("pub-date"):
        kind = date.get("pub-type") or date.get("date-type") or ""
        if kind in ("pub", ""):
            kind = date.get("publication-format", kind)
        years[kind] = _text(date.find("year")) or date.get("iso-8601-date", "")
    return next((years[kind] for kind in _DATE_TYPES if years.get(kind)), "")


def _declared(meta: Element) -> tuple[str, ...]:
    for group in meta.iterfind("kwd-group"):
        kind = attribute(group.attrib, "kwd-group-type") + _text(group.find("title"))
        if not _NOT_KEYWORDS.search(kind) and (keywords := _keywords(group)):
            return keywords
    return ()


def _keywords(group: Element) -> tuple[str, ...]:
    return tuple(filter(None, (squeeze(_text(each)) for each in group.iterfind("kwd"))))


def _text(element: Element | None) -> str:
    blocks = map(squeeze, set_marks_apart(_marked(element)).split(_BREAK))
    return "\n\n".join(filter(None, blocks))


def _marked(element: Element | None, notes: bool = True) -> str:
    """The text, with its breaks and superscripts marked. It takes no recursion."""
    body: list[str] = []
    floats: list[str] = []
    pending: list[tuple[Element | str, list[str]]] = [] if element is None else [(element, body)]
    while pending:
        item, pieces = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item.tag in _FORMULAS:
            pieces.append(_GAP if item.tag == "disp-formula" else "")
        elif item.tag not in _SKIPPED and (notes or item.tag not in ("xref", "fn")):
            pieces = floats if item.tag in _FLOATS else pieces
            before, after = _edges(item)
            pieces += (before, item.text or "")
            pending.append((after, pieces))
            for child in reversed(item):
                pending += ((child.tail or "", pieces), (child, pieces))
    return "".join(body + floats)


def _edges(element: Element) -> tuple[str, str]:
    tag = element.tag
    if tag in _BLOCKS or tag in _FLOATS:
        return _BREAK, _BREAK
    if tag == "sup" or (tag == "xref" and not len(element) and (element.text or "").isdigit()):
        return RAISE, LOWER
    return (" " if tag in _FIELDS or tag == "break" else ""), ""
