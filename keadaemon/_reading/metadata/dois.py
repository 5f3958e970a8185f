"""A document's own DOI, bare."""

import re
from collections import Counter
from collections.abc import Iterable
from urllib.parse import unquote

from keadaemon._patterns import lazy_pattern

_DOI = lazy_pattern(r"(?<![\d.])10\.\d{4,9}(?:\.\d{1,5})?/[!#-~]{1,200}")
# A DOI is wrapped after a slash, a hyphen or a full stop, and no sentence goes on with these.
_WRAPPED = lazy_pattern(
    r"(\b10\.(?:\d{4,9}/(?:\S{0,100}[-./_])?)?) (?=\d{4,9}/|[a-z(]{0,30}[\d.]\S*\d|[A-Z]+\d)"
)
_OF_SOMETHING_ELSE = lazy_pattern(
    r"\b(?:data(?:sets?)?|code|software|supplement\w*|supporting information) (?:\w+ ){0,6}"
    r"(?:at|in|from)\b|(?:correction|erratum|comment|reply|response) (?:to|on)\b|\bsee\b"
    r"|original article can|related article",
    re.IGNORECASE,
)
_PLACEHOLDER = lazy_pattern(r"(?i)x{4}|n{5}|/0{4,}(?:\.0+)?$|^10\.(?:0000|13039)/|\(issn\)")


def bare_doi(value: str) -> str | None:
    """The first DOI in the value, without a resolver's address or the punctuation after it."""
    value = value[:1000].replace("–", "-")
    match = _DOI.search(unquote(value) if "%" in value else value)
    if not match:
        return None
    doi = re.split(r"[?#&]\w+=|\]\(|</|(?<=\d)(?:https?:|Copyright)", match[0])[0]
    while doi[-1] in ".,;:'*?!" or any(
        doi[-1] == close and doi.count(close) > doi.count(opening)
        for opening, close in ("()", "[]", "<>", "{}")
    ):
        doi = doi[:-1]
    return None if doi.endswith(("/", "-")) or _PLACEHOLDER.search(doi) else doi


def own_doi(passages: Iterable[str]) -> str | None:
    """The commonest DOI in passages that are about the document itself."""
    found: Counter[str] = Counter()
    for passage in passages:
        if "10." not in passage:
            continue
        passage = _WRAPPED.sub(r"\1", _WRAPPED.sub(r"\1", passage[:2000]))
        for match in _DOI.finditer(passage):
            before = passage[max(0, match.start() - 90) : match.start()]
            if not _OF_SOMETHING_ELSE.search(before) and (doi := bare_doi(match[0])):
                found[doi] += 1
    return found.most_common(1)[0][0] if found else None
