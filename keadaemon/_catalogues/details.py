"""What a citation needs besides a document's metadata, found in the fields of a record.

It is worked out only for an export or a page, so reading a catalogue does not pay for it.
"""

import json
import re
from dataclasses import dataclass

from keadaemon._catalogues import latex, qualified_fields
from keadaemon._catalogues.keywords import reviewed
from keadaemon._catalogues.names import Name
from keadaemon._catalogues.readers import bibtex, csl_json, ris
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.values import one_line
from keadaemon._reading.labels.subject_headings import is_uri

# CSL's types, with the names for each in BibTeX and in RIS. The first of each is written.
TYPES = {
    "article-journal": ("article", "JOUR EJOUR JFULL ABST INPR"),
    "article-magazine": ("article", "MGZN"),
    "article-newspaper": ("article", "NEWS"),
    "paper-conference": ("inproceedings conference", "CPAPER CONF"),
    "chapter": ("incollection inbook", "CHAP ECHAP"),
    "book": ("book mvbook collection proceedings booklet", "BOOK EBOOK EDBOOK"),
    "thesis": ("phdthesis mastersthesis thesis", "THES"),
    "report": ("techreport report manual", "RPRT GOVDOC"),
    "manuscript": ("unpublished", "UNPB UNPD MANSCPT"),
    "document": ("misc", "GEN"),
    "webpage": ("misc online electronic www", "ELEC WEB"),
    "dataset": ("misc dataset", "DATA"),
    "patent": ("misc patent", "PAT"),
}
# Repositories choose their own words for a type.
_TYPE_WORDS = {
    "thes[ie]s|thèse|tesis|dissertation|mémoire": "thesis",
    "conference|proceedings": "paper-conference",
    "chapter|bookpart|book part": "chapter",
    "article": "article-journal",
    "report|working.?paper": "report",
    "book|monograph": "book",
    "dataset": "dataset",
}


@dataclass(frozen=True)
class Details:
    type: str = "document"
    authors: tuple[Name, ...] = ()
    editors: tuple[Name, ...] = ()
    # The journal, the proceedings or the book that it is in.
    container: str = ""
    volume: str = ""
    issue: str = ""
    pages: str = ""
    publisher: str = ""
    place: str = ""
    # Such as "Master's thesis".
    genre: str = ""
    issn: str = ""
    isbn: str = ""
    # A handle's address, if it has one.
    url: str = ""
    # As the record writes them, less those that an earlier export marked as unreviewed.
    keywords: tuple[str, ...] = ()

    @property
    def page_range(self) -> tuple[str, str]:
        first, last, *_ = *re.split(r" ?[-–—]+ ?", self.pages, maxsplit=1), ""
        return first, last


def details_of(record: Record) -> Details:
    readers = {"bibtex": _of_bibtex, "ris": _of_ris, "csl-json": _of_csl}
    return readers.get(record.format, _of_dublin_core)(record)


def _type(kind: str, column: int) -> str:
    return next((name for name, row in TYPES.items() if kind in row[column].split()), "document")


def _type_in_words(kind: str) -> str:
    types = (name for words, name in _TYPE_WORDS.items() if re.search(words, kind.lower()))
    return next(types, "document")


def _keywords(written: list[str], notes: list[str]) -> tuple[str, ...]:
    return tuple(reviewed([*filter(None, map(one_line, written))], notes))


def _of_bibtex(record: Record) -> Details:
    sources = [(name, bibtex.source_of(value)) for name, value in record.fields]
    first = {name: source for name, source in reversed(sources) if source}

    def text(*names: str) -> str:
        return next((one_line(latex.to_text(first[name])) for name in names if name in first), "")

    lists = (source for name, source in sources if name in bibtex.KEYWORD_FIELDS)
    degrees = {"phdthesis": "PhD thesis", "mastersthesis": "Master's thesis"}
    return Details(
        type=_type(record.kind, 0),
        authors=tuple(bibtex.names_in(first.get("author", ""))),
        editors=tuple(bibtex.names_in(first.get("editor", ""))),
        container=text("journaltitle", "journal", "booktitle"),
        volume=text("volume"),
        issue=text("number", "issue"),
        pages=text("pages"),
        publisher=text("publisher", "school", "institution", "organization"),
        place=text("address", "location"),
        genre=degrees.get(text("type") or record.kind, text("type")),
        issn=text("issn"),
        isbn=text("isbn"),
        url=bibtex.verbatim(first.get("url", "")),
        keywords=_keywords(
            [p for source in lists for p in bibtex.keywords_in(source)], bibtex.notes_in(sources)
        ),
    )


def _of_ris(record: Record) -> Details:
    fields, kind = record.fields, _type(record.kind, 1)

    def text(*tags: str) -> str:
        return one_line("".join(ris.values(fields, *tags)[:1]))

    is_issn = bool(re.match(r"\d{4}-?\d{3}[\dXx]\b(?!-)", text("SN")))
    return Details(
        type=kind,
        authors=tuple(ris.names_in(fields, "AU") or ris.names_in(fields, "A1")),
        editors=tuple(ris.names_in(fields, "ED", "A3" if kind == "book" else "A2")),
        container="" if kind == "book" else text("JF", "T2", "BT", "C3", "JO", "JA"),
        volume=text("VL"),
        issue=text("IS"),
        pages="–".join(filter(None, (text("SP"), text("EP")))),
        publisher=text("PB"),
        place=text("CY"),
        genre=text("M3") if kind in ("thesis", "report") else "",
        issn=text("SN") if is_issn else "",
        isbn="" if is_issn else text("SN"),
        url=text("UR"),
        keywords=_keywords(ris.keywords_in(fields), ris.notes_in(fields)),
    )


def _of_csl(record: Record) -> Details:
    item = {name: json.loads(value) for name, value in record.fields}

    def text(name: str) -> str:
        return one_line(csl_json.text_of(item.get(name)))

    return Details(
        type=record.kind
        if record.kind in TYPES
        else _type_in_words(record.kind.removeprefix("article")),
        authors=tuple(csl_json.names_in(item.get("author"))),
        editors=tuple(csl_json.names_in(item.get("editor"))),
        container=text("container-title"),
        volume=text("volume"),
        issue=text("issue"),
        pages=text("page"),
        publisher=text("publisher"),
        place=text("publisher-place"),
        genre=text("genre"),
        issn=text("ISSN"),
        isbn=text("ISBN"),
        url=text("URL"),
        keywords=_keywords(csl_json.keywords_in(item), csl_json.notes_in(item)),
    )


def _of_dublin_core(record: Record) -> Details:
    fields, kind = record.fields, _type_in_words(record.kind)

    def text(*names: str) -> str:
        return one_line("".join(qualified_fields.values(fields, *names)[:1]))

    links = qualified_fields.values(fields, "identifier.uri", "identifier")
    links = [link for link in links if link.startswith(("http:", "https:"))]
    return Details(
        type=kind,
        authors=tuple(qualified_fields.authors_in(fields)),
        container=text("relation.ispartof", "relation.journal"),
        publisher=text("publisher"),
        genre=record.kind if kind == "thesis" and "/" not in record.kind else "",
        issn=text("identifier.issn"),
        isbn=text("identifier.isbn"),
        url=one_line(min(links, key=lambda link: "handle" not in link, default="")),
        keywords=_keywords([k for k in qualified_fields.keywords_in(fields) if not is_uri(k)], []),
    )
