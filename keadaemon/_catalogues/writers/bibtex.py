"""Writes BibTeX, in UTF-8."""

import mimetypes
import re
from collections.abc import Iterator, Sequence

from keadaemon._catalogues.details import TYPES
from keadaemon._catalogues.keywords import NOTE_MARK, is_plain, without_note
from keadaemon._catalogues.latex import from_text
from keadaemon._catalogues.names import Name
from keadaemon._catalogues.readers.bibtex import FILE_FIELDS, KEYWORD_FIELDS, source_of
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.work import Work

Fields = list[tuple[str, str]]

# Zotero imports each of these as a note, and the usual styles print none of them.
_NOTE_FIELDS = ("annote", "comment", "review", "notes", "keadaemon")


def write(works: Sequence[Work]) -> Iterator[str]:
    for work in works:
        record = work.own_record("bibtex")
        kind, fields = (record.kind, _kept(record, work)) if record else _described(work)
        taken = {name for name, _ in fields}
        added = {
            "keywords": _keywords(work.keywords, record),
            next((name for name in _NOTE_FIELDS if name not in taken), "annote"): from_text(
                work.note
            ),
            "file": ";".join(_link(path) for path in work.files if not re.search("[{}\n]", path)),
        }
        lines = (f"  {name} = {value},\n" for name, value in fields + _braced(added))
        key = re.sub(r"[\s\"#%(),={}\\~]", "_", work.key)
        yield f"@{kind}{{{work.key if record and record.key else key},\n{''.join(lines)}}}\n\n"


def _braced(sources: dict[str, str]) -> Fields:
    return [(name, f"{{{source}}}") for name, source in sources.items() if source]


def _kept(record: Record, work: Work) -> Fields:
    replaced = KEYWORD_FIELDS + (FILE_FIELDS if work.files else ())
    kept = []
    for name, value in record.fields:
        if NOTE_MARK in value and (rest := without_note(source_of(value))) != source_of(value):
            kept += _braced({name: rest.strip()})
        elif name not in replaced:
            kept.append((name, value))
    return kept


def _described(work: Work) -> tuple[str, Fields]:
    metadata, details = work.metadata, work.details
    kind = TYPES[details.type][0].split()[0]
    if kind == "phdthesis" and re.search(r"(?i)master|mémoire|\bM\.?(?:Sc|A)\b", details.genre):
        kind = "mastersthesis"
    publisher = {"thesis": "school", "report": "institution"}.get(details.type, "publisher")
    texts = {
        "journal" if kind == "article" else "booktitle": details.container,
        "year": str(metadata.year or ""),
        "volume": details.volume,
        "number": details.issue,
        publisher: details.publisher,
        "address": details.place,
        "type": details.genre,
        "issn": details.issn,
        "isbn": details.isbn,
    }
    sources = {
        "author": " and ".join(map(_name, details.authors)),
        "editor": " and ".join(map(_name, details.editors)),
        "title": _title(metadata.title),
        **{name: from_text(text) for name, text in texts.items()},
        "pages": "--".join(map(from_text, filter(None, details.page_range))),
        "doi": _address(metadata.doi or ""),
        "url": _address(details.url),
        "abstract": from_text(metadata.abstract or ""),
    }
    return kind, _braced(sources)


def _title(title: str) -> str:
    """Styles turn a title into lower case, except what is in braces."""

    def protected(place: int, word: str) -> str:
        has_capital = any(map(str.isupper, word if place else word[1:]))
        return f"{{{from_text(word)}}}" if has_capital else from_text(word)

    return " ".join(protected(place, word) for place, word in enumerate(title.split()))


def _name(name: Name) -> str:
    parts = [from_text(part) for part in (name.family, name.suffix, name.given) if part]
    is_whole = not name.given and (" " in name.family or name.family == "others")
    return ", ".join(
        f"{{{part}}}" if is_whole or re.search(r"(?i)[,=]|\band\b", part) else part
        for part in parts
    )


def _address(text: str) -> str:
    """It is read verbatim, so only what would end the field is changed."""
    return re.sub(r"[{}\\\s]", lambda match: f"%{ord(match[0]):02X}", text)


def _keywords(phrases: Sequence[str], record: Record | None) -> str:
    lists = [value for name, value in record.fields if name in KEYWORD_FIELDS] if record else []
    # A library that uses semicolons has told its reference manager to expect them.
    separator = "; " if any(";" in re.sub(r"\{[^{}]*\}", "", source_of(v)) for v in lists) else ", "
    sources = [from_text(p) if is_plain(p) else f"{{{from_text(p)}}}" for p in phrases]
    # Braces around a whole field would be taken to enclose a list.
    return separator.join(sources) + "," * (len(sources) == 1 and sources[0].startswith("{"))


def _link(path: str) -> str:
    """As Zotero and JabRef both read it."""
    escaped = re.sub(r"[\\:;$]", r"\\\g<0>", path)
    return f":{escaped}:{mimetypes.guess_type(path)[0] or 'application/octet-stream'}"
