"""What the styles and type sizes of a word processor's opening paragraphs say of a document."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.formats.bylines import byline_names
from keadaemon._reading.formats.superscripts import RAISE, set_marks_apart, without_marks

# How many paragraphs are worth describing: the front matter, and enough to show the body's size.
OPENING = 80
_TITLE_WITHIN = 15
_LONGEST_TITLE = 400
_LARGER = 1.15

# Publishers' templates put a prefix or a number on these: "Els-Title", "X_1.3_authornames".
_ROLES = {
    "subtitle": r"subtitle|untertitel|soustitre|subt[ií]?tulo|sottotitolo|ondertitel",
    "": r"head(?!ing1$)|caption|table|fig|toc|ref|biblio|section|chapter|short|running|affil"
    r"|address|note|info|bio|contrib|corresp|mail|(?:journal|abstract|keywords?|author)title",
    "title": r"(?:title|titel|titre|t[ií]?tulo|titolo)(?:document|ofpaper|main)?$",
    "authors": r"(?:authors?|autor(?:e[ns]|i)?|auteurs?)(?:names?|list|group)?$|byline",
    "date": r"^(?:date|datum|fecha)$",
    "abstract": r"abstract|^(?:resumen|resumo|résumé)$",
    "keywords": r"keyword",
    "heading": r"heading1$",
}
_LABEL = re.compile(
    r"(?i)[\d. ]{0,5}(?:abstract|summary|introduction|(?:table of )?contents|preface|resum(?:en|o)"
    r"|résumé|(?:(?:original|research|review) ){0,2}(?:article|paper)|review|key ?words)\W{0,3}"
)
_BYLINE = re.compile(
    r"^(?i:by |(?:\S+ ){0,3}\d{4}$)|@|^(?:Dr|Prof)\b|^(?:\w+ )?[A-Z]\. ?[A-Z][a-z]"
    rf"|^(?:[A-Z]\S+ ){{1,2}}[A-Z]\w+(?:{RAISE}|[,\n].{{0,40}}(?:Universi|Institut|Department))"
)


class Paragraph(NamedTuple):
    # With its superscripts still marked.
    text: str
    style: str = ""
    # In points, and 0 if unknown.
    size: float = 0


def join_title(title: str, subtitle: str) -> str:
    title, subtitle = squeeze(title), squeeze(subtitle)
    if not (title and subtitle) or subtitle in title:
        return title
    is_parted = title[-1] in ":.?!–—" or subtitle[0] in "(:–—"
    return f"{title} {subtitle}" if is_parted else f"{title}: {subtitle}"


def printed_claim(paragraphs: Sequence[Paragraph]) -> Claim:
    roles = [_role(paragraph.style) for paragraph in paragraphs]

    def styled(role: str) -> list[str]:
        """The first run of paragraphs in that role."""
        start = roles.index(role) if role in roles else len(roles)
        run = takewhile(lambda index: roles[index] == role, range(start, len(roles)))
        return [paragraphs[i].text for i in run if not _LABEL.fullmatch(paragraphs[i].text)]

    lines = styled("title") or _largest(paragraphs)
    if not lines and roles[:1] == ["heading"] and roles.count("heading") == 1:
        lines = styled("heading")
    subtitle = "".join(styled("subtitle")[:1])
    title = join_title(_as_title(lines), without_marks(subtitle) if _is_subtitle(subtitle) else "")
    blocks = [each.text for each, role in zip(paragraphs, roles, strict=True) if role == "authors"]
    # Without a heading, which the text's own keyword block would have.
    listed = [text for text in styled("keywords") if ":" not in text]
    return Claim(
        ClaimSource.PRINTED,
        title,
        tuple(name for block in blocks for name in byline_names(block)),
        date="".join(styled("date")[:1]),
        abstract=set_marks_apart("\n\n".join(styled("abstract"))),
        keywords=tuple(map(set_marks_apart, listed[:1])),
    )


def _role(style: str) -> str:
    name = re.sub(r"[\W_]", "", style[:100].lower().replace("_20_", ""))
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, name)), "")


def _as_title(lines: list[str]) -> str:
    """A further paragraph in the title's type finishes it, unless it is a title in itself."""
    title = ""
    for line in map(squeeze, map(without_marks, lines[:3])):
        runs_on = re.search(r"(?i)(?:[:,–—]|\b(?:of|for|in|on|and|the|an?|to|with))$", title[-9:])
        if title and not runs_on and min(len(title), len(line)) > 50 and not line[:1].islower():
            break
        title = f"{title} {line}".strip()
    return title


def _is_subtitle(text: str) -> bool:
    """Writers also use the style for their names and the date."""
    return len(text) <= _LONGEST_TITLE and not _BYLINE.search(text)


def _largest(paragraphs: Sequence[Paragraph]) -> list[str]:
    """The opening paragraphs in type that is larger than the body's and the headings'."""
    lengths: Counter[float] = Counter()
    for paragraph in paragraphs:
        lengths[paragraph.size] += len(paragraph.text)
    # A title stands before the first long paragraph.
    front = takewhile(lambda each: len(each.text) <= _LONGEST_TITLE, paragraphs[:_TITLE_WITHIN])
    candidates = [each for each in front if not _LABEL.fullmatch(each.text)]
    if not candidates:
        return []
    first = max(candidates, key=lambda each: each.size)
    if first.size < _LARGER * (lengths.most_common(1)[0][0] or 11):
        return []
    start = paragraphs.index(first)
    run = list(takewhile(lambda each: each[1:] == first[1:], paragraphs[start:]))
    is_heading = any(each.size >= first.size for each in paragraphs[start + len(run) :])
    return [] if is_heading and start else [p.text for p in run if not _LABEL.fullmatch(p.text)]
