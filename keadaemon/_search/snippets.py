"""A line of a document that shows why it matched."""

from itertools import islice

from keadaemon._language.terms import Normaliser
from keadaemon._search.locating import Locator, Span
from keadaemon._search.query import Query
from keadaemon._store import texts
from keadaemon._store.connection import Connection

_BEFORE, _LENGTH = 70, 220
# Most matches are near the top, so the text is unpacked in growing parts, up to a bound.
_PARTS = (3_000, 16_000, 64_000, 2_000_000)
_WEIGHED = 8


class Snipper:
    def __init__(self, query: Query, normaliser: Normaliser) -> None:
        self._phrases = set(query.phrases)
        words = (atom._replace(slight=None) for atom in query.atoms)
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
