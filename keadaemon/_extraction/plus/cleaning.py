"""Input cleaning that keeps what a phrase needs to be shown as the text has it.

Unlike the paper's, it remembers hyphens, lets a compound hold anything (on-line, k-means, IL-6),
keeps C++ apart from C#, and notes each word's class and ending for the features.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from zlib import crc32

from keadaemon._extraction.tokens import (
    ALONE,
    BEGINS,
    CAPITAL,
    CONTENT,
    ENDS,
    FIRST_FREE_BIT,
    GLUED,
    INSIDE,
    LONGEST_WORD,
    WORD,
    Piece,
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
    CONJUNCTION,
    PLURAL,
) = (1 << bit for bit in range(FIRST_FREE_BIT, FIRST_FREE_BIT + 11))
# The top bits of the flags are a hash of the word's last three letters.
ENDING_SHIFT = FIRST_FREE_BIT + 11
ENDINGS = 1 << (32 - ENDING_SHIFT)

LINK = ARTICLE | PREPOSITION | CONJUNCTION
ROLES = {
    "article": WORD | INSIDE | ARTICLE,
    "preposition": WORD | INSIDE | PREPOSITION,
    "conjunction": WORD | INSIDE | CONJUNCTION,
    "verbal": WORD | VERBAL,
    "other": WORD,
}
# With a capital these are a paper's furniture, and no phrase by themselves.
HEADINGS = frozenset({
    "abstract", "keywords", "introduction", "conclusion", "conclusions", "references",
    "bibliography", "appendix", "acknowledgements", "acknowledgments", "figure", "fig", "table",
    "section", "chapter", "resumen", "introducción", "conclusiones", "referencias", "figura",
    "tabla", "résumé", "références", "tableau", "zusammenfassung", "einleitung", "literatur",
    "abbildung", "tabelle", "resumo", "introdução", "referências", "tabela", "sommario",
    "introduzione", "tabella", "samenvatting", "inleiding", "figuur", "tabel",
})  # fmt: skip

# A period stays inside a word (C4.5, Node.js), unless a capitalised word follows it: then a space
# has been lost between two sentences.
_PERIOD = r"\.(?![A-Z][a-z]|(?<=[a-z]\.)A(?![^\W_]))"
_PART = rf"[^\W_]++(?:(?:['’]|{_PERIOD})[^\W_]++)*+(?:(?:\+\+|#)(?!\w))?"
# A slash joins capitals only: TCP/IP is one thing and read/write two.
_JOIN = r"(?<=[^\W_])[-‐–](?=[^\W_])|(?<=[A-Z])[/&](?=[A-Z](?![a-z]))"
# A word with the hyphens before and after it, or a run of other characters.
PIECE = re.compile(rf"({_JOIN})?({_PART})(?=({_JOIN})?)|([\W_]+)")


def _boundary(marks: str) -> Token:
    if marks[-1] == "(":
        return "", "", OPENING_BRACKET
    return "", "", SENTENCE_END if "." in marks or "?" in marks or "!" in marks else 0


@dataclass(frozen=True)
class PlusCleaning:
    classes: Mapping[str, str]  # of the stopwords
    stem: Callable[[str], str]
    pieces: re.Pattern[str] = PIECE

    def word(self, form: str) -> Token:
        folded = bare = form.lower()
        flags = 0 if form == folded else case_flags(form)
        if folded in self.classes:
            return form, self.stem(folded), flags | ROLES[self.classes[folded]]
        if len(form) == 1:
            # A capital may name a kind (T cell, vitamin D); a small Latin letter is a variable.
            role = WORD if form.isascii() and form == folded else CONTENT & ~ALONE
            return form, folded, flags | role | SYMBOL
        flags |= CONTENT | crc32(folded[-3:].encode()) % ENDINGS << ENDING_SHIFT
        if form[-1] == "s" and form[-2] not in "siu'":
            flags |= PLURAL
            # Snowball leaves short words alone, so the plural of an acronym needs help.
            bare = folded[:-1] if len(form) > 2 and form[:-1].isupper() else folded
        if form != folded:
            if folded in HEADINGS:
                flags ^= ALONE
            elif not flags & CAPITAL:
                flags |= ACRONYM
        return form, self.stem(bare.replace("'", "")), flags

    def tokens(self, piece: Piece) -> list[Token]:
        before, form, after, marks = piece
        if marks:
            return [_boundary(marks)]
        if len(form + after) > LONGEST_WORD:
            return [("", "", (HYPHEN_BEFORE if before else 0) | (HYPHEN_AFTER if after else 0))]
        tokens = []
        form = form.replace("’", "'")
        elided, apostrophe, rest = form.partition("'")
        if apostrophe and not before and (role := self.classes.get(f"{elided.lower()}'")):
            tokens.append((f"{elided}'", elided.lower(), ROLES[role] | GLUED))
            form = rest
        form, stem, flags = self._part(form)
        if before or after:
            # Any part may stand inside its compound, and at the compound's own edge.
            flags &= ~(LINK | VERBAL)
            flags |= WORD | INSIDE | (HYPHEN_BEFORE if before else BEGINS)
            flags |= HYPHEN_AFTER | GLUED if after else ENDS
        return [*tokens, (form + after, stem, flags)]

    def _part(self, form: str) -> Token:
        if form.isalpha():
            return self.word(form)
        if not any(map(str.isalpha, form)):
            # A digit may stand inside a phrase: type 2 diabetes.
            return form, form, SYMBOL | (WORD | INSIDE if len(form) == 1 else 0)
        form, stem, flags = self.word(form)
        return form, stem, flags | (SYMBOL if any(map(str.isdigit, form)) else 0)


def for_language(
    language: str, stopwords: dict[str, str], snowball: Callable[[str], str]
) -> PlusCleaning:
    return PlusCleaning(stopwords, snowball)
