"""Keywords that a page sets out as a list of elements, with or without a heading."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import squeeze
from keadaemon._reading.metadata.keyword_headings import HEADING

_HEADING = lazy_pattern(rf"\W{{0,3}}(?:{HEADING})\W{{0,3}}", re.IGNORECASE)
_NAMED = "[class*=kwd], [class*=keyword i], [id*=keyword i], [itemprop=keywords]"
_LABELS = "h1, h2, h3, h4, h5, h6, dt, th, td, strong, b, span, p, div"
# The site's own index terms, and keywords of other pages.
_NOT_THE_AUTHORS = re.compile(r"(?i)related|cloud|search-?(?:form|box)|popular|abbrev|mesh|jel")
_MOST_TRIED = 40
_LONGEST_MARKUP = 20_000


class KeywordList(NamedTuple):
    # The element that holds the list, and the heading if that is inside it.
    node: LexborNode
    heading: str
    phrases: tuple[str, ...]


def keyword_lists(page: LexborHTMLParser) -> list[KeywordList]:
    """Those under a heading come first."""
    found: dict[int, KeywordList] = {}
    named = page.css(_NAMED)[:_MOST_TRIED]
    parents = [node.parent for node in named if node.parent and _is_item(node)]
    for node in (*islice(_after_headings(page), _MOST_TRIED), *named, *parents):
        if node.mem_id not in found and (listed := _as_list(node)):
            found[node.mem_id] = listed
    return list(found.values())


def _is_item(node: LexborNode) -> bool:
    return bool({"kwd", "keyword"} & set((node.attributes.get("class") or "").lower().split()))


def _after_headings(page: LexborHTMLParser) -> Iterator[LexborNode]:
    for label in page.css(_LABELS):
        if _HEADING.fullmatch(label.text(deep=False, strip=True)):
            node = label.next
            while node and not node.is_element_node and not (node.text_content or "").strip():
                node = node.next
            if node and node.is_element_node:
                yield node
            if label.parent:
                yield label.parent


def _as_list(node: LexborNode) -> KeywordList | None:
    names = f"{node.attributes.get('class')} {node.attributes.get('id')}"
    if len(node.html or "") > _LONGEST_MARKUP or _NOT_THE_AUTHORS.search(names):
        return None
    whole = squeeze(node.text())
    for selector in ("li", ".kwd, .keyword, .Keyword", "a", "dd", "span"):
        items = [item for item in node.css(selector)[:100] if item.mem_id != node.mem_id]
        texts = [squeeze(item.text()).strip(",;·•|. ") for item in items]
        phrases = [text for text in dict.fromkeys(texts) if text and not _HEADING.fullmatch(text)]
        rest = whole
        for phrase in phrases:
            rest = rest.replace(phrase, "", 1)
        rest = rest.strip(",;·•|./–—- ")
        if len(phrases) > 1 and (not rest or _HEADING.fullmatch(rest)):
            return KeywordList(node, rest.rstrip(": "), tuple(phrases))
    return None
