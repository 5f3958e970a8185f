"""The abstract that a text gives under a heading."""

import re

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import squeeze
from keadaemon._reading.metadata.front_matter import is_prose, is_section_heading
from keadaemon._reading.metadata.keyword_headings import HEADING as KEYWORDS_HEADING

MAX_ABSTRACT_LENGTH = 5000
# Room for a thesis's cover, declaration and acknowledgements.
_TOP = 12_000
_SHORTEST = 30

# A summary further down sums up a chapter, or the whole at its end.
_SUMMARY_TOP = 3000
_NAMES = (
    "Abstract|Résumé|Resumen|Resumo|Riassunto|Sommario|Zusammenfassung|Kurzfassung|Samenvatting"
    "|Summary|Synopsis|Streszczenie|Abstrakt|Özet|Аннотация|摘要|要旨|초록"
)
_WORDS = "|".join([_NAMES, _NAMES.upper(), "A B S T R A C T|a b s t r a c t|abstract(?=\n)"])
_LEAD = lazy_pattern(
    rf"[ #*_]{{0,9}}+({_WORDS})(?![^\W_])[*_]{{0,2}} ?([:.—–]|-+ |--+|)[*_]{{0,2}}\s*"
)
_HEADING = lazy_pattern("\n" + _LEAD.pattern)
_END = lazy_pattern(
    rf"(?:\n[ *_]{{0,4}}|(?<=\.) )(?:(?=[A-Z])(?i:{KEYWORDS_HEADING})\b|©|Copyright (?:©|\(c|\d)"
    r"|Categories and Subject|CCS C|General Terms|ACM Reference|(?:\d{4} )?Mathematics Subject"
    r"|(?:JEL|PACS|MSC|AMS)\b ?(?:[:(\d]|[Cc]lass|[Cc]ode|[Nn]umb|[Ss]ubj)|DOI\b|Citation:"
    r"|Permission to make|Received:? \d|(?:[1I]\.? )(?:Introduc|INTRODUC))"
    rf"|\n(?:[1I]\.?\s+)?(?:Introduction|INTRODUCTION|Einleitung)\n|\n(?:{_WORDS})[:.\n]"
)
_NOT_ABSTRACT = lazy_pattern(
    r'[*∗†‡?"]|\d{1,2}\.? ?[A-Z]|[IVX]+\. '
    r"|This (?:work|research) (?:was|is) (?:\w+ )?(?:supported|funded|sponsored)"
)
_PART = lazy_pattern(
    r"(?i)(?:background|context|introduction|purpose|aims?|objectives?|motivation|(?:study )?design"
    r"|setting|participants|patients|(?:materials? and )?methods?|methodology|interventions?"
    r"|main outcome|measurements|results?|(?:principal )?findings|discussion|conclusions?"
    r"|interpretation|significance|implications|originality|availability|trial registration"
    r"|objecti[fv]o?s?|m[eé]th?od[eo][sn]?|r[eé]sulta[td]o?s|conclusi[oó]n(?:es)?|conclus[ãõ][oe]s?"
    r"|hintergrund|ziel|ergebnisse|schlussfolgerung(?:en)?)\b"
)


def headed_abstract(text: str) -> str:
    top = "\n" + text[:_TOP]
    for count, heading in enumerate(_HEADING.finditer(top)):
        if count > 8:
            break
        if heading[1] not in ("Abstract", "ABSTRACT") and heading.start() > _SUMMARY_TOP:
            continue
        start = heading.end() - 1
        rest = text[start : start + MAX_ABSTRACT_LENGTH + 500]
        is_run_in = not heading[2] and "\n" not in heading[0][1:]
        if is_run_in and not _opens_sentence(rest):
            continue
        # In wrapped prose the word may have a line to itself.
        if heading[1] == "abstract" and not rest[:1].isupper():
            continue
        if abstract := _read(rest.lstrip(":.—– ")):
            return abstract
    return ""


