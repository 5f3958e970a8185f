"""Near spellings, from the words of the collection's keyphrases."""

import re
from collections.abc import Container
from difflib import SequenceMatcher

from keadaemon._language.letters import fold, is_unspaced
from keadaemon._language.terms import Normaliser
from keadaemon._store import fts, keyphrases, queries
from keadaemon._store.connection import Connection

_WORD = re.compile(r"(?<![^\W_])[^\W\d_]{4,}(?![\w*]|:\S)")
_SIMILAR_ENOUGH = 0.75
_MOST_WORDS = 4
_CHOICES = 3
RARE = 2


def respellings(
    db: Connection, text: str, normaliser: Normaliser, known: Container[str]
) -> list[str]:
    """`text` with its doubtful words replaced, likeliest first.

    Words that no document has are doubted first. A large collection holds most misspellings
    somewhere, so words that hardly any has come next. Those that are `known` are not doubted.
    """
    ids_by_term = {
        word: len(fts.sample(db, fts.quoted(normaliser.term(word)), RARE + 1))
        for word in dict.fromkeys(_WORD.findall(text))
        if word.lower() not in known and not any(map(is_unspaced, word))
    }
    doubtful = sorted(
        (word for word in ids_by_term if ids_by_term[word] <= RARE), key=ids_by_term.__getitem__
    )
    near = {word: _near(db, fold(word)) for word in doubtful[:_MOST_WORDS]}
    near = {word: choices for word, choices in near.items() if choices}
    absent = {word: choices for word, choices in near.items() if not ids_by_term[word]}
    return list(dict.fromkeys([*_respelt(text, absent), *_respelt(text, near)]))


def _respelt(text: str, near: dict[str, list[str]]) -> list[str]:
    def respelt(rank: int) -> str:
        chosen = {word: choices[min(rank, len(choices) - 1)] for word, choices in near.items()}
        return _WORD.sub(lambda match: chosen.get(match[0], match[0]), text)

    return list(map(respelt, range(_CHOICES))) if near else []


def _near(db: Connection, word: str) -> list[str]:
    matcher = SequenceMatcher(b=word, autojunk=False)
    letters = set(word)
    scored = []
    # The second letter too, for a word whose first two were swapped.
    for initial in set(word[:2]):
        for spelling, term in queries.spellings(db, initial, len(word)):
            folded = fold(spelling)
            if folded == word or len(letters.symmetric_difference(folded)) > 3:
                continue
            matcher.set_seq1(folded)
            if matcher.quick_ratio() >= _SIMILAR_ENOUGH and matcher.ratio() >= _SIMILAR_ENOUGH:
                scored.append((matcher.ratio(), keyphrases.phrases_with_word(db, term), spelling))
    best = dict.fromkeys(spelling for _, _, spelling in sorted(scored, reverse=True))
    return list(best)[:_CHOICES]
