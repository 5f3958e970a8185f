"""A record from Dublin Core fields, named as DSpace names them: `dc.subject.other[en]`.

DSpace's CSV and both kinds of Dublin Core XML come down to these.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from keadaemon._catalogues.keywords import labels_of, split_values
from keadaemon._catalogues.names import Name, parse_names, printed
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.values import (
    abstract_of,
    are_dois,
    first_doi,
    first_year,
    one_line,
    paths_of,
)
from keadaemon._reading.labels.subject_headings import is_uri

Fields = Sequence[tuple[str, str]]

# Private-use language tags. A repository keeps a value's language, and needs no new field for one.
UNREVIEWED = "x-kea"
REVIEWED = "x-reviewed"

_FIELD = re.compile(r"(?:([\w-]+)\.)?([^\[\]]*?)\s*(?:\[([^\[\]]*)\])?")
# DSpace's "value::authority::confidence".
_AUTHORITY = re.compile(r"(.*?)::([^\s]*?)(?:::-?\d{1,3}|(?<=[\w/-]{8}))", re.DOTALL)
_HANDLE = re.compile(r"(?:hdl:|https?://(?:hdl\.handle\.net|\S+/handle)/)(\d[\d.]*/[\w.-]+)/?")
_CONTROLLED = ("subject.mesh", "subject.lcsh")
_CLASSIFICATIONS = ("ddc", "lcc", "udc", "classification", "jel", "msc", "pacs", "bk", "rvk")
_FILE_NAME = re.compile(r"(?i).*\.(?:pdf|txt|md|html?|tex|docx?|odt|pptx|epub|rtf|n?xml)(?:\.gz)?")
# Simple Dublin Core does not tell an abstract from a note such as "Thesis (PhD), 2019".
_LONGEST_NOTE = 300
_NOTE = re.compile(
    r"(?i)\b(?:thes[ie]s|thèse|tesis|dissertation|mémoire|degree|bibliograph\w*|peer.?reviewed"
    r"|version|submitted|published|presented at|funded|grant|copyright|licen[cs]e|digiti[sz]ed"
    r"|comment:|\d+ (?:pages|leaves|pp?))\b|©|https?:"
)


class Field(NamedTuple):
    schema: str
    # The element, and its qualifier after a dot.
    name: str
    language: str

    @property
    def is_subject(self) -> bool:
        return self.schema in ("dc", "dcterms") and self.name.partition(".")[0] == "subject"

    @property
    def is_classification(self) -> bool:
        return self.is_subject and self.name.partition(".")[2] in _CLASSIFICATIONS

    @property
    def names_files(self) -> bool:
        """In the tables from which archives are built."""
        return self.name.startswith("filename") or self[:2] == ("dspace", "files")

    @property
    def is_unreviewed(self) -> bool:
        return self.language.endswith(UNREVIEWED)


@lru_cache(maxsize=1000)
def parse_field(heading: str) -> Field:
    found = _FIELD.fullmatch(heading.strip().lower())
    return Field(found[1] or "", found[2], found[3] or "") if found else Field("", heading, "")


def without_authority(value: str) -> tuple[str, str]:
    """The text, and the key of the authority record that it stands for."""
    found = _AUTHORITY.fullmatch(value) if "::" in value else None
    is_key = found and (value[len(found[1]) + 2 :] != found[2] or re.search(r"[\d/]", found[2]))
    return (found[1], found[2]) if found and is_key else (value, "")


def values(fields: Fields, *names: str) -> list[str]:
    """Those of the first name come first. A name is without its schema."""
    own = [(parse_field(heading), value) for heading, value in fields if value]
    return [
        without_authority(value)[0]
        for name in names
        for field, value in own
        if field.name == name and field.schema in ("dc", "dcterms")
    ]


def authors_in(fields: Fields) -> list[Name]:
    people = values(fields, "contributor.author") or values(fields, "creator")
    return [name for person in people for name in parse_names(person)]


def keywords_in(fields: Fields) -> list[str]:
    """With the URIs of subjects, and without what an export marked as unreviewed."""
    texts: list[str] = []
    headings: list[str] = []
    uris: list[str] = []
    for heading, value in fields:
        field = parse_field(heading)
        if not value or not field.is_subject or field.is_unreviewed:
            continue
        text, authority = without_authority(value)
        uris += filter(is_uri, (text, authority))
        # OAI-PMH servers give classes and sets as subjects.
        is_class = re.match(r"(?i)(?:ddc|udc|lcc):|\d{3}(?:\.\d+)?$", text)
        if not (is_uri(text) or is_class or field.is_classification):
            (headings if field.name in _CONTROLLED else texts).append(text)
    return split_values(texts) + headings + [u for u in uris if not u.startswith("info:eu-repo/")]


def _is_abstract(description: str) -> bool:
    if len(description) > _LONGEST_NOTE:
        return True
    is_prose = len(description) > 60 or (len(description.split()) > 2 and description[-1] in ".?!")
    return is_prose and not _NOTE.search(description)


def make_record(format: str, key: str, fields: Fields, describes_folder: bool = False) -> Record:
    labels = labels_of(keywords_in(fields))
    descriptions = [d for d in values(fields, "description") if _is_abstract(d)]
    abstracts = values(fields, "description.abstract", "abstract") + descriptions
    # A repository's dates of accession are times, and stand before the date of issue.
    dates = [date for date in values(fields, "date") if not re.search(r"T\d\d:", date)]
    identifiers = values(fields, "identifier.uri", "identifier", "identifier.other")
    named = [value for heading, value in fields if parse_field(heading).names_files]
    files = [link for link in identifiers if _FILE_NAME.fullmatch(link) and not are_dois([link])]
    return Record(
        format=format,
        key=key,
        title=one_line("".join(values(fields, "title")[:1])),
        authors=printed(authors_in(fields)),
        year=first_year(
            values(fields, "date.issued", "issued", "date.published")
            + dates
            + values(fields, "date.created", "created", "date.copyright")
        ),
        doi=first_doi(values(fields, "identifier.doi") + are_dois(identifiers)),
        abstract=next(filter(None, map(abstract_of, abstracts)), None),
        keywords=labels.keywords,
        subjects=labels.subjects,
        # SAFBuilder lets options follow a name, after two underscores.
        files=paths_of([*(re.sub(r"__\w+:.*", "", name) for name in named), *files]),
        handle=next((found[1] for link in identifiers if (found := _HANDLE.fullmatch(link))), ""),
        describes_folder=describes_folder,
        kind=one_line("".join(values(fields, "type")[:1])),
        fields=tuple(fields),
    )
