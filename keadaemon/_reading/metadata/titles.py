"""A document's title: from its markup, its printed head or its properties, else its first line."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.metadata.authors import is_surely_names, names_in, names_institution
from keadaemon._reading.metadata.dates import is_date_line
from keadaemon._reading.metadata.front_matter import (
    CONNECTIVES,
    fold,
    is_degree_statement,
    is_label,
    is_masthead,
    is_prose,
    is_section_heading,
)

MAX_TITLE_LENGTH = 250
_OPENING = 4000
_LINES_SEARCHED = 40
_LONGEST_WRAPPED_LINE = 110

_JUNK_METADATA = lazy_pattern(
    r"(?:untitled|unknown|unbenannt|sans titre|sin título|senza titolo|no title|none|null|title"
    r"|(?:new |word |untitled )?do[ck]ument[oe]?|slide|home|index|paper|article|main|draft|print"
    r"|(?:paper |insert |your |document )+title.*|.*\btemplate"
    r"|(?:contribution|article|manuscript|thesis|full|presentation|book|chapter) title\b.{0,40}"
    r"|title (?:of (?:the |your )?(?:paper|article|thesis|manuscript)|goes here|page)\b.*"
    r"|(?:powerpoint[ -])?pr[eäé]sentation(?: powerpoint)?|folie|diapositiv[ae]|layout"
    r"|no job name)[ \d_-]*"
    r"|type of (?:the )?(?:paper|manuscript)\b.*|arxiv:.*|template for .*|.*\d\.\.\d+"
    r"|(?:instructions|guidelines) (?:for|to) authors\b.*|preparation of papers for .*"
    r"|microsoft (?:word|powerpoint) - .*|[a-z]:\\.*|\w+://.*|/\S*|\S*_\S*|(?:doi|pii)\b.*"
    r"|.*\.(?:docx?|dvi|tex|pdf|e?ps|rtf|odt|txt|html?|indd|qxd|qxp|fm|wpd|pptx?|xml)",
    re.IGNORECASE,
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_JUNK_LINE = lazy_pattern(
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
_INSTITUTION = lazy_pattern(
    r"\b(?:Universit|Institut|Department|Dept\b|Laborato|College|School of|Research (?:Group|Cent))"
    r"|\w@\w"
)
_ADDRESS_OR_NUMBER = lazy_pattern(
    r"^(?:Chapter|Programme|No\.) ?[\d-]+$|\bTel\.|\bP\.? ?O\.? Box|\bB\.P\. \d|\b[A-Z]{2} \d{5}\b"
    r"|^ISRN |\bGmbH$|^[A-Z][a-z]+ \d{4,5},? [A-Z][a-z]+$"
)
_BODY = lazy_pattern(
    r"^(?:the )?(?:[^\s,]+ ){0,3}(?:universi[td]\w*|institut[eo]?|college|school|faculty"
    r"|cent(?:er|re)"
    r"|department|laboratory) (?:of|for|at|für|d[eiu]l?|degli)\b"
    r"|^(?:universit(?!y|ies)|universidad|institut |fakultät|fachbereich|lehrstuhl|facult[éaà]"
    r"|d[eé]parte?a?ment)"
    r"|^(?:(?!(?:in|at|for|on|an?|to) )\S+ ){1,4}(?:\S*universit(?:y|ät)|laboratory|department"
    r"|research (?:group|cent(?:er|re)|institute))(?:,.*| \S+(?<!s)(?<!ing)(?<!ion))?$",
    re.IGNORECASE,
)
_AUTHORS = lazy_pattern(
    r"(?:by )?(?:[A-Z][\w'-]+ )?[A-Z]\. ?[A-Z]|[Bb]y\b|(?i:abstract|key ?words)\b"
)
_SITE_SEPARATOR = lazy_pattern(r" (?:[-–—|·»]|::) ")


def choose_title(text: str, claims: Sequence[Claim]) -> str:
    """The claims have been cleaned."""
    marked, printed, stored = (
        [claim.title for claim in claims if claim.source is source and is_sensible(claim.title)]
        for source in (ClaimSource.MARKUP, ClaimSource.PRINTED, ClaimSource.PROPERTIES)
    )
    printed = [title for title in printed if not is_label(title) and not is_section_heading(title)]
    opening = text[:_OPENING]
    if marked:
        # A site may put its own name in every page's Dublin Core title.
        agreeing = (title for title in marked + printed if _agrees(title, opening))
        is_named = len(marked[0].split()) > 3 or not printed
        title = marked[0] if is_named else next(agreeing, marked[0])
        return _shorten(_completed(title, printed))
    if printed:
        return _shorten(_weigh_printed(printed[0], stored, opening))
    return _shorten(_weigh_stored(stored, opening))


def is_sensible(title: str) -> bool:
    """Whether it could be a title, and is not a file's name, a stamp or a template's."""
    if not title or len(title) > 2 * MAX_TITLE_LENGTH or title.count("\ufffd") > len(title) / 30:
        return False
    is_file_name = " " not in title and title.islower() and title.isascii()
    return _is_wordy(title) and not is_file_name and not _JUNK_METADATA.fullmatch(title)


def _completed(title: str, printed: list[str]) -> str:
    """Tags may leave out the subtitle that the page shows, or add the site's name."""
    for other in printed:
        if other.startswith(f"{title}: ") or title.startswith(f"{other} | "):
            return other
    return title


