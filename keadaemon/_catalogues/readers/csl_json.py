"""Reads CSL-JSON: a list of items, one item, an item a line, or an object with `items`."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from keadaemon._catalogues.keywords import NOTE_MARK, labels_of, split_keywords
from keadaemon._catalogues.names import Name, parse_name, printed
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

_WRAPPER = re.compile(r'\s*+(?:\{\s*+"items"\s*+:\s*+)?\[')
_BETWEEN = re.compile(r"[\s,]*+")
_SURROGATE = re.compile("[\ud800-\udfff]")


def read(name: str, text: str) -> Iterator[Item | FaultError]:
    decoder, lines = json.JSONDecoder(strict=False), LineCounter(text)
    at, is_open = 0, False
    while True:
        if not is_open and (wrapper := _WRAPPER.match(text, at)):
            at, is_open = wrapper.end(), True
        at = _skip(text, at)
        if at == len(text):
            if is_open:
                raise FaultError(lines.at(len(text.rstrip())), "the file ends before its list does")
            return
        if is_open and text[at] == "]":
            at, is_open = _skip(text, at + 1), False
            if not text.startswith("[", at):
                return
            continue
        line = lines.at(at)
        try:
            item, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            is_cut = error.msg.startswith("Unterminated") or not text[error.pos :].strip()
            cause = (
                "the file ends within an item" if is_cut else f"the JSON is malformed ({error.msg})"
            )
            raise FaultError(error.lineno, cause) from None
        except (RecursionError, ValueError):
            raise FaultError(
                line, "the item is nested too deeply, or a number is too long"
            ) from None
        if isinstance(item, dict):
            yield Item(line, text[at:end], partial(_record, item))
        else:
            yield FaultError(line, "an item is not a JSON object")
        at = end


def _skip(text: str, at: int) -> int:
    return between.end() if (between := _BETWEEN.match(text, at)) else at


def texts_of(value: object) -> list[str]:
    """Crossref has lists where CSL has strings."""
    members = value if isinstance(value, list) else [value]
    # Data frames write the year 2019 as 2019.0 if any item lacks a year.
    members = [int(m) if isinstance(m, float) and m.is_integer() else m for m in members]
    texts = (str(each) for each in members if isinstance(each, str | int) and each != "")
    return [_SURROGATE.sub("\ufffd", text) for text in texts]


def text_of(value: object) -> str:
    return "".join(texts_of(value)[:1])


def names_in(people: object) -> list[Name]:
    names = map(_name, people if isinstance(people, list) else [people])
    return [name for name in names if name.family]


def _name(person: object) -> Name:
    if not isinstance(person, dict):
        return parse_name(text_of(person))

    def joined(*parts: str) -> str:
        words = one_line(" ".join(text_of(person.get(part)) for part in parts))
        return re.sub(r"(?<=\b[dl]') |(?<=\b[ae]l-) ", "", words)

    if family := joined("dropping-particle", "non-dropping-particle", "family"):
        return Name(family, joined("given"), joined("suffix"))
    return Name(joined("literal") or joined("name") or joined("given"))


def keywords_in(item: Mapping[str, Any]) -> list[str]:
    keywords = item.get("keyword", item.get("keywords"))
    return texts_of(keywords) if isinstance(keywords, list) else split_keywords(text_of(keywords))


def notes_in(item: Mapping[str, Any]) -> list[str]:
    return [value for value in item.values() if isinstance(value, str) and NOTE_MARK in value]


def _dates(issued: object) -> list[str]:
    if not isinstance(issued, dict):
        return texts_of(issued)
    parts = issued.get("date-parts")
    first = text_of(parts[0]) if isinstance(parts, list) and parts else ""
    return [first, text_of(issued.get("raw")), text_of(issued.get("literal"))]


def _record(item: dict[str, Any]) -> Record:
    labels = labels_of(keywords_in(item), notes_in(item))
    custom = item["custom"] if isinstance(item.get("custom"), dict) else {}
    return Record(
        format="csl-json",
        key=one_line(text_of(item.get("citation-key")) or text_of(item.get("id"))),
        title=one_line(text_of(item.get("title"))),
        authors=printed(names_in(item.get("author"))),
        year=first_year(_dates(item.get("issued"))),
        doi=first_doi(
            texts_of(item.get("DOI", item.get("doi"))) + are_dois(texts_of(item.get("URL")))
        ),
        # Line ends in JSON are never those of wrapping.
        abstract=abstract_of(text_of(item.get("abstract")).replace("\n", "\n\n")),
        keywords=labels.keywords,
        subjects=labels.subjects,
        files=paths_of(texts_of(custom.get("file")) + texts_of(item.get("file"))),
        kind=text_of(item.get("type")),
        fields=tuple((text_of(name), _dumped(value)) for name, value in item.items()),
    )


def _dumped(value: object) -> str:
    return _SURROGATE.sub("\ufffd", json.dumps(value, ensure_ascii=False))