def is_abstract_heading(line: str) -> bool:
    """Whether the line is the heading, or opens with it."""
    lead = _LEAD.match(line + "\n")
    return bool(lead and (lead[2] or lead.end() > len(line) or _opens_sentence(line[lead.end() :])))


def tidy_abstract(abstract: str) -> str | None:
    """One paragraph of bounded length, without its heading."""
    abstract = abstract[: 2 * MAX_ABSTRACT_LENGTH]
    if is_abstract_heading(abstract[:200]) and (lead := _LEAD.match(abstract)):
        abstract = abstract[lead.end() :]
    abstract = squeeze(abstract)
    if len(abstract) > MAX_ABSTRACT_LENGTH:
        abstract = abstract[: MAX_ABSTRACT_LENGTH - 1].rsplit(" ", 1)[0] + "…"
    return abstract if any(map(str.isalpha, abstract)) else None


def without_tail(abstract: str) -> str:
    """Up to the keywords, the copyright line or the introduction."""
    end = _END.search(abstract)
    return abstract[: end.start()] if end else abstract


def _opens_sentence(rest: str) -> bool:
    """ "Abstract Data Types in Practice" is a title, and "Abstract art is" opens a sentence."""
    words = rest[:200].partition("\n")[0].split()[:8]
    return (
        len(words) > 3
        and not words[0][0].islower()
        and (sum(word.islower() for word in words) >= len(words) / 2)
    )


def _read(rest: str) -> str:
    if first_part := re.match(r"Introduction\n+(?=.{0,1500}?\n(?:Methods?|Results)\b)", rest, re.S):
        rest = "Introduction: " + rest[first_part.end() :]
    body = without_tail("\n" + rest)
    paragraphs = [paragraph for paragraph in map(str.strip, body.split("\n\n")) if paragraph]
    if not paragraphs:
        return ""
    is_structured = bool(_PART.match(paragraphs[0]))
    kept: list[str] = []
    is_closed = len(body) <= len(rest)
    for paragraph in paragraphs:
        is_part = is_structured and _PART.match(paragraph) and not _is_past_the_end(kept, paragraph)
        if kept and not is_part and _is_heading(paragraph) and not _is_unfinished(kept[-1]):
            is_closed = True
            break
        if kept and is_structured and not is_part and not _is_unfinished(kept[-1]):
            break
        kept.append(paragraph)
    if not is_structured and (not is_closed or sum(map(len, kept)) > 3500):
        # Nothing shows where the abstract ends and the paper begins.
        ends = (index for index, paragraph in enumerate(kept, 1) if not _is_unfinished(paragraph))
        kept = kept[: next(ends, 1)]
    abstract = "\n".join(kept)
    is_listing = ". . ." in abstract[:200] or "...." in abstract[:200]
    is_sentence = re.search(r"\S\S(?<!\.)[.?!](?:\s|$)|。", abstract) or (
        len(kept) == 1 and is_prose(abstract) and not abstract.endswith("...")
    )
    if is_listing or not is_sentence or (not is_structured and is_section_heading(kept[0])):
        return ""
    return abstract if len(abstract) >= _SHORTEST and any(map(str.isalpha, kept[0][:4])) else ""


def _is_past_the_end(kept: list[str], paragraph: str) -> bool:
    """The paper's own first section may have the name of the abstract's first part."""
    return bool(re.match("(?i)background|introduction", paragraph)) and len(kept) > 2


def _is_unfinished(paragraph: str) -> bool:
    return not re.search(r"[.?!。][\"')\]]?(?: ?[\d,–-]{1,9})?$", paragraph[-14:])


def _is_heading(paragraph: str) -> bool:
    """Or a footnote, an address or anything else that is not more of the abstract."""
    first = paragraph.partition("\n")[0]
    if _NOT_ABSTRACT.match(first):
        return True
    return "@" in first or (len(paragraph) < 90 and _is_unfinished(paragraph)) or first.isupper()
