"""Which block of a front page is the title, and whether a subtitle follows it."""

import math
import re
from typing import NamedTuple

from keadaemon._reading.formats.pdf.blocks import Block, runs_on
from keadaemon._reading.metadata import authors
from keadaemon._reading.metadata.abstracts import is_abstract_heading
from keadaemon._reading.metadata.dates import is_date_line
from keadaemon._reading.metadata.front_matter import (
    CONNECTIVES,
    fold,
    is_degree_statement,
    is_label,
    is_masthead,
    is_prose,
    is_section_heading,
    is_translation,
)
from keadaemon._reading.metadata.titles import is_sensible, names_a_body

_MOST_CANDIDATES = 40
_LEAST_SCORE = 0.6
_NUMBERED = re.compile(
    r"(?:\d{1,2}(?:\.\d{1,2})*\.?|[IVX]{1,4}\.|§ ?\d) |(?i:fig(?:ure|\.)|table) \d"
)
_LEAD = re.compile(r"(?i)(?:(?:full |article |thesis )?title|titre|t[ií]tulo|titel|thema) ?: ?")
# Journals are often named by a field and one of these.
_NAME_OF_A_JOURNAL = re.compile(
    r"(?i)(?:\S+ ){0,3}(?:sciences?|research|reviews?|studies|reports|communications|advances"
    r"|medicine|engineering|materials|\w+ology|chemistry|physics|one|open|online|today|access)"
)
_NOTICE = re.compile(
    r"(?i)(?:this (?:is|article|paper|version|document|file|provisional|content|work)\b"
    r"|to (?:cite|appear|link)|(?:recommended|suggested) citation|citation for|downloaded"
    r"|(?:accepted|submitted|published) (?:to|for|in|as|by|at)|contents lists|available online"
    r"|see discussions|you may also|articles you may|follow this and|please (?:cite|note)|hal id)"
)


class Title(NamedTuple):
    text: str
    score: float
    # The title's block, and then the subtitle's.
    blocks: list[Block]


def find_title(blocks: list[Block], body_size: float, stored: list[str]) -> Title | None:
    """`stored` are the titles in the file's properties, folded."""
    titles = [
        title
        for block in blocks[:_MOST_CANDIDATES]
        if _may_be_title(block, body_size)
        if (title := _scored(block, blocks, body_size, stored)).score >= _LEAST_SCORE
    ]
    best = max(titles, key=lambda title: title.score, default=None)
    if best is None:
        return None
    # The authors stand nearer to a subtitle or a translation, which must not win by that.
    return next(t for t in titles if best.blocks[0] in t.blocks or _is_original_of(t, best))


def _is_original_of(title: Title, other: Title) -> bool:
    first, second = title.blocks[0], other.blocks[0]
    is_same_type = abs(first.size - second.size) < 0.03 * first.size
    is_near = 0 < second.top - first.bottom < 6 * first.size and title.score > other.score - 4
    is_as_long = 0.6 < len(title.text) / len(other.text) < 1.6
    return is_same_type and is_near and is_as_long and is_translation(title.text, other.text)


def blocks_under(block: Block, blocks: list[Block], body_size: float) -> list[Block]:
    """Without a sidebar, which is in small type and wholly to one side."""
    return [
        other
        for other in blocks
        if other.top > block.bottom and (other.overlaps(block) or other.size > 0.93 * body_size)
    ]


def _may_be_title(block: Block, body_size: float) -> bool:
    text = block.text
    if block.size < 0.93 * body_size or len(block.rows) > 8 or sum(map(str.isalpha, text)) < 3:
        return False
    if is_label(text) or is_section_heading(text) or is_date_line(text) or _NOTICE.match(text):
        return False
    return is_sensible(_LEAD.sub("", text, 1)) and not is_degree_statement(text)


