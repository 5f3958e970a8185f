"""The tools, notices and lists of links that a publisher's page sets around an article."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from keadaemon._reading.draft import Claim, squeeze
from keadaemon._reading.metadata.keyword_headings import heading_at

_SHORT = 200
_PROSE = 300
_MOSTLY = 0.8
_TOOL = re.compile(
    r"(?i)\W{0,3}(?:(?:view|get|read|download|buy|purchase|rent|access|open|show|hide|print|save"
    r"|share|export|e-?mail|cite|request|order|track|add|see|find|go|back|return|jump)\b.{0,30}"
    r"\b(?:full.?text|pdf|html|xml|epub|article|paper|citations?|permissions?|reprints?|alerts?"
    r"|access|abstract|slide|figure|image|table|list|library|cart|favou?rites|top|all|more|issue)\b"
    r".{0,30}|(?:free |open |full |subscription |institutional )(?:access|text)(?: \(?\w{3,4}\)?)?"
    r"|(?:sign|log) ?(?:in|out|up)\b.{0,50}|(?:subscribe|skip) (?:to|nav).{0,40}|subscribe|register"
    r"|advertisement|pdf|html|share|tweet|print|e-?mail|metrics|altmetrics?|permalink|crossref"
    r"|pubmed|google scholar|web of science|cited by.{0,9}|(?:previous|next) (?:article|section)"
    r"|more (?:in|from|like|content|articles)\b.{0,50}|(?:related|similar|recommended|most \w+)"
    r" (?:articles|content|reading)|loading\b.{0,30}|(?:rights (?:and|&) |reprints (?:and|&) )"
    r"permissions|texte intégral|texto completo|volltext|télécharger.{0,20}"
    r"|descargar.{0,20})\W{0,3}"
)
_NOTICE = re.compile(
    r"(?i)\byou(?:r \w+)? (?:have|has|do not|don't|are|may|can|must|need)\b.{0,60}"
    r"\b(?:access|subscri|(?:logg|sign)(?:ed)? ?in)|\bplease (?:log ?in|sign in|enable|subscribe)"
    r"|\b(?:we|site) uses? cookies|\bjavascript (?:is|must be) (?:dis|en)abled"
    r"|\b(?:this|the full text of this) (?:article|content) (?:is not|has failed|requires)"
)


class Block(NamedTuple):
    text: str
    # The share of its letters that are in links.
    linked: float


def without_furniture(
    blocks: Sequence[Block], claim: Claim, site_names: Collection[str]
) -> list[str]:
    """For a page that presents one work. The claim has as much as its tags say of that."""
    title = _letters(claim.title) or None
    surnames = {word for name in claim.authors for word in re.findall(r"\w{3,}", name)}
    start = _start(blocks, title)
    end = max(
        (i for i, block in enumerate(blocks) if len(block.text) > _SHORT), default=len(blocks)
    )
    # If the tags name no authors, any link under the title may be one.
    byline = range(0) if surnames else range(start, _end_of_byline(blocks, start))
    kept = []
    in_keywords = False
    for index, block in enumerate(blocks):
        line = squeeze(block.text)
        if len(line) > _SHORT or _letters(line) == title:
            is_furniture = False
        elif line.casefold() in site_names or _is_tool(line):
            is_furniture = True
        elif in_keywords or heading_at(line) or index in byline or _is_of_the_work(line, surnames):
            is_furniture = False
        else:
            # After the last of the prose, a few words are a label of the site's.
            is_label = index > end and len(line.split()) <= 4 and not re.search(r"[\d;.]", line)
            is_furniture = (
                index < start or _is_link(block) or is_label or _heads_links(blocks, index)
            )
        in_keywords = bool(heading_at(line)) or (in_keywords and _is_one_keyword(line))
        if not is_furniture:
            kept.append(block.text)
    return kept


def _is_one_keyword(line: str) -> bool:
    return len(line.split()) <= 4 and ";" not in line


def _is_link(block: Block) -> bool:
    return block.linked > _MOSTLY and len(block.text) <= _SHORT


def _heads_links(blocks: Sequence[Block], index: int) -> bool:
    line, following = blocks[index].text, blocks[index + 1 : index + 3]
    is_heading = len(line.split()) <= 4 and not re.search(r"(?i)[\d;.]|abstract", line)
    return bool(index) and is_heading and sum(map(_is_link, following)) == 2


def _is_tool(line: str) -> bool:
    return bool((_TOOL.fullmatch(line) and not re.search(r"\w\.$", line)) or _NOTICE.search(line))


def _is_of_the_work(line: str, names: set[str]) -> bool:
    """It has a DOI, a copyright notice or an author's name."""
    return "10." in line or "©" in line or not names.isdisjoint(re.findall(r"\w+", line))


def _start(blocks: Sequence[Block], title: str | None) -> int:
    """Where the title stands, if only short lines come before it."""
    for index, block in enumerate(blocks):
        if _letters(block.text[:1000]) == title:
            return index
        if len(block.text) > _PROSE:
            break
    return 0


def _end_of_byline(blocks: Sequence[Block], start: int) -> int:
    for index in range(start + 1, len(blocks)):
        if len(blocks[index].text) > _SHORT or heading_at(blocks[index].text):
            return index
    return len(blocks)


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text)).casefold()
