"""A catalogue's record, and which files may be catalogues. Every command can afford this import."""

import json
import re
from typing import NamedTuple

from keadaemon._frozen import frozen
from keadaemon._patterns import lazy_pattern


class Format(NamedTuple):
    title: str
    # In `readers` and in `writers`.
    module: str
    # The usual one comes first.
    extensions: tuple[str, ...]
    media_type: str


FORMATS = {
    "bibtex": Format("BibTeX", "bibtex", (".bib", ".bibtex", ".biblatex"), "application/x-bibtex"),
    "ris": Format("RIS", "ris", (".ris",), "application/x-research-info-systems"),
    "csl-json": Format(
        "CSL-JSON", "csl_json", (".json", ".csljson"), "application/vnd.citationstyles.csl+json"
    ),
    "dspace-csv": Format("DSpace CSV", "dspace_csv", (".csv",), "text/csv"),
    "dc": Format("Dublin Core", "dublin_core", (".xml",), "application/xml"),
}
_BY_EXTENSION = {extension: name for name, each in FORMATS.items() for extension in each.extensions}
MAX_CATALOGUE_BYTES = 200_000_000
# How much of a file `looks_like_catalogue` needs.
HEAD_BYTES = 65_536

_DSPACE_HEADING = lazy_pattern(
    r"(?:[^\r\n]*+[\r\n]++){0,10}?(?:[^\r\n]*?[,;\t])?[ \"]*+(?:dc|dcterms)\."
    r"(?:title|subject|contributor|creator|description|abstract|identifier|date)[.\[\" ,;\t\r\n]",
    re.IGNORECASE,
)
_JSON_ITEMS = lazy_pattern(r"\s*+(?:\[\s*+[{\]]|\{)")
_ONLY_IN_CSL = lazy_pattern(
    r'"type"\s*+:\s*+"(?:article-(?:journal|magazine|newspaper)|paper-conference|legal_case'
    r"|entry-(?:dictionary|encyclopedia)|post-weblog|motion_picture|personal_communication"
    r'|review-book|musical_score)"|"date-parts"\s*+:|\A\s*+\[\s*+\]\s*+\Z'
    r'|\{\s*+"id"\s*+:\s*+"[^"]*+",\s*+"type"\s*+:\s*+"(?:book|chapter|thesis|report)",\s*+"title"'
)
# Other JSON has such a "type" too, so it takes a second sign.
_EVERYDAY_TYPE = lazy_pattern(
    r'"type"\s*+:\s*+"(?:article|bill|book|broadcast|chapter|classic|collection|dataset|document'
    r"|entry|event|figure|graphic|hearing|interview|legislation|manuscript|map|pamphlet|patent"
    r"|performance|periodical|post|regulation|report|review|software|song|speech|standard|thesis"
    r'|treaty|webpage|journal-article|proceedings-article|book-chapter|posted-content)"'
)
_CSL_VARIABLE = lazy_pattern(
    r'"(?:date-parts|family|literal|issued|container-title|citation-key|DOI|ISBN|abstract|keyword)"'
    r"\s*+:"
)
_XML_ROOT = lazy_pattern(r"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>)*+<(?:\w+:)?([\w-]+)")
_OAI_DC = lazy_pattern(r"<(?:\w+:)?dc[\s>]")


@frozen
class Record:
    """What a catalogue says of one work. An empty value is one that it does not give."""

    # One of FORMATS.
    format: str = ""
    # A citation key, a DSpace id or an OAI identifier.
    key: str = ""
    title: str = ""
    # As printed, with the given name first.
    authors: tuple[str, ...] = ()
    year: int | None = None
    doi: str | None = None
    abstract: str | None = None
    # Never those that an export marked as unreviewed.
    keywords: tuple[str, ...] = ()
    # URIs.
    subjects: tuple[str, ...] = ()
    # With forward slashes. They may be absolute, or paths on another computer.
    files: tuple[str, ...] = ()
    # Such as "123456789/42". It is what an archive item shares with its row in DSpace's CSV.
    handle: str = ""
    # It is an archive item's dublin_core.xml, which describes the files beside it.
    describes_folder: bool = False
    # The type and all the fields, as its own format spells them, so that it can be written back.
    kind: str = ""
    fields: tuple[tuple[str, str], ...] = ()


def dump_record(record: Record) -> str:
    given = {name: value for name, value in vars(record).items() if value}
    return json.dumps(given, ensure_ascii=False, separators=(",", ":"))


def load_record(dumped: str) -> Record:
    given = json.loads(dumped)
    for name in ("authors", "keywords", "subjects", "files"):
        given[name] = tuple(given.get(name, ()))
    given["fields"] = tuple(map(tuple, given.get("fields", ())))
    return Record(**given)


def catalogue_format(name: str) -> str | None:
    """The format that a catalogue with this name would have."""
    return _BY_EXTENSION.get(name[name.rfind(".") :].lower())


def looks_like_catalogue(name: str, head: bytes) -> bool:
    """Judges a file by its name and its first HEAD_BYTES."""
    kind = catalogue_format(name)
    if kind in ("bibtex", "ris") or name.lower().endswith(".csljson"):
        return True
    # Without its zeros and its mark, the markup of UTF-16 is that of ASCII.
    text = head[:HEAD_BYTES].decode("latin-1").replace("\0", "").lstrip("\xef\xbb\xbf\xfe\xff")
    if kind == "dspace-csv":
        return bool(_DSPACE_HEADING.match(text))
    if kind == "csl-json" and _JSON_ITEMS.match(text):
        return bool(
            _ONLY_IN_CSL.search(text)
            or (_EVERYDAY_TYPE.search(text) and _CSL_VARIABLE.search(text))
        )
    if kind == "dc" and (root := _XML_ROOT.match(text)):
        if root[1] == "dublin_core":
            # An item's other schemas are in files such as metadata_local.xml.
            return not name.lower().startswith("metadata_")
        is_document = root[1] in ("article", "pmc-articleset", "book", "html")
        return not is_document and "purl.org/dc/" in text and bool(_OAI_DC.search(text))
    return False
