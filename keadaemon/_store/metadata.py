"""The Metadata record as columns of `documents`. A field that is a tuple is stored as JSON."""

import json
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from keadaemon._records import Metadata

_FIELDS = fields(Metadata)
COLUMNS = tuple(field.name for field in _FIELDS)
_LISTS = [field.name for field in _FIELDS if isinstance(field.default, tuple)]


def to_columns(metadata: Metadata) -> dict[str, Any]:
    values = {name: getattr(metadata, name) for name in COLUMNS}
    for name in _LISTS:
        values[name] = json.dumps(values[name], ensure_ascii=False) if values[name] else None
    return values


def from_columns(row: Sequence[Any]) -> dict[str, Any]:
    """Keyword arguments for a Metadata or a Document, from the values of COLUMNS."""
    values = dict(zip(COLUMNS, row, strict=True))
    for name in _LISTS:
        values[name] = tuple(json.loads(values[name])) if values[name] else ()
    return values
