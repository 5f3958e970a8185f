"""Reads BibTeX and BibLaTeX.

A file is cut where a line starts a block, and bibtexparser is given only the pieces that are new.
"""

import logging
import re
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from keadaemon._catalogues import latex
from keadaemon._catalogues.keywords import NOTE_MARK, labels_of, split_keywords, without_full_stop
from keadaemon._catalogues.names import Name, parse_names, printed
from keadaemon._catalogues.readers.items import FaultError, Item, LineCounter
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.values import (
    abstract_of,
    are_dois,
    first_doi,
    first_year,
    one_line,
    paths_of,
)
from keadaemon._reading import NotADocumentError
from keadaemon._reading.draft import squeeze, word_set

KEYWORD_FIELDS = ("keywords", "keyword", "author_keywords")
FILE_FIELDS = ("file", "pdf", "local-url")
# What a whole volume says of itself is not true of a paper in it.
_NOT_INHERITED = word_set(
    "title subtitle shorttitle abstract doi url ids annote annotation note comment pages"
) | {*KEYWORD_FIELDS, *FILE_FIELDS}

# With no opening brace, it still starts an entry if a key and a field follow: a broken one.
_BLOCK = re.compile(
    r"@[ \t]*+([A-Za-z]++)\s*+(\{|\((?=[^\n()]*[,=]|\s*+\Z)|(?=[^\s,{}=]*+,\s*+[\w-]++\s*+=))"
    r"\s*+([^\n,{}=@]{0,200}+)"
)
_STRAY_FIELD = re.compile(r",?\s*+[\w-]++\s*+=\s*+[{\"\w]")
_MACRO = re.compile(r"[=#]\s*+([^\s\d{}\"#,()=][^\s{}\"#,()=]*+)")
_PARENTS = re.compile(r"(?i)(?:crossref|xdata)\s*+=\s*+[{\"]([^{}\"]*+)")
_COMMENT_LINES = re.compile(r"(?m)^[ \t]*+%.*+")
_BARE = re.compile(r"[^\s{}\"#,=]++")
_DELIMITER = re.compile(r"\\.|[{}\"]", re.DOTALL)
_LONGEST_MACRO = 100_000


class _Block(NamedTuple):
    line: int
    kind: str
    key: str
    source: str
    is_last: bool


def read(name: str, text: str) -> Iterator[Item | FaultError]:
    blocks = list(_blocks(text))
    if not blocks and _COMMENT_LINES.sub("", text).strip():
        if text.lstrip().startswith("@"):
            raise FaultError(1, "the file ends within its first entry")
        raise NotADocumentError("not a catalogue: it has no BibTeX entry")
    macros: dict[str, str] = {}
    for block in (block for block in blocks if block.kind == "string"):
        try:
            macros |= _fields(block, macros)
        except FaultError as fault:
            yield fault
    entries = [block for block in blocks if block.kind not in ("string", "comment", "preamble")]
    by_key = {block.key.lower(): block for block in reversed(entries)}
    for block in entries:
        if block.kind in ("set", "xdata"):
            continue
        family = _with_parents(block, by_key)
        source = "\0".join(member.source for member in family)
        if macros:
            source += "\0".join(macros.get(used.lower(), "") for used in _MACRO.findall(source))
        yield Item(block.line, source, partial(_record, family, macros))
    if cut := re.search(r"\n[ \t]*@\w*\s*\Z", text[-100:]):
        yield FaultError(text.count("\n", 0, -len(cut[0])) + 2, "the file ends within an entry")


def _blocks(text: str) -> Iterator[_Block]:
    starts: list[re.Match[str]] = []
    comment_end = 0
    for found in _BLOCK.finditer(text):
        if found.start() < comment_end:
            continue
        before = text[max(0, found.start() - 200) : found.start()].rpartition("\n")[2].strip()
        if not before or (starts and _follows_a_block(text, starts[-1], found, before)):
            starts.append(found)
            if found[1].lower() == "comment":
                comment_end = _end_of_text(text, found.start(2), found.end() + _LONGEST_MACRO)
    lines = LineCounter(text)
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        source = text[start.start() : following.start() if following else None].rstrip()
        yield _Block(
            lines.at(start.start()), start[1].lower(), start[3].strip(), source, not following
        )


