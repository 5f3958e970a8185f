"""The line that shows why a document matched, from its abstract or its best passage."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from keadaemon._language.function_words import function_words
from keadaemon._language.letters import is_mark, is_unspaced
from keadaemon._language.terms import Normaliser
from keadaemon._search.atoms import Atom
from keadaemon._search.locator import Locator, Span
from keadaemon._search.openings import Openings
from keadaemon._search.query import Query
from keadaemon._store import texts
from keadaemon._store.connection import Connection
from keadaemon._store.queries import Summary
from keadaemon._store.texts import OPENING_BYTES

_BEFORE, _LENGTH = 70, 220
# A line that shows one match also shows those that start within this of it.
_REACH = _LENGTH - _BEFORE - 20
# Most matches are near the top, so the text is searched in growing parts, up to a bound.
_FIRST_PART = 3_000
_PARTS = (_FIRST_PART, OPENING_BYTES, 64_000, 2_000_000)
_WEIGHED = 12
_ABOVE_TITLE = 600
# A passage's merit is the share of the query that it has, with these added.
_TOGETHER, _IN_ABSTRACT, _NOT_PROSE, _NOT_BODY = 0.5, 0.55, -1.6, -4.0
# Shorter stretches of boilerplate are authors' names, which may stand inside a sentence.
_SHORTEST_NOTICE = 30
_REFERENCE_HEADINGS = """references,reference list,references cited,bibliography,works cited,
literature cited,références,références bibliographiques,bibliographie,literatur,
literaturverzeichnis,referencias,referências,referencias bibliográficas,bibliografía,bibliografia,
литература,список литературы,参考文献""".replace("\n", "").split(",")
_SIGNS_OF_A_REFERENCE = ("@", "©", "://", "doi:", " pp. ")
_SENTENCE_START = re.compile(r"(?<=[a-z0-9)]{2}[.!?])\s+(?=[A-Z])|。|\n\n")


class _Passage(NamedTuple):
    merit: float
    text: str
    at: int
    # A snippet stays between these.
    floor: int
    ceiling: int


class SnippetBuilder:
    def __init__(self, db: Connection, openings: Openings, query: Query, words: Normaliser) -> None:
        self._db, self._openings = db, openings
        grammatical = function_words(words.language)
        telling = [a for a in query.atoms if a.acronyms or a.typed.lower() not in grammatical]
        atoms = [atom._replace(stopword_class=None) for atom in telling or query.atoms]
        self._phrases = {phrase for phrase in query.phrases if query.can_be_apart}
        self._wanted = min(len(set(atoms)), max(map(len, query.clauses), default=1), 4) or 1
        self._has_words = bool(atoms)
        self._perfect = 1 + _TOGETHER * bool(self._phrases)
        self._locator = Locator(dict.fromkeys([*self._phrases, *atoms]), words)

    def snippet(self, document_id: int, about: Summary) -> tuple[str, tuple[Span, ...]]:
        """The snippet, and where the matches stand in it."""
        line = _line(self._best_passage(document_id, about))
        return line, tuple(span for span, _ in self._locator.find(line))

    def _best_passage(self, document_id: int, about: Summary) -> _Passage:
        found: list[_Passage] = []
        if abstract := about.abstract:
            for merit, at in self._merits(abstract, 0):
                found.append(_Passage(merit + _IN_ABSTRACT, abstract, at, 0, len(abstract)))
                if merit == self._perfect:
                    break
        searched, text = 0, ""
        for size in _PARTS if self._has_words else ():
            # The rest is unpacked only for a document that has shown no match in its prose.
            enough = 0 if size > OPENING_BYTES else min(2 / self._wanted, 1)
            if any(passage.merit >= enough for passage in found):
                break
            text = self._text(document_id, size)
            start = max(_body_start(text, about.title), searched)
            found += self._passages(text, start, about)
            searched = max(len(text) - _LENGTH, 0)
        best = max(found, key=lambda passage: passage.merit, default=None)
        if best and best.merit > _NOT_BODY / 2:
            return best
        # A match in the title or a name is already shown beside the snippet.
        if best and not any(self._locator.find("; ".join([about.title, *about.authors]))):
            return best
        if abstract:
            return _Passage(0, abstract, 0, 0, len(abstract))
        return self._opening(text or self._text(document_id, _FIRST_PART), about)

    def _text(self, document_id: int, size: int) -> str:
        if size > OPENING_BYTES:
            return texts.opening(self._db, document_id, size)
        return self._openings[document_id][:size]

    def _opening(self, text: str, about: Summary) -> _Passage:
        start = _body_start(text, about.title)
        if not about.boilerplate and any(self._locator.find(text[:start])):
            start = 0
        for first, last in about.boilerplate:
            if first <= start + _BEFORE and last < len(text):
                start = max(start, last)
        return _Passage(0, text, start, start, len(text))

    def _merits(self, text: str, start: int) -> Iterator[tuple[float, int]]:
        """For each of the first matches, how much of the query a line from there would show."""
        waiting: deque[tuple[int, Atom]] = deque()
        for (at, _), atom in islice(self._locator.find(text, start), _WEIGHED):
            while waiting and at > waiting[0][0] + _REACH:
                yield self._share(waiting), waiting.popleft()[0]
            waiting.append((at, atom))
            while waiting and self._share(waiting) == self._perfect:
                yield self._perfect, waiting.popleft()[0]
        while waiting:
            yield self._share(waiting), waiting.popleft()[0]

    def _share(self, matches: Iterable[tuple[int, Atom]]) -> float:
        near = {atom for _, atom in matches}
        return 1 + _TOGETHER if near & self._phrases else min(len(near) / self._wanted, 1)

    def _passages(self, text: str, start: int, about: Summary) -> Iterator[_Passage]:
        """The matches that are better than any before them."""
        body = _body_start(text, about.title)
        best = _NOT_BODY * 2
        end = None
        notices = [span for span in about.boilerplate if span[1] - span[0] >= _SHORTEST_NOTICE]
        for merit, at in self._merits(text, start):
            if merit <= best:
                continue
            end = end or _body_end(text)
            floor = max([body, *(last for _, last in notices if last <= at)])
            ceiling = min([end, *(first for first, _ in notices if first > at)])
            if at >= end or any(first <= at < last for first, last in about.boilerplate):
                merit, floor, ceiling = merit + _NOT_BODY, body, len(text)
            elif not _is_prose(text, at, floor, ceiling):
                merit += _NOT_PROSE
            if merit > best:
                best = merit
                yield _Passage(merit, text, at, floor, ceiling)
            if merit == self._perfect:
                return


def _is_prose(text: str, at: int, floor: int, ceiling: int) -> bool:
    """Headings, addresses, tables and references are mostly capitals and numbers."""
    before = text[max(at - _BEFORE, floor) : at].rpartition("\n\n")[2]
    around = before + text[at : min(at + _BEFORE, ceiling)].partition("\n\n")[0]
    words = around.split()
    others = sum(not word[0].isalpha() or word[0].isupper() for word in words)
    is_reference = around[:1] == "[" or any(sign in around for sign in _SIGNS_OF_A_REFERENCE)
    return others <= 0.55 * len(words) + 0.5 and not is_reference


def _line(passage: _Passage) -> str:
    _, text, at, floor, ceiling = passage
    # Chinese, Japanese and Korean characters are twice as wide, and say more.
    around = text[max(at - _BEFORE, floor) : at + _BEFORE]
    wide = 0 if around.isascii() else sum(is_unspaced(c) and c > "\u2e80" for c in around)
    scale = 2 if 2 * wide > len(around) else 1
    start = max(at - _BEFORE // scale, floor)
    sentences = [stop.end() for stop in _SENTENCE_START.finditer(text, start, at + 1)]
    start = min(sentences[-1], at) if sentences else start
    end = min(start + _LENGTH // scale, ceiling)
    if is_cut := start > floor and not sentences:
        start = next((n for n in range(start, at) if _can_cut(text, n)), at)
    if goes_on := end < ceiling:
        end = next((n for n in range(end, at, -1) if _can_cut(text, n)), end)
    line = " ".join(text[start:end].split())
    return "…" * is_cut + (f"{line.rstrip('.,;:。，、')}…" if goes_on else line)


def _can_cut(text: str, at: int) -> bool:
    before, after = text[at - 1], text[at]
    return before.isspace() or after.isspace() or (is_unspaced(after) and not is_mark(after))


def _body_end(text: str) -> int:
    """A heading near the top of a long text is a line of its table of contents."""
    at = len(text) // 4 if len(text) > _FIRST_PART else 0
    for line in text[at:].split("\n"):
        if (
            len(line) < 40
            and line.lstrip("0123456789IVX. ").rstrip(": ").lower() in _REFERENCE_HEADINGS
        ):
            return at
        at += len(line) + 1
    return len(text)


def _body_start(text: str, title: str) -> int:
    """After the title, if the text has that on lines of its own near the top."""
    ending = " ".join(title.split()[-3:])
    front = text[: len(title) + _ABOVE_TITLE]
    at = front.replace("\n", " ").find(ending) + len(ending)
    rest = front[at:].lstrip(" .*")
    if at < len(ending) or not rest.startswith("\n"):
        return 0
    printed = " ".join(front[:at].split())
    return len(front) - len(rest.lstrip()) if printed.endswith(title) else 0