def _scored(block: Block, blocks: list[Block], body_size: float, stored: list[str]) -> Title:
    under = blocks_under(block, blocks, body_size)
    subtitle = _subtitle(block, under, body_size)
    if subtitle and fold(subtitle.text) in stored and not runs_on(block.text):
        subtitle = None  # the title itself, under a masthead
    text = _joined(block)
    if subtitle:
        second = _joined(subtitle)
        is_one_phrase = (
            runs_on(text) or text[-1] in ".?!" or second[0].islower() or second[0] in "-–—("
        )
        text += (" " if is_one_phrase else ": ") + second
        under = [other for other in under if other.top > subtitle.bottom]
    is_labelled = bool(_LEAD.match(text))
    text = _LEAD.sub("", text, 1) if is_labelled else text
    score = _score_of_type(block, text, body_size) + 4 * is_labelled
    stands_out = block.size > 1.12 * body_size or block.rows[0].bold or text.isupper()
    if _has_byline(subtitle or block, under, text):
        score += 3 if stands_out else 1.5
    if block.names:
        # Two capitalised words and a footnote's mark, over names in smaller type, are a title.
        is_over_names = any(b.names and b.size < 0.87 * block.size for b in under[:1])
        is_sure = authors.is_surely_names(block.rows[0].as_list, block.names)
        score -= 4 if is_sure and not is_over_names else 1
    if any(_is_stored(fold(text), title) for title in stored):
        score += 3 if len(text.split()) > 3 else 0.5
    score -= _score_against(block, blocks, under, body_size)
    return Title(text, score, [block, subtitle] if subtitle else [block])


def _joined(block: Block) -> str:
    """A first line that is a short name in capitals, or in other type, is a main title."""
    texts = [row.text for row in block.rows]
    if len(texts) > 1 and not runs_on(texts[0]) and re.match(r"(?:An?|The) ", texts[1]):
        texts[0] += ":" * (texts[0][-1].isalnum() and len(texts[0]) < 0.6 * len(texts[1]))
    for count in range(1, len(texts)):
        is_other_font = block.rows[count].font != block.rows[count - 1].font
        first, second = " ".join(texts[:count]), " ".join(texts[count:])
        is_new = is_other_font and not runs_on(first) and not second[0].islower()
        if is_new and 0.6 < len(second) / len(first) < 1.6 and is_translation(first, second):
            return "\n".join(texts[:count])
    return "\n".join(texts)


def _score_of_type(block: Block, text: str, body_size: float) -> float:
    # Beyond this, type is a logo's as often as a title's.
    ratio = block.size / body_size
    score = 4 * math.log2(min(ratio, 2.4)) + 0.1 * min(ratio, 6) + 0.7 * block.rows[0].bold
    words = len(text.split()) if text[0] < "\u2e80" else len(text) // 2
    score -= {1: 2.2, 2: 1.2, 3: 0.6}.get(words, 0) * (1 if ratio > 1.5 else 0.6)
    is_sentences = is_prose(text) and text.endswith(".") and ratio < 1.3
    is_logo = words < 5 and text.islower()
    return score - 4 * (words > 45) - 2 * is_sentences - 2 * is_logo


def _is_stored(folded: str, stored: str) -> bool:
    return folded == stored or (min(len(folded), len(stored)) > 25 and folded[:25] == stored[:25])


def _has_byline(block: Block, under: list[Block], text: str) -> bool:
    """Whether authors come next, or after a translation or a note close under a long title."""
    previous = block
    for other in under[:3]:
        if other.names or authors.after_lead(other.text) == "":
            is_sure = authors.is_surely_names(other.rows[0].as_list, other.names)
            return is_sure or other.size < 1.05 * block.size
        is_close = other.top - previous.bottom < 3.2 * block.size and other.size <= block.size
        if is_degree_statement(other.text):
            return True
        if not is_close or len(text.split()) < 5 or other.is_paragraph:
            break
        previous = other
    return False


def _score_against(
    block: Block, blocks: list[Block], under: list[Block], body_size: float
) -> float:
    text = block.text
    against = 5.0 * (names_a_body(block.rows[0].text) or "@" in text)
    against += 5 * (is_masthead(text) and ":" not in text.replace("://", ""))
    against += 3 * is_abstract_heading(text)
    against += 3 * bool(_NUMBERED.match(text))
    if len(text.split()) < 8:
        against += 1.5 * bool(_NAME_OF_A_JOURNAL.fullmatch(text))
        against += 4 * _is_cited_as_journal(block, blocks)
        near = [other for other in under[:1] if other.top - block.bottom < 3 * block.size]
        against += 2 * any(is_masthead(other.text) and not other.names for other in near)
        against += 4 * _is_in_a_row_of_cells(block, blocks)
    above = [other for other in blocks if other.bottom < block.top and other.overlaps(block)]
    if any(other.is_paragraph and other.size > 0.9 * body_size for other in above):
        against += 2.5
    if any(is_abstract_heading(other.rows[0].text) for other in above):
        against += 2.5
    # Of two blocks in the same type, the first is the title and the second a translation.
    return against + 0.03 * len(above)


