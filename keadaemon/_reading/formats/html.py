"""HTML: the text that a reader sees, without scripts, styles or navigation."""

import re
from collections import defaultdict
from itertools import accumulate

from selectolax.lexbor import LexborHTMLParser, LexborNode

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze, word_set
from keadaemon._reading.text.decoding import decode

_BLOCKS = word_set(
    "address article aside blockquote caption center dd details div dl dt fieldset figcaption "
    "figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main ol p pre section "
    "summary table td th tr ul"
)
_UNSEEN = word_set(
    "annotation audio button canvas datalist dialog iframe menu nav noembed noframes noscript "
    "rp rt script select style svg template textarea title video"
)
_CONTENT = frozenset(["article", "main", "section"])
_FURNITURE = frozenset(["header", "footer", "aside"])
_FURNITURE_ROLES = word_set("banner contentinfo dialog menu menubar navigation search")
_NAVIGATION_NAME = re.compile(
    r"(?<![a-z])(?:(?:top|side|site|main)?nav(?:bar|igation|header|footer)?|menu|sidebar"
    r"|breadcrumbs?|toc|skip|headerlink|header|footer|cookies?|editsection)(?![a-z])"
)
_INVISIBLE_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_CHARSET = re.compile(
    rb"(?i)<(?:meta|\?xml)[^<>]{0,200}?(?:charset|encoding)\s*=\s*[\"']?([\w:-]+)"
)
_CONTAINER_TAG = re.compile(
    r"(?i)<(/?)(?:div|span|[uod]l|h[1-6]|blockquote|section|article|center|header|footer|aside)\b"
)
_TITLE_FIELDS = ("citation_title", "dc.title", "dcterms.title", "eprints.title", "og:title")
_KEYWORD_FIELDS = ("citation_keywords", "citation_keyword", "keywords", "dc.subject")
_DEEPEST = 5000
_MOST_SUSPECTS = 300
# Stands for a paragraph break while white space is collapsed. The parser drops it from the source.
_BREAK = "\0"
_SUPERSCRIPT = "\x01"


def read(data: bytes, options: ReadOptions) -> Draft:
    declared = _CHARSET.search(data, 0, 4096)
    source = decode(data, options, declared[1].decode() if declared else None)
    return read_markup(source.removeprefix("\ufeff"))


def read_markup(source: str) -> Draft:
    _refuse_deep_nesting(source)
    # XHTML may close these at once. In HTML they would swallow the rest of the page.
    source = re.sub(r"(?i)<(?:script|title|style|iframe|textarea)\b[^<>]{0,500}/>", "", source)
    page = LexborHTMLParser(source.replace("\0", ""))
    fields = _meta_fields(page)
    text = _lay_out(_Walk(page).pieces())
    keywords = next((fields[name] for name in _KEYWORD_FIELDS if fields[name]), [])
    titled = (Claim(ClaimSource.MARKUP, title) for title in _titles(page, fields, text))
    return Draft(text, (*titled, Claim(ClaimSource.MARKUP, keywords=tuple(keywords))))


def _refuse_deep_nesting(source: str) -> None:
    """The HTML standard's parsing rules take time quadratic in the depth."""
    if source.count("<") > _DEEPEST:
        steps = (-1 if match[1] else 1 for match in _CONTAINER_TAG.finditer(source))
        if max(accumulate(steps, lambda depth, step: max(0, depth + step)), default=0) > _DEEPEST:
            raise UnreadableError(f"damaged: elements are nested more than {_DEEPEST} deep")


def _meta_fields(page: LexborHTMLParser) -> dict[str, list[str]]:
    fields = defaultdict(list)
    for node in page.css("meta[content]"):
        attributes = node.attributes
        if content := (attributes["content"] or "").strip():
            name = attributes.get("name") or attributes.get("property") or ""
            fields[name.lower()].append(content)
    return fields


