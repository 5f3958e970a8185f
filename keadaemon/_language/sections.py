"""A very long text a section at a time, so that no step needs several copies of the whole."""

from collections.abc import Iterator

from keadaemon._patterns import lazy_pattern

# The best places to cut come first. No rule for characters, words or terms reaches across any.
_CUTS = (
    lazy_pattern(r"[.。]\n\n?(?=\w)"),
    lazy_pattern(r"\. (?=\w)"),
    lazy_pattern(r"[ \n](?<=[\w,].)(?=\w)"),
)
_REACH = 20_000
SECTION_CHARACTERS = 1_000_000


def sections(text: str, size: int = 0) -> Iterator[str]:
    """Of about `size` characters each. A shorter text is its own one section."""
    size = size or SECTION_CHARACTERS
    start, place = 0, size
    while place < len(text):
        found = (pattern.search(text, place, place + _REACH) for pattern in _CUTS)
        if cut := next(filter(None, found), None):
            yield text[start : cut.end()]
            start = place = cut.end()
        place += size
    yield text[start:]
