"""Which documents a catalogue's record describes.

A record is only ever compared with documents that have been read. No path in it is opened.
"""

import os
import unicodedata
from collections.abc import Callable, Sequence
from hashlib import blake2b
from itertools import takewhile
from typing import NamedTuple, TypeVar

from keadaemon._catalogues.record import Record
from keadaemon._records import Metadata
from keadaemon._store.catalogues import Evidence

_T = TypeVar("_T")

# With more documents than this under one key, the key tells none of them from the others.
MOST_CANDIDATES = 200
# An archive item keeps its deposit licence beside its content.
_NOT_CONTENT = (b"license.txt",)


class Candidate(NamedTuple):
    id: int
    path: bytes
    text_digest: bytes
    doi: str | None


# Gives the documents that have a key and are below a folder: MOST_CANDIDATES and one, at most.
Lookup = Callable[[int, bytes], Sequence[Candidate]]


def _key(kind: Evidence, value: str) -> int:
    digest = blake2b(f"{kind:d}{value}".encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, signed=True)


def _parts(path: str) -> list[str]:
    """Another computer's file system may not have kept case, or the composition of accents."""
    return [part for part in unicodedata.normalize("NFC", path).casefold().split("/") if part]


def _letters(title: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", title.casefold())))


def _path_keys(path: str) -> dict[Evidence, int]:
    parts = _parts(path)
    lengths = {Evidence.PATH: len(parts), Evidence.PATH_ENDING: 2, Evidence.FILE_NAME: 1}
    return {kind: _key(kind, "/".join(parts[-n:])) for kind, n in lengths.items()}


def document_keys(path: bytes, metadata: Metadata) -> set[int]:
    """All that a record can find a document by. `metadata` is what its own file gave."""
    name = os.fsdecode(path)
    keys = {*_path_keys(name).values(), _key(Evidence.FOLDER, os.path.dirname(name))}
    if metadata.doi:
        keys.add(_key(Evidence.DOI, metadata.doi.lower()))
    if letters := _letters(metadata.title):
        keys.add(_key(Evidence.TITLE, letters))
    return keys


class Match:
    """`evidence` has the documents that the record fits, and `keys` all that it looked for."""

    def __init__(self, record: Record, catalogue: bytes, lookup: Lookup) -> None:
        self._record, self._folder, self._lookup = record, os.path.dirname(catalogue), lookup
        self.evidence: dict[int, Evidence] = {}
        self.keys: set[int] = set()
        self.ambiguity: str | None = None
        if record.describes_folder:
            beside = self._find(_key(Evidence.FOLDER, os.fsdecode(self._folder)))
            content = [c for c in beside if os.path.basename(c.path).lower() not in _NOT_CONTENT]
            self._take(content, Evidence.FOLDER, are_one_work=len(beside) <= MOST_CANDIDATES)
        for path in record.files:
            self._by_path(path)
        if not self.evidence and record.doi:
            found = self._find(_key(Evidence.DOI, record.doi.lower()))
            self._take(found, Evidence.DOI, are_one_work=len(found) <= MOST_CANDIDATES)
        if not self.evidence and (letters := _letters(record.title)):
            self._take(self._not_refuted(self._find(_key(Evidence.TITLE, letters))), Evidence.TITLE)
        if self.evidence:
            self.ambiguity = None

    def _find(self, key: int, top: bytes | None = None) -> Sequence[Candidate]:
        self.keys.add(key)
        return self._lookup(key, top or self._folder)

    def _by_path(self, path: str) -> None:
        whole = os.path.normpath(os.path.join(os.fsdecode(self._folder), path))
        if found := self._find(_path_keys(whole)[Evidence.PATH], b"/"):
            exact = [each for each in found if os.fsdecode(each.path) == whole]
            self._take(exact or found, Evidence.PATH)
            return
        keys, parts = _path_keys(path), _parts(path)
        if len(parts) > 1 and (found := self._find(keys[Evidence.PATH_ENDING])):
            shared = [_shared_ending(parts, each.path) for each in found]
            if len(found) <= MOST_CANDIDATES:
                found = [
                    c for c, length in zip(found, shared, strict=True) if length == max(shared)
                ]
            self._take(found, Evidence.PATH_ENDING)
        elif parts:
            self._take(self._not_refuted(self._find(keys[Evidence.FILE_NAME])), Evidence.FILE_NAME)

    def _not_refuted(self, found: Sequence[Candidate]) -> Sequence[Candidate]:
        """A name or a title is weak evidence against a different DOI."""
        doi = (self._record.doi or "").lower()
        if not doi or len(found) > MOST_CANDIDATES:
            return found
        return [each for each in found if (each.doi or doi).lower() == doi]

    def _take(
        self, found: Sequence[Candidate], kind: Evidence, *, are_one_work: bool = False
    ) -> None:
        are_copies = len({c.text_digest for c in found}) <= 1 and len(found) <= MOST_CANDIDATES
        if are_copies or are_one_work:
            for each in found:
                self.evidence[each.id] = min(kind, self.evidence.get(each.id, kind))
        elif not self.ambiguity:
            number = f"over {MOST_CANDIDATES}" if len(found) > MOST_CANDIDATES else len(found)
            self.ambiguity = f"its {kind.wording} fits {number} documents"


def _shared_ending(parts: list[str], path: bytes) -> int:
    same = map(str.__eq__, reversed(parts), reversed(_parts(os.fsdecode(path))))
    return sum(takewhile(bool, same))


def best(matches: Sequence[tuple[int, bytes, Record, _T]]) -> _T | None:
    """Chooses among the records that fit one document, each given as its evidence, its
    catalogue, itself and what to answer with. Of equals, the first is taken.

    The surest wins, and then the nearest catalogue. If that leaves different works, none does.
    """
    if not matches:
        return None
    ranks = [(evidence, -catalogue.count(b"/"), catalogue) for evidence, catalogue, _, _ in matches]
    first = min(ranks)
    tied = [match[2:] for match, rank in zip(matches, ranks, strict=True) if rank == first]
    works = {(_letters(record.title), record.year, record.authors) for record, _ in tied}
    return tied[0][1] if len(works) == 1 else None


def overlay(own: Metadata, record: Record) -> Metadata:
    """What the record says, and the file's own value where it is silent."""
    return Metadata(**{name: getattr(record, name) or value for name, value in vars(own).items()})
