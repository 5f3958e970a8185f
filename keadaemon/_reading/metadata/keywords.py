"""The keywords that a paper declares near its top."""

import re
from collections.abc import Iterator, Sequence

from keadaemon._reading.draft import squeeze
from keadaemon._reading.metadata.phrase_lists import FULL_STOP, distinct, split_keywords

# Room for a title page, a long list of authors and an abstract.
_TOP = 10_000
_LONGEST_BLOCK = 1500
_MOST_PHRASES = 30
_MOST_WORDS = 8
_FULL_LINE = 35

# Part of every heading. Searching for these is ten times as fast as searching for the pattern.
_ANCHORS = (b"key", b"index t", b"pala", b"parole", b"mots", b"schl", b"stichw", b"woorden")
HEADING = (
    r"(?:(?:additional|author|authors'?|author's) )?"
    r"(?:key[ -]?words?(?:\s(?:and|&)\s(?:key ?)?phrases)?|key[ -]?phrases|key terms|index terms"
    r"|palabras?[ -]claves?|mots[ -]cl[eé]f?s?|palavras?[ -]chaves?"
    r"|parole[ -]chiave|(?:schlüssel|schlag|stich)(?:wörter|worte|begriffe)"
    r"|(?:tref|sleutel|kern)woorden)"
)
_HEADING = re.compile(
    rf"\b{HEADING}\b[*_]{{0,2}}[ \t]{{0,9}}([:.—–]|-+(?!\w)|--+|)[*_]{{0,2}}", re.I
)
_NEXT_PART = re.compile(
    r"(?:\d{1,2}(?:\.\d)?\.?|[IVX]{1,3}\.)\s+[A-Z]|\d{1,4}\.?$|[©*∗†]"
    r"|(?i:(?:abstract|summary|introdu\w+|background|contents|motivation|overview|methods?|resumen"
    r"|résumé|resumo|riassunto|zusammenfassung|einleitung|samenvatting|inleiding|abbreviations)"
    r"\s*(?:$|[:.—]))|(?:Abstract|Introduction) [A-Z]"
    r"|(?i:general terms|categories and subject|ccs concepts|acm reference|copyright \W*\d"
    r"|permission to make|(?:\d{4} )?mathematics subject|received:? \d|doi\b|https?:)"
    r"|(?:AMS|MSC|JEL|PACS|CR|ACM)(?:\d|\W{1,2}(?:\d|(?i:subj|class|code|categ|numb|mos|math)))"
    r"|[A-Z][\w -]{1,30}:\s"
)
_PROSE = re.compile(
    r"\b(?:is|are|was|were|we|this|these|that|which|has|have|can|may|must|should|will|be"
    r"|son|es|que|est|sont|nous|sind|ist|wir|werden|são|sono|che|zijn|worden)\b|^(?:We|This|In) "
)
_RUN_ON = re.compile(r" (?:[1I]\.? (?:Introduc|INTRODUC)|General Terms\b)")
_SENTENCE_START = re.compile(r"(?:The|An?|It|Our|For|On|To|As|Many|Most|When|There) [a-z]")
_BULLET = re.compile(r"^(?:[-*•·▪–]\s+)")
_SEPARATORS = ",;·•⋅∙|—–"

Block = tuple[tuple[str, ...], tuple[int, int]]


def find_keyword_block(text: str) -> Block | None:
    """The phrases of the first keyword block, and its span with the heading."""
    for heading in _headings(text):
        if _stands_as_heading(text, heading) and (block := _read_block(text, heading)):
            return block
    return None


def _headings(text: str) -> list[re.Match[str]]:
    top = text[:_TOP].encode("ascii", "replace").lower()
    found = {}
    for anchor in _ANCHORS:
        position = -1
        while (position := top.find(anchor, position + 1)) >= 0:
            for match in _HEADING.finditer(text, max(0, position - 12), position + 50):
                if match.start() <= position < match.end():
                    found[match.start()] = match
    return [found[start] for start in sorted(found)]


def keywords_from_metadata(values: Sequence[str]) -> tuple[str, ...]:
    """Several values are a phrase each, unless semicolons say otherwise; one value is a list."""
    phrases: list[str] = []
    for value in values:
        is_list = len(values) == 1 or ";" in value
        phrases += split_keywords(value.replace("\n", ";")) if is_list else [squeeze(value)]
    kept = distinct(phrase for phrase in phrases if _is_phrase(phrase) and not _is_filler(phrase))
    # A longer list was written for search engines, about the whole site.
    return kept if len(kept) <= _MOST_PHRASES else ()


def _is_filler(phrase: str) -> bool:
    return bool(re.fullmatch(r"(?i)key ?words? ?\d*|none|null|n/a|unknown|[\d\W]+|.*://.*", phrase))


def _is_phrase(phrase: str) -> bool:
    return len(phrase) <= 100 and len(phrase.split()) <= _MOST_WORDS


def _stands_as_heading(text: str, heading: re.Match[str]) -> bool:
    before = text[max(0, heading.start() - 200) : heading.start()]
    earlier, _, same_line = before.rpartition("\n")
    capital = heading[0][0].isupper()
    if same_line.strip(" \t*_#•"):  # run on from the abstract
        return capital and same_line.rstrip().endswith(".") and heading[1] not in ("", ".")
    last_line = earlier.rpartition("\n")[2].strip()
    return capital or (heading[1] == ":" and last_line[-1:] in ("", "."))


