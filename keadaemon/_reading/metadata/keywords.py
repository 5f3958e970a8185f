"""The keywords that a paper declares, in its text or in its metadata."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import squeeze
from keadaemon._reading.metadata.keyword_headings import heading_at, headings
from keadaemon._reading.metadata.phrase_lists import FULL_STOP, distinct, split_keywords

# Room for a title page, a long list of authors and an abstract.
_TOP = 10_000
_LONGEST_BLOCK = 1500
_MOST_PHRASES = 30
_MOST_WORDS = 9
_FULL_LINE = 35
_NARROW_LINE = 22
# A thesis has its declarations, thanks and tables of contents before its abstracts.
_FRONT_MATTER = 60_000
_LONGEST_ABSTRACT = 7000
_MOST_ABSTRACTS = 6
# Room for the references, which follow the closing statements.
_BACK_MATTER = 30_000
_LONGEST_ARTICLE = 150_000

_NEXT_PART = lazy_pattern(
    r"(?:\d{1,2}(?:\.\d)?\.?|[IVX]{1,3}\.)\s+[A-Z]|\d{1,4}\.?$|[©*∗†]"
    r"|(?i:(?:abstract|summary|introdu\w+|background|contents|motivation|overview|methods?|resumen"
    r"|résumé|resumo|riassunto|zusammenfassung|einleitung|samenvatting|inleiding|abbreviations)"
    r"\s*(?:$|[:.—]))|(?:Abstract|Introduction) [A-Z]"
    r"|(?i:general terms|categories and subject|ccs concepts|acm reference|copyright \W*\d"
    r"|permission to make|(?:\d{4} )?mathematics subject|received:? \d|doi\b|https?:)"
    r"|(?:AMS|MSC|JEL|PACS|CR|ACM)(?:\d|\W{1,2}(?:\d|(?i:subj|class|code|categ|numb|mos|math)))"
    r"|[A-Z][\w -]{1,30}:(?:\s|$)|\S{1,60}@\w|(?i:a b s t r a c t|a r t i c l e)"
    r"|(?i:(?:highlights|nomenclature|acknowledge?ments?|references|correspondence|funding"
    r"|graphical abstract|table of contents|main text|citation|open access|dedication|preface"
    r"|list of (?:figures|tables|abbreviations|symbols)|inhalt(?:sverzeichnis)?|danksagung|vorwort"
    r"|table des matières|sommaire|remerciements|[ií]ndice(?: general| de contenidos?)?|sumário"
    r"|tabla de contenidos?|agradecimi?entos|lista de (?:figuras|tab[e]?las)|inhoudsopgave)$"
    r"|article (?:history|info)|corresponding author|correspondence to|(?:how )?to cite|please cite"
    r"|cite this|(?:manuscript )?(?:received|accepted|revised|submitted|published)\b.{0,25}\d"
    r"|available online|communicated by|(?:recibido|recebido|reçu|eingegangen)\b|[ep]?-?issn\b"
    r"|classifica\w+ jel|(?:códigos?|codes?|clasificación) jel|subject classification)"
)
_PAGE_TOOL = lazy_pattern(
    r"(?i)(?:(?:related|similar|recommended|cited) (?:by|articles?|content|reading|items)"
    r"|(?:download|share|print|export|save|view|show|read|add|get) (?:this|to|all|more|full|pdf"
    r"|citation|article|access)\b.*|download|share|permalink|full[ -]text|sign in|log ?in)$"
)
_SURELY_PROSE = lazy_pattern(
    r"\b(?:is|are|was|were|we|this|these|which|has|have|sont|nous|sind|ist|wir|werden|zijn)\b"
    r"|^(?:We|This|In(?! (?:vi[tv]|situ|sil|ovo|utero))) "
)
# These are nouns too, or stand in short phrases: "free will", "father and son".
_LIKELY_PROSE = lazy_pattern(
    r"\b(?:that|can|may|must|should|will|be|son|es|que|est|são|sono|che|worden)\b"
)
_RUN_ON = lazy_pattern(
    r" (?:[1I]\.? (?:Introduc|INTRODUC)|General Terms\b|©|\(?(?:DOI|doi):|https?://"
    r"|\(?(?:JEL|PACS|MSC|AMS)(?: ?\d{4})?(?::| (?i:class|code|subj|numb|no))"
    r"|(?:\d{4} )?Mathematics Subject|(?:Abbreviations|Received|Correspondence|Citation):"
    r"|\([A-Z][^()]{3,60} (?:19|20)\d\d[;,] ?\d+)"
)
_ABSTRACT = lazy_pattern(
    r"\n(?=[AKRSZРА])(?i:abstra[ck]t|r[ée]sum[ée]|resum(?:en|o)?|riassunto|summary|sommaire|sommario"
    r"|zusammenfassung|kurzfassung|samenvatting|sammanfattning|sammendrag|streszczenie|аннотация"
    r"|реферат)(?: of [^\n]{3,20}| ?[:.—][^\n]{0,200})?\n"
)
_CLOSING = lazy_pattern(
    r"\n(?=[ACDR])(?i:acknowledge?ments?|conflicts? of interests?|data availability|received:)"
)
_ADVERTISEMENT = lazy_pattern(
    r"(?i)\bwww\.|\w\.(?:com|org|de|ru)\b/?$|\w!$|\b(?:created|generated|converted|produced|scanned"
    r"|printed|powered|made) (?:with|by|using)\b|\b(?:trial|evaluation|unregistered|demo|free) "
    r"(?:version|copy|download)\b|\bpdf[ -]?(?:creat|convert|writ|print|edit|mak|factory|xchange)"
)
_FILLER = lazy_pattern(
    r"(?i)(?:(?:first|second|third|more|my|your|some) )?key ?words? ?\d*|none|null|n/a|unknown"
    r"|[\d\W]+|.*://.*|.*@.*|(?:doi|issn|isbn)\b.*|10\.\d{4,}/.*|.*\.(?:pdf|docx?|tex|dvi|indd)"
    r"|.*(?:©|\(c\) ?\d|copyright \d|all rights reserved).*|pdf(?:/[ax].*)?"
)
_SENTENCE_START = lazy_pattern(r"(?:The|An?|It|Our|For|On|To|As|Many|Most|When|There) [a-z]")
_BULLET = lazy_pattern(r"^(?:[-*•·▪–]\s+)")
_SEPARATORS = ",;·•⋅∙|—–、،؛"

Block = tuple[tuple[str, ...], tuple[int, int]]


def find_keyword_block(text: str) -> Block | None:
    """The phrases of the first keyword block, and its span with the heading."""
    for heading in headings(text, 0, _TOP):
        if _stands_as_heading(text, heading) and (block := _read_block(text, heading)):
            return block
    return _later_block(text) if len(text) > _TOP else None


def _later_block(text: str) -> Block | None:
    """One that follows a thesis's abstract, or stands among an article's closing statements."""
    abstracts = list(islice(_ABSTRACT.finditer(text, 0, _FRONT_MATTER), _MOST_ABSTRACTS + 1))
    closing = islice(_CLOSING.finditer(text, max(_TOP, len(text) - _BACK_MATTER)), 8)
    if len(abstracts) > _MOST_ABSTRACTS:  # a volume of papers, each with a list of its own
        return None
    places = [(match.start() - 600, match.end() + _LONGEST_ABSTRACT) for match in abstracts]
    if len(text) < _LONGEST_ARTICLE:
        places += [(match.start(), match.end() + 1200) for match in closing]
    for start, end in places:
        for heading in headings(text, max(start, _TOP - 50), end):
            opens_line = text[heading.start() - 1] == "\n" and not heading[0][0].islower()
            if opens_line and (block := _read_block(text, heading)) and len(block[0]) > 1:
                return block
    return None


def keywords_from_metadata(values: Sequence[str]) -> tuple[str, ...]:
    """Several values are a phrase each, unless semicolons say otherwise; one value is a list."""
    phrases: list[str] = []
    for value in values:
        value = value[heading.end() :] if (heading := heading_at(value)) and heading[1] else value
        is_list = len(values) == 1 or ";" in value
        phrases += split_keywords(value.replace("\n", ";")) if is_list else [squeeze(value)]
    # The rest of an advertisement is the product's name, which looks like any other phrase.
    if any(_ADVERTISEMENT.search(phrase[:200]) for phrase in phrases):
        return ()
    kept = distinct(p for p in phrases if _is_phrase(p) and not _FILLER.fullmatch(p))
    # A longer list was written for search engines, about the whole site.
    return kept if len(kept) <= _MOST_PHRASES else ()


def are_about(phrases: Sequence[str], text: str) -> bool:
    """Whether stored keywords are this text's, and not a template's, a site's or a collection's."""
    if len(phrases) < 2:
        return False
    # A pair is as often a field and a venue, and those turn up in the references.
    is_pair = len(phrases) == 2
    opening = text[: _TOP // 2 if is_pair else _FRONT_MATTER].casefold()
    stems = ([word[:6].rstrip("s") for word in re.findall(r"\w+", p.casefold())] for p in phrases)
    found = sum(all(stem in opening for stem in phrase) for phrase in stems)
    return found == 2 if is_pair else found >= len(phrases) / 2


def _is_phrase(phrase: str) -> bool:
    return len(phrase) <= 100 and len(phrase.split()) <= _MOST_WORDS


def _stands_as_heading(text: str, heading: re.Match[str]) -> bool:
    before = text[max(0, heading.start() - 200) : heading.start()]
    earlier, _, same_line = before.rpartition("\n")
    capital = not heading[0][0].islower()
    if same_line.strip(" \t*_#•■▪●◆►[【"):  # run on from the abstract, or from its source
        last = same_line.rstrip()[-1]
        return capital and heading[1] not in ("", ".") and (last in ".)。" or last.isdigit())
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
    is_singular = heading[0].rstrip("*_ \t").lower().endswith(("word", "phrase", "clé", "cle"))
    if not heading[1] and (is_singular or (not gap and _reads_on(first, heading[0]))):
        return None
    good = distinct(phrase for phrase in phrases if _is_phrase(phrase) and not _is_prose(phrase))
    if not (1 if marked else 2) <= len(good) <= _MOST_PHRASES:
        return None
    if good[0] != phrases[0]:
        return None
    if len(good) < len(distinct(phrases)) * (0.75 if marked else 1):
        return None
    return good, (heading.start(), end)


def _reads_on(line: str, heading: str) -> bool:
    word = line.partition(" ")[0].lower()
    if word in ("and", "or", "in", "of", "for", "as", "from", "with", "to", "such", "like", "on"):
        return True
    is_list = re.search("[;·•]", line) or (line.count(",") > 1 and ", and " not in line)
    return line[0] in ",;()" or not (not line[0].islower() or heading.isupper() or is_list)


def _is_prose(phrase: str) -> bool:
    if " " in phrase and _SURELY_PROSE.search(phrase):
        return True
    return phrase.count(" ") > 3 and bool(_LIKELY_PROSE.search(phrase))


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
        last = items[-1][0]
        if _ends_sentence(last) or gap > spacing or heading_at(line):
            break
        phrase = _BULLET.sub("", line)
        if _NEXT_PART.match(phrase) or not _is_phrase(phrase) or _is_prose(phrase):
            break
        if gap == 1 and _completes(items, line):
            items[-1] = (f"{last} {line}", gap, end)
            continue
        # Where each phrase has a separator after it, the one without is the last.
        if len(items) > 1 and last[-1] not in ",;" and all(i[0][-1] in ",;" for i in items[:-1]):
            break
        if bulleted != bool(_BULLET.match(line)) or _PAGE_TOOL.match(phrase):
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


def _ends_sentence(line: str) -> bool:
    return line.endswith(".") and not line.endswith((" .", " sp.", " spp.", " L."))


def _completes(items: list[tuple[str, int, int]], line: str) -> bool:
    """Whether the line is the rest of a phrase that was too long for a narrow column."""
    last = items[-1][0]
    if last[-1] in ",;" or _BULLET.match(line):
        return False
    if line[0] == "(" or last.endswith((" of", " and", " for", " the", " de", " et")):
        return True
    word = line.partition(" ")[0]
    is_full = len(last) + len(word) >= max(_NARROW_LINE, *(len(item[0]) for item in items))
    has_capitals = all(not item[0][0].islower() for item in items)
    return word.isalpha() and word.islower() and has_capitals and is_full


def _running_list(text: str, lines: list[tuple[str, int, int]]) -> tuple[list[str], int]:
    previous, _, end = lines[0]
    start = end - len(previous)
    widest = 0
    for line, gap, line_end in lines[1:]:
        width = end - text.rfind("\n", 0, end)
        # In a narrow column, the earlier lines show how long a full one is.
        is_full = width >= _FULL_LINE or 0 < widest <= width + len(line.partition(" ")[0])
        if not _continues(previous, line, gap, width if is_full else 0):
            break
        widest = max(widest, width)
        previous, end = line, line_end
    body = text[start:end].replace("\n", " ")
    if run_on := _RUN_ON.search(body):
        body = body[: run_on.start()]
    for stop in FULL_STOP.finditer(body):
        listed = any(separator in body[: stop.start()] for separator in _SEPARATORS)
        rest = body[stop.end() :]
        if body[stop.start() - 1] == " " or (listed and _is_stop_list(body)):
            listed = False
        if rest and (_NEXT_PART.match(rest) or _is_prose(rest) or (listed and rest[0].isupper())):
            body = body[: stop.start() + 1]
            break
    return split_keywords(body), start + len(body)


def _continues(previous: str, line: str, gap: int, width: int) -> bool:
    """Whether the list is wrapped on to this line. `width` is the last line's, if that is full."""
    if _NEXT_PART.match(line) or heading_at(line):
        return False
    if _ends_sentence(previous):
        return gap == 1 and width > 0 and _is_stop_list(previous) and _is_stop_list(line, 1)
    pieces = split_keywords(FULL_STOP.split(line)[0])
    if not all(_is_phrase(piece) and not _is_prose(piece) for piece in pieces):
        return False
    if previous[-1] in _SEPARATORS or line[0] in _SEPARATORS or previous.endswith((" .", " -")):
        return gap <= 2
    if gap > 1:  # double spacing, or the turn of a page
        return gap == 2 and width >= _FULL_LINE and line[0].islower()
    if _SENTENCE_START.match(line):
        return False
    shares_separator = any(mark in line and mark in previous for mark in ";·•")
    is_short = len(pieces) > 1 or len(line) < width
    return line[0].islower() or line[0] == "(" or shares_separator or (width > 0 and is_short)


def _is_stop_list(line: str, fewest: int = 2) -> bool:
    """Whether full stops part the phrases, as they do in Brazilian journals."""
    pieces = [piece for piece in FULL_STOP.split(line) if piece]
    are_phrases = all(len(piece.split()) <= 5 and not _is_prose(piece) for piece in pieces)
    separators = sum(map(line.count, _SEPARATORS))
    return (
        len(pieces) >= fewest + 2 * separators
        and are_phrases
        and (fewest > 1 or line[-1] == "." or len(pieces) > 1)
    )