def _weigh_printed(printed: str, stored: list[str], opening: str) -> str:
    """A stored title wins only where it is a better copy of what is printed."""
    wanted = fold(printed)
    for title in stored:
        parts = _SITE_SEPARATOR.split(title)
        if fold(title) == wanted:
            return title if _is_better_copy(title, printed) else printed
        # A rubric over the title may be in the same type.
        extra = len(printed.split()) - len(title.split())
        is_rubric = 0 < extra < 4 < len(title.split()) and ":" not in printed[: -len(title)]
        if (is_rubric and wanted.endswith(fold(title))) or _lacks_glyphs(wanted, fold(title)):
            return title
        # The heading of a page may be the name of its site.
        is_site = len(parts) > 1 and fold(parts[-1]) == wanted and len(parts[0]) > len(printed)
        if is_site and fold(parts[0]) in fold(opening):
            return parts[0]
        if len(parts) == 1 and fold(title).startswith(wanted) and fold(title) in fold(opening):
            rest = " ".join(title.split()[len(printed.split()) :])
            if not names_in(rest) and not is_masthead(rest):
                return title
    return printed


def _is_better_copy(stored: str, printed: str) -> bool:
    """Of the same letters. Print breaks formulas and spaced type; properties lose accents."""
    if stored.isascii() and any(c.isalpha() and not c.isascii() for c in printed):
        return False
    stored_words, words = (set(re.findall(r"\w+", title.lower())) for title in (stored, printed))
    is_broken = any(len(word) < 3 or not word.isalpha() for word in words - stored_words)
    return is_broken or printed.isupper()


def _lacks_glyphs(printed: str, stored: str) -> bool:
    """A font may not say what a ligature or a Greek letter is. Both titles are folded."""
    letters = iter(stored)
    is_short = len(printed) > 25 and 0 < len(stored) - len(printed) < 5
    return is_short and not stored.startswith(printed) and all(c in letters for c in printed)


def _weigh_stored(stored: list[str], opening: str) -> str:
    first = _first_real_line(opening)
    titles = [_without_site(title, opening) for title in stored]
    titles = [title for title in titles if not is_label(title) and not is_section_heading(title)]
    if not titles:
        return first
    is_title_like = 2 < len(first.split()) < 30 and not first.endswith(".") and first[0].isupper()
    folded, leading = fold(opening), fold(first)
    for title in titles:
        place = folded.find(fold(title))
        if is_title_like and place >= 0 and leading.startswith(fold(title)) and ":" in first:
            return first
        # Further down, a few words are a heading or a phrase of the text.
        if 0 <= place < 300 or (_agrees(title, opening) and len(title.split()) > 3):
            return title
    # Properties are often left over from the file that this one was copied from.
    return first if is_title_like and not is_prose(first) else titles[0]


def _without_site(title: str, opening: str) -> str:
    """Without the name of a journal or a site, which is not printed as part of the title."""
    parts = _SITE_SEPARATOR.split(title)
    if len(parts) == 1 or fold(title) in (folded := fold(opening)):
        return title
    longest = max(parts, key=lambda part: (fold(part) in folded, len(part)))
    return longest if fold(longest) in folded or " | " in title else title


def _is_wordy(line: str) -> bool:
    if re.fullmatch(r"[A-Z](?:\d\.\d|\+\+|#)", line):
        return True
    return sum(map(str.isalpha, line)) >= max(2, len(line) * 0.4)


def _agrees(title: str, opening: str) -> bool:
    words = re.findall(r"\w{4,}", title.lower())
    opening = opening.lower()
    return sum(word in opening for word in words) >= len(words) * 0.7


