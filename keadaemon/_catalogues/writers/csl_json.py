"""Writes CSL-JSON."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from keadaemon._catalogues.keywords import join_keywords, without_note
from keadaemon._catalogues.names import Name
from keadaemon._catalogues.record import Record
from keadaemon._catalogues.work import Work


def write(works: Sequence[Work]) -> Iterator[str]:
    yield "["
    for place, work in enumerate(works):
        yield ("," if place else "") + "\n" + json.dumps(_item(work), ensure_ascii=False, indent=2)
    yield "\n]\n"


def _item(work: Work) -> dict[str, Any]:
    record = work.own_record("csl-json")
    item = _kept(record) if record else _described(work)
    if not record or work.key != record.key or "id" not in item:
        item["id"] = work.key
    if work.keywords:
        item["keyword"] = join_keywords(work.keywords)
    if work.note:
        name = "annote" if "note" in item and "annote" not in item else "note"
        item[name] = f"{item[name]}\n{work.note}" if name in item else work.note
    if work.files:
        # The format has no variable for a file, and keeps `custom` for such things.
        custom = item["custom"] if isinstance(item.get("custom"), dict) else {}
        item["custom"] = custom | {"file": list(work.files)}
    return item


def _kept(record: Record) -> dict[str, Any]:
    item = {}
    for name, dumped in record.fields:
        value = json.loads(dumped)
        rest = without_note(value) if isinstance(value, str) else value
        if name not in ("keyword", "keywords") and (rest or rest == value):
            item[name] = rest
    return item


def _described(work: Work) -> dict[str, Any]:
    metadata, details = work.metadata, work.details
    item = {
        "id": work.key,
        "type": details.type,
        "title": metadata.title,
        "author": [_name(name) for name in details.authors],
        "editor": [_name(name) for name in details.editors],
        "issued": metadata.year and {"date-parts": [[metadata.year]]},
        "container-title": details.container,
        "volume": details.volume,
        "issue": details.issue,
        "page": "-".join(filter(None, details.page_range)),
        "publisher": details.publisher,
        "publisher-place": details.place,
        "genre": details.genre,
        "ISSN": details.issn,
        "ISBN": details.isbn,
        "DOI": metadata.doi,
        "URL": details.url,
        "abstract": metadata.abstract,
    }
    return {name: value for name, value in item.items() if value}


def _name(name: Name) -> dict[str, str]:
    if not name.given:
        return {"literal": name.family}
    return {part: text for part, text in name._asdict().items() if text}