def _titles(page: LexborHTMLParser, fields: dict[str, list[str]], text: str) -> tuple[str, ...]:
    if cited := tuple(title for name in _TITLE_FIELDS for title in fields[name]):
        return cited
    opening = squeeze(text[:4000])
    headings = [squeeze(node.text()).rstrip("¶# ") for node in page.css("h1")[:3]]
    headings = [heading for heading in headings if heading and heading in opening]
    element = page.css_first("head > title")
    title = squeeze(element.text()) if element else ""
    # "The Paper | The Site": the heading is the title without the site's name.
    parts = re.split(r" [|·»–—-] | :: ", title)
    if len(parts) > 1:
        within = [h for h in headings if h in title and len(h) >= len(title) / 3]
        title = max(within, key=len, default=max(title.split(" | "), key=len))
    return (title,) if title and not headings else (title, *headings[:1])


class _Walk:
    """One pass over the tree, without recursion, that gathers the visible text."""

    def __init__(self, page: LexborHTMLParser) -> None:
        self._body = page.body
        self._has_title_in_content = page.css_first("main h1, article h1") is not None
        self._suspects = 0
        self._in_content = 0
        self._in_pre = 0

    def pieces(self) -> list[str]:
        pieces: list[str] = []
        parents: list[tuple[LexborNode, str]] = []
        node = self._body.child if self._body else None
        while node is not None or parents:
            if node is None:
                node, tag = parents.pop()
                pieces.append(self._cross(tag, -1))
            elif (tag := node.tag or "") == "-text":
                pieces.append(self._text(node.text_content or ""))
            elif tag == "br":
                pieces.append("\v")
            elif node.is_element_node and not self._is_left_out(node, tag):
                pieces.append(self._cross(tag, 1))
                parents.append((node, tag))
                node = node.child
                continue
            elif tag in _BLOCKS or tag == "nav":
                pieces.append(_BREAK)
            node = node.next
        return pieces

    def _text(self, text: str) -> str:
        return text.replace("\n", "\v") if self._in_pre else text

    def _cross(self, tag: str, direction: int) -> str:
        """Note the way into (1) or out of (-1) an element, and give the text that stands for it."""
        if tag in _BLOCKS:
            self._in_content += direction * (tag in _CONTENT)
            self._in_pre += direction * (tag == "pre")
            return _BREAK
        return _SUPERSCRIPT if tag == "sup" and direction > 0 else ""

    def _is_left_out(self, node: LexborNode, tag: str) -> bool:
        if tag in _UNSEEN:
            return True
        if tag in _FURNITURE and not self._in_content:
            return self._has_title_in_content or node.css_first("h1") is None
        attributes = node.attributes
        if not attributes:
            return False
        if attributes.get("hidden", "until-found") != "until-found":
            return True
        if attributes.get("role") in _FURNITURE_ROLES:
            return True
        if tag == "div" and attributes.get("title") in ("header", "footer"):  # from LibreOffice
            return True
        if _INVISIBLE_STYLE.search(attributes.get("style") or ""):
            return True
        names = f"{attributes.get('class') or ''} {attributes.get('id') or ''}".lower()
        return bool(_NAVIGATION_NAME.search(names)) and self._is_navigation(node, tag, names)

    def _is_navigation(self, node: LexborNode, tag: str, names: str) -> bool:
        """A name is only a hint: "has-sidebar" wraps the article, and a section may be on menus."""
        if tag == "a":
            return "headerlink" in names or "skip" in names
        self._suspects += 1
        if tag not in ("div", "ul", "ol", "table", "span") or self._suspects > _MOST_SUSPECTS:
            return False
        length = len(node.text(strip=True))
        linked = sum(len(link.text(strip=True)) for link in node.css("a[href]"))
        is_notice = length < 400 and ("cookie" in names or "footer" in names)
        return (is_notice or linked > length / 2) and node.css_first("h1, main, article") is None


def _lay_out(pieces: list[str]) -> str:
    """Collapse white space as a browser does, but keep the source's line ends for its hyphens."""
    text = "".join(pieces)
    # A footnote's mark is no part of the word before it, unlike the power in "m2".
    text = re.sub(r"\x01(?<=[^\W\d_]{3}\x01)(?=\d)", " ", text).replace(_SUPERSCRIPT, "")
    text = re.sub(r"\v[ \t\n]*+\v\s*+", _BREAK, text)
    paragraphs = (
        "\n".join(filter(None, map(squeeze, block.splitlines()))) for block in text.split(_BREAK)
    )
    return "\n\n".join(filter(None, paragraphs))
