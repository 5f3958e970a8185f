"""Finds where terms stand in a text, and the line that shows why a document matched."""

import heapq
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from keadaemon._language.terms import Normaliser, fold
from keadaemon._search.query import Atom, Query
from keadaemon._store import texts
from keadaemon._store.connection import Connection

_BEFORE, _LENGTH = 70, 220
# Most matches are near the top, so the text is unpacked in growing parts, up to a bound.
_PARTS = (3_000, 16_000, 64_000, 2_000_000)
_WEIGHED = 8

Span = tuple[int, int]

_ASCII = bytes(range(128))
_LONGEST_GAP = 8
# ß, æ and œ are two letters in a term and one in a text.
_DIGRAPH = re.compile("(?<=s)(?=s)|(?<=[ao])(?=e)")


class SnippetBuilder:
    def __init__(self, query: Query, normaliser: Normaliser) -> None:
        self._phrases = set(query.phrases)
        words = (atom._replace(stopword_class=None) for atom in query.atoms)
        self._locator = Locator(dict.fromkeys([*query.phrases, *words]), normaliser)

    def snippet(self, db: Connection, document_id: int, title: str) -> tuple[str, tuple[Span, ...]]:
        """The snippet, and where the matches stand in it."""
        text, floor, at = self._best_place(db, document_id, title)
        start = max(at - _BEFORE, floor)
        words = text[start : start + _LENGTH].split()
        cut_before = floor < start < at and not (text[start - 1].isspace() or text[start].isspace())
        goes_on = start + _LENGTH < len(text)
        line = " ".join(words[cut_before : len(words) - goes_on] or words)
        line = "…" * (start > floor) + (f"{line.rstrip('.,;:')}…" if goes_on else line)
        return line, tuple(span for span, _ in self._locator.find(line))

    def _best_place(self, db: Connection, document_id: int, title: str) -> tuple[str, int, int]:
        """Some of the text, the earliest that a snippet may start, and the match to show.

        That is the first below the title, and the whole phrase rather than one of its words.
        """
        searched = 0
        for size in _PARTS:
            text = texts.opening(db, document_id, size)
            body = _body_start(text, title)
            first = None
            for (at, _), atom in islice(self._locator.find(text, max(body, searched)), _WEIGHED):
                if atom in self._phrases:
                    return text, body, at
                first = at if first is None else first
            if first is not None:
                return text, body, first
            if any(self._locator.find(text[:body])):
                return text, 0, 0
            searched = len(text) - _LENGTH
        return text, body, body


def _body_start(text: str, title: str) -> int:
    end = text.find("\n\n", 0, 2 * len(title) + 4)
    return end + 2 if end > 0 and " ".join(text[:end].split()).rstrip(".") == title else 0


def _flattened(text: str) -> str:
    """`text` in lower case and without accents, and every character still in its place."""
    if not text.isascii():
        for letter in set(text.encode().translate(None, _ASCII).decode()):
            if letter.isalnum() and (plain := fold(letter)[:1] or "0") != letter:
                text = text.replace(letter, plain)
    return text.encode().lower().decode()


def _probes(term: str) -> set[str]:
    """How any word with this term might start. Stemming can respell the last letters."""
    head = _DIGRAPH.split(term[: max(len(term) - 2, min(len(term) - 1, 3), 1)])[0]
    return {head, f"{head[0]}'{head[1:]}"}


def _word_starts(flat: str, probe: str, start: int) -> Iterator[int]:
    while (start := flat.find(probe, start)) >= 0:
        if not (start and flat[start - 1].isalnum()):
            yield start
        start += 1


class Locator:
    def __init__(self, atoms: Iterable[Atom], normaliser: Normaliser) -> None:
        self._normaliser = normaliser
        self._atoms = [(atom.terms.split(), atom) for atom in atoms]
        firsts = {
            first
            for words, atom in self._atoms
            for first in words[:1] or [atom.prefix or "", *atom.completions]
        }
        self._probes = {probe for first in firsts if first for probe in _probes(first)}

    def find(self, text: str, start: int = 0) -> Iterator[tuple[Span, Atom]]:
        """Each match in order, the longest where several begin together. None overlap."""
        flat = _flattened(text)
        starts = (_word_starts(flat, probe, start) for probe in self._probes if probe in flat)
        done = 0
        for at in heapq.merge(*starts):
            if at >= done and (found := self._longest_at(text, at)):
                done = found[0]
                yield (at, done), found[1]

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
