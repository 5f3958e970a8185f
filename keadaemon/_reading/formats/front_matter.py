"""The YAML or TOML block at the head of a Markdown file."""

import re
from collections.abc import Mapping

from keadaemon._reading.draft import Claim, ClaimSource, squeeze
from keadaemon._reading.formats.styled import join_title

_LONGEST = 50_000
# YAML can repeat a long value many times by its alias.
_MOST_ITEMS = 500
_LONGEST_VALUE = 8000
_BLOCK = re.compile(
    r"\s*+(---|\+\+\+)[ \t]*+\n((?:(?:[ \t]*+#.*+)?\n)*+[\"']?[\w-]++[\"']? *+[:=](?s:.*?))"
    r"\n(?:---|\+\+\+|\.\.\.)[ \t]*+$",
    re.MULTILINE,
)
_FIELD = re.compile(r"^([\w-]++) *+[:=](.*+(?:\n(?:[ \t\]#-].*+)?$)*+)", re.MULTILINE)
# Pandoc's notes and superscripts, as in "Ann Lee^[A university]" and "Ann Lee^1,2^".
_MARK = re.compile(r"\^\[[^\[\]]{0,500}+\]|\^[^\s^]{1,20}+\^")


def split_front_matter(source: str) -> tuple[Claim, str, str]:
    """What it claims, its description, and the rest of the source."""
    block = _BLOCK.match(source, 0, _LONGEST)
    if not block:
        return Claim(ClaimSource.MARKUP), "", source
    fields = {str(k).lower(): v for k, v in _fields(block[2], block[1] == "+++").items()}
    # Static site generators keep some fields in tables of their own.
    for table in ("params", "taxonomies", "extra"):
        if isinstance(inner := fields.get(table), dict):
            fields = inner | fields

    def values(*names: str) -> list[str]:
        return next(filter(None, (_texts(fields.get(name)) for name in names)), [])

    def value(*names: str) -> str:
        return "".join(values(*names)[:1])

    claim = Claim(
        ClaimSource.MARKUP,
        join_title(value("title"), value("subtitle")),
        tuple(_MARK.sub("", name) for name in values("authors", "author")),
        date=value("year", "date", "publishdate", "pubdate"),
        doi=value("doi"),
        abstract=value("abstract"),
        keywords=tuple(values("keywords", "keyword", "tags")),
    )
    return claim, value("description", "summary"), source[block.end() :]


def _fields(block: str, is_toml: bool) -> Mapping[object, object]:
    if (whole := _parse(block, is_toml)) is not None:
        return whole
    # One faulty field, such as a title with a colon and no quotes, does not spoil the others.
    fields: dict[object, object] = {}
    for field in _FIELD.finditer(block):
        written = field[2].partition(" #")[0].strip().strip("\"'[]")
        fields |= _parse(field[0], is_toml) or {field[1]: written}
    return fields


def _parse(block: str, is_toml: bool) -> dict[object, object] | None:
    import tomllib

    import yaml

    try:
        # The base loader makes only strings, lists and tables: "no" and "1984" stay as written.
        parsed = tomllib.loads(block) if is_toml else yaml.load(block, yaml.BaseLoader)
    except (yaml.YAMLError, ValueError, OverflowError, RecursionError):
        return None
    return dict(parsed.items()) if isinstance(parsed, dict) else None


def _texts(value: object) -> list[str]:
    items = value[:_MOST_ITEMS] if isinstance(value, list) else [value]
    texts = (_name(item) if isinstance(item, dict) else _scalar(item) for item in items)
    return [text for text in texts if text not in ("", "~", "null")]


def _scalar(value: object) -> str:
    return (
        ""
        if value is None or isinstance(value, list | dict)
        else squeeze(str(value)[:_LONGEST_VALUE])
    )


def _name(person: Mapping[object, object]) -> str:
    name = person.get("name")
    parts = name if isinstance(name, dict) else person
    keys = ("literal", "given", "given-names", "firstname", "family", "family-names", "surname")
    return _scalar(name) or squeeze(" ".join(_scalar(parts.get(key)) for key in keys))
