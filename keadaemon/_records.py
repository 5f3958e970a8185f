"""What the index answers with. The fields are those of the JSON output."""

from typing import Generic, Literal, TypeVar

from keadaemon._frozen import field, frozen

_T = TypeVar("_T")

Origin = Literal["label", "declared", "extracted"]
Match = Literal["keyphrase", "partial", "subject", "text", "some"]
Order = Literal["relevance", "newest", "oldest"]
ORDERS: tuple[Order, ...] = ("relevance", "newest", "oldest")


@frozen
class Keyphrase:
    phrase: str
    score: float
    origin: Origin


@frozen
class Subject:
    """A concept of the vocabulary that a document is about. `label` is its preferred label."""

    uri: str
    label: str
    score: float
    origin: Literal["label", "suggested"]


@frozen
class Metadata:
    """What describes a document, on its way from a reader to the store and to every output.

    Each field is a column of `documents` and a field of `Document`. A new one is keyword-only and
    has a default, so that the released order of arguments holds.
    """

    title: str
    authors: tuple[str, ...] = field(default=(), kw_only=True)
    year: int | None = field(default=None, kw_only=True)
    doi: str | None = field(default=None, kw_only=True)
    abstract: str | None = field(default=None, kw_only=True)


@frozen
class _Location:
    id: int
    path: str


@frozen
class Document(Metadata, _Location):
    """`language` is the one that it was analysed in, and `copies` are the paths of the other
    documents that have the same text."""

    keyphrases: tuple[Keyphrase, ...]
    language: str = field(default="english", kw_only=True)
    copies: tuple[str, ...] = field(default=(), kw_only=True)
    subjects: tuple[Subject, ...] = field(default=(), kw_only=True)


@frozen
class Hit(Document):
    """A search result. `highlights` are the (start, end) offsets of the matches in `snippet`."""

    match: Match
    score: float
    snippet: str
    highlights: tuple[tuple[int, int], ...]


@frozen
class SimilarDocument(Document):
    score: float
    shared: tuple[str, ...]


@frozen
class PhraseCount:
    """A phrase, and the number of documents that have it as a keyphrase."""

    phrase: str
    documents: int


@frozen
class PhraseReport(PhraseCount):
    document_frequency: int
    related: tuple[PhraseCount, ...]


@frozen
class Page(Generic[_T]):
    """Some of a list, and the length of all of it."""

    results: tuple[_T, ...]
    total: int


@frozen
class Facet:
    """A year, an author or a language that some of the results have, and the query for those."""

    field: str
    value: str
    documents: int
    query: str


@frozen
class SearchResults(Page[Hit]):
    """`related` phrases and `facets` narrow the result. `with_all_words` counts the results that
    have all the query's words, and `suggestions` respell a query for which none has.

    If `is_estimate`, `total` and `with_all_words` are estimates, and the other counts are at least
    as high as they say."""

    related: tuple[PhraseCount, ...]
    suggestions: tuple[str, ...]
    with_all_words: int = field(default=0, kw_only=True)
    facets: tuple[Facet, ...] = field(default=(), kw_only=True)
    is_estimate: bool = field(default=False, kw_only=True)
