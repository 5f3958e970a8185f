"""Plain text, unless it turns out to be a saved web page."""

import re

from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Draft
from keadaemon._reading.text.decoding import decode


def read(data: bytes, options: ReadOptions) -> Draft:
    text = decode(data, options)
    if not _is_web_page(text):
        return Draft(text)
    from keadaemon._reading.formats.web import reader

    return reader.read(data, options)


def _is_web_page(text: str) -> bool:
    pattern = r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html[ >])"
    return "<" in text[:20] and bool(re.match(pattern, text[:300].lstrip("\ufeff")))
