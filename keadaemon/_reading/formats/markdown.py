"""Markdown: CommonMark with tables, footnotes and front matter, read by way of HTML."""

import re

import pyromark
from pyromark import Options

from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze
from keadaemon._reading.formats.html import read_markup
from keadaemon._reading.text.cleaning import clean_characters
from keadaemon._reading.text.decoding import decode

_EXTENSIONS = (
    Options.ENABLE_TABLES
    | Options.ENABLE_FOOTNOTES
    | Options.ENABLE_STRIKETHROUGH
    | Options.ENABLE_TASKLISTS
    | Options.ENABLE_HEADING_ATTRIBUTES
    | Options.ENABLE_GFM
)
_LONGEST_FRONT_MATTER = 50_000
_FRONT_MATTER = re.compile(
    r"\s*+(?:---|\+\+\+)[ \t]*+\n((?:(?:#.*+)?\n)*+[\w-]++ *+[:=](?s:.*?))"
    r"\n(?:---|\+\+\+|\.\.\.)[ \t]*+$",
    re.MULTILINE,
)
_FIELD = re.compile(r"^([\w-]++) *+[:=](.*+(?:\n(?:[ \t\]-].*+)?$)*+)", re.MULTILINE)
_QUOTED_ITEM = re.compile(r"""\s*+("(?:[^"\\]|\\.)*+"|'(?:[^']|'')*+'|[^,]++)""")
# Prose about the web names these without closing them, and HTML would hide all that follows.
_SWALLOWING_TAGS = (
    *("script", "style", "title", "textarea", "iframe", "noscript", "template", "select"),
    *("button", "nav", "svg", "video", "audio", "canvas", "menu", "dialog", "plaintext"),
    *("header", "footer", "aside"),
)


def read(data: bytes, options: ReadOptions) -> Draft:
    source = clean_characters(decode(data, options))
    fields: dict[str, str] = {}
    if front := _FRONT_MATTER.match(source, 0, _LONGEST_FRONT_MATTER):
        fields = {name.lower(): value.strip() for name, value in _FIELD.findall(front[1])}
        source = source[front.end() :]
    markup = pyromark.html(source, options=_EXTENSIONS)
    body = read_markup("<main>" + _without_unclosed_tags(markup))
    title, abstract = (_scalar(fields.get(name, "")) for name in ("title", "abstract"))
    shown = "" if squeeze(body.text[:1000]).startswith(title) else title
    text = "\n\n".join(filter(None, (shown, abstract, body.text)))
    keywords = _sequence(fields.get("keywords") or fields.get("tags") or "")
    return Draft(
        text, (Claim(ClaimSource.MARKUP, title, keywords=keywords), *_leading(body) * (not title))
    )


def _leading(body: Draft) -> tuple[Claim, ...]:
    """A heading is the title only if it opens the document; later ones name sections."""
    opening = squeeze(body.text[:1000])
    titles = (claim.title for claim in body.claims if claim.title)
    return tuple(Claim(ClaimSource.PRINTED, title) for title in titles if opening.startswith(title))


def _without_unclosed_tags(markup: str) -> str:
    markup = re.sub(r"<(?=[A-Z][a-z]\w{0,30}>)", "&lt;", markup)  # as in List<String>
    for tag in _SWALLOWING_TAGS:
        if f"<{tag}" in markup and markup.count(f"<{tag}") > markup.count(f"</{tag}"):
            markup = re.sub(rf"<{tag}\b", f"&lt;{tag}", markup)
    return markup


def _scalar(value: str) -> str:
    """A YAML or TOML string. Front matter is often not valid YAML, so no parser is asked."""
    value = squeeze(re.sub(r"^[|>][+-]?\n", "", value.strip()))
    if len(value) > 1 and value[0] == value[-1] == '"':
        return value[1:-1].replace('\\"', '"')
    if len(value) > 1 and value[0] == value[-1] == "'":
        return value[1:-1].replace("''", "'")
    return value


def _sequence(value: str) -> tuple[str, ...]:
    if value.startswith("["):
        items = _QUOTED_ITEM.findall(squeeze(value).strip("[] "))
    elif value.startswith("- "):
        items = [line.strip().removeprefix("- ") for line in value.split("\n")]
    else:
        items = [value]
    return tuple(filter(None, map(_scalar, items)))
