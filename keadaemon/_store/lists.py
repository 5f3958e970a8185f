"""Passing a list of any length to SQL, as one parameter."""

import json
from collections.abc import Iterable

# It follows IN, and its parameter is made by `as_list`.
LIST = "(SELECT value FROM json_each(?))"


def as_list(values: Iterable[object]) -> str:
    return json.dumps(list(values), ensure_ascii=False)
