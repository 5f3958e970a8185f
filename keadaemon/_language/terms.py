"""Words as search sees them: blind to case, accents, hyphens and inflection.

Documents, keyphrases and queries all pass through here, so they cannot disagree.
"""

import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache

import Stemmer

from keadaemon._language.accents import accented_forms
from keadaemon._language.letters import APOSTROPHES, fold, word_spans
from keadaemon._language.stemmers import stemmer

# Raise this whenever a word's term could change: indexes are then rebuilt from stored text.
_VERSION = 3
_LONGEST_WORD = 64
_CACHED_CHUNKS = 100_000

_APOSTROPHE = re.compile(f"[{APOSTROPHES}]")
# Lowers ASCII letters and blanks the punctuation that is never part of a word. Chunks are then
# mostly bare words, of which there are few enough to cache.
_PLAIN = bytes(
    byte if byte > 127 else ord(char.lower() if char.isalnum() or char in "'.+#" else " ")
    for byte, char in enumerate(map(chr, range(256)))
)
# In these languages every apostrophe parts two words.
_ELIDING = frozenset({"french", "italian", "catalan"})
# Their commonest elisions are known in any language, since titles and names are quoted everywhere.
_ELIDED = "c d j l m n s t qu jusqu lorsqu puisqu quoiqu un all dall dell nell sull quell quest"
# Serbian is written in two alphabets, and its stemmer answers in the Latin one.
_SERBIAN_LETTERS: dict[int, int | str] = {
    **str.maketrans("абвгдђежзијклмнопрстћуфхцчш", "abvgddezzijklmnoprstcufhccs"),
    **str.maketrans({"љ": "lj", "њ": "nj", "џ": "dz"}),
}
GREEK_NAMES = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta",
    "θ": "theta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi",
    "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "phi", "χ": "chi",
    "ψ": "psi", "ω": "omega",
}  # fmt: skip
_ACRONYM_PLURAL = re.compile(r"[^aeiouy]{3,}(?<!s)s|[^aeiouy]{2,}[aiou]s")

# Plurals that Snowball does not join to their singular, at least once the accents are gone.
_PLURALS = {
    "english": (("sis", "ses"), ("trices", "trix"), ("rtices", "rtex"), ("ndices", "ndex")),
    "portuguese": (("oes", "ao"), ("ens", "em"), ("ais", "al")),
    "spanish": (
        ("ciones", "cion"),
        ("z", "ces"),
        *((f"{end}es", end) for end in ("an", "en", "ar", "er", "es")),
    ),
}

# Endings that stemming removes. A prefix that stops inside one is longer than its word's term.
_ENDINGS = (
    "ational ations ization ically ements ingly ities iveness fulness ously ables ibles ances "
    "ences ants ents isms ers ed y aciones amientos idades mente ungen heiten azioni heden"
)


def elision_length(text: str) -> int:
    """How many characters at the start of `text` are an elided word and its apostrophe."""
    mark = _APOSTROPHE.search(text, 0, 8)
    if mark and text[: mark.start()].lower() in _ELIDED.split():
        return mark.end() if fold(text[mark.end() :][:1]).startswith(tuple("aeiouyh")) else 0
    return 0


def plain(text: str) -> str:
    """`text` without the ASCII capitals and punctuation that make no difference to its terms."""
    return text.encode(errors="replace").translate(_PLAIN).decode()


