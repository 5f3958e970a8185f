"""A list of phrases written on one line, whichever separator its author chose."""

import re
from collections.abc import Iterable

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import squeeze

_STRONG = lazy_pattern(r";| [·⋅∙] ?|[⋅∙・](?= )|(?<!l)·|·(?!l)|[•▪●■◆♦|؛]")
# Some fonts' raised dot is a full stop that has been moved up.
_STRONG_OR_DOT = lazy_pattern(rf"{_STRONG.pattern}| \.(?: |$)(?!\.)")
# Not the comma of "2,4-D", "1,000" or "Na,K-ATPase".
_COMMA = lazy_pattern(r",(?:(?= )|(?<!\d,)(?![A-Z]'?-)|(?<=\d,)(?!\d))|[、،]")
_EITHER = lazy_pattern(f"{_STRONG.pattern}|{_COMMA.pattern}")
_WIDE_GAP = lazy_pattern(r"(?<=\S)(?: {3,}+| *+\t\s*+)(?=\S)")
_DASH = lazy_pattern(r" (?:-{1,3}|[–/]) |—|---")
_BRACKETED = lazy_pattern(
    r"\([^()]{0,80}+\)|\[[^\[\]]{0,80}+\]|(?<![^ ,;])\"(?:[^\"]|\"\"){1,200}+\""
)
# Not the full stop of an initial or a common abbreviation.
FULL_STOP = lazy_pattern(
    r"\.(?<!\b[A-Za-z]\.)(?<!\b(?:vs|St|sp|Dr|al|pv|cv)\.)(?<!\b(?:spp|var|nov)\.)(?: +|$)"
)


def split_list(line: str) -> list[str]:
    """Split at semicolons or middots if there are any, else at commas."""
    return _split_at_first_of(line, (_STRONG, _COMMA))


def split_keywords(line: str) -> list[str]:
    """As `split_list`, with the dashes and full stops that journals also use."""
    phrases = _split_at_first_of(line, _likeliest_separators(line))
    if len(phrases) == 1:
        phrases = [squeeze(phrase) for phrase in _WIDE_GAP.split(line)]
    if len(phrases) > 1:
        phrases[-1] = re.sub(r"^(?:and|y|et|und|e|en|&) ", "", phrases[-1])
    return [unquote(_without_full_stop(phrase)) for phrase in phrases]


def _likeliest_separators(line: str) -> tuple[re.Pattern[str], ...]:
    """A rare comma stands within a phrase, and a lone semicolon among commas is a slip."""
    line = _masked(squeeze(line)).rstrip(".,; ")
    commas, strong = len(_COMMA.findall(line)), len(_STRONG_OR_DOT.findall(line))
    if strong:
        return (_EITHER,) if strong == 1 and commas > 2 else (_STRONG_OR_DOT,)
    for separator in (_DASH, FULL_STOP):
        if len(separator.findall(line)) > commas + 1:
            return (separator,)
    return _COMMA, _DASH, FULL_STOP


def _masked(line: str) -> str:
    return _BRACKETED.sub(lambda match: "x" * len(match[0]), line)


def _split_at_first_of(line: str, separators: Iterable[re.Pattern[str]]) -> list[str]:
    line = squeeze(line)
    masked = _masked(line)
    for separator in separators:
        cuts = [match.span() for match in separator.finditer(masked)]
        if cuts:
            starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), None]
            pieces = (line[start:end].strip() for start, end in zip(starts, ends, strict=True))
            return [piece for piece in pieces if piece]
    return [line] if line else []


def _without_full_stop(phrase: str) -> str:
    return phrase if re.search(r"\.\w\.$", phrase) else phrase.rstrip(".,;。 ")


def quote(phrase: str) -> str:
    return '"' + phrase.replace('"', '""') + '"'


def unquote(phrase: str) -> str:
    """Remove quotation marks that enclose the whole phrase, as a spreadsheet writes them."""
    inner = phrase[1:-1]
    if len(phrase) > 1 and phrase[0] == phrase[-1] == '"' and '"' not in inner.replace('""', ""):
        return inner.replace('""', '"').strip()
    return phrase


def distinct(phrases: Iterable[str]) -> tuple[str, ...]:
    """The first spelling of each phrase that has a letter or a digit, in order."""
    first: dict[str, str] = {}
    for phrase in phrases:
        if any(map(str.isalnum, phrase)):
            first.setdefault(phrase.casefold(), phrase)
    return tuple(first.values())
