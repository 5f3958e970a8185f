"""A document's text as paragraphs with its keyphrases picked out."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from keadaemon._language.terms import Normaliser
from keadaemon._records import Document
from keadaemon._search.atoms import Atom
from keadaemon._search.locator import Locator, Span

PART_CHARACTERS = 100_000
_BLANK_LINE = re.compile(r"\n\s*\n")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NEAR = 2000


@dataclass(frozen=True)
class Piece:
    """A stretch of text. If it is a keyphrase, `rank` is its place in the list, from 1."""

    text: str
    rank: int = 0
    is_first: bool = False


def part_count(text: str) -> int:
    return max(1, math.ceil(len(text) / PART_CHARACTERS))


def _edge(text: str, part: int) -> int:
    """Where a part begins: at a paragraph if one is near, or else at a word."""
    at = part * PART_CHARACTERS
    for mark in ("\n\n", " ", "\n"):
        if at and (found := text.find(mark, at, at + _NEAR)) >= 0:
            return found
    return at


def paragraphs(
    document: Document, text: str, part: int, normaliser: Normaliser
) -> list[list[Piece]]:
    ranks = {Atom(normaliser.term(k.phrase)): n for n, k in enumerate(document.keyphrases, 1)}
    locator = Locator(ranks, normaliser)
    seen: set[int] = set()
    found: list[list[Piece]] = []
    for block in _BLANK_LINE.split(text[_edge(text, part) : _edge(text, part + 1)]):
        line = " ".join(_CONTROLS.sub(" ", block).split())
        if line and (found or line.rstrip(".") != document.title):
            marks = [(span, ranks[atom]) for span, atom in locator.find(line)]
            found.append(pieces(line, marks, seen))
    return found


def pieces(line: str, marks: Iterable[tuple[Span, int]], seen: set[int]) -> list[Piece]:
    result, done = [], 0
    for (start, end), rank in marks:
        result += [Piece(line[done:start]), Piece(line[start:end], rank, rank not in seen)]
        seen.add(rank)
        done = end
    return [*result, Piece(line[done:])]