def _follows_a_block(text: str, last: re.Match[str], found: re.Match[str], before: str) -> bool:
    """Whether an @ within a line starts a block, as it does when files are joined."""
    span = last.start(), min(found.start(), last.start() + _LONGEST_MACRO)
    is_closed = text.count("{", *span) == text.count("}", *span)
    return before.endswith(("}", ")", "},")) and not before.startswith("%") and is_closed


def _with_parents(block: _Block, by_key: Mapping[str, _Block]) -> list[_Block]:
    family = [block]
    for member in family:
        lowered = member.source.lower()
        if len(family) < 10 and ("crossref" in lowered or "xdata" in lowered):
            keys = (key.strip() for keys in _PARENTS.findall(lowered) for key in keys.split(","))
            family += [by_key[key] for key in keys if key in by_key and by_key[key] not in family]
    return family


def _fields(block: _Block, macros: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each value is in BibTeX's syntax, with the macros that are defined written out."""
    from bibtexparser.model import DuplicateFieldKeyBlock, Entry, String
    from bibtexparser.splitter import Splitter

    logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)
    source = re.sub(r"\A@\s*\w+\s*", f"@{block.kind}", block.source)
    # The parser would take such a line in an abstract for another entry.
    source = re.sub(r"\n[ \t]*+@", " @", source)
    if "%" in source:
        source = _without_comments(source)
    parsed, *rest = Splitter(source.replace("\\\\}", "\\\\ }")).split().blocks
    if rest and _STRAY_FIELD.match(rest[0].raw or "") and isinstance(parsed, Entry):
        raise FaultError(block.line, f"{_named(block)} has a closing brace too many")
    if isinstance(parsed, DuplicateFieldKeyBlock):
        parsed = parsed.ignore_error_block or parsed
    if isinstance(parsed, String):
        pairs = [(parsed.key, parsed.value.rstrip(", \n"), 0)]
    elif isinstance(parsed, Entry):
        pairs = [(field.key, field.value, field.start_line or 0) for field in parsed.fields]
    else:
        raise FaultError(block.line, _why_broken(block))
    fields = []
    for name, value, offset in pairs:
        if (expanded := _expanded(value, macros)) is None or not name:
            raise FaultError(
                block.line + offset,
                f"the field {squeeze(name)[:40]!r} of {_named(block)} lacks a comma after it, "
                "or has a brace or a quotation mark too many",
            )
        if "\n" in name:
            stray = name.partition("\n")[0][:40]
            raise FaultError(
                block.line + offset, f"{stray!r} stands outside any field of {_named(block)}"
            )
        if len(expanded) > _LONGEST_MACRO and len(expanded) > len(value):
            # Macros can double at every step.
            raise FaultError(block.line + offset, f"its macros make {name[:40]!r} too long")
        fields.append((squeeze(name).lower(), expanded))
    return fields


def _without_comments(source: str) -> str:
    """Biber allows them between fields. Within a value, a percent sign is text."""

    def outside_values(comment: re.Match[str]) -> str:
        depth = source.count("{", 0, comment.end(1)) - source.count("}", 0, comment.end(1))
        return comment[1] if depth <= 1 else comment[0]

    return re.sub(r"(?m)(^|[,}\"])[ \t]*+%.*+", outside_values, source, count=200)


def _named(block: _Block) -> str:
    return f"the entry {block.key[:60]!r}" if block.key else "an entry"


def _why_broken(block: _Block) -> str:
    is_open = block.source.count("{") > block.source.count("}")
    if is_open and block.is_last:
        return f"the file ends within {_named(block)}, or a brace in it is not closed"
    if is_open:
        return f"{_named(block)} has a brace that is not closed"
    return (
        f"{_named(block)} lacks a brace, a key, a comma, an equals sign or a closing quotation mark"
    )


def _expanded(value: str, macros: Mapping[str, str]) -> str | None:
    pieces = _pieces(value)
    if pieces is None:
        return None
    if len(pieces) == 1 and pieces[0].startswith("{"):
        return pieces[0]
    joined: list[str] = []
    for piece in (
        part for each in pieces for part in _pieces(macros.get(each.lower(), each)) or ()
    ):
        if joined and joined[-1][0] == piece[0] == "{":
            piece = joined.pop()[:-1] + piece[1:]
        joined.append(piece)
        if len(piece) > 2 * _LONGEST_MACRO or len(joined) > _LONGEST_MACRO:
            break
    return " # ".join(joined) or "{}"


