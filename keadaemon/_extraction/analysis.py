"""Text in, candidate phrases out."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from keadaemon._extraction.arrays import Keys, distinct
from keadaemon._extraction.candidates import Candidates, key_of, occurrences
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.stopwords import stopword_classes
from keadaemon._extraction.tokeniser import Tokeniser
from keadaemon._extraction.tokens import BEGINS, UPPER, WORD, Cleaning, Tokens
from keadaemon._language.segmentation import with_spaces
from keadaemon._language.stemmers import stemmer

ALL_CAPS_SHARE = 0.9  # For a method that does not rank by the whole text.
MOST_RANKED_TOKENS = 1_000_000


@dataclass(frozen=True, eq=False)
class Analysis:
    all_tokens: Tokens
    tokens: Tokens  # those that are ranked
    words: int
    longest: int
    drop_names: bool
    language: str

    @cached_property
    def keys(self) -> Keys:
        """Every candidate's key, sorted and distinct."""
        found = occurrences(self.all_tokens, self.longest, self.drop_names)
        # Sorting twice is slower, but takes a fraction of the memory.
        is_long = len(self.all_tokens.flags) > MOST_RANKED_TOKENS
        return distinct(np.concatenate([distinct(keys) if is_long else keys for keys, _ in found]))

    def candidates(self) -> Candidates:
        return Candidates.group(occurrences(self.tokens, self.longest, self.drop_names))


def _cleaning(settings: AnalyserSettings) -> Cleaning:
    snowball = stemmer(settings.language)
    make = settings.rules.module("cleaning").for_language
    cleaning: Cleaning = make(settings.language, stopword_classes(settings), snowball)
    return cleaning


def _is_all_caps(tokens: Tokens) -> bool:
    words = int(np.count_nonzero(tokens.flags & BEGINS))
    upper = int(np.count_nonzero(tokens.flags & (BEGINS | UPPER) == BEGINS | UPPER))
    return words > 2 and upper > ALL_CAPS_SHARE * words


class Analyser:
    """Safe to share between threads."""

    def __init__(self, settings: AnalyserSettings, longest: int | None = None) -> None:
        self.settings = settings
        self._cleaning = _cleaning(settings)
        self._tokeniser = Tokeniser(self._cleaning)
        self._longest = longest or settings.rules.longest_phrase
        # German capitalises every noun, so there a capital says nothing about names.
        self._drop_names = settings.rules.drops_proper_names and settings.language != "german"

    def analyse(self, text: str) -> Analysis:
        text = with_spaces(text, self.settings.language)
        tokens = self._tokeniser.tokenise(text)
        if _is_all_caps(tokens):
            del tokens
            tokens = self._tokeniser.tokenise(text.lower())
        self._cleaning.refine(tokens)
        words = int(np.count_nonzero(tokens.flags & WORD))
        ranked = (
            tokens if self.settings.rules.ranks_whole_text else tokens.opening(MOST_RANKED_TOKENS)
        )
        return Analysis(
            tokens, ranked, words, self._longest, self._drop_names, self.settings.language
        )

    def stems(self, phrase: str) -> list[int]:
        """The hashed stems of a phrase's words, whatever stands between them."""
        tokens = self._tokeniser.tokenise(with_spaces(phrase, self.settings.language))
        return [stem for stem in tokens.stems.tolist() if stem]

    def phrase_key(self, phrase: str) -> int | None:
        """The key the phrase has as a candidate; None if it has no words, or too many."""
        stems = self.stems(phrase)
        return key_of(stems) if 0 < len(stems) <= self._longest else None

    def phrase_keys(self, phrases: Iterable[str]) -> Keys:
        """Sorted and distinct."""
        keys = {key for key in map(self.phrase_key, phrases) if key is not None}
        return np.array(sorted(keys), np.uint64)


# Each has a few megabytes of caches, and more as it meets new words.
@lru_cache(maxsize=32)
def analyser_for(settings: AnalyserSettings) -> Analyser:
    return Analyser(settings)
