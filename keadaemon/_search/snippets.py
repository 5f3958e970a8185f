"""A line of a document that shows why it matched."""

from itertools import islice

from keadaemon._language.terms import Normaliser
from keadaemon._search.locating import Locator, Span
from keadaemon._search.query import Query
from keadaemon._store import texts
from keadaemon._store.connection import Connection

_BEFORE, _LENGTH = 70, 220
# Most matches are near the top, so the text is unpacked in growing parts, up to a bound.
_PARTS = (4_000, 24_000, 2_000_000)
_MATCHES_WEIGHED = 8


class Snipper:
    def __init__(self, query: Query, normaliser: Normaliser) -> None:
        atoms = [atom for clause in query.clauses for atom in clause]
        self._phrases = set(query.phrases)
        self._locator = Locator(dict.fromkeys([*query.phrases, *atoms]), normaliser)

    def snippet(self, db: Connection, document_id: int, title: str) -> tuple[str, tuple[Span, ...]]:
        """The snippet, and where the matches stand in it."""
        text, at = self._best_place(db, document_id, title)
        start = max(at - _BEFORE, self._body_start(text, title) if at >= len(title) else 0)
        words = text[start : start + _LENGTH].split()
        cut_before = start > 0 and not text[start - 1].isspace() and start < at
        cut_after = start + _LENGTH < len(text)
        words = words[cut_before : len(words) - cut_after] or words
        opens_midway = start > self._body_start(text, title)
        line = "…" * opens_midway + " ".join(words) + "…" * cut_after
        return line, tuple(span for span, _ in self._locator.find(line))

    @staticmethod
    def _body_start(text: str, title: str) -> int:
        return len(title) + 1 if text.startswith(title) and len(text) > len(title) + 1 else 0

    def _best_place(self, db: Connection, document_id: int, title: str) -> tuple[str, int]:
        """The first match below the title, preferring the whole phrase to one of its words."""
        searched = 0
        for size in _PARTS:
            text = texts.opening(db, document_id, size)
            body = self._body_start(text, title)
            found = list(islice(self._locator.find(text, max(body, searched)), _MATCHES_WEIGHED))
            if found:
                return text, min(found, key=lambda match: match[1] not in self._phrases)[0][0]
            if any(self._locator.find(text, 0, body)):
                return text, 0
            searched = len(text) - _LENGTH
        return text, body
