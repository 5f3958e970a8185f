"""HTML: the text that a reader sees, without scripts, styles or navigation."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from selectolax.lexbor import LexborHTMLParser, LexborNode

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze, word_set
from keadaemon._reading.formats.styled import join_title
from keadaemon._reading.formats.superscripts import LOWER, RAISE, set_marks_apart, without_marks
from keadaemon._reading.formats.web import meta_tags
from keadaemon._reading.formats.web.furniture import Block, without_furniture
from keadaemon._reading.formats.web.keyword_lists import KeywordList, keyword_lists
from keadaemon._reading.metadata.keyword_headings import heading_at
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
    r"|breadcrumbs?|toc|skip|headerlink|header|footer|cookies?|editsection"
    r"|tool(?:s|bar|box)|share|sharing|social)(?![a-z])"
)
_INVISIBLE_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_CHARSET = re.compile(
    rb"(?i)<(?:meta|\?xml)[^<>]{0,200}?(?:charset|encoding)\s*=\s*[\"']?([\w:-]+)"
)
_CONTAINER_TAG = re.compile(
    r"(?i)<(/?)(?:div|span|[uod]l|h[1-6]|blockquote|section|article|center|header|footer|aside)\b"
)
_DEEPEST = 5000
_SHORTEST_ABSTRACT = 100
# Of its markup.
_LONGEST_ABSTRACT = 30_000
_MOST_SUSPECTS = 300
# Stands for a paragraph break while white space is collapsed. The parser drops it from the source.
_BREAK = "\0"
# Stands before each piece of text that is in a link, and _UNLINK after it.
_LINK, _UNLINK = "\x03", "\x04"
_LINKED = re.compile(r"\x03([^\x03\x04]*+)\x04")
_RAISED_STYLE = re.compile(r"vertical-align\s*:\s*super")


def read(data: bytes, options: ReadOptions) -> Draft:
    return read_markup(decode_page(data, options))


def decode_page(data: bytes, options: ReadOptions) -> str:
    declared = _CHARSET.search(data, 0, 4096)
    return decode(data, options, declared[1].decode() if declared else None).removeprefix("\ufeff")


def visible_text(source: str) -> str:
    """For a page that is part of another document, where a header or an aside is content."""
    return "\n\n".join(
        block.text for block in _lay_out(_Walk(_parse(source), is_part=True).pieces())
    )


def read_markup(source: str, is_page: bool = True) -> Draft:
    """Unless it is a page of a site, all of it is the author's."""
    page = _parse(source)
    fields = meta_tags.meta_fields(page)
    lists = keyword_lists(page)
    walk = _Walk(page, lists)
    blocks = _lay_out(walk.pieces())
    claims = list(meta_tags.tagged_claims(fields))
    paragraphs = [block.text for block in blocks]
    if is_page and (walk.shown_lists or _presents_a_work(fields, claims)):
        work = next((claim for claim in claims if claim.title), None)
        heading = page.css_first("h1")
        work = work or Claim(ClaimSource.PRINTED, _heading_text(heading) if heading else "")
        paragraphs = without_furniture(blocks, work, meta_tags.site_names(fields)) or paragraphs
    text = "\n\n".join(paragraphs)
    claims += (Claim(ClaimSource.MARKUP, keywords=phrases) for phrases in walk.shown_lists[:1])
    for claim in meta_tags.linked_data_claims(page):
        own = meta_tags.own_keywords(list(claim.keywords), fields, text)
        claims.append(claim._replace(keywords=own))
    return Draft(text, (*claims, *_untagged_claims(page, fields, text)))


def _presents_a_work(fields: meta_tags.Fields, claims: list[Claim]) -> bool:
    """Any page of a site may have Dublin Core tags."""
    is_cited = fields["citation_title"] or fields["bepress_citation_title"]
    return bool(is_cited or fields["eprints.title"] or any(claim.doi for claim in claims))


def _parse(source: str) -> LexborHTMLParser:
    _refuse_deep_nesting(source)
    # XHTML may close these at once. In HTML they would swallow the rest of the page.
    source = re.sub(r"(?i)<(?:script|title|style|iframe|textarea)\b[^<>]{0,500}/>", "", source)
    source = re.sub(r"(?i)<(a|span|sup)\b([^<>]{0,500})(?<=[\"' ])/>", r"<\1\2></\1>", source)
    return LexborHTMLParser(re.sub("[\0-\x04]", "", source))


def _refuse_deep_nesting(source: str) -> None:
    """The HTML standard's parsing rules take time quadratic in the depth."""
    if source.count("<") > _DEEPEST:
        steps = (-1 if match[1] else 1 for match in _CONTAINER_TAG.finditer(source))
        if max(accumulate(steps, lambda depth, step: max(0, depth + step)), default=0) > _DEEPEST:
            raise UnreadableError(f"damaged: elements are nested more than {_DEEPEST} deep")


