"""Corrections to tokens that only their neighbours can decide."""

from collections.abc import Sequence

import numpy as np

from keadaemon._extraction.arrays import Integers, Mask
from keadaemon._extraction.plus.flags import (
    ACRONYM,
    ENDING_SHIFT,
    FOREIGN,
    HYPHEN_AFTER,
    HYPHEN_BEFORE,
    MAYBE_ACRONYM,
    MAYBE_LETTER,
    SENTENCE_END,
    SYMBOL,
)
from keadaemon._extraction.tokens import (
    ALONE,
    BEGINS,
    CAPITAL,
    CONTENT,
    ENDS,
    GLUED,
    PARAGRAPH,
    UPPER,
    WORD,
    Tokens,
)

# A sentence is in another language if it has this many of its function words, and fewer of its own.
_FOREIGN_WORDS = 3
# With more of its words in such sentences, a text is in the wrong language and not in two.
_MOST_FOREIGN = 0.6
_COMPOUND = HYPHEN_BEFORE | HYPHEN_AFTER | GLUED


def apply(tokens: Tokens, texts: Sequence[slice]) -> None:
    _restore_capital_stopwords(tokens)
    _hide_other_languages(tokens, texts)


def _restore_capital_stopwords(tokens: Tokens) -> None:
    """The A of "vitamin A" is a letter, and the IT of "IT security" an acronym."""
    flags = tokens.flags
    places = np.flatnonzero(flags & (WORD | UPPER | BEGINS | ENDS | _COMPOUND) == WORD | UPPER)
    kind = flags[places] >> ENDING_SHIFT << ENDING_SHIFT
    before, after = flags[places - 1], flags[places + 1]
    in_heading = (before & (CAPITAL | UPPER) != 0) & (after & (CAPITAL | UPPER) != 0)
    letters = (kind == MAYBE_LETTER) & (before & ALONE != 0) & ~in_heading
    flags[places[letters]] = CONTENT & ~(ALONE | BEGINS) | UPPER | SYMBOL
    is_shouted = (before & (UPPER | SYMBOL) == UPPER) | (after & (UPPER | SYMBOL) == UPPER)
    flags[places[(kind == MAYBE_ACRONYM) & ~is_shouted]] = CONTENT | UPPER | ACRONYM


def _hide_other_languages(tokens: Tokens, texts: Sequence[slice]) -> None:
    """An abstract or a reference in a second language gives no phrases."""
    flags = tokens.flags
    is_foreign = flags & (WORD | FOREIGN) == WORD | FOREIGN
    foreign = np.flatnonzero(is_foreign)
    flags[foreign] ^= FOREIGN
    if len(foreign) < _FOREIGN_WORDS:
        return
    stops = np.flatnonzero(flags & (PARAGRAPH | SENTENCE_END) != 0)
    theirs = _by_sentence(stops, foreign)
    if theirs.max() < _FOREIGN_WORDS:
        return
    is_own = flags & (WORD | BEGINS | ENDS | SYMBOL | _COMPOUND) == WORD
    is_own[foreign] = False
    ours = _by_sentence(stops, np.flatnonzero(is_own))
    is_hidden = (theirs >= _FOREIGN_WORDS) & (theirs > 1.5 * ours)
    if not is_hidden.any():
        return
    hidden: Mask = np.append(False, is_hidden[1:].repeat(np.diff(stops))) & (flags & WORD != 0)
    for text in texts:
        if hidden[text].any():
            _hide(tokens[text], hidden[text], np.flatnonzero(is_foreign[text]))


def _hide(tokens: Tokens, hidden: Mask, foreign: Integers) -> None:
    flags = tokens.flags
    # A word that is mostly in those sentences is a function word in a title or a heading too.
    stems, groups = np.unique(tokens.stems[foreign], return_inverse=True)
    balance = np.bincount(groups, np.where(hidden[foreign], 1, -1), len(stems))
    flags[foreign[balance[groups] >= 0]] = WORD
    if hidden.sum() <= _MOST_FOREIGN * np.count_nonzero(flags & WORD):
        flags[hidden] = 0
    else:
        flags[foreign] = WORD


def _by_sentence(stops: Integers, places: Integers) -> Integers:
    """How many of the places are in each sentence, by the number of the stop that ends it."""
    return np.diff(places.searchsorted(stops), prepend=0)
