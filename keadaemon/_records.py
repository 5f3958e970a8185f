"""What the index answers with. The fields are those of the JSON output."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

_T = TypeVar("_T")

Origin = Literal["label", "declared", "extracted"]
Match = Literal["keyphrase", "partial", "text"]


@dataclass(frozen=True)
class Keyphrase:
    phrase: str
    score: float
    origin: Origin


@dataclass(frozen=True)
class Document:
    id: int
    path: str
    title: str
    keyphrases: tuple[Keyphrase, ...]


@dataclass(frozen=True)
class Hit(Document):
    """A search result. `highlights` are the (start, end) offsets of the matches in `snippet`."""

    match: Match
    score: float
    snippet: str
    highlights: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class SimilarDocument(Document):
    score: float
    shared: tuple[str, ...]


@dataclass(frozen=True)
class PhraseCount:
    """A phrase, and the number of documents that have it as a keyphrase."""

    phrase: str
    documents: int


@dataclass(frozen=True)
class PhraseReport(PhraseCount):
    document_frequency: int
    related: tuple[PhraseCount, ...]


@dataclass(frozen=True)
class Page(Generic[_T]):
    """Some of a list, and the length of all of it."""

    results: tuple[_T, ...]
    total: int


@dataclass(frozen=True)
class SearchResults(Page[Hit]):
    """`related` phrases narrow the result; `suggestions` respell a query that found nothing."""

    related: tuple[PhraseCount, ...]
    suggestions: tuple[str, ...]
