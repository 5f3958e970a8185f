"""Phrases: those that contain a word, those that go together, and the documents behind them."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from keadaemon._records import Document, Page, PhraseCount, PhraseReport
from keadaemon._search.query import parse_atom, require_short
from keadaemon._store import documents, fts, queries, state
from keadaemon._store.connection import Connection
from keadaemon._store.state import normaliser_of

if TYPE_CHECKING:
    from keadaemon._store.frequencies import Journal

# Related phrases are picked from this many documents, and then counted over all of them.
_SAMPLE = 100
# For those that turn out to narrow nothing.
_SPARE = 2
_RELATED = 15


def phrases(
    db: Connection, text: str, limit: int, offset: int = 0, *, complete: bool = False
) -> Page[PhraseCount]:
    """The commonest keyphrases that contain `text`.

    Its last word is a prefix if it ends in a star, if `complete`, or if nothing else matches.
    """
    require_short(text)
    if not text.strip():
        counts, total = queries.commonest_terms(db, limit, offset)
        return Page(queries.displayed(db, counts), total)
    for is_prefix in (True,) if complete or text.endswith("*") else (False, True):
        if atom := parse_atom(text, is_prefix, normaliser_of(db)):
            words, last = atom.terms, atom.completions
            if not is_prefix:
                words, _, final = words.rpartition(" ")
                last = (final,)
            counts, total = queries.terms_containing(db, words, atom.prefix, last, limit, offset)
            if total:
                return Page(queries.displayed(db, counts), total)
    return Page((), 0)


def alphabetical(db: Connection, letter: str, limit: int, offset: int = 0) -> Page[PhraseCount]:
    """The keyphrases under a letter from a to z. Any other `letter` gives those under none."""
    is_letter = len(letter) == 1 and "a" <= letter <= "z"
    ranges = [(letter, chr(ord(letter) + 1))] if is_letter else [("", "a"), ("{", queries.LAST)]
    counts, total = queries.terms_between(db, ranges, limit, offset)
    return Page(queries.displayed(db, counts), total)


def facets(
    db: Connection,
    sample: Sequence[int],
    ids: Collection[int],
    besides: Collection[str],
    limit: int,
    *,
    all_too: bool = False,
) -> tuple[PhraseCount, ...]:
    """The commonest keyphrases at the head of `sample`, counted over all of `ids`.

    One that every document has narrows nothing, and is left out unless `all_too`.
    """
    common = queries.common_terms(db, sample[:_SAMPLE], 2 * limit + len(besides))
    counts = [(term, count) for term, count in common if term not in besides]
    if len(ids) > min(len(sample), _SAMPLE):
        ids_by_term = {
            term: queries.ids_with_term(db, term) for term, _ in counts[: limit + _SPARE]
        }
        members = set().union(*ids_by_term.values()).intersection(ids)
        counts = [(term, len(own & members)) for term, own in ids_by_term.items()]
    counts = [(term, count) for term, count in counts if all_too or count < len(ids)][:limit]
    return queries.displayed(db, sorted(counts, key=lambda pair: -pair[1]))


def _sharing(db: Connection, terms: Sequence[str]) -> list[int]:
    """The documents that have all of `terms`, those most about them first."""
    lists = [queries.documents_with_term(db, term) for term in terms]
    scores = dict.fromkeys(set.intersection(*map(set, lists)), 0.0) if lists else {}
    for id_ in scores:
        scores[id_] = sum(each[id_] for each in lists)
    return sorted(scores, key=lambda id_: (-scores[id_], id_))


def documents_with_phrases(
    db: Connection, chosen: Sequence[str], limit: int, offset: int = 0
) -> tuple[Page[Document], tuple[PhraseCount, ...]]:
    """The documents that have every `chosen` keyphrase, and the phrases that occur with those."""
    for phrase in chosen:
        require_short(phrase)
    terms = [normaliser_of(db).term(phrase) for phrase in chosen]
    ids = _sharing(db, terms)
    page = Page(tuple(queries.documents(db, ids[offset : offset + limit])), len(ids))
    return page, facets(db, ids, ids, terms, _RELATED, all_too=True)


def phrase(db: Connection, text: str, journal: "Journal | None" = None) -> PhraseReport:
    """Any phrase, keyphrase or not. A caller that asks often can keep a `journal` for it."""
    page, related = documents_with_phrases(db, [text], 0)
    shown = queries.display_form(db, normaliser_of(db).term(text)) or " ".join(text.split())
    return PhraseReport(shown, page.total, _document_frequency(db, text, journal), related)


def _document_frequency(db: Connection, text: str, journal: "Journal | None") -> int:
    if documents.any_are(db, documents.UNCOUNTED):  # the full text stands in during a recount
        term = normaliser_of(db).term(text)
        return len(fts.matches(db, "text_index", fts.quoted(term))) if term else 0
    import numpy as np

    from keadaemon._extraction import AnalyserSettings, analyser_for
    from keadaemon._reading import clean_text
    from keadaemon._store.frequencies import StoredFrequencies

    analyser = analyser_for(AnalyserSettings.of(state.read_settings(db)))
    key = analyser.phrase_key(clean_text(text))
    if key is None:
        return 0
    return int(StoredFrequencies(db, journal).lookup(np.array([key], np.uint64))[0])
