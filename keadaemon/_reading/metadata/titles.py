"""A document's title: from its metadata where that is sensible, else from its first real line."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from keadaemon._reading.draft import squeeze, word_set

MAX_TITLE_LENGTH = 250
_OPENING = 4000
_LINES_SEARCHED = 40
_LONGEST_WRAPPED_LINE = 110

_JUNK_METADATA = re.compile(
    r"(?:untitled|unknown|unbenannt|sans titre|sin título|senza titolo|no title|none|null|title"
    r"|(?:new |word |untitled )?do[ck]ument[oe]?|slide|home|index|paper|article|main|draft|print"
    r"|(?:paper |insert |your |document )+title.*|.*\btemplate)[ \d_-]*"
    r"|microsoft (?:word|powerpoint) - .*|[a-z]:\\.*|\w+://.*|/\S*|\S*_\S*|(?:doi|pii)\b.*"
    r"|.*\.(?:docx?|dvi|tex|pdf|e?ps|rtf|odt|txt|html?|indd|qxd|qxp|fm|wpd|pptx?|xml)",
    re.IGNORECASE,
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_JUNK_LINE = re.compile(
    r"(?:to appear|(?:appear(?:s|ed|ing)|published|presented|reprinted) (?:in|at|as|from)"
    r"|(?:submitted|accepted) (?:to|for|at|by)|(?:in:? )?proc(?:\.|eedings)|preprint\b|arxiv:"
    r"|copyright \W*(?:c\W*)?\d|©|\(c\) \d|all rights reserved|doi\b|is[sb]n\b|https?:|www\."
    r"|vol(?:\.|ume) ?\d|page \d|available online|contents lists|journal homepage|downloaded from"
    r"|this (?:research|work) (?:is|was|has been) |(?:department|dept\.?|faculty|school) of "
    r"|(?:the )?university of |(?:ieee|acm) transactions|\W*-\*-"
    r"|(?:\w+ ){0,3}(?:tech(?:nical|\.)|research) report(?:$|\W+(?:no|\S*\d))"
    r"|(?:\w+ )?report series|report (?:no\b|\S*\d)|(?:unit\Se|rapports?) de recherche"
    r"|(?:abstract|draft|(?:original|research|review) (?:article|paper)|article|by|contents"
    r"|table of contents|open access)\W*$"
    rf"|(?:\d{{1,2}} )?{_MONTH}(?: \d{{1,2}},?)? \d{{4}}$|\S+@\S+\.\w+$|\S*\d\S*\d\S*\d\S*$)",
    re.IGNORECASE,
)
_INSTITUTION = re.compile(
    r"\b(?:Universit|Institut|Department|Dept\b|Laborato|College|School of|Research (?:Group|Cent))"
    r"|\w@\w"
)
_AUTHORS = re.compile(
    r"(?:by )?(?:[A-Z][\w'-]+ )?[A-Z]\. ?[A-Z]|[Bb]y\b|(?i:abstract|key ?words)\b"
)
_ISSN_LINE = re.compile(r"\n\d{4}-\d{3}[\dX]\n")
_CONNECTIVES = word_set(
    "a an the of for in on to and or with by from using via under over through as at into between "
    "towards de del la el los las en para y con por des du le les et pour dans sur der die das "
    "und für von mit zur da do dos em di della per il van het voor een"
)


def choose_title(text: str, candidates: Sequence[str]) -> str:
    """`candidates` are what metadata and layout suggest, the most trusted first."""
    sensible = [title for title in map(squeeze, candidates) if _is_sensible(title)]
    if not sensible:
        return _shorten(_first_real_line(text[:_OPENING]))
    # Metadata is often left over from the file that this one was copied from.
    opening = text[:_OPENING].lower()
    return _shorten(next((title for title in sensible if _agrees(title, opening)), sensible[0]))


def _is_sensible(title: str) -> bool:
    if len(title) > 2 * MAX_TITLE_LENGTH or "\ufffd" in title:
        return False
    is_file_name = " " not in title and title.islower()
    return _is_wordy(title) and not is_file_name and not _JUNK_METADATA.fullmatch(title)


def _is_wordy(line: str) -> bool:
    if re.fullmatch(r"[A-Z](?:\d\.\d|\+\+|#)", line):
        return True
    return sum(map(str.isalpha, line)) >= max(2, len(line) * 0.4)


def _agrees(title: str, opening: str) -> bool:
    words = re.findall(r"\w{4,}", title.lower())
    return sum(word in opening for word in words) >= len(words) / 2


def _first_real_line(opening: str) -> str:
    if title := _title_after_journal_record(opening):
        return title
    lines = _lines(opening)
    first = ""
    for line, _ in islice(lines, _LINES_SEARCHED):
        first = first or line
        if not _is_junk(line):
            return _with_continuation(line, list(islice(lines, 4)))
    return first


def _title_after_journal_record(opening: str) -> str | None:
    """Text taken from publishers' XML opens with a field a line: journal, ISSN, identifiers."""
    if not _ISSN_LINE.search(opening, 0, 400):
        return None
    # The record, its identifiers and the title are parted by two blank lines each.
    blocks = opening.split("\n\n\n", 3)
    if len(blocks) < 4 or not re.match(r"\s*\d+\n", blocks[1]):
        return None
    # Italics and subscripts are on lines of their own, and keep the spaces around them.
    title = blocks[2].strip("\n").partition("\n\n")[0]
    title = squeeze(re.sub(r"(?<=[a-z]{2})\n(?=[A-Z])", " ", title).replace("\n", ""))
    return title if _is_wordy(title) else None


