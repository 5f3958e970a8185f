"""What a page's meta tags and JSON-LD say of the work on it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from html import unescape
from typing import Any

from selectolax.lexbor import LexborHTMLParser

from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.metadata.dois import bare_doi

Fields = dict[str, list[str]]

# For each vocabulary, the most trusted first: its tags for the title, the authors, the date, the
# DOI, the abstract and the keywords. Dublin Core's subjects are often the journal's.
_VOCABULARIES = {
    "citation_": (
        "title",
        "author authors",
        "publication_date date cover_date year online_date",
        "doi",
        "abstract",
        "keywords keyword",
    ),
    "bepress_citation_": ("title", "author", "date", "doi", "abstract", "keywords"),
    "eprints.": ("title", "creators_name", "date", "doi id_number", "abstract", "keywords"),
    "prism.": ("title", "", "coverdate publicationdate", "doi", "", "keyword"),
    "dc.": (
        "title",
        "creator creator.personalname contributor.author contributor",
        "date.issued issued date",
        "identifier.doi identifier",
        "description.abstract abstract description",
        "",
    ),
}
_SITE_NAMES = (
    *("citation_journal_title", "citation_journal_abbrev", "citation_publisher", "og:site_name"),
    *("prism.publicationname", "dc.publisher", "application-name"),
)
_INLINE_TAG = re.compile(r"(?i)</?(?:jats:)?(?:i|b|em|strong|su[bp]|span|italic|sc)\b[^<>]{0,99}>")
_BLOCK_TAG = re.compile(r"(?i)</?(?:jats:)?(?:p|br|div|h\d|sec|title)\b[^<>]{0,99}>")
_WORK = re.compile(r"Article|Posting|Thesis|Report|Book|Chapter")
_OF_THE_SITE = re.compile(r"(?i)open access|peer.review(?:ed)?|journals?|publishing|home ?page")
_LONGEST_JSON = 1_000_000
_OPENING = 6000


def meta_fields(page: LexborHTMLParser) -> Fields:
    fields = defaultdict(list)
    for node in page.css("meta[content]"):
        attributes = node.attributes
        if content := _plain(attributes.get("content") or ""):
            name = (attributes.get("name") or attributes.get("property") or "").lower()
            fields[re.sub(r"^dc(?:terms)?[.:]", "dc.", name)].append(content)
    return fields


def _plain(value: str) -> str:
    """Publishers leave markup in these values, and escape it twice."""
    value = re.sub(r"&#?\w{1,10};", lambda entity: unescape(entity[0]), value)
    return _BLOCK_TAG.sub(" ", _INLINE_TAG.sub("", value)).strip()


def site_names(fields: Fields) -> set[str]:
    return {squeeze(value).casefold() for name in _SITE_NAMES for value in fields[name][:3]}


def tagged_claims(fields: Fields) -> Iterator[Claim]:
    for prefix, tags in _VOCABULARIES.items():
        titles, authors, dates, identifiers, abstracts, keywords = (
            next(filter(None, (fields[prefix + name] for name in names.split())), [])
            for names in tags
        )
        if len(authors) == 1:
            authors = re.split("[;|]", authors[0])
        claim = Claim(
            ClaimSource.MARKUP,
            "".join(titles[:1]),
            tuple(dict.fromkeys(filter(None, map(squeeze, authors)))),
            date="".join(dates[:1]),
            doi=next(filter(bare_doi, identifiers), ""),
            abstract="".join(abstracts[:1]),
            keywords=tuple(keywords),
        )
        if any(claim[1:]):
            yield claim


def linked_data_claims(page: LexborHTMLParser) -> Iterator[Claim]:
    for script in page.css('script[type="application/ld+json"]')[:10]:
        try:
            data = json.loads(script.text()[:_LONGEST_JSON], strict=False)
        except (ValueError, RecursionError):
            continue
        things = _objects(data)
        things += [
            x for t in things for key in ("@graph", "mainEntity") for x in _objects(t.get(key))
        ]
        works = [thing for thing in things if _WORK.search(" ".join(_texts(thing.get("@type"))))]
        # Several are a list of other pages.
        if len(works) == 1:
            yield _work_claim(works[0])


def _work_claim(work: dict[str, Any]) -> Claim:
    def first(*keys: str) -> str:
        return next((text for key in keys for text in _texts(work.get(key))), "")

    identifiers = (
        x for key in ("doi", "identifier", "sameAs", "@id") for x in _texts(work.get(key))
    )
    is_scholarly = "Scholarly" in first("@type")
    return Claim(
        ClaimSource.MARKUP,
        first("headline", "name"),
        tuple(_texts(work.get("author"))),
        date=first("datePublished"),
        doi=next(filter(bare_doi, identifiers), ""),
        abstract=first("abstract", "description") if is_scholarly else first("abstract"),
        keywords=tuple(_texts(work.get("keywords"))),
    )


def _objects(value: object) -> list[dict[str, Any]]:
    return [x for x in (value if isinstance(value, list) else [value]) if isinstance(x, dict)]


def _texts(value: object) -> list[str]:
    """A property may be a text or an object that has one, or a list of either."""
    texts = []
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, dict):
            parts = (item.get("givenName"), item.get("familyName"))
            name = " ".join(part for part in parts if isinstance(part, str))
            item = item.get("name") or item.get("value") or item.get("@value") or name
        if isinstance(item, str) and item.strip():
            texts.append(_plain(item))
    return texts


def own_keywords(values: list[str], fields: Fields, text: str) -> tuple[str, ...]:
    """Keywords that may be the whole site's count only if the page is about them."""
    phrases = [squeeze(p).casefold() for value in values for p in re.split("[,;\n]", value)]
    phrases = list(filter(None, phrases))
    if site_names(fields) & set(phrases) or any(map(_OF_THE_SITE.fullmatch, phrases)):
        return ()
    described = [*fields["description"][:1], *fields["dc.description"][:1], text[:_OPENING]]
    stems = set(_stems(" ".join(described)))
    met = sum(2 * sum(s in stems for s in _stems(p)) > len(_stems(p)) for p in phrases)
    return tuple(values) if 5 * met >= 2 * len(phrases) else ()


def _stems(text: str) -> list[str]:
    return [word.removesuffix("s")[:6] for word in re.findall(r"\w+", text.casefold())]
