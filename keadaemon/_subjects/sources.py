"""Reads a vocabulary file: SKOS, or Annif's TSV or CSV. The file's extension decides which."""

import csv
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from keadaemon._errors import VocabularyError
from keadaemon._subjects.vocabulary import ALTERNATIVE, HIDDEN, PREFERRED

# These bound the memory that loading takes. Half as many concepts take under 1.5 GB.
MAX_CONCEPTS = 1_000_000
MAX_LABELS = 4_000_000
MAX_LINKS = 10_000_000
MAX_LABEL_CHARACTERS = 150_000_000
# Anything longer is a note that was filed as a label.
LONGEST_LABEL = 1000
LONGEST_ROW = 1_000_000

SYNTAXES = {
    ".ttl": "TURTLE", ".turtle": "TURTLE", ".n3": "N3", ".nt": "N_TRIPLES", ".nq": "N_QUADS",
    ".trig": "TRIG", ".rdf": "RDF_XML", ".xml": "RDF_XML", ".owl": "RDF_XML", ".skos": "RDF_XML",
}  # fmt: skip

SKOS = "http://www.w3.org/2004/02/skos/core#"
SKOS_XL = "http://www.w3.org/2008/05/skos-xl#"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
RDFS_LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
DEPRECATED = "http://www.w3.org/2002/07/owl#deprecated"
REPLACED_BY = "http://purl.org/dc/terms/isReplacedBy"
_KINDS = {"prefLabel": PREFERRED, "altLabel": ALTERNATIVE, "hiddenLabel": HIDDEN}
_NOT_CONCEPTS = {SKOS + name for name in ("ConceptScheme", "Collection", "OrderedCollection")}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f]")
_URI = re.compile(r"<([^<>\s]+)>|([^<>\s]+:[^<>\s]+)")
_CELL = re.compile(r' *+"((?:[^"]|"")*+)" *\t|([^\t]*)\t')
_BOM = b"\xef\xbb\xbf"

Label = tuple[int, str, str]  # its kind, its language's tag or "", and its text
Link = tuple[str, str]


class _Broken(Exception):
    """What is wrong with the file, without its name."""


@dataclass
class Source:
    """What a file says, by URI. It may say it of things that turn out not to be concepts."""

    concepts: set[str] = field(default_factory=set)
    labels: dict[str, list[Label]] = field(default_factory=dict)
    notations: dict[str, str] = field(default_factory=dict)
    deprecated: set[str] = field(default_factory=set)
    broader: list[Link] = field(default_factory=list)
    related: list[Link] = field(default_factory=list)
    replaced_by: list[Link] = field(default_factory=list)
    label_count: int = 0
    characters: int = 0

    def add_label(self, uri: str, kind: int, tag: str, text: str) -> None:
        text = _one_line(text)
        if text:
            self.labels.setdefault(uri, []).append((kind, tag, text))
            self.label_count += 1
            self.characters += len(text)

    def check_size(self) -> None:
        for size, limit, what in (
            (len(self.concepts), MAX_CONCEPTS, "concepts"),
            (self.label_count, MAX_LABELS, "labels"),
            (self.characters, MAX_LABEL_CHARACTERS, "characters of labels"),
            (len(self.broader) + len(self.related), MAX_LINKS, "links"),
        ):
            if size > limit:
                raise _Broken(f"it has more than {limit:,} {what}; use a part of it")


def _one_line(text: str) -> str:
    if not text.isprintable():
        text = _UNPRINTABLE.sub(" ", text)
    return " ".join(text[:LONGEST_LABEL].split())


def read_source(name: str, data: bytes | None = None) -> Source:
    """Reads `data`, or else the file at the path `name`."""
    extension = os.path.splitext(name.lower().removesuffix(".gz"))[1]
    source = Source()
    try:
        if extension not in (".tsv", ".csv", *SYNTAXES):
            raise _Broken("its name must end in .ttl, .rdf, .nt, .tsv or .csv, and perhaps .gz")
        with _opened(name, data) as file:
            if extension in SYNTAXES:
                _read_skos(file, SYNTAXES[extension], Path(name).absolute().as_uri(), source)
            else:
                (_read_tsv if extension == ".tsv" else _read_csv)(_lines(file), source)
        source.check_size()
        if not any(uri in source.labels for uri in source.concepts - source.deprecated):
            raise _Broken("it has no concept with a label")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        reason = "its compressed data is damaged or cut short"
        raise VocabularyError(f"cannot load the vocabulary {name}: {reason}") from error
    except (_Broken, OSError) as error:
        reason = _one_line(getattr(error, "strerror", None) or str(error))
        raise VocabularyError(f"cannot load the vocabulary {name}: {reason}") from error
    return source