def _lines(opening: str) -> Iterator[tuple[str, bool]]:
    """Each line that has text, and whether a blank line comes before it."""
    for match in re.finditer(r"(\s*+)([^\n]++)", opening):
        yield squeeze(match[2]), match[1].count("\n") > 1


def _is_junk(line: str) -> bool:
    if not _is_wordy(line[:200]) or _JUNK_LINE.match(line[:200]):
        return True
    return bool(re.fullmatch(r"(?:\S+ ){1,3}(?:University|Research Group|Laboratory)", line))


def _with_continuation(title: str, following: list[tuple[str, bool]]) -> str:
    # A first paragraph of two or three short lines is a wrapped title, unless it names authors.
    short_paragraph = any(after_blank for _, after_blank in following[:3])
    last = title
    for line, after_blank in following[:3]:
        if max(len(last), len(line)) > _LONGEST_WRAPPED_LINE or last.endswith((".", "?", "!")):
            break
        if line in title or _is_junk(line) or _AUTHORS.match(line) or _INSTITUTION.search(line):
            break
        short_paragraph = short_paragraph and not after_blank
        if not (_runs_on(last, line, after_blank) or (short_paragraph and _wraps(last, line))):
            break
        title, last = f"{title} {line}", line
    return title


def _runs_on(last: str, line: str, after_blank: bool) -> bool:
    word = last.rpartition(" ")[2]
    if word[-1] in ":,-–—&" or word in _CONNECTIVES or _shouts_on(last, word, line):
        return not (after_blank and line.endswith("."))
    opening_word = line.partition(" ")[0]
    if after_blank:
        small = opening_word in _CONNECTIVES or (line[0].islower() and len(line) < len(last))
        return small and not line.endswith(".")
    return opening_word.islower()


def _shouts_on(last: str, word: str, line: str) -> bool:
    """A capitalised connective, which in mixed-case text could as well be an acronym."""
    if word.lower() not in _CONNECTIVES or word == "A":
        return False
    return word.istitle() or (last.isupper() and line.isupper())


def _wraps(last: str, line: str) -> bool:
    if len(last) < 30 or line.endswith(".") or line.count(",") > 1:
        return False
    looks_like_names = re.fullmatch(r"[A-Z]\w+ [A-Z]\w+(?:(?:,| and) [A-Z]\w+ [A-Z]\w+)*", line)
    # A line is wrapped only when the next word does not fit on it.
    return len(last) + len(line.partition(" ")[0]) >= 60 or not looks_like_names


def _shorten(title: str) -> str:
    title = title.strip("#=*∗†‡_ ").removeprefix("Title: ") or title
    if len(title) > MAX_TITLE_LENGTH:
        sentence = re.match(rf".{{15,{MAX_TITLE_LENGTH - 1}}}?[a-z]{{2}}[.?!](?= )", title[:250])
        title = sentence[0] if sentence else title[: MAX_TITLE_LENGTH - 1].rsplit(" ", 1)[0] + "…"
    title = re.sub(r"(?<=[a-z]{4})1$| \?$", "", title)  # the mark of a footnote
    return title[:-1].rstrip() if re.search(r"[^\W\d_]{2} ?\.$", title[-4:]) else title
