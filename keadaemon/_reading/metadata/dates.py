"""The year of publication, from the lines around a document's title and in its margins."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.metadata.front_matter import is_degree_statement

_YEAR = r"(?<![\d/])(?<!\d\d-)((?:1[6-9]|20)\d\d)(?![\d])"
_ANY_YEAR = lazy_pattern(_YEAR)
_MONTH = (
    r"(?:jan|f[eé][bv]|m[aä]r|a[pbv]r|ma[iy]|ju[nli]|a[ou][gû]|ago|se[pt]|o[ckut]t|nov|d[eéi][czs]"
    r"|ene|gen|mag|giu|lug|mei|spring|summer|autumn|fall|winter)"
    r"(?:uary?|ruary?|ch|il|e|y|i|ust|tember|t|ober|ember|vier|rier|s|n|llet|tembre|obre|embre|z"
    r"|ro|rero|zo|o|io|ho|sto|tiembre|ubre|iembre|eiro|ereiro|ço|embro|ubro|naio|braio|ile|gio"
    r"|gno|lio|uari|ruari)?\b\.?"
)
_DAY = r"\d{1,2}(?:st|nd|rd|th|er|\.)?"
_DATE = (
    rf"(?:(?:{_DAY} (?:de |of )?)?{_MONTH}(?: ?[-–/] ?{_MONTH})?(?: {_DAY}(?:[-–]\d\d?)?)?,? "
    rf"(?:del? )?\d{{4}}|\d{{4}} ?[-./年년] ?\d\d? ?[-./月월] ?\d\d?[.日일]?"
    rf"|\d\d?[./]\d\d?[./]\d{{4}})"
)
_HAS_DATE = lazy_pattern(rf"\b{_DATE}", re.IGNORECASE)
_DATE_LINE = lazy_pattern(
    r"\(?(?:(?:dated?|datum|fecha|year|this version|version|draft|abgabe\w*|eingereicht am)"
    r"(?: of)? ?:? |[^\d,]{3,30}, (?:den |le |im )?|\S*\d\S* |[A-Z]+ \S*\d\S* )?"
    rf"(?:{_DATE}|\d{{4}})\W{{0,2}}",
    re.IGNORECASE,
)
_CITED = 8
_COPYRIGHT = 6
_DATED = 4
# Dates a thesis, and nothing else.
_SUBMITTED = 3
_MENTIONED = 2
# What stands before a year, and how much that says for it. The last such word decides.
_CUES = (
    (0, r"receiv|revis|accept|download|access(?:ed)? on|accessed|updated"
        r"|retriev|re[çc]u\b|re[cç][ie]bido|acep?t|aceit|aprov|eingegangen|angenommen|ricevuto"
        r"|posted on|deposit|upload|digiti[sz]|generated|printed on|\bborn\b|\bgeb(?:oren|\.)"
        r"|first (?:draft|version)|\bfounded|\bsince\b|\bgrant\b|\bact\b|modified|last visited"),
    (_SUBMITTED, r"submi(?:tted|ssion)"),
    (5, r"online|en ligne|en línea|advance access"),
    (7, r"publi(?:shed|cation date|cado|cação|é)|date of publication|veröffentlicht|erschienen"
        r"|issue date|발행일"),
    (_COPYRIGHT, r"©|ⓒ|\(c\)|copyright|(?<!\S)c\W?(?= \d{4})"),
    (5, r"to appear|appear(?:s|ed) in|proceedings|\bproc\.|conference|symposium|workshop"
        r"|soutenue|defended|defen[cs]e|disputation|mündlichen prüfung|presented (?:at|on)"),
    (_DATED, r"arxiv:|preprint|version posted|(?:technical|research) report|working paper"),
    (_CITED, r"to cite|cite (?:this|as)|citation:|pour citer|c[oó]mo citar|^source:"
        r"|reference format"),
)  # fmt: skip
_CUE = lazy_pattern("|".join(f"({pattern})" for _, pattern in _CUES), re.IGNORECASE)
_CITATION = lazy_pattern(
    r"\b(?:vol(?:ume|umen)?|jahrgang|jg|band|tome|issue|heft)\b\.? ?\d|\bv\. ?\d+, n"
    r"|\d \(\d{4}\),? ?[\de]|\d{4}\)?[;,.] ?\d{1,4} ?(?:\(\d[^()]{0,9}\))?[:,] ?[\dex]"
    r"|\(\d{4}\),? \d{1,4}[:,( ]|\d ?[-–] ?\d+,? \(?\d{4}\b|\d, \w?\d+ \(\d{4}\)|\bpp\. ?\d",
    re.IGNORECASE,
)
_IDENTIFIER = lazy_pattern(
    r"https?://\S+|www\.\S+|\b10\.\d{4,9}/\S+|\S{1,60}@\S+|(?<=arXiv:)\S+|\b\d{4}-\d{3}[\dX]\b"
    r"|\b\d{3,4} ?– ?\d{3,4}\b|(?i:\b(?:box|no\.|number|room|suite|pp?\.) ?\d{4})"
)
_PREPRINT_STAMP = lazy_pattern(
    r"arXiv:(?<![^\n]arXiv:)\S{7,25} {1,3}(?:\[\S{2,25}\] {1,3})?\d\d? [A-Z][a-z]{2} (\d{4})$", re.M
)
_THESIS = lazy_pattern(r"(?i)\b(?:thesis|dissertation|degree of)\b")
# A town and a year, at the foot of a thesis's title page.
_IMPRINT = lazy_pattern(r"(?:[^\W\d_]{3,20} ){1,2}(?:[-–] )?((?:19|20)\d\d)\.?")
_IN_A_TITLE = lazy_pattern(r"\b(?:in|the|of|from|to|and|since) $")
_LONGEST_LINE = 400


def year_in(date: str) -> int | None:
    """The year of a date in any form."""
    match = re.search(r"(?<!\d)(?:1[4-9]|20)\d\d(?=(?:[01]\d[0-3]\d)?(?!\d))", date[:100])
    return int(match[0]) if match else None


def has_year(line: str) -> bool:
    return bool(re.search(r"(?:1[6-9]|20)\d\d", line))


def is_date_line(line: str) -> bool:
    """Whether the line is a date, perhaps with a place or a report's number before it."""
    if len(line) > 70 or not _DATE_LINE.fullmatch(line):
        return False
    return has_year(line) or bool(_HAS_DATE.search(line))


