"""Finds where terms stand in a text, for snippets and for skimming."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from keadaemon._language.terms import Normaliser, fold
from keadaemon._search.query import Atom

Span = tuple[int, int]

_LATIN = (*range(0xC0, 0x180), *range(0x386, 0x460))
# Stemming may respell a word's last letters, so only this many of the first are looked for.
_PROBE = 4
_LONGEST_GAP = 8


@cache
def _lookalikes() -> dict[str, str]:
    """For each plain letter, the accented ones whose folding starts with it."""
    found: dict[str, str] = {}
    for letter in map(chr, _LATIN):
        if (plain := fold(letter)[:1]) and letter.islower() and letter != plain:
            found[plain] = found.get(plain, "") + letter
    return found


def _probe(word: str) -> str:
    """A pattern for the start of any word that might have this term."""
    head = word[: max(1, min(_PROBE, len(word) - 1))] if len(word) > 2 else word[:1]
    head = re.split("(?<=s)(?=s)|(?<=[ao])(?=e)", head)[0]  # ß, æ and œ are one letter in a text
    return "['’]?".join(f"[{re.escape(c)}{_lookalikes().get(c, '')}]" for c in head)


class Locator:
    def __init__(self, atoms: Iterable[Atom], normaliser: Normaliser) -> None:
        self._normaliser = normaliser
        self._atoms = [(atom.terms.split(), atom) for atom in atoms]
        firsts = {words[0] for words, _ in self._atoms if words}
        for words, atom in self._atoms:
            if not words:
                firsts.update([atom.prefix or "", *atom.completions])
        probes = "|".join(sorted({_probe(word) for word in firsts if word})) or "(?!)"
        self._starts = re.compile(rf"(?<![^\W_])(?:{probes})", re.IGNORECASE)

    def find(
        self, text: str, start: int = 0, end: int | None = None
    ) -> Iterator[tuple[Span, Atom]]:
        """Each match in order, the longest where several begin together. None overlap."""
        done = 0
        for candidate in self._starts.finditer(text, start, len(text) if end is None else end):
            if candidate.start() >= done and (found := self._longest_at(text, candidate.start())):
                done = found[0]
                yield (candidate.start(), done), found[1]

    def _longest_at(self, text: str, start: int) -> tuple[int, Atom] | None:
        best = None
        alive = self._atoms
        previous_end = start
        for depth, (begin, end) in enumerate(self._normaliser.spans(text, start)):
            if depth and begin - previous_end > _LONGEST_GAP and text[previous_end:begin].strip():
                break
            term, previous_end = self._normaliser[text[begin:end]], end
            going_on = []
            for words, atom in alive:
                if depth == len(words):
                    if term.startswith(atom.prefix or "") or term in atom.completions:
                        best = end, atom
                elif words[depth] == term:
                    if depth + 1 == len(words) and atom.prefix is None:
                        best = end, atom
                    else:
                        going_on.append((words, atom))
            if not (alive := going_on):
                break
        return best