@contextmanager
def _opened(name: str, data: bytes | None) -> Iterator[IO[bytes]]:
    if data is None and os.path.exists(name) and not os.path.isfile(name):
        raise _Broken("it is not a regular file")
    with open(name, "rb") if data is None else io.BytesIO(data) as file:
        # Browsers unpack a download and keep its name, so the name does not decide this.
        is_packed = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        unpacked: Any = gzip.GzipFile(fileobj=file) if is_packed else file
        yield unpacked


def _as_text(file: IO[bytes]) -> io.TextIOWrapper:
    is_utf16 = file.read(2) in (b"\xff\xfe", b"\xfe\xff")
    file.seek(0)
    encoding = "utf-16" if is_utf16 else "utf-8-sig"
    return io.TextIOWrapper(file, encoding, "surrogateescape", newline="")


def _lines(file: IO[bytes]) -> Iterator[str]:
    text, number = _as_text(file), 1
    try:
        while line := text.readline(LONGEST_ROW):
            if len(line) == LONGEST_ROW:
                raise _Broken(f"line {number} is longer than {LONGEST_ROW:,} characters")
            if b"\0" in line.encode()[:2] and number == 1:  # UTF-16 without its byte order mark
                raise UnicodeError
            yield line
            number += 1
    except UnicodeError:
        raise _Broken(f"line {number} is not UTF-8; save the file as UTF-8") from None


def _add_concept(cell: str, line: int, source: Source) -> str:
    found = _URI.fullmatch(cell.strip())
    if not found or not found[0].isprintable():
        raise _Broken(f"line {line} has {cell[:60]!r} where a URI should be")
    uri = found[1] or found[2]
    source.concepts.add(uri)
    if line % 1024 == 0:
        source.check_size()
    return uri


def _cells(line: str) -> list[str]:
    """A spreadsheet quotes a cell that has a quotation mark or a comma, and Annif does not."""
    if '"' not in line:
        return [cell.strip() for cell in line.split("\t")]
    found = _CELL.findall(line.rstrip("\r\n") + "\t")
    return [(quoted.replace('""', '"') or bare).strip() for quoted, bare in found]


def _read_tsv(lines: Iterator[str], source: Source) -> None:
    for number, line in enumerate(lines, 1):
        cells = _cells(line)
        is_header = not source.concepts and cells[0].lower() == "uri"
        if not any(cells) or line.startswith("#") or is_header:
            continue
        if len(cells) < 2:
            raise _Broken(f"line {number} has no tab between a URI and its label")
        uri = _add_concept(cells[0], number, source)
        kind = ALTERNATIVE if uri in source.labels else PREFERRED
        source.add_label(uri, kind, "", cells[1])
        if len(cells) > 2 and cells[2]:
            source.notations[uri] = _one_line(cells[2])
    source.deprecated = source.concepts - source.labels.keys()


def _csv_header(lines: Iterator[str]) -> tuple[int, str, list[str], dict[int, str]]:
    """Its line, its delimiter, its names, and the language of each column of labels."""
    # Spreadsheets put a title, or a line that names the delimiter, above it.
    for number, line in enumerate(islice(lines, 20), 1):
        delimiter = max(",;\t", key=line.count)
        header = [cell.strip(' "\r\n').lower() for cell in line.split(delimiter)]
        labels = (re.fullmatch(r"label(?:[_ ]([\w-]+))?", name) for name in header)
        tags = {n: (found[1] or "").replace("_", "-") for n, found in enumerate(labels) if found}
        if "uri" in header and tags:
            return number, delimiter, header, tags
    raise _Broken("line 1 must name the columns uri and label_en, or the like")


def _read_csv(lines: Iterator[str], source: Source) -> None:
    skipped, delimiter, header, tags = _csv_header(lines)
    rows = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
    try:
        for row in rows:
            number = skipped + rows.line_num
            if not "".join(row).strip():
                continue
            if "".join(row[len(header) :]).strip():
                raise _Broken(f"line {number} has more cells than the first line")
            row += [""] * (len(header) - len(row))
            uri = _add_concept(row[header.index("uri")], number, source)
            for column, tag in tags.items():
                source.add_label(uri, PREFERRED, tag, row[column])
            if "notation" in header and (notation := _one_line(row[header.index("notation")])):
                source.notations[uri] = notation
    except csv.Error as error:
        raise _Broken(f"line {skipped + rows.line_num}: {error}") from error
    source.deprecated = source.concepts - source.labels.keys()


def _check_xml(file: IO[bytes]) -> None:
    """The RDF parser gives no line numbers for XML, and takes half a file for a whole one."""
    try:
        expat.ParserCreate().ParseFile(file)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise _Broken(f"line {error.lineno}, column {error.offset + 1}: {reason}") from error
    except (LookupError, ValueError) as error:
        raise _Broken("line 1 names an unknown encoding; save the file as UTF-8") from error
    file.seek(0)


