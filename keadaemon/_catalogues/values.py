"""A field's value, cleaned as a document's own would be."""

import html
import re
from collections.abc import Iterable
from urllib.parse import quote, unquote

from keadaemon._reading.draft import squeeze
from keadaemon._reading.metadata.dois import bare_doi
from keadaemon._reading.text.cleaning import clean_characters

_LONGEST_LINE = 4000
_LONGEST_ABSTRACT = 50_000
_MOST_FILES = 200
# Publishers put HTML and JATS in their records. Anything else in angle brackets is text.
_INLINE_TAG = re.compile(
    r"<((?:jats:)?(?:i|b|u|em|strong|su[bp]|inf|scp?|italic|bold|span))(?: [^<>]{0,200})?>"
    r"(.{0,1000}?)</\1>",
    re.IGNORECASE | re.DOTALL,
)
_BLOCK_TAG = re.compile(r"</?(?:jats:)?(?:p|sec|div)(?: [^<>]{0,200})?>|<br ?/?>", re.IGNORECASE)
_HEADING_TAG = re.compile(r"<(jats:title|h[1-6])>(.{0,200}?)</\1>")
_ENTITY = re.compile(r"&(?:[A-Za-z]{2,8}|#\d{1,7}|#x[0-9A-Fa-f]{1,6});")
_ABSTRACT_HEADING = re.compile(r"\Aabstract(?:\s*[:.—–]\s*|\n+|\Z)", re.IGNORECASE)
_NO_ABSTRACT = re.compile(
    r"\W*(?:n/?a|none|no abstract(?: is)?(?: available| provided)?|not available)?\W*", re.I
)
_YEAR = re.compile(r"(?<!\d)(1\d{3}|20\d\d)(?:[01]\d[0-3]\d)?(?!\d)")
_URL = re.compile(r"[A-Za-z][A-Za-z+.-]{1,20}://|//[\w-]+\.")


def _cleaned(text: str) -> str:
    if "<" in text:
        for _ in range(3):
            text = _INLINE_TAG.sub(r"\2", text)
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return clean_characters(text)


def one_line(text: str) -> str:
    return squeeze(_cleaned(text[:_LONGEST_LINE]))


def abstract_of(text: str) -> str | None:
    """Paragraphs parted by blank lines, or None for what only stands in for an abstract."""
    text = text[:_LONGEST_ABSTRACT]
    if "</" in text or "<br" in text:
        text = _BLOCK_TAG.sub("\n\n", _HEADING_TAG.sub(r"\2\n\n", text))
    paragraphs = map(squeeze, re.split(r"\n[ \t]*+\n", _cleaned(text)))
    text = _ABSTRACT_HEADING.sub("", "\n\n".join(filter(None, paragraphs)))
    return None if len(text) < 40 and _NO_ABSTRACT.fullmatch(text) else text


def first_year(dates: Iterable[str]) -> int | None:
    return next((int(year[1]) for date in dates if (year := _YEAR.search(date))), None)


def first_doi(values: Iterable[str]) -> str | None:
    return next(filter(None, map(bare_doi, values)), None)


def are_dois(values: Iterable[str]) -> list[str]:
    """Those that are a DOI and no more. A publisher's address may hold one with a suffix."""
    start = re.compile(
        r"(?i)\s*(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|(?:info:)?doi[:/] ?)?10\."
    )
    return [value for value in values if start.match(value)]


def paths_of(links: Iterable[str]) -> tuple[str, ...]:
    """The links that name files, as paths. Addresses on the web are left out."""
    paths = []
    for link in map(str.strip, links):
        if local := re.match(r"(?i)file:(?://(?:localhost)?)?(?:/(?=[a-z]:))?", link):
            link = unquote(link[local.end() :])
        elif link.lower().startswith("internal-pdf://"):  # EndNote's, below its PDF folder
            link = unquote(link.partition("//")[2])
        elif _URL.match(link):
            continue
        if link and "\0" not in link:
            paths.append(re.sub(r"[\\/]+", "/", link))
    return tuple(dict.fromkeys(paths))[:_MOST_FILES]


def link_to(path: str) -> str:
    """A `file:` URI for an absolute path. Other programs take a relative one as it is."""
    return f"file://{quote(path, errors='surrogateescape')}" if path.startswith("/") else path