def _pieces(value: str) -> list[str] | None:
    """What `#` joins: texts, each put in braces, and bare numbers and macros."""
    if value[:1] == "{" and value.count("{") == 1 == value.count("}") and value[-1] == "}":
        return [value]
    pieces, rest = [], value
    while rest:
        if bare := _BARE.match(rest):
            end, piece = bare.end(), bare[0]
        elif end := _end_of_text(rest):
            piece = "{" + rest[1 : end - 1] + "}"
        else:
            return None
        pieces.append(piece)
        rest = rest[end:].lstrip()
        if rest and not rest.startswith("#"):
            # Words that were never put in braces, as in "month = June 2019".
            return None if re.search(r"[{}\"=]", value) else ["{" + value + "}"]
        rest = rest[1:].lstrip()
    return pieces


def _end_of_text(value: str, start: int = 0, limit: int = sys.maxsize) -> int:
    """Where the text in braces or quotation marks ends, or 0."""
    depth, opening = 0, value[start : start + 1]
    for mark in _DELIMITER.finditer(value, start, limit) if opening in ("{", '"') else ():
        depth += (mark[0] == "{") - (mark[0] == "}")
        if not depth and mark.start() > start and mark[0] == ("}" if opening == "{" else '"'):
            return mark.end()
    return 0


def source_of(value: str) -> str:
    """The LaTeX in a value. An undefined macro stands for its name."""
    return "".join(p[1:-1] if p[0] == "{" else p for p in _pieces(value) or ())


def _record(family: list[_Block], macros: Mapping[str, str]) -> Record:
    block, fields = family[0], _fields(family[0], macros)
    for parent in family[1:]:
        try:
            fields = _inherit(fields, dict(_fields(parent, macros)), parent.kind == "xdata")
        except FaultError:  # it is reported as an entry of its own
            continue
    sources = [(name, source_of(value)) for name, value in fields]
    first = {name: source for name, source in reversed(sources) if source}

    def text(name: str) -> str:
        return latex.to_text(first.get(name, ""))

    keywords = (
        p for name, source in sources if name in KEYWORD_FIELDS for p in keywords_in(source)
    )
    labels = labels_of(keywords, notes_in(sources))
    links = [verbatim(first.get(name, "")) for name in ("doi", "url", "ee")]
    return Record(
        format="bibtex",
        key=block.key,
        title=": ".join(filter(None, (one_line(text("title")), one_line(text("subtitle"))))),
        authors=printed(names_in(first.get("author", ""))),
        year=first_year([first.get("date", ""), first.get("year", "")]),
        doi=first_doi([links[0], *are_dois(links[1:])]),
        abstract=abstract_of(text("abstract")),
        keywords=labels.keywords,
        subjects=labels.subjects,
        files=paths_of(
            p for name, source in sources if name in FILE_FIELDS for p in _links(source)
        ),
        kind=block.kind,
        fields=tuple(fields),
    )


def _inherit(
    fields: list[tuple[str, str]], parent: dict[str, str], everything: bool
) -> list[tuple[str, str]]:
    """The link goes, since an export holds the entry without its parent."""
    if "title" in parent and not everything:
        parent.setdefault("booktitle", parent["title"])
    own = {name for name, _ in fields}
    if own & {"year", "date"}:
        own |= {"year", "date"}
    inherited = [
        (name, value)
        for name, value in parent.items()
        if name not in own and (everything or name not in _NOT_INHERITED)
    ]
    return [field for field in fields + inherited if field[0] not in ("crossref", "xdata")]


def notes_in(sources: list[tuple[str, str]]) -> list[str]:
    return [latex.to_text(source) for _, source in sources if NOTE_MARK in source]


def verbatim(source: str) -> str:
    """An address or a DOI, which some programs escape and others do not."""
    return re.sub(r"\\url|\\(?=[_%&#~$])|[{}]", "", source.replace(r"\textunderscore", "_")).strip()