def _first_real_line(opening: str) -> str:
    lines = _lines(opening)
    first = ""
    for line, _ in islice(lines, _LINES_SEARCHED):
        first = first or line
        if not _is_junk(line):
            is_whole = len(line) > _LONGEST_WRAPPED_LINE
            return line if is_whole else _with_continuation(line, list(islice(lines, 5)))
    return first


def _lines(opening: str) -> Iterator[tuple[str, bool]]:
    """Each line that has text, and whether a blank line comes before it."""
    for match in re.finditer(r"(\s*+)([^\n]++)", opening):
        yield squeeze(match[2]), match[1].count("\n") > 1


def _is_junk(line: str) -> bool:
    if not _is_wordy(line[:200]) or _JUNK_LINE.match(line[:200]):
        return True
    if len(line) > _LONGEST_WRAPPED_LINE:
        return False
    if _ADDRESS_OR_NUMBER.search(line):
        return True
    if is_masthead(line) and any(map(str.isdigit, line)):
        return True
    return is_label(line) or is_degree_statement(line) or is_date_line(line) or names_a_body(line)


def names_a_body(line: str) -> bool:
    """Whether the line is an institution's name, and not a title that mentions one."""
    if not names_institution(line) or not _BODY.search(line[:200]):
        return False
    words = line.split()
    is_in_capitals = all(word[0].isupper() or word.lower() in CONNECTIVES for word in words)
    return len(words) < 10 and is_in_capitals and ":" not in line


def _with_continuation(title: str, following: list[tuple[str, bool]]) -> str:
    # A first paragraph of two or three short lines is a wrapped title, unless it names authors.
    short_paragraph = any(after_blank for _, after_blank in following[:3])
    last = title
    for index, (line, after_blank) in enumerate(following[:3]):
        if max(len(last), len(line)) > _LONGEST_WRAPPED_LINE or last.endswith((".", "?", "!")):
            break
        if line in title or _is_junk(line) or _AUTHORS.match(line) or _INSTITUTION.search(line):
            break
        if is_section_heading(line) or is_surely_names(line, names_in(line)):
            break
        short_paragraph = short_paragraph and not after_blank
        is_wrapped = _wraps(last, line) if short_paragraph else _ends_title(last, following[index:])
        if not (is_wrapped or _runs_on(last, line, after_blank)):
            break
        title, last = f"{title} {line}", line
    return title


def _ends_title(last: str, following: list[tuple[str, bool]]) -> bool:
    """Whether the next line stands between a full line of the title and the authors."""
    lines = [line for line, _ in following[:3]]
    if len(lines) < 2 or len(last) < 25 or len(lines[0]) > len(last) + 15:
        return False
    if lines[0].endswith(".") or names_in(lines[0], run_together=True) or is_masthead(lines[0]):
        return False
    if last.isupper() != lines[0].isupper() or "," in lines[0] or names_institution(lines[0]):
        return False
    for index, line in enumerate(lines[1:], 2):
        names = names_in(line, run_together=True)
        has_address = any(names_institution(after) for after, _ in following[index : index + 1])
        if (
            line == "by"
            or len(names) > 1
            or is_surely_names(line, names)
            or (names and has_address)
        ):
            return True
    return False


def _runs_on(last: str, line: str, after_blank: bool) -> bool:
    word = last.rpartition(" ")[2]
    if word[-1] in ":,-–—&" or word in CONNECTIVES or _shouts_on(last, word, line):
        return not (after_blank and line.endswith("."))
    opening_word = line.partition(" ")[0]
    if after_blank:
        small = opening_word in CONNECTIVES or (line[0].islower() and len(line) < len(last))
        return small and not line.endswith(".")
    return opening_word.islower()


def _shouts_on(last: str, word: str, line: str) -> bool:
    """A capitalised connective, which in mixed-case text could as well be an acronym."""
    if word.lower() not in CONNECTIVES or word == "A":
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
        sentence = re.match(rf".{{15,{MAX_TITLE_LENGTH - 1}}}?[a-z]{{2}}[.?!](?= )", title)
        title = sentence[0] if sentence else title[: MAX_TITLE_LENGTH - 1].rsplit(" ", 1)[0] + "…"
    title = re.sub(r"(?<=[a-z]{4})1$| \?$", "", title)  # the mark of a footnote
    return title[:-1].rstrip() if re.search(r"[^\W\d_]{2} ?\.$", title[-4:]) else title
