"""Text in, candidate phrases out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import islice

import numpy as np

from keadaemon._extraction.arrays import Keys, Mask, distinct
from keadaemon._extraction.candidates import Candidates, key_of, occurrences
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.stopwords import stopword_classes
from keadaemon._extraction.tokeniser import Tokeniser
from keadaemon._extraction.tokens import BEGINS, UPPER, WORD, Cleaning, Tokens
from keadaemon._language.grouping import by_language
from keadaemon._language.sections import sections
from keadaemon._language.segmentation import with_spaces
from keadaemon._language.stemmers import stemmer

ALL_CAPS_SHARE = 0.9
# For a method that does not rank by the whole text.
MOST_RANKED_TOKENS = 1_000_000
# Such a method takes a longer text than this in sections, each of which it reads as a text.
LONGEST_WHOLE_TEXT = 8_000_000
# Short texts are tokenised together, up to a size that still fits the processor's cache.
_GROUP_CHARACTERS = 150_000


@dataclass(frozen=True, eq=False)
class Analysis:
    all_tokens: Tokens
    tokens: Tokens  # those that are ranked
    words: int
    longest: int
    drop_names: bool
    language: str
    # Of a text in sections, the tokens are the first's, and this analyses the others.
    later_sections: Callable[[], Iterable["Analysis"]] | None = None

    @cached_property
    def keys(self) -> Keys:
        """Every candidate's key, sorted and distinct."""
        found = occurrences(self.all_tokens, self.longest, self.drop_names)
        # Sorting twice is slower, but takes a fraction of the memory.
        is_long = len(self.all_tokens.flags) > MOST_RANKED_TOKENS
        keys = distinct(np.concatenate([distinct(keys) if is_long else keys for keys, _ in found]))
        for section in self.later_sections() if self.later_sections else ():
            keys = distinct(np.concatenate([keys, section.keys]))
        return keys

    def candidates(self) -> Candidates:
        return Candidates.group(occurrences(self.tokens, self.longest, self.drop_names))


def _cleaning(settings: AnalyserSettings) -> Cleaning:
    snowball = stemmer(settings.language)
    make = settings.rules.module("cleaning").for_language
    cleaning: Cleaning = make(settings.language, stopword_classes(settings), snowball)
    return cleaning


def _counts(mask: Mask, texts: Sequence[slice]) -> list[int]:
    return [int(np.count_nonzero(mask[text])) for text in texts]


def _are_all_caps(tokens: Tokens, texts: Sequence[slice]) -> list[bool]:
    words = _counts(tokens.flags & BEGINS != 0, texts)
    upper = _counts(tokens.flags & (BEGINS | UPPER) == BEGINS | UPPER, texts)
    return [n > 2 and caps > ALL_CAPS_SHARE * n for n, caps in zip(words, upper, strict=True)]


def _groups(texts: Iterable[str]) -> Iterator[list[str]]:
    group: list[str] = []
    size = 0
    for text in texts:
        if group and size + len(text) > _GROUP_CHARACTERS:
            yield group
            group, size = [], 0
        group.append(text)
        size += len(text)
    if group:
        yield group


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
        return next(self.analyse_all([text]))

    def analyse_all(self, texts: Iterable[str]) -> Iterator[Analysis]:
        """What `analyse` gives for each, at a fraction of the cost if they are short."""
        is_whole = self.settings.rules.ranks_whole_text
        for group in _groups(texts):
            if is_whole or len(text := group[0]) <= LONGEST_WHOLE_TEXT:
                yield from self._analyse_group(group)
            else:
                (first,) = self._sections(text, 0, 1)
                yield replace(first, later_sections=partial(self._sections, text, 1, None))

    def _sections(self, text: str, start: int, end: int | None) -> Iterator[Analysis]:
        for section in islice(sections(text, LONGEST_WHOLE_TEXT), start, end):
            yield from self._analyse_group([section])

    def _analyse_group(self, texts: list[str]) -> Iterator[Analysis]:
        language, is_whole = self.settings.language, self.settings.rules.ranks_whole_text
        tokens, parts = self._tokenise([with_spaces(text, language) for text in texts])
        self._cleaning.refine(tokens, parts)
        for part, words in zip(parts, _counts(tokens.flags & WORD != 0, parts), strict=True):
            own = tokens[part]
            ranked = own if is_whole else own.opening(MOST_RANKED_TOKENS)
            yield Analysis(own, ranked, words, self._longest, self._drop_names, language)

    def _tokenise(self, texts: list[str]) -> tuple[Tokens, list[slice]]:
        tokens, parts = self._tokeniser.tokenise(texts)
        if not any(all_caps := _are_all_caps(tokens, parts)):
            return tokens, parts
        del tokens
        pairs = zip(texts, all_caps, strict=True)
        return self._tokeniser.tokenise([text.lower() if caps else text for text, caps in pairs])

    def stems(self, phrase: str) -> list[int]:
        """The hashed stems of a phrase's words, whatever stands between them."""
        return self._tokeniser.stems(with_spaces(phrase, self.settings.language))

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


def analyse_all(
    texts: Sequence[str], languages: Sequence[str], settings: AnalyserSettings
) -> list[Analysis]:
    """Each text in its own language."""

    def analyse(own: list[str], language: str) -> Iterator[Analysis]:
        return analyser_for(settings.in_language(language)).analyse_all(own)

    return by_language(analyse, texts, languages)