def _read_block(text: str, heading: re.Match[str]) -> Block | None:
    lines = list(_lines(text, heading.end()))
    if not lines:
        return None
    first, gap, _ = lines[0]
    if gap and _NEXT_PART.match(_BULLET.sub("", first)):
        return None
    if gap and _is_item(first) and not _wraps_into_list(lines):
        phrases, end = _phrase_a_line(lines)
    else:
        phrases, end = _running_list(text, lines)
    # Without a colon or a dash, "Keywords" may just be the first word of a sentence or a title.
    marked = heading[1] not in ("", ".")
    is_singular = not heading[0].rstrip("*_ \t").lower().endswith(("s", "r", "e", "n"))
    if not heading[1] and (is_singular or (not gap and _reads_on(first))):
        return None
    good = distinct(phrase for phrase in phrases if _is_phrase(phrase) and not _is_prose(phrase))
    if not (1 if marked else 2) <= len(good) <= _MOST_PHRASES:
        return None
    if good[0] != phrases[0]:
        return None
    if len(good) < len(distinct(phrases)) * (0.75 if marked else 1):
        return None
    return good, (heading.start(), end)


def _reads_on(line: str) -> bool:
    word = line.partition(" ")[0].lower()
    if word in ("and", "or", "in", "of", "for", "as", "from", "with", "to", "such", "like", "on"):
        return True
    return line[0] in ",;()" or not (line[0].isupper() or re.search("[;·•]", line))


def _is_prose(phrase: str) -> bool:
    return " " in phrase and bool(_PROSE.search(phrase))


def _lines(text: str, start: int) -> Iterator[tuple[str, int, int]]:
    """Each line that is not blank, the number of line ends before it, and where it ends."""
    position = start
    for match in re.finditer(r"\S[^\n]*", text[start : start + _LONGEST_BLOCK]):
        line = match[0].rstrip()
        begins = start + match.start()
        yield line, text.count("\n", position, begins), begins + len(line)
        position = begins + len(line)


def _is_item(line: str) -> bool:
    line = _BULLET.sub("", line)
    return len(split_keywords(line)) == 1 and _is_phrase(line) and not _is_prose(line)


def _wraps_into_list(lines: list[tuple[str, int, int]]) -> bool:
    return lines[0][0][-1] in _SEPARATORS and len(lines) > 1 and not _is_item(lines[1][0])


def _phrase_a_line(lines: list[tuple[str, int, int]]) -> tuple[list[str], int]:
    spacing = lines[1][1] if len(lines) > 1 else 1
    bulleted = bool(_BULLET.match(lines[0][0]))
    items = [lines[0]]
    for line, gap, end in lines[1:]:
        if items[-1][0].endswith(".") or gap > spacing or bulleted != bool(_BULLET.match(line)):
            break
        phrase = _BULLET.sub("", line)
        if _NEXT_PART.match(phrase) or not _is_phrase(phrase) or _is_prose(phrase):
            break
        if spacing > 1 and line.endswith(".") and len(line.split()) > 3:
            break
        items.append((line, gap, end))
    # Where blank lines part the phrases, a heading after them differs only by its capital.
    if len(items) > 2 and spacing > 1 and items[-1][0][0].isupper():
        starts_small = [line[0].islower() for line, _, _ in items[:-1]]
        if sum(starts_small) > len(starts_small) / 2 and items[-1][0].istitle():
            items.pop()
    return [_BULLET.sub("", line).rstrip(".,; ") for line, _, _ in items], items[-1][2]


def _running_list(text: str, lines: list[tuple[str, int, int]]) -> tuple[list[str], int]:
    previous, _, end = lines[0]
    start = end - len(previous)
    for line, gap, line_end in lines[1:]:
        if not _continues(previous, line, gap, width=end - text.rfind("\n", 0, end)):
            break
        previous, end = line, line_end
    body = text[start:end].replace("\n", " ")
    if run_on := _RUN_ON.search(body):
        body = body[: run_on.start()]
    for stop in FULL_STOP.finditer(body):
        listed = any(separator in body[: stop.start()] for separator in _SEPARATORS)
        rest = body[stop.end() :]
        if rest and (_NEXT_PART.match(rest) or _is_prose(rest) or (listed and rest[0].isupper())):
            body = body[: stop.start() + 1]
            break
    return split_keywords(body), start + len(body)


def _continues(previous: str, line: str, gap: int, width: int) -> bool:
    """Whether the list is wrapped on to this line."""
    if previous.endswith(".") or _NEXT_PART.match(line) or _HEADING.match(line):
        return False
    pieces = split_keywords(FULL_STOP.split(line)[0])
    if not all(_is_phrase(piece) and not _is_prose(piece) for piece in pieces):
        return False
    if previous[-1] in _SEPARATORS or line[0] in _SEPARATORS:
        return gap <= 2
    if gap > 1 or _SENTENCE_START.match(line):
        return False
    return line[0].islower() or (width >= _FULL_LINE and (len(pieces) > 1 or len(line) < width))
