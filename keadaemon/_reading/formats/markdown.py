"""Markdown: CommonMark with tables, footnotes and front matter, read by way of HTML."""

import re

import pyromark
from pyromark import Options

from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Claim, ClaimSource, Draft, squeeze
from keadaemon._reading.formats.front_matter import split_front_matter
from keadaemon._reading.formats.web.reader import read_markup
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
# Prose about the web names these without closing them, and HTML would hide all that follows.
_SWALLOWING_TAGS = (
    *("script", "style", "title", "textarea", "iframe", "noscript", "template", "select"),
    *("button", "nav", "svg", "video", "audio", "canvas", "menu", "dialog", "plaintext"),
    *("header", "footer", "aside"),
)


def read(data: bytes, options: ReadOptions) -> Draft:
    claim, description, source = split_front_matter(clean_characters(decode(data, options)))
    markup = pyromark.html(_with_raised_marks(source), options=_EXTENSIONS)
    body = read_markup("<main>" + _without_unclosed_tags(markup), is_page=False)
    opening = squeeze(body.text[:1000])
    shown = "" if opening.startswith(claim.title) else claim.title
    summaries = (
        text for text in dict.fromkeys([claim.abstract, description]) if text not in opening
    )
    text = "\n\n".join(filter(None, (shown, *summaries, body.text)))
    # A heading is the title only if it opens the document; later ones name sections.
    titles = [each.title for each in body.claims if each.title and not claim.title]
    leading = [Claim(ClaimSource.PRINTED, title) for title in titles if opening.startswith(title)]
    return Draft(text, (claim, *leading))


def _with_raised_marks(source: str) -> str:
    """Pandoc writes "word^1,2^". Code, where that could mean something else, is passed over."""
    if "^" not in source:
        return source
    pattern = r"(?s)```.*?(?:```|\Z)|`[^`\n]{0,200}+`|(?<=[^\W\d_])\^([\d,*†–-]{1,20}+)\^"
    return re.sub(pattern, lambda match: f"<sup>{match[1]}</sup>" if match[1] else match[0], source)


def _without_unclosed_tags(markup: str) -> str:
    markup = re.sub(r"<(?=[A-Z][a-z]\w{0,30}>)", "&lt;", markup)  # as in List<String>
    for tag in _SWALLOWING_TAGS:
        if f"<{tag}" in markup and markup.count(f"<{tag}") > markup.count(f"</{tag}"):
            markup = re.sub(rf"<{tag}\b", f"&lt;{tag}", markup)
    return markup
