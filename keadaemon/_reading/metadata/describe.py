"""Weighs what a file's sources claim, and what its text shows, into one description."""

from collections.abc import Iterable, Sequence

from keadaemon._reading.content import Content
from keadaemon._reading.draft import Claim
from keadaemon._reading.metadata.keywords import find_keyword_block, keywords_from_metadata
from keadaemon._reading.metadata.titles import choose_title
from keadaemon._reading.text.cleaning import clean_text
from keadaemon._records import Metadata

_LONGEST_VALUE = 4000


def describe(text: str, claims: Sequence[Claim]) -> Content:
    """`text` has been cleaned, and the claims have not."""
    metadata = Metadata(choose_title(text, _cleaned(claim.title for claim in claims)))
    if block := find_keyword_block(text):
        return Content(text, metadata, *block)
    claimed = next((claim.keywords for claim in claims if claim.keywords), ())
    # Some programs fill the keywords field with the title.
    values = [value for value in _cleaned(claimed) if value != metadata.title]
    return Content(text, metadata, keywords_from_metadata(values), None)


def _cleaned(values: Iterable[str]) -> list[str]:
    return [clean_text(value) for value in values if 0 < len(value) <= _LONGEST_VALUE]
