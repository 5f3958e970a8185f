"""Input cleaning that keeps what a phrase needs to be shown as the text has it.

Unlike the paper's, it remembers hyphens, lets a compound hold anything (on-line, k-means, IL-6),
keeps C++ apart from C#, and notes each word's class and ending for the features.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from zlib import crc32

from keadaemon._extraction.plus import context_rules
from keadaemon._extraction.plus.flags import (
    ACRONYM,
    ARTICLE,
    CONJUNCTION,
    ENDING_SHIFT,
    ENDINGS,
    FOREIGN,
    HYPHEN_AFTER,
    HYPHEN_BEFORE,
    LINK,
    MAYBE_ACRONYM,
    MAYBE_LETTER,
    OPENING_BRACKET,
    PLURAL,
    PREPOSITION,
    SENTENCE_END,
    SYMBOL,
    VERBAL,
)
from keadaemon._extraction.stopwords import foreign_function_words
from keadaemon._extraction.tokens import (
    ALONE,
    BEGINS,
    CAPITAL,
    CONTENT,
    ENDS,
    GLUED,
    INSIDE,
    LETTERS,
    LONGEST_WORD,
    UPPER,
    WORD,
    Piece,
    Token,
    Tokens,
    case_flags,
    without_optional_marks,
)
from keadaemon._language.segmentation import chinese_word_class

ROLES = {
    "article": WORD | INSIDE | ARTICLE,
    "preposition": WORD | INSIDE | PREPOSITION,
    "conjunction": WORD | INSIDE | CONJUNCTION,
    "verbal": WORD | VERBAL,
    "other": WORD,
}
# A longer stopword in capitals is there for emphasis.
LONGEST_ACRONYM = 3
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
# So does a comma between digits, as in 1,4-lactone.
_PART = rf"{LETTERS}(?:(?:['’]|{_PERIOD}|(?<=\d),(?=\d)){LETTERS})*+(?:(?:\+\+|#)(?!\w))?"
# A slash joins capitals only: TCP/IP is one thing and read/write two.
_JOIN = r"(?<=[^\W_])[-‐–](?=[^\W_])|(?<=[A-Z])[/&](?=[A-Z](?![a-z]))"
# A word with the hyphens before and after it, or a run of other characters.
PIECE = re.compile(rf"({_JOIN})?({_PART})(?=({_JOIN})?)|([\W_]+)")
_FULL_STOPS = frozenset(".?!。？！।؟")
_LAST_LETTERS = itemgetter(slice(-3, None))


def _boundary(marks: str) -> Token:
    if marks[-1] in "(（":
        return "", "", OPENING_BRACKET
    return "", "", 0 if _FULL_STOPS.isdisjoint(marks) else SENTENCE_END


@dataclass(frozen=True)
class PlusCleaning:
    classes: Mapping[str, str]  # of the stopwords
    stem: Callable[[str], str]
    foreign: frozenset[str]  # the function words of other languages
    # What stands for the kind of word that it is.
    ending: Callable[[str], str]
    pieces: re.Pattern[str] = PIECE

    def refine(self, tokens: Tokens, texts: Sequence[slice]) -> None:
        context_rules.apply(tokens, texts)

    def word(self, form: str) -> Token:
        if form.isalpha():
            return self._with_letters(form)
        if not any(map(str.isalpha, form)):
            # A digit may stand inside a phrase: type 2 diabetes.
            return form, form, SYMBOL | (WORD | INSIDE if len(form) == 1 else 0)
        form, stem, flags = self._with_letters(form)
        return form, stem, flags | (SYMBOL if any(map(str.isdigit, form)) else 0)

    def _with_letters(self, form: str) -> Token:
        folded = bare = (form if form.isascii() else without_optional_marks(form)).lower()
        flags = 0 if form == folded else case_flags(form)
        if folded in self.foreign and not flags & UPPER:
            flags |= FOREIGN
        if folded in self.classes:
            if flags & UPPER and len(form) <= LONGEST_ACRONYM:
                flags |= MAYBE_LETTER if len(form) == 1 else MAYBE_ACRONYM
            return form, self.stem(folded), flags | ROLES[self.classes[folded]]
        if len(form) == 1:
            # A capital may name a kind (T cell, vitamin D); a small Latin letter is a variable.
            role = WORD if form.isascii() and form == folded else CONTENT & ~ALONE
            return form, folded, flags | role | SYMBOL
        flags |= CONTENT | crc32(self.ending(folded).encode()) % ENDINGS << ENDING_SHIFT
        if form[-1] == "s" and form[-2] not in "siu'":
            flags |= PLURAL
            # Snowball leaves short words alone, so the plural of an acronym needs help.
            bare = folded[:-1] if len(form) > 2 and form[:-1].isupper() else folded
        if form != folded:
            if folded in HEADINGS:
                flags ^= ALONE
            elif not flags & CAPITAL:
                flags |= ACRONYM
        if "'" in bare:
            bare = bare.removesuffix("'s").replace("'", "")
        return form, self.stem(bare), flags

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
        form, stem, flags = self.word(form)
        if before or after:
            # Any part may stand inside its compound, and at the compound's own edge.
            flags &= ~(LINK | VERBAL)
            flags |= WORD | INSIDE | (HYPHEN_BEFORE if before else BEGINS)
            flags |= HYPHEN_AFTER | GLUED if after else ENDS
        return [*tokens, (form + after, stem, flags)]


def for_language(
    language: str, stopwords: dict[str, str], snowball: Callable[[str], str]
) -> PlusCleaning:
    ending = chinese_word_class if language == "chinese" else _LAST_LETTERS
    return PlusCleaning(stopwords, snowball, foreign_function_words(language), ending)
