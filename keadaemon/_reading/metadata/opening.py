"""What the opening lines of a text say of it, with no layout to go by."""

import re
from itertools import islice

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import Claim, ClaimSource
from keadaemon._reading.metadata import authors
from keadaemon._reading.metadata.abstracts import is_abstract_heading
from keadaemon._reading.metadata.dates import is_date_line, published_year
from keadaemon._reading.metadata.dois import own_doi
from keadaemon._reading.metadata.front_matter import (
    before_references,
    fold,
    is_degree_statement,
    is_prose,
    is_section_heading,
)

_OPENING = 4000
_MOST_LINES = 60
_LONGEST_LINE = 600
_LINE = lazy_pattern(r"\S[^\n]*")
_NOTICE = lazy_pattern(
    r"(?im)^(?:©|copyright (?:©|\(c\)|\d)|published(?: online)?:? (?:on )?(?:\d|\w+ \d)|doi\b"
    r"|https?://(?:dx\.)?doi\.org|(?:to cite|cite this|citation:))[^\n]{0,400}"
)
_NOTICE_WORD = lazy_pattern(r"\n(?:Copyright|Published|DOI|doi)")
_NOTE = lazy_pattern(
    r"(?i)©|copyright|to appear|appear(?:s|ed) in|published|in:? proc|to cite|cite "
)


def opening_claim(text: str, title: str, with_details: bool) -> Claim:
    """The authors, year and DOI that stand around the title, before the first paragraph."""
    above, below, following = _head(text, title)
    if not above and not below and not _may_have_notice(text):
        return Claim(ClaimSource.PRINTED)
    head, names = above + below, tuple(_byline(above, below, following, text))
    if not with_details:
        return Claim(ClaimSource.PRINTED, authors=names)
    notices = _NOTICE.findall(before_references(text[:_OPENING]).partition("\n[1]")[0])
    # A DOI on a line of its own, after the first paragraphs, may end an entry in a reading list.
    cited = [line for line in notices if not line.startswith("http")]
    return Claim(
        ClaimSource.PRINTED,
        authors=names,
        date=str(published_year(head, notices) or ""),
        doi=own_doi(head) or (own_doi(cited) if len(cited) < 4 else None) or "",
    )


def _may_have_notice(text: str) -> bool:
    top = text[:_OPENING]
    return "©" in top or bool(_NOTICE_WORD.search(top))


def _head(text: str, title: str) -> tuple[list[str], list[str], str]:
    """The lines above the title and below it, and the heading or paragraph that ends them."""
    above: list[str] = []
    below: list[str] = []
    second_line = text[len(title) : len(title) + 400].lstrip(". \n").partition("\n")[0]
    if text.startswith(title) and _is_running_text(second_line):
        return above, below, ""
    wanted, is_past_title = fold(title), False
    # A paragraph above the title's own line is a notice, and does not end the head.
    title_line = text.find(f"\n{title}\n", 0, _OPENING) if not text.startswith(title) else -1
    for match in islice(_LINE.finditer(text, 0, _OPENING), _MOST_LINES):
        line = match[0][:_LONGEST_LINE].rstrip()
        if match.start() < title_line and _is_paragraph(line):
            above.clear()
            continue
        if is_past_title and (_is_running_text(line) or is_section_heading(line)):
            return above, below, line
        folded = fold(line)
        if len(folded) > 2 and (folded in wanted or (wanted and folded.startswith(wanted))):
            if len(line) > len(title) + 80:
                break
            is_past_title = is_past_title or wanted.endswith(folded[-4:]) or wanted[-4:] in folded
        elif is_abstract_heading(line) or is_section_heading(line) or _is_paragraph(line):
            return (above, below, line) if is_past_title else ([], above, line)
        else:
            (below if is_past_title else above).append(line)
    return above, below, ""


def _is_running_text(line: str) -> bool:
    """Long, and with more small words than names or an address have, even in German."""
    if len(line) <= 200 or _NOTE.match(line):
        return False
    words = line[:400].split()
    lengths = list(map(len, filter(str.islower, words)))
    return len(lengths) - lengths.count(1) > 0.35 * len(words)


def _is_paragraph(line: str) -> bool:
    if _is_running_text(line):
        return True
    if not is_prose(line) or _NOTE.match(line) or is_degree_statement(line):
        return False
    return len(line) > 200 or not (authors.names_institution(line) or authors.names_in(line))


def _byline(above: list[str], below: list[str], following: str, text: str) -> list[str]:
    for lines in (below[:15], above):
        for index, line in enumerate(lines):
            if authors.after_lead(line) is not None:
                start = index + (not authors.after_lead(line))
                if names := _names_from(lines[start:], text):
                    return names
    # A heading can look like a name, but no address, date or abstract comes after it.
    is_front_page = is_abstract_heading(following) or any(
        is_date_line(line) or (len(line) < 150 and authors.names_institution(line))
        for line in below[1:5]
    )
    for index, line in enumerate(below[:4]):
        names = _names_from(below[index:], text)
        is_list = len(names) > 1 and index == 0 and bool(re.search(" and |,|&", line))
        if names and (is_front_page or is_list or authors.is_surely_names(line, names[:1])):
            return names
        if names and not index and authors.names_institution(line):
            return names
        if authors.is_affiliation(line) or authors.names_other_role(line):
            break
    if above and authors.is_surely_names(above[-1], names := authors.names_in(above[-1])):
        return names
    return []


def _names_from(lines: list[str], text: str) -> list[str]:
    """The names on the first lines, and on later ones that stand between affiliations."""
    names: list[str] = []
    run: list[str] = []
    previous = ""
    for index, line in enumerate([*lines, ""]):
        if authors.names_other_role(line):
            line = ""
        found = authors.names_in(line, run_together=True)
        if run and not found and line and not authors.is_affiliation(line):
            longer = authors.names_in(authors.join_wrapped([*run, line]), run_together=True)
            found = longer if "," in previous and len(longer) > len(_joined(run)) else []
        is_resumed = previous.lower() in ("and", "&") or "@" in previous or line.startswith("and ")
        has_own_address = any(map(authors.names_institution, lines[index + 1 : index + 2]))
        if found and (
            run
            or not index
            or is_resumed
            or has_own_address
            or authors.is_surely_names(line, found)
        ):
            run.append(line)
        if run and (run[-1] is not line or authors.is_affiliation(line)):
            names += _joined(run)
            run = []
        if not line or not (run or names):
            break
        previous = line
    sample = text[: 5 * _OPENING]
    names = names[: authors.MOST_AUTHORS]
    return [
        name
        for name in names
        if not any(other.startswith(f"{name} ") for other in names)
        and not authors.are_common_words(name, sample)
    ]


def _joined(run: list[str]) -> list[str]:
    if any("," in line for line in run[:-1]):
        return authors.names_in(authors.join_wrapped(run), run_together=True)
    return [name for line in run for name in authors.names_in(line, run_together=True)]