def _read_skos(file: IO[bytes], syntax: str, base: str, source: Source) -> None:
    import pyoxigraph

    if syntax == "RDF_XML":
        _check_xml(file)
    start = file.read(len(_BOM))
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise _Broken("it is UTF-16; save the file as UTF-8")
    file.seek(len(_BOM) if start == _BOM else 0)
    graph = _Graph(source)
    # Published vocabularies have spaces in their URIs and odd language tags, which do no harm.
    triples = pyoxigraph.parse(
        file, getattr(pyoxigraph.RdfFormat, syntax), base_iri=base, lenient=True
    )
    try:
        graph.read(triples)
    except SyntaxError as error:
        where = f"after {graph.last}" if graph.last else "at its start"
        where = f"line {error.lineno}, column {error.offset}" if error.lineno else where
        reason = re.sub("^Parser error (at|between) [^:]*: ", "", error.msg)
        raise _Broken(f"{where}: {reason[:200]}") from error
    graph.finish()


class _Graph:
    """Takes what SKOS says from a stream of triples, in whatever order they come."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.last = ""
        # One copy of each URI and tag, however often it is mentioned.
        self._names: dict[str, str] = {}
        self._not_concepts: set[str] = set()
        self._plain_labels = Source()
        # In SKOS-XL a label is a thing of its own, which has the text.
        self._label_things: list[tuple[str, int, str]] = []
        self._label_texts: dict[str, tuple[str, str]] = {}

    def _name(self, text: str) -> str:
        return self._names.setdefault(text, text)

    def _tag(self, literal: Any) -> str:
        return self._name((getattr(literal, "language", None) or "").lower())

    def read(self, triples: Any) -> None:
        kinds = {SKOS + name: kind for name, kind in _KINDS.items()}
        for count, triple in enumerate(triples):
            subject, predicate, thing = triple.subject, triple.predicate.value, triple.object
            if not hasattr(thing, "value") or not hasattr(subject, "value"):
                continue  # a statement about a statement
            uri = self.last = subject.value
            if predicate in kinds:
                self.source.add_label(
                    self._name(uri), kinds[predicate], self._tag(thing), thing.value
                )
            elif predicate == TYPE:
                self._typed(uri, thing.value)
            elif not self._link(uri, predicate, thing.value):
                self._other(uri, predicate, thing)
            if count % 4096 == 0:
                self._check_size()

    def _check_size(self) -> None:
        self.source.check_size()
        self._plain_labels.check_size()
        Source(label_count=max(len(self._label_things), len(self._label_texts))).check_size()

    def _typed(self, uri: str, kind: str) -> None:
        if kind == SKOS + "Concept":
            self.source.concepts.add(self._name(uri))
        elif kind in _NOT_CONCEPTS:
            self._not_concepts.add(uri)

    def _link(self, uri: str, predicate: str, other: str) -> bool:
        name, source = predicate.removeprefix(SKOS), self.source
        if name == "broader":
            source.broader.append((self._name(uri), self._name(other)))
        elif name == "narrower":
            source.broader.append((self._name(other), self._name(uri)))
        elif name == "related":
            source.related.append((self._name(uri), self._name(other)))
        elif name == REPLACED_BY:
            source.replaced_by.append((uri, other))
        else:
            return False
        return True

    def _other(self, uri: str, predicate: str, thing: Any) -> None:
        if predicate == SKOS + "notation":
            notation = _one_line(thing.value)
            self.source.notations[uri] = min(notation, self.source.notations.get(uri, notation))
        elif predicate == DEPRECATED and thing.value.strip().lower() in ("true", "1"):
            self.source.deprecated.add(uri)
        elif predicate == RDFS_LABEL:
            self._plain_labels.add_label(self._name(uri), PREFERRED, self._tag(thing), thing.value)
        elif predicate == SKOS_XL + "literalForm":
            self._label_texts[uri] = (self._tag(thing), thing.value[:LONGEST_LABEL])
        elif (kind := _KINDS.get(predicate.removeprefix(SKOS_XL))) is not None:
            self._label_things.append((self._name(uri), kind, thing.value))

    def finish(self) -> None:
        source = self.source
        for uri, kind, thing in self._label_things:
            if thing in self._label_texts:
                tag, text = self._label_texts[thing]
                if (kind, tag, _one_line(text)) not in source.labels.get(uri, ()):
                    source.add_label(uri, kind, tag, text)
        # Some files type their concepts only by a class of their own.
        source.concepts = source.concepts or source.labels.keys() - self._not_concepts
        # A blank node's name is new each time, so nothing could refer to it.
        source.concepts = {uri for uri in source.concepts if ":" in uri and uri.isprintable()}
        for uri in source.concepts & self._plain_labels.labels.keys():
            named = {tag for kind, tag, _ in source.labels.get(uri, ()) if kind == PREFERRED}
            for kind, tag, text in self._plain_labels.labels[uri]:
                if tag not in named:
                    source.add_label(uri, kind, tag, text)
