"""Words broken at a line end: `elimi-/nation` loses its hyphen and `cut-/elimination` keeps it."""

import re
from functools import cached_property
from itertools import islice

from keadaemon._language.sections import sections
from keadaemon._patterns import lazy_pattern

# The hyphen comes first so that the regex engine can skip from one to the next.
_BREAK = lazy_pattern(r"-(?<=[^\W_]-)[ \t]*+\n[ \t]*+(\n[ \t]*+)?+(?=([^\W_]{1,40}+)(-?))")
_WORD = lazy_pattern(r"([^\W_]*+)(-?)")
_CONTEXT = 40
_WRAPPED_LINE = 20
_SLICE = 1 << 20
_SAMPLE = 200
_SEARCHES = 50

# Folds ASCII case and blanks ASCII punctuation, except the hyphen.
_TO_WORDS = bytes(
    byte if byte > 127 or chr(byte).isalnum() or chr(byte) == "-" else 32 for byte in range(256)
).lower()

_CONJUNCTIONS = frozenset(["and", "or", "und", "oder", "bzw", "sowie", "et", "ou"])
_FIRST_PARTS = lazy_pattern("self|well|half|cross|ill|high|low|two|three|four|non|quasi|long|real")
_LAST_PARTS = lazy_pattern(
    "based|driven|oriented|specific|free|like|known|aware|level|scale|order|dimensional|defined"
)
# Words in their own right that far more often begin or end a longer word.
_PREFIXES = lazy_pattern("con|pro|per|for|the|there|where|with|over|under|out|any|some|how|can|par")
_SUFFIXES = lazy_pattern(
    "able|less|out|ever|fore|more|not|where|over|thing|ing|ion|ions|ness|ally|ties|age|ages|ment"
)
_ENDINGS = lazy_pattern("i[zstcb]|a[tblr]|ment|ness|less|ful|ship|ous|ing|[st]ion")


class _Words:
    """The document's words and compounds. The halves of a broken word are not among them."""

    def __init__(self, text: str) -> None:
        self._text = text
        pieces, breaks = [b" "], 0
        for section in sections(text):
            unbroken, count = _BREAK.subn("--", section)
            pieces.append(unbroken.encode().translate(_TO_WORDS))
            breaks += count
        self._spaced = b"".join([*pieces, b" "])
        # Each break takes two or three.
        self._searches = _SEARCHES if 2 * breaks > _SEARCHES else 0

    def __contains__(self, word: str) -> bool:
        # A few searches cost less than a set, and many would take quadratic time.
        self._searches += 1
        key = word.encode().lower()
        if self._searches > _SEARCHES:
            return key in self._set
        first = self._spaced.find(key)  # far quicker without the spaces
        return first > 0 and self._spaced.find(b" %b " % key, first - 1) >= 0

    def has_form_of(self, word: str) -> bool:
        return word in self or (word[:-1] if word[-1:] in "sS" else word + "s") in self

    @cached_property
    def _set(self) -> set[bytes]:
        words: set[bytes] = set()
        start = 0
        # In slices, so that a long text's words are never all in memory at once.
        while (end := self._spaced.find(b" ", start + _SLICE)) > 0:
            words.update(self._spaced[start:end].split())
            start = end
        words.update(self._spaced[start:].split())
        return words

    @cached_property
    def break_only_at_hyphens(self) -> bool:
        """Whether an editor wrapped the text, at hyphens that were there, and not a typesetter."""
        compounds = set()
        for match in islice(_BREAK.finditer(self._text), _SAMPLE):
            left, _ = _last_word(self._text[max(0, match.start() - _CONTEXT) : match.start()])
            if left + match[2] in self:
                return False
            if (compound := f"{left}-{match[2]}") in self:
                compounds.add(compound)
        return len(compounds) >= 2


def join_broken_words(text: str) -> str:
    """Put each broken word on one line, spelt as the rest of the document spells it."""
    if not _BREAK.search(text):
        return text
    words = _Words(text)
    joined, tail = [], ""
    for section in sections(text):
        pieces: list[str] = []
        position = 0
        for match in _BREAK.finditer(section):
            piece = section[position : match.start()]
            tail = (tail + piece[-_CONTEXT:])[-_CONTEXT:]
            joint = _joint(tail, match, words)
            pieces += (piece, joint)
            position, tail = match.end(), tail + joint
        joined.append("".join(pieces) + section[position:])
        tail += section[position:][-_CONTEXT:]
    del words
    return "".join(joined)


def _joint(before: str, match: re.Match[str], words: _Words) -> str:
    """What stands between the two halves in place of the break."""
    blank_line, right, goes_on = match.groups()
    if blank_line and ("\n" in before[-_WRAPPED_LINE:] or not right.islower()):
        return match[0]  # a list or a heading, not a page break or double spacing
    left, in_compound = _last_word(before)
    if left + right in words:
        return ""
    if words.has_form_of(f"{left}-{right}"):
        return "-"
    if words.has_form_of(left + right):
        return ""
    if right.lower() in _CONJUNCTIONS and not goes_on:
        return "- "  # "pre- and post-conditions"
    if (in_compound and goes_on) or (goes_on and left in words and len(left) > 3):
        return "-"
    if in_compound and right in ("to", "of", "the", "by", "in", "on", "up"):
        return "-"
    return "-" if _is_compound(left, right, words) else ""


def _is_compound(left: str, right: str, words: _Words) -> bool:
    """Judge a word that occurs nowhere else by its halves."""
    if len(left) < 2 or len(right) < 2 or not (left + right).isalpha():
        return True
    if left[-1].isupper() != right[0].isupper():
        return True
    left, right = left.lower(), right.lower()
    if words.break_only_at_hyphens or (_FIRST_PARTS.fullmatch(left) and len(right) > 3):
        return True
    if (left, right[0]) in (("co", "o"), ("re", "e"), ("anti", "i"), ("anti", "e")):
        return len(right) > 5 and not right.startswith(("ord", "oper"))
    if _PREFIXES.fullmatch(left) or _SUFFIXES.fullmatch(right) or min(len(left), len(right)) < 3:
        return False
    if _LAST_PARTS.fullmatch(right) or (len(left) > 5 and left.endswith(("ly", "ed"))):
        return len(right) > 3
    is_long_word = len(left) > 3 and len(right) > 5 and not _ENDINGS.match(right)
    return left in words and (is_long_word or words.has_form_of(right))


def _last_word(text: str) -> tuple[str, bool]:
    """The word that ends the text, and whether a hyphen precedes it."""
    match = _WORD.match(text[::-1])
    assert match  # the pattern matches the empty string
    return match[1][::-1], bool(match[2])
