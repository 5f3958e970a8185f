"""The paper's input cleaning, stopwords, case-folding and stemming."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from keadaemon._extraction.kea.lovins import iterated_lovins
from keadaemon._extraction.tokens import (
    BOUNDARY,
    CONTENT,
    GLUED,
    INSIDE,
    LETTERS,
    LONGEST_WORD,
    WORD,
    Piece,
    Token,
    Tokens,
    case_flags,
    without_optional_marks,
)

# A token is letters, digits and internal periods. A hyphen after one only splits it from the next.
PIECE = re.compile(rf"({LETTERS}(?:[.'’]{LETTERS})*+)(?:[-‐](?=[^\W_]))?|(.)")


@dataclass(frozen=True)
class KeaCleaning:
    stopwords: frozenset[str]
    stem: Callable[[str], str]
    pieces: re.Pattern[str] = PIECE

    def refine(self, tokens: Tokens, texts: Sequence[slice]) -> None:
        pass

    def word(self, form: str) -> Token:
        if len(form) > LONGEST_WORD or not any(map(str.isalpha, form)):
            return BOUNDARY
        folded = without_optional_marks(form).lower().replace("'", "").replace("’", "")
        role = WORD | INSIDE if folded in self.stopwords else CONTENT
        return form, self.stem(folded), role | case_flags(form)

    def tokens(self, piece: Piece) -> list[Token]:
        form, mark = piece
        if mark:
            ends_phrase = unicodedata.category(mark)[0] == "P" and mark not in "'’"
            return [BOUNDARY] if ends_phrase or mark in "<>" else []
        elided, apostrophe, rest = form.replace("’", "'").partition("'")
        if apostrophe and f"{elided.lower()}'" in self.stopwords:
            return [(f"{elided}'", elided.lower(), WORD | INSIDE | GLUED), self.word(rest)]
        return [self.word(form)]


def for_language(
    language: str, stopwords: dict[str, str], snowball: Callable[[str], str]
) -> KeaCleaning:
    return KeaCleaning(frozenset(stopwords), iterated_lovins if language == "english" else snowball)