def _split(source: str, separator: str) -> list[str]:
    """At the separators that stand outside braces."""
    if "{" not in source:
        return re.split(separator, source)
    pieces, start, depth = [], 0, 0
    for mark in re.finditer(rf"(?P<cut>{separator})|\\.|[{{}}]", source):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark["cut"] and depth <= 0:
            pieces.append(source[start : mark.start()])
            start = mark.end()
    return [*pieces, source[start:]]


def _is_group(source: str) -> bool:
    return source[:1] == "{" and _end_of_text(source) == len(source)


def keywords_in(source: str) -> list[str]:
    """Braces hold a keyword together, unless they are around the whole list."""
    source = source.strip()
    while _is_group(source):
        source = source[1:-1].strip()
    pieces = _split(source, "[,;]")
    has_separator_in_braces = len(pieces) <= source.count(",") + source.count(";")
    if not has_separator_in_braces and not any(_is_group(piece.strip()) for piece in pieces):
        # Web of Science wraps its lists, and IEEE Xplore's have a keyword a line.
        is_by_line = not re.search("[,;]", source) and source.count("\n") > 1
        return split_keywords(
            one_line(latex.to_text(source.replace("\n", ";" if is_by_line else " ")))
        )
    pieces = _split(source, ";")
    pieces = [piece.strip() for piece in (pieces if len(pieces) > 1 else _split(source, ","))]
    if not _is_group(pieces[-1]):
        pieces[-1] = without_full_stop(pieces[-1])
    return [latex.to_text(piece) for piece in pieces if piece]


def names_in(source: str) -> list[Name]:
    people = (person.strip() for person in _split(squeeze(source), r"(?i: and )"))
    return [name for person in people if person not in ("", "others") for name in _names(person)]


def _names(source: str) -> list[Name]:
    """One, unless a list was written without "and"."""

    def text(source: str) -> str:
        return one_line(latex.to_text(source))

    if _is_group(source):
        return [Name(text(source))]
    parts = [part.strip() for part in _split(source, ",")]
    texts = [*map(text, parts)]
    if "=" in parts[0]:  # BibLaTeX's extended form
        named = {key.strip(): value.strip() for key, _, value in (t.partition("=") for t in texts)}
        family = squeeze(f"{named.get('prefix', '')} {named.get('family', '')}")
        return [Name(family, named.get("given", ""), named.get("suffix", ""))]
    *given, family = _split(source, " ")
    if len(parts) == 1 and _is_group(family) and " " in family:
        return [Name(text(family), text(" ".join(given)))]
    if len(parts) == 2 and all(texts) and _is_group(parts[0]):
        return [Name(*texts)]
    return parse_names(", ".join(texts))


def _links(source: str) -> Iterator[str]:
    """JabRef, Zotero and Mendeley write "description:path:type", and Better BibTeX a bare path."""
    source = source.replace("$\\backslash$", "\\").replace("\\textbackslash{}", "\\")
    for link in re.findall(r"(?:\\.|[^;\\])++", source, re.DOTALL):
        parts = re.findall(r"((?:\\.|[^:\\])*+)(?::|\Z)", link, re.DOTALL)[:-1]
        is_described = len(parts) >= 3 and not re.match(r"\s*(?:file|https?)://", link)
        if is_described:
            link = _described_path(parts)
        # Mendeley spells accents and underscores in LaTeX.
        link = re.sub(
            r"\{\\(?:[^A-Za-z\\]|[A-Za-z]{1,2}\b)(?: ?\w|\{\\?\w\}|\\[ij])?\}",
            lambda command: latex.to_text(command[0]),
            link,
        )
        # With single backslashes between folders, one before an underscore escapes nothing.
        is_windows = re.search(r"(?<!\\)\\[^\W_]", link)
        yield re.sub(r"\\([:;])" if is_windows else r"\\([\\:;_%&#${}])", r"\1", link)


def _described_path(parts: list[str]) -> str:
    """Colons are not always escaped, and JabRef may add the address that the file came from."""
    for at, part in enumerate(parts[1:], 1):
        is_drive = len(part) == 1 and parts[at + 1 : at + 2] and parts[at + 1][:1] in ("/", "\\")
        if is_drive or (part in ("http", "https", "file") and at + 1 < len(parts)):
            return f"{part}:{parts[at + 1]}"
        if re.search(r"\.\w{1,8}\s*$", part):
            return part
    return parts[1]
