"""Words broken at a line end: `elimi-/nation` loses its hyphen and `cut-/elimination` keeps it."""

import io
import re
from collections.abc import Iterator
from itertools import islice

# The hyphen comes first so that the regex engine can skip from one to the next.
_BREAK = re.compile(r"-(?<=[^\W_]-)[ \t]*+\n[ \t]*+(\n[ \t]*+)?+(?=([^\W_]{1,40}+)(-?))")
_WORD = re.compile(r"([^\W_]*+)(-?)")
_CONTEXT = 40
_WRAPPED_LINE = 20
_SLICE = 1 << 20
_SAMPLE = 200

# Folds ASCII case and blanks ASCII punctuation, except the hyphen.
_TO_WORDS = bytes(
    byte if byte > 127 or chr(byte).isalnum() or chr(byte) == "-" else 32 for byte in range(256)
).lower()

_CONJUNCTIONS = frozenset(["and", "or", "und", "oder", "bzw", "sowie", "et", "ou"])
_FIRST_PARTS = re.compile("self|well|half|cross|ill|high|low|two|three|four|non|quasi")
_LAST_PARTS = re.compile(
    "based|driven|oriented|specific|free|like|known|aware|level|scale|order|dimensional|defined"
)
# Words in their own right that far more often begin or end a longer word.
_PREFIXES = re.compile("con|pro|per|for|the|there|where|with|over|under|out|any|some|how|can|par")
_SUFFIXES = re.compile("able|less|out|ever|fore|more|not|ing|ion|ions|ness|ally|ties|age|ages|ment")


def join_broken_words(text: str) -> str:
    """Put each broken word on one line, spelt as the rest of the document spells it."""
    if not _BREAK.search(text):
        return text
    words = _vocabulary(text)
    compounds_only = _breaks_only_compounds(text, words)
    joined = io.StringIO()
    position, tail = 0, ""
    for match in _BREAK.finditer(text):
        piece = text[position : match.start()]
        tail = (tail + piece[-_CONTEXT:])[-_CONTEXT:]
        joint = _joint(tail, match, words, compounds_only)
        joined.write(piece)
        joined.write(joint)
        position, tail = match.end(), tail + joint
    return joined.getvalue() + text[position:]


def _joint(before: str, match: re.Match[str], words: set[bytes], compounds_only: bool) -> str:
    """What stands between the two halves in place of the break."""
    blank_line, right, goes_on = match.groups()
    if blank_line and ("\n" in before[-_WRAPPED_LINE:] or not right.islower()):
        return match[0]  # a list or a heading, not a page break or double spacing
    left, in_compound = _last_word(before)
    if _occurs(left + right, words):
        return "-" if _spelt_only_with_hyphen(left, right, words) else ""
    if _occurs(f"{left}-{right}", words):
        return "-"
    if right.lower() in _CONJUNCTIONS and not goes_on:
        return "- "  # "pre- and post-conditions"
    if in_compound and goes_on:
        return "-"
    return "-" if _is_compound(left, right, words, compounds_only) else ""


def _spelt_only_with_hyphen(left: str, right: str, words: set[bytes]) -> bool:
    """The exact form outweighs a singular or plural that is spelt the other way."""
    return _key(f"{left}-{right}") in words and _key(left + right) not in words


def _is_compound(left: str, right: str, words: set[bytes], compounds_only: bool) -> bool:
    """Judge a word that occurs nowhere else by its halves."""
    if len(left) < 2 or len(right) < 2 or not (left + right).isalpha():
        return True
    if left[-1].isupper() != right[0].isupper():
        return True
    left, right = left.lower(), right.lower()
    if compounds_only or (_FIRST_PARTS.fullmatch(left) and len(right) > 3):
        return True
    if _PREFIXES.fullmatch(left) or _SUFFIXES.fullmatch(right) or min(len(left), len(right)) < 3:
        return False
    return bool(_LAST_PARTS.fullmatch(right)) or (_key(left) in words and _occurs(right, words))


def _breaks_only_compounds(text: str, words: set[bytes]) -> bool:
    """Whether an editor wrapped the text, at hyphens that were there, and not a typesetter."""
    compounds = 0
    for match in islice(_BREAK.finditer(text), _SAMPLE):
        left, _ = _last_word(text[max(0, match.start() - _CONTEXT) : match.start()])
        if _occurs(f"{left}-{match[2]}", words):
            compounds += 1
        elif _occurs(left + match[2], words):
            return False
    return compounds >= 2


def _last_word(text: str) -> tuple[str, bool]:
    """The word that ends the text, and whether a hyphen precedes it."""
    match = _WORD.match(text[::-1])
    assert match  # the pattern matches the empty string
    return match[1][::-1], bool(match[2])


def _key(word: str) -> bytes:
    return word.encode().lower()


def _occurs(word: str, words: set[bytes]) -> bool:
    key = _key(word)
    return key in words or key + b"s" in words or (key[-1:] == b"s" and key[:-1] in words)


def _vocabulary(text: str) -> set[bytes]:
    """The document's words and compounds. The halves of a broken word are not among them."""
    words: set[bytes] = set()
    for piece in _slices(text):
        words.update(_BREAK.sub("--", piece).encode().translate(_TO_WORDS).split())
    return words


def _slices(text: str) -> Iterator[str]:
    """Pieces that end at a space, so that a long text's words are never all in memory at once."""
    start = 0
    while (end := text.find(" ", start + _SLICE)) > 0:
        yield text[start:end]
        start = end
    yield text[start:]
