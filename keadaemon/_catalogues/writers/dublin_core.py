"""Writes oai_dc records, each wrapped as OAI-PMH wraps one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from keadaemon._catalogues.qualified_fields import UNREVIEWED, parse_field, without_authority
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.values import link_to
from keadaemon._catalogues.work import Work
from keadaemon._citation import doi_url
from keadaemon._reading.draft import word_set
from keadaemon._reading.labels.subject_headings import is_uri

_NAMESPACES = (
    'xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"'
)
_ELEMENTS = word_set(
    "title creator subject description publisher contributor date type format identifier source "
    "language relation coverage rights"
)
_REFINED = {"contributor.author": "creator", "abstract": "description", "issued": "date"}
# Without their qualifiers, these would pass for the date of issue and the abstract.
_ADMINISTRATIVE = word_set(
    "date.accessioned date.available date.updated date.submitted description.provenance "
    "description.sponsorship description.tableofcontents"
)


class _Value(NamedTuple):
    element: str
    text: str
    language: str = ""


def write(works: Sequence[Work]) -> Iterator[str]:
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<records {_NAMESPACES}>\n'
    for work in works:
        record = work.own_record("dc", "dspace-csv")
        values, others = _kept(record) if record else (_described(work), [])
        lines = [
            "<record>",
            f"  <header><identifier>{escape(work.key)}</identifier></header>",
            "  <metadata><oai_dc:dc>",
            *(
                f"    {_element(value)}"
                for value in dict.fromkeys(values + _added(work))
                if value.text
            ),
            "  </oai_dc:dc></metadata>",
            *(
                f"  <about><field name={quoteattr(n)}>{escape(v)}</field></about>"
                for n, v in others
            ),
            "</record>",
        ]
        yield "".join(f"  {line}\n" for line in lines)
    yield "</records>\n"


def _element(value: _Value) -> str:
    tag = value.language.replace("_", "-")
    is_tag = tag.replace("-", "").isalnum() and tag.isascii()
    language = f' xml:lang="{tag}"' if is_tag else ""
    return f"<dc:{value.element}{language}>{escape(value.text)}</dc:{value.element}>"


def _kept(record: Record) -> tuple[list[_Value], list[tuple[str, str]]]:
    """The fields that simple Dublin Core has an element for, and the others."""
    values, others = [], []
    # The plain fields come first, so that the first title is not an alternative one.
    for heading, value in sorted(record.fields, key=lambda pair: _is_secondary(pair[0])):
        field = parse_field(heading)
        element = _REFINED.get(field.name, field.name.partition(".")[0])
        is_simple = field.schema in ("dc", "dcterms") and element in _ELEMENTS
        if not value or field.is_unreviewed:
            continue
        if not is_simple or field.name in _ADMINISTRATIVE or field.is_classification:
            others.append((heading, value))
            continue
        text, authority = without_authority(value)
        language = heading.partition("[")[2].rstrip("] ")
        values.append(_Value(element, text, language))
        if field.is_subject and is_uri(authority):
            values.append(_Value(element, authority))
    return values, others


def _is_secondary(heading: str) -> bool:
    name = parse_field(heading).name
    return name == "description" or (name.startswith(("title.", "date.")) and name != "date.issued")


def _described(work: Work) -> list[_Value]:
    metadata, details = work.metadata, work.details
    return [
        _Value("title", metadata.title),
        *(_Value("creator", name.inverted()) for name in details.authors),
        *(_Value("contributor", name.inverted()) for name in details.editors),
        _Value("date", str(metadata.year or "")),
        _Value("type", details.genre or ("Text" if details.type == "document" else details.type)),
        _Value("source", details.container),
        _Value("publisher", details.publisher),
        _Value("identifier", doi_url(metadata.doi) if metadata.doi else ""),
        _Value("identifier", details.url),
        _Value("description", metadata.abstract or ""),
        *(_Value("subject", keyword) for keyword in details.keywords),
    ]


def _added(work: Work) -> list[_Value]:
    own = work.own_record("dc", "dspace-csv")
    uris = [s.uri for s in work.subjects if not own or s.uri not in own.subjects]
    unreviewed = [*work.unreviewed, *(subject.uri for subject in work.suggested)]
    return [
        *(_Value("subject", text) for text in [*work.added, *uris]),
        *(_Value("subject", text, UNREVIEWED) for text in unreviewed),
        *(_Value("identifier", link_to(path)) for path in work.files),
    ]