def _is_in_a_row_of_cells(block: Block, blocks: list[Block]) -> bool:
    """Whether others in the same type stand level with it, as the heads of a table's columns do."""
    return any(
        other is not block
        and abs(other.top - block.top) < 0.2 * block.size
        and abs(other.size - block.size) < 0.03 * block.size
        for other in blocks
    )


def _is_cited_as_journal(block: Block, blocks: list[Block]) -> bool:
    """A journal's name comes again in small type, followed by the volume or the year."""
    name = fold(block.text)
    for other in blocks:
        for row in other.rows[:4] if other.size < block.size and len(other.rows) < 5 else ():
            _, found, after = fold(row.text).partition(name) if len(name) > 3 else ("", "", "")
            if found and re.match(r"vol|\d{4}", after):
                return True
    return False


def _subtitle(title: Block, under: list[Block], body_size: float) -> Block | None:
    labels = [block.top for block in under[:3] if is_label(block.text)]
    under = [block for block in under if block.overlaps(title)]
    if not under or any(top < under[0].top for top in labels):
        return None
    block, text = under[0], under[0].text
    is_announced = runs_on(title.text)
    reach = 3.5 * title.size if is_announced else 0.8 * title.size + 1.6 * block.size
    if block.top - title.bottom > reach or len(block.rows) > 4 or len(text.split()) > 30:
        return None
    if not 0.97 * body_size <= block.size <= (1.5 if is_announced else 1.03) * title.size:
        return None
    if _is_other_matter(block, is_announced) or is_masthead(title.text) or names_a_body(title.text):
        return None
    if is_announced:
        return block
    if _NAME_OF_A_JOURNAL.fullmatch(title.text) and len(text) > 1.5 * len(title.text):
        return None
    if is_translation(title.text, text) or (text.endswith(".") and is_prose(text)):
        return None
    if title.size < 1.12 * body_size and not block.rows[0].bold:
        return None
    following = under[1] if len(under) > 1 else None
    if (
        following
        and following.is_paragraph
        and following.top - block.bottom < block.top - title.bottom
    ):
        return None  # the heading of that paragraph
    is_before_authors = following and (following.names or authors.after_lead(following.text) == "")
    is_prominent = block.size > 1.12 * body_size or block.rows[0].bold
    # With no authors after it, it may itself be a byline of an unusual form.
    words = text.split()
    is_phrase = len(words) > 2 and any(w.lower() in CONNECTIVES and w != "and" for w in words)
    return (
        block if len(words) < 22 and (is_before_authors or (is_prominent and is_phrase)) else None
    )


def _is_other_matter(block: Block, is_announced: bool) -> bool:
    text, first = block.text, block.rows[0].text
    if not is_sensible(text) or is_date_line(first) or is_masthead(text) or _NOTICE.match(text):
        return True
    if is_section_heading(first) or is_abstract_heading(first) or _NUMBERED.match(text):
        return True
    if is_announced:
        return authors.is_surely_names(block.rows[0].as_list, block.names)
    if (
        block.names
        or authors.after_lead(first) == ""
        or is_label(text)
        or is_degree_statement(text)
    ):
        return True
    if re.match(r"(?i)\(?(?:extended abstract|invited|version|draft|supplement|anonymous)", text):
        return True
    # Names that were not recognised still have their commas and marks, and few small words.
    words = text.split()
    is_phrase = any(
        word.islower() or word.lower() in CONNECTIVES for word in words if word != "and"
    )
    has_marks = any(word.is_mark for word in block.rows[0].words[:-1])
    if not is_phrase and (has_marks or re.search(r"[,.\d]", text)):
        return True
    is_address = "," in text or "@" in text or not is_phrase or names_a_body(first)
    return authors.is_affiliation(text) and is_address