def preprint_year(text: str) -> int | None:
    """From the stamp that arXiv prints up the margin, wherever in the text it has come to stand."""
    stamp = _PREPRINT_STAMP.search(text)
    return int(stamp[1]) if stamp else None


def published_year(lines: Iterable[str], notices: Sequence[str] = ()) -> int | None:
    """The year that the lines say most for. `notices` stand among the text, and need a cue."""
    weights: dict[int, list[int]] = {}
    lines = list(lines)
    if not any(map(has_year, lines)) and not notices:
        return None
    is_thesis = any(_THESIS.search(line) or is_degree_statement(line) for line in lines)
    for is_notice, group in enumerate((lines, notices)):
        previous = ""
        for line in group:
            for year, weight in _evidence(line[:_LONGEST_LINE], previous, bool(is_notice)):
                if weight != _SUBMITTED or is_thesis:
                    weights.setdefault(year, []).append(weight)
            if is_thesis and not is_notice and (imprint := _IMPRINT.fullmatch(line)):
                weights.setdefault(int(imprint[1]), []).append(1)
            previous = line
    # Repetition only settles ties: a running head does not grow truer with each page.
    scores = Counter({year: 10 * max(w) + min(len(w), 5) for year, w in weights.items()})
    return scores.most_common(1)[0][0] if scores else None


def _evidence(line: str, previous: str, is_notice: bool) -> list[tuple[int, int]]:
    if not has_year(line):
        return []
    has_doi = "doi" in line.lower()
    is_cited = not is_notice and bool(_CITATION.search(line))
    bare = re.sub(
        r"(?<=\b\d\d[/-]\d\d)[/-](?=\d{4}\b)|(?<=\d)/(?=\d{4}\b)", ".", _IDENTIFIER.sub("#", line)
    )
    # A label may stand on the line before its date.
    start = f"{previous} " if len(previous) < 30 and not has_year(previous) else ""
    bare = start + bare if is_date_line(line) else bare
    found: list[tuple[int, int]] = []
    position = 0
    for year in _ANY_YEAR.finditer(bare):
        cues = [
            _CUES[(m.lastindex or 1) - 1][0] for m in _CUE.finditer(bare[position : year.end()])
        ]
        if cues[-1:] == [_CITED] and _IN_A_TITLE.search(bare[: year.start()][-8:]):
            continue
        is_online = "online" in bare[max(position, year.start() - 25) : year.start()].lower()
        position = year.end()
        if cues and (cues[-1] in (0, _SUBMITTED, _COPYRIGHT) or is_online or not is_cited):
            # "Accepted manuscript online" and "downloaded from the Online Library" date nothing.
            weight = 0 if cues[-1] < _COPYRIGHT and 0 in cues[-2:] else cues[-1]
        elif is_notice:
            weight = 0
        elif is_cited or (has_doi and f"({year[0]})" in bare):
            weight = _CITED
        elif re.match(r"\)\. [A-Z]", bare[position:]):  # the paper's citation, stamped on it
            weight = 5
        elif is_date_line(line):
            weight = _DATED if _HAS_DATE.search(line) else _bare_year_weight(line)
        else:
            is_dated = any(year[0] in date for date in _HAS_DATE.findall(bare))
            weight = _MENTIONED if len(line) < 90 and is_dated else 0
        found.append((int(year[1]), weight))
    return [(year, weight) for year, weight in found if weight]


def _bare_year_weight(line: str) -> int:
    """After anything but a place and its comma, four digits are as likely a number or postcode."""
    return 1 if re.fullmatch(r"(?:[^\d,]+, |(?i:year|date):? )?\(?(?:19|20)\d\d\W*", line) else 0
