"""Finds where terms stand in a text."""

import heapq
import re
import unicodedata
from collections.abc import Iterable, Iterator

from keadaemon._language import acronyms
from keadaemon._language.letters import fold, is_unspaced, is_within_word, starts_word
from keadaemon._language.terms import GREEK_NAMES, Normaliser
from keadaemon._search.atoms import Atom

Span = tuple[int, int]

_ASCII = bytes(range(128))
_PLAIN_WORD = re.compile(r"[A-Za-z]+(?=[\s,)-]|\.\s)")
_LONGEST_GAP = 8
_LONGEST_WORD = 64
# It stands for a character that is several letters in a term (ß, ﬁ) or none (a stress mark).
_IRREGULAR = "\0"
# The stemmers of these languages change how words start, so every word has to be stemmed.
_RESPELLING = (
    "arabic", "croatian", "dutch", "greek", "indonesian", "irish", "persian", "serbian", "sesotho",
    "tamil", "yiddish",
)  # fmt: skip


def _flattened(text: str) -> str:
    """`text` in lower case and without accents, and every character still in its place."""
    if not text.isascii():
        for char in set(text.encode().translate(None, _ASCII).decode()):
            if is_within_word(char) and (plain := fold(char)) != char:
                text = text.replace(char, plain if len(plain) == 1 else _IRREGULAR)
    return text.encode().lower().decode()


def _probes(term: str) -> set[str]:
    """How any word with this term might start. Stemming can respell the last letters."""
    if is_unspaced(term[0]):
        return {term[0], unicodedata.normalize("NFD", term)[0]}
    head = term[: max(len(term) - 2, min(len(term) - 1, 3), 1)]
    greek = (letter for letter, name in GREEK_NAMES.items() if name.startswith(term))
    dotted = [".".join(head[:2])] if len(term) <= 5 else []
    return {head, f"{head[0]}'{head[1:]}", *dotted, *greek}


def _word_starts(text: str, flat: str, probe: str, start: int) -> Iterator[int]:
    while (start := flat.find(probe, start)) >= 0:
        pair = flat[start - 1 : start + 1]
        is_inside = start and pair.isascii() and (pair.isalpha() or pair.isdigit())
        if not is_inside and (pair[:1] == " " or starts_word(text, start)):
            yield start
        start += 1


class Locator:
    def __init__(self, atoms: Iterable[Atom], normaliser: Normaliser) -> None:
        self._normaliser = normaliser
        self._atoms = [(terms.split(), atom) for atom in atoms for terms in atom.spellings]
        firsts = []
        self._probes: set[str] = set()
        for words, atom in self._atoms:
            for first in filter(None, words[:1] or [atom.prefix or "", *atom.completions]):
                firsts.append(first)
                # The "re" of a variant such as "re-ranking" would also be the start of many words.
                if words[1:] and len(first) <= 3 and atom.terms.startswith(first + words[1][0]):
                    self._probes.update(first + mark for mark in " -‐‑–")
                else:
                    self._probes |= _probes(first)
        self._firsts = tuple(firsts)
        # This bounds the work at each possible match in a text that has no spaces.
        most_words = max((len(words) for words, _ in self._atoms), default=0)
        self._longest_match = (most_words + 2) * _LONGEST_WORD

    def find(self, text: str, start: int = 0) -> Iterator[tuple[Span, Atom]]:
        """Each match in order, the longest where several begin together. None overlap."""
        done = 0
        for at in self._possible_starts(text, start):
            if at >= done and (found := self._longest_at(text, at)):
                done = found[0]
                yield (at, done), found[1]

    def _possible_starts(self, text: str, start: int) -> Iterable[int]:
        if self._normaliser.language in _RESPELLING:
            return self._stemmed_starts(text, start, len(text))
        flat = _flattened(text)
        starts = [
            _word_starts(text, flat, probe, at)
            for probe in self._probes
            # Many probes have a rare mark, and one character is far quicker to look for.
            if probe[1:2] in flat and probe[-1] in flat and (at := flat.find(probe, start)) >= 0
        ]
        if _IRREGULAR in flat:
            starts.append(self._irregular_starts(text, flat, start))
        return starts[0] if len(starts) == 1 else heapq.merge(*starts)

    def _stemmed_starts(self, text: str, start: int, end: int) -> Iterator[int]:
        """The words in a stretch of `text` that could be the first of a match."""
        part = text[start:end]
        for begin, stop in self._normaliser.spans(part):
            if self._normaliser[part[begin:stop]].startswith(self._firsts):
                yield start + begin

    def _irregular_starts(self, text: str, flat: str, start: int) -> Iterator[int]:
        """The same, around each character that a probe cannot see past."""
        while (at := flat.find(_IRREGULAR, start)) >= 0:
            begin, end = at, at + 1
            while begin > max(start, at - _LONGEST_WORD) and not text[begin - 1].isspace():
                begin -= 1
            while end < min(len(text), at + _LONGEST_WORD) and not text[end].isspace():
                end += 1
            yield from self._stemmed_starts(text, begin, end)
            start = end

    def _longest_at(self, text: str, start: int) -> tuple[int, Atom] | None:
        # Most possible starts are of some other plain word.
        word = _PLAIN_WORD.match(text, start)
        if word and not self._normaliser[word[0]].startswith(self._firsts):
            return None
        return self._longest_match_at(text, start)

    def _longest_match_at(self, text: str, start: int) -> tuple[int, Atom] | None:
        text = text[start : start + self._longest_match]
        best = None
        alive = self._atoms
        previous_end = 0
        for depth, (begin, end) in enumerate(self._normaliser.spans(text)):
            if depth and begin - previous_end > _LONGEST_GAP and text[previous_end:begin].strip():
                break
            term, previous_end = self._normaliser[text[begin:end]], end
            going_on = []
            for words, atom in alive:
                if depth == len(words):
                    if term.startswith(atom.prefix or "") or term in atom.completions:
                        best = start + end, atom
                elif words[depth] == term:
                    if depth + 1 < len(words) or atom.prefix is not None:
                        going_on.append((words, atom))
                    elif not atom.acronyms or self._has_capitals(text[:end], atom):
                        best = start + end, atom
            if not (alive := going_on):
                break
        return best

    def _has_capitals(self, text: str, atom: Atom) -> bool:
        return set(atom.acronyms).issubset(acronyms.mistakable(text, self._normaliser.language))