def _untagged_claims(
    page: LexborHTMLParser, fields: meta_tags.Fields, text: str
) -> Iterator[Claim]:
    opening = "".join(text[:4000].split())
    sites = meta_tags.site_names(fields)
    headings = [_heading_text(node) for node in page.css("h1")[:3]]
    headings = [h for h in headings if h and "".join(h.split()) in opening]
    headings = [heading for heading in headings if heading.casefold() not in sites]
    element = page.css_first("head > title")
    stored = [*fields["og:title"][:1], element.text() if element else ""]
    titles = [_without_site(squeeze(title), headings, sites) for title in stored]
    # The first heading may be the site's name, so one that the page's title repeats comes first.
    headings.sort(key=lambda heading: heading not in titles)
    subtitle = page.css_first("h1 + .subtitle")
    printed = join_title("".join(headings[:1]), subtitle.text() if subtitle else "")
    yield Claim(ClaimSource.PRINTED, printed, abstract=_abstract(page))
    offered = (meta_tags.own_keywords(fields[n], fields, text) for n in ("keywords", "dc.subject"))
    yield Claim(
        ClaimSource.PROPERTIES,
        titles[0],
        tuple(name for value in fields["author"] for name in value.split("|")),
        date="".join(fields["article:published_time"][:1]),
        keywords=next(filter(None, offered), ()),
    )
    yield from (Claim(ClaimSource.PROPERTIES, title) for title in titles[1:])


def _abstract(page: LexborHTMLParser) -> str:
    """The prose of the element that is named as the abstract."""
    for node in page.css("#abstract, #Abstract, .abstract, .Abstract, [role=doc-abstract]")[:3]:
        if len(source := node.html or "") < _LONGEST_ABSTRACT:
            prose = [part for part in visible_text(source).split("\n\n") if "." in part]
            if sum(map(len, prose)) > _SHORTEST_ABSTRACT:
                return "\n\n".join(part for part in prose if not heading_at(part))
    return ""


def _heading_text(heading: LexborNode) -> str:
    pieces = []
    for node in heading.traverse(include_text=True):
        text = " " if node.tag == "br" else node.text_content or ""
        is_raised = node.parent and node.parent.tag == "sup"
        pieces.append(RAISE + text + LOWER if is_raised else text)
    return squeeze(without_marks("".join(pieces))).rstrip("¶# ")


def _without_site(title: str, headings: list[str], sites: set[str]) -> str:
    """In "The Paper | The Site", the heading is the title without the site's name."""
    parts = re.split(r" [|·»–—-] | :: ", title)
    if len(parts) == 1:
        return "" if title.casefold() in sites else title
    within = [h for h in headings if h in title and len(h) >= len(title) / 3]
    if parts[-1].casefold() in sites:
        title = title.removesuffix(parts[-1]).rstrip(" |·»–—:-")
    return max(within, key=len, default=max(title.split(" | "), key=len))


class _Walk:
    """One pass over the tree, without recursion, that gathers the visible text."""

    def __init__(
        self, page: LexborHTMLParser, lists: Sequence[KeywordList] = (), is_part: bool = False
    ) -> None:
        self.shown_lists: list[tuple[str, ...]] = []
        self._lists = {each.node.mem_id: each for each in lists}
        self._body = page.body
        self._has_title_in_content = page.css_first("main h1, article h1") is not None
        self._suspects = 0
        self._in_content = int(is_part)
        self._in_link = 0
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
                if self._lists and node.mem_id in self._lists:
                    pieces.append(self._keywords(self._lists[node.mem_id]))
                    node = node.next
                    continue
                tag = _acts_as(node, tag)
                pieces.append(self._cross(tag, 1))
                parents.append((node, tag))
                node = node.child
                continue
            elif tag in _BLOCKS or tag == "nav":
                pieces.append(_BREAK)
            node = node.next
        return pieces

    def _keywords(self, listed: KeywordList) -> str:
        """As one paragraph, so that the list cannot run on into what follows it."""
        self.shown_lists.append(listed.phrases)
        heading = f"{listed.heading}: " if listed.heading else ""
        return f"{_BREAK}{heading}{'; '.join(listed.phrases)}{_BREAK}"

    def _text(self, text: str) -> str:
        if self._in_link and text.strip():
            text = _LINK + text + _UNLINK
        return text.replace("\n", "\v") if self._in_pre else text

    def _cross(self, tag: str, direction: int) -> str:
        """Note the way into (1) or out of (-1) an element, and give the text that stands for it."""
        if tag in _BLOCKS:
            self._in_content += direction * (tag in _CONTENT)
            self._in_pre += direction * (tag == "pre")
            return _BREAK
        self._in_link += direction * (tag == "a")
        return (RAISE if direction > 0 else LOWER) if tag == "sup" else ""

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


def _acts_as(node: LexborNode, tag: str) -> str:
    if tag not in ("a", "span"):
        return tag
    attributes = node.attributes
    if _RAISED_STYLE.search(attributes.get("style") or ""):
        return "sup"
    target = attributes.get("href") or ""
    # Affiliations and notes are often raised by a style sheet.
    if target.startswith("#") and (child := node.child) and (child.text_content or "").isdigit():
        return "span" if node.parent and node.parent.tag == "sup" else "sup"
    return tag if target else "span"


def _lay_out(pieces: list[str]) -> list[Block]:
    """Collapse white space as a browser does, but keep the source's line ends for its hyphens."""
    blocks = []
    for marked in re.sub(r"\v[ \t\n]*+\v\s*+", _BREAK, "".join(pieces)).split(_BREAK):
        if not marked or marked.isspace():
            continue
        plain = set_marks_apart(marked.replace(_LINK, "").replace(_UNLINK, ""))
        if text := "\n".join(filter(None, map(squeeze, plain.splitlines()))):
            linked = len(squeeze("".join(_LINKED.findall(marked))))
            blocks.append(Block(text, linked / len(text)))
    return blocks
