"""Input cleaning that keeps what a phrase needs to be shown as the text has it.

Unlike the paper's, it remembers hyphens, lets a compound hold anything (on-line, k-means, IL-6),
keeps C++ apart from C#, and notes each word's class and ending for the features.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from zlib import crc32

from keadaemon._extraction.tokens import (
    ALONE,
    BEGINS,
    BOUNDARY,
    CONTENT,
    ENDS,
    FIRST_FREE_BIT,
    GLUED,
    INSIDE,
    LONGEST_WORD,
    WORD,
    Token,
    case_flags,
)

(
    HYPHEN_BEFORE,
    HYPHEN_AFTER,
    ARTICLE,
    PREPOSITION,
    VERBAL,
    SENTENCE_END,
    OPENING_BRACKET,
    SYMBOL,  # a number, a lone letter, or a word with a digit in it
    ACRONYM,
    SHORT,
    PLURAL,
) = (1 << bit for bit in range(FIRST_FREE_BIT, FIRST_FREE_BIT + 11))
# The top bits of the flags are a hash of the word's last three letters.
ENDING_SHIFT = FIRST_FREE_BIT + 11
ENDINGS = 1 << (32 - ENDING_SHIFT)

ROLES = {
    "article": WORD | INSIDE | ARTICLE,
    "preposition": WORD | INSIDE | PREPOSITION,
    "conjunction": WORD | INSIDE,
    "verbal": WORD | VERBAL,
    "other": WORD,
}
MARKS = {"(": OPENING_BRACKET, ".": SENTENCE_END, "?": SENTENCE_END, "!": SENTENCE_END}

# A period stays inside a word (C4.5, Node.js), unless a capitalised word follows it: then a space
# has been lost between two sentences.
_PART = r"[^\W_]++(?:(?:['’]|\.(?![A-Z][a-z]|A$))[^\W_]++)*+(?:(?:\+\+|#)(?!\w))?"
# A slash joins capitals only: TCP/IP is one thing and read/write two.
_JOIN = r"[-‐]|(?<=[^\W_])–|(?<=[A-Z])[/&](?=[A-Z](?![a-z]))"
PIECE = re.compile(rf"({_PART})((?:{_JOIN})(?=[^\W_]))?|(\W|_)[\W_]*?(?=[(]|[^\W_]|$)")


@dataclass(frozen=True)
class PlusCleaning:
    classes: Mapping[str, str]  # of the stopwords
    stem: Callable[[str], str]

    def word(self, form: str) -> Token:
        folded = form.lower()
        flags = case_flags(form)
        if folded in self.classes:
            return form, self.stem(folded), flags | ROLES[self.classes[folded]]
        if len(form) == 1:
            # A capital may name a kind (T cell, vitamin D); a small Latin letter is a variable.
            role = WORD if form.isascii() and form == folded else CONTENT & ~ALONE
            return form, folded, flags | role | SYMBOL | SHORT
        if form != folded and not form[1:].islower():
            flags |= ACRONYM
        if len(form) < 4:
            flags |= SHORT
        if form[-1] == "s" and form[-2] not in "siu'":
            flags |= PLURAL
        ending = crc32(folded[-3:].encode()) % ENDINGS
        # Snowball leaves short words alone, so that the plural of an acronym needs help.
        bare = folded[:-1] if flags & PLURAL and form[:-1].isupper() and len(form) > 2 else folded
        return form, self.stem(bare.replace("'", "")), flags | CONTENT | ending << ENDING_SHIFT

    def split(self, chunk: str) -> Iterator[Token]:
        joined = False
        for piece in PIECE.finditer(chunk):
            form, hyphen, mark = piece.groups()
            if mark or len(form) > LONGEST_WORD:
                yield ("", "", MARKS.get(mark, 0)) if mark else BOUNDARY
            else:
                yield from self._words(form.replace("’", "'"), joined, hyphen)
            joined = bool(hyphen)

    def _words(self, form: str, joined: bool, hyphen: str | None) -> Iterator[Token]:
        elided, apostrophe, rest = form.partition("'")
        if apostrophe and (role := self.classes.get(f"{elided.lower()}'")):
            yield f"{elided}'", elided.lower(), ROLES[role] | GLUED
            form = rest
        form, stem, flags = self._part(form)
        if joined or hyphen:
            # Any part may stand at its compound's own edge, and inside it.
            flags |= WORD | INSIDE | (HYPHEN_BEFORE if joined else BEGINS)
            flags |= HYPHEN_AFTER | GLUED if hyphen else ENDS
        yield form + (hyphen or ""), stem, flags

    def _part(self, form: str) -> Token:
        if not any(map(str.isalpha, form)):
            # A small whole number may stand inside a phrase: type 2 diabetes.
            return form, form, SYMBOL | (WORD | INSIDE if len(form) == 1 else 0)
        form, stem, flags = self.word(form)
        return form, stem, flags | (SYMBOL if any(map(str.isdigit, form)) else 0)
