"""What each way of writing a token is, in the terms that labels are compared in."""

import threading

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Integers, Keys, distinct
from keadaemon._language.function_words import function_words
from keadaemon._subjects.rows import running_totals
from keadaemon._subjects.words import digest, words_in

# The bits of a form's kind.
READ, FUNCTION_WORD, CAPITALISED, ACRONYM, LETTER = 1, 2, 4, 8, 16
# A token can be several words, as IL6 and a Chinese word are. `key` and `spelling` are the sums of
# their hashes, and they are `size` words of the table from `start` on.
FORM = np.dtype(
    [("key", "u8"), ("spelling", "u8"), ("start", "i8"), ("size", "i4"), ("kind", "u4")]
)


class SpellingTable:
    """A FORM for each of a tokeniser's spellings, made when a text first has it.

    It only grows, so what a thread has been given stays true.
    """

    def __init__(self, spellings: list[str], language: str, own_language: str) -> None:
        self.spellings = spellings
        self._words, self._function_words = words_in(language), function_words(own_language)
        self._lock = threading.Lock()
        self._forms = np.zeros(0, FORM)
        # By word. There may be spare keys at the end.
        self.terms: list[str] = []
        self.keys: Keys = np.zeros(0, np.uint64)

    def forms(self, numbers: Integers) -> NDArray[np.void]:
        with self._lock:
            self._forms = _with_room(self._forms, len(self.spellings))
            unread = numbers[self._forms["kind"][numbers] == 0]
            if len(unread):
                self._read(distinct(unread))
            return self._forms.take(numbers)

    def _read(self, numbers: Integers) -> None:
        written = list(map(self.spellings.__getitem__, numbers.tolist()))
        terms, keys, spelt, bounds = [], [], [], [0]
        for words in map(self._words.split, written):
            for term, folded in words:
                terms.append(term.replace(" ", ""))
                keys.append(key := digest(term))
                spelt.append(key if folded == term else digest(folded))
            bounds.append(len(terms))
        first, forms = len(self.terms), np.empty(len(numbers), FORM)
        hashes = np.frombuffer(b"".join(keys + spelt), ">u8").astype(np.uint64)
        edges, totals = np.array(bounds), running_totals(hashes)
        forms["key"] = np.diff(totals[edges])
        forms["spelling"] = np.diff(totals[edges + len(terms)])
        forms["start"], forms["size"] = edges[:-1] + first, np.diff(edges)
        forms["kind"] = list(map(self._kind, written))
        self.keys = _with_room(self.keys, first + len(terms))
        self.keys[first : first + len(terms)] = hashes[: len(terms)]
        self.terms += terms
        self._forms[numbers] = forms

    def _kind(self, form: str) -> int:
        bare, kind = form.rstrip("-‐–/&"), 0
        if not bare.islower():
            kind = LETTER if len(bare) == 1 and bare.isupper() else CAPITALISED * bare[:1].isupper()
            if not bare[1:].islower() and sum(map(str.isupper, bare)) > 1:
                return READ | kind | ACRONYM
        return READ | kind | FUNCTION_WORD * (bare.lower() in self._function_words)


def _with_room(array: np.ndarray, size: int) -> np.ndarray:
    if size <= len(array):
        return array
    larger = np.zeros(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger


_LATEST: dict[tuple[str, str], SpellingTable] = {}


def table_for(spellings: list[str], language: str, own_language: str) -> SpellingTable:
    """`language` is that of the labels, which is not always the text's own."""
    table = _LATEST.get((language, own_language))
    if table is None or table.spellings is not spellings:
        table = _LATEST[language, own_language] = SpellingTable(spellings, language, own_language)
    return table