class Normaliser(dict[str, str]):
    """Turns text into terms. As a dictionary, it caches the terms of each space-free chunk."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.signature = f"{_VERSION} {language} {Stemmer.version()} {unicodedata.unidata_version}"
        self._stem_word = stemmer(language)
        self._accented_forms = accented_forms(language)
        self._stemmer_lock = threading.Lock()
        self._plurals = _PLURALS.get(language, ())
        self._plural_endings = tuple(ending for ending, _ in self._plurals)

    def __missing__(self, chunk: str) -> str:
        terms = self._chunk_terms(chunk)
        if len(chunk) <= _LONGEST_WORD:
            if len(self) >= _CACHED_CHUNKS:
                self.clear()
            self[chunk] = terms
        return terms

    def uncached(self, chunks: list[str]) -> list[str]:
        """For a caller that has a cache of its own, and whose chunks are from a `plain` text."""
        if self._accented_forms:
            return list(map(self._chunk_terms, chunks))
        # The term of most words is simply their stem.
        endings = self._plural_endings
        words = [c for c in chunks if c.isalpha() and c.isascii() and not c.endswith(endings)]
        with self._stemmer_lock:
            stems = list(map(self._stem_word, words))
        simple = {
            word: stem
            for word, stem in zip(words, stems, strict=True)
            if len(word) <= _LONGEST_WORD and stem.isascii() and not stem.endswith("s")
        }
        return [simple.get(chunk) or self._chunk_terms(chunk) for chunk in chunks]

    def _chunk_terms(self, chunk: str) -> str:
        if chunk.isascii() and chunk.isalpha():
            return self._stem(chunk.lower())
        if chunk.isascii() and chunk.isdigit():
            return chunk[:_LONGEST_WORD]
        if chunk[-1] == "." and chunk[:-1].isalnum():
            return self[chunk[:-1]]
        words = [chunk[start:end] for start, end in self.spans(chunk)]
        if words == [chunk]:
            return self._word_term(chunk)
        return " ".join(filter(None, map(self.__getitem__, words)))

    def _word_term(self, word: str) -> str:
        parts = _APOSTROPHE.split(word)
        # Turkish sets the endings of names apart, as English does its possessive.
        if len(parts) > 1 and (parts[-1] in ("s", "S") or self.language == "turkish"):
            parts.pop()
        folded = self._fold("".join(parts))
        if self.language != "greek":
            folded = GREEK_NAMES.get(folded, folded)
        is_dotted_acronym = folded[1:2] == "." and folded[0].isalpha()
        return self._stem(folded.replace(".", "") if is_dotted_acronym else folded)

    def _fold(self, word: str) -> str:
        return fold(word).translate(_SERBIAN_LETTERS) if self.language == "serbian" else fold(word)

    def _stem(self, word: str) -> str:
        word = word[:_LONGEST_WORD]
        # Outside ASCII, a word that is not all letters may just have marks.
        if not word.isalpha() and (word.isascii() or any(c in "0123456789+#" for c in word)):
            return word
        if word.endswith(self._plural_endings):
            ending, other = next(pair for pair in self._plurals if word.endswith(pair[0]))
            word = word.removesuffix(ending) + other
        with self._stemmer_lock:
            stem = self._stem_word(word)
            if self._accented_forms:
                stem = min([stem, *map(self._stem_word, self._accented_forms(word))], key=len)
        if stem.endswith("s") and _ACRONYM_PLURAL.fullmatch(stem):
            return stem[:-1]
        return (stem if stem.isascii() else fold(stem)) or word

    def spans(self, text: str, start: int = 0) -> Iterator[tuple[int, int]]:
        """Where each word of `text` stands, from `start` on."""
        for begin, end in word_spans(text, start):
            if not _APOSTROPHE.search(text, begin, end):
                yield begin, end
                continue
            for mark in _APOSTROPHE.finditer(text, begin, end):
                if self.language in _ELIDING or elision_length(text[begin : min(end, begin + 9)]):
                    yield begin, mark.start()
                    begin = mark.end()
            yield begin, end

    def term(self, phrase: str) -> str:
        """The one form that all spellings of `phrase` share. Empty if it has no words."""
        chunks = plain(unicodedata.normalize("NFC", phrase)).split()
        return " ".join(filter(None, map(self.__getitem__, chunks)))

    def spellings(self, phrase: str) -> list[tuple[str, str]]:
        """Each word of `phrase` as (term, lower-case spelling)."""
        words = (phrase[start:end] for start, end in self.spans(phrase))
        return [(self[word], word.lower()) for word in words if self[word]]

    def completions(self, word: str) -> tuple[str, list[str]]:
        """What `word*` matches: terms that start with the first item, or are among the second."""
        prefix = self._fold(_APOSTROPHE.sub("", word))[:_LONGEST_WORD]
        words = {prefix}
        for ending in _ENDINGS.split():
            for cut in range(1, len(ending)):
                if prefix.endswith(ending[:cut]):
                    words.add(prefix + ending[cut:])
        stems = {self._stem(word) for word in words}
        if self.language == "arabic" and len(prefix) > 3:
            prefix = prefix.removeprefix("ال")  # The stemmer takes the article off.
        return prefix, sorted(stem for stem in stems if stem and not stem.startswith(prefix))


@cache
def normaliser(language: str) -> Normaliser:
    return Normaliser(language)
