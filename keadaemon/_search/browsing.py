"""Phrases: those that contain a word, those that go together, and the documents behind them."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from keadaemon._records import Document, Page, PhraseCount, PhraseReport
from keadaemon._search.atoms import Atom, parse_atom
from keadaemon._search.languages import Languages, Scope, commonest_first
from keadaemon._search.narrowing import narrowing_phrases
from keadaemon._search.query import require_short
from keadaemon._store import copies, fts, queries, state
from keadaemon._store.connection import Connection
from keadaemon._store.languages import counted

if TYPE_CHECKING:
    from keadaemon._store.frequencies import Journal

_RELATED = 15


def phrases(
    db: Connection, text: str, limit: int, offset: int = 0, *, complete: bool = False
) -> Page[PhraseCount]:
    """The commonest keyphrases that contain `text`.

    Its last word is a prefix if it ends in a star, if `complete`, or if nothing else matches.
    """
    require_short(text)
    languages = Languages(db)
    if not text.strip():
        counts, total = queries.commonest_terms(db, limit, offset)
        return _page(commonest_first(languages.displayed(counts)), len(counts), total)
    for is_prefix in (True,) if complete or text.endswith("*") else (False, True):
        readings = languages.readings(partial(parse_atom, text, is_prefix))
        atoms = {atom: scope for atom, scope in readings.items() if atom}
        if atoms and (page := _containing(db, languages, atoms, limit, offset)).total:
            return page
    return Page((), 0)


def _containing(
    db: Connection, languages: Languages, atoms: dict[Atom, Scope], limit: int, offset: int
) -> Page[PhraseCount]:
    # Several lists can be merged only from their starts.
    skipped = offset if len(atoms) == 1 else 0
    found, total = [], 0
    for atom, scope in atoms.items():
        words, last = atom.terms, atom.completions
        if atom.prefix is None:
            words, _, final = words.rpartition(" ")
            last = (final,)
        counts, number = queries.terms_containing(
            db, words, atom.prefix, last, offset + limit - skipped, skipped, scope
        )
        if not languages.are_several:
            return Page(languages.displayed(counts), number)
        found += [(-count, term, scope) for term, count in counts]
        total += number
    terms = [(term, scope) for _, term, scope in sorted(found)[offset - skipped :][:limit]]
    return _page(commonest_first(languages.merged(terms)), len(terms), total)


def _page(shown: tuple[PhraseCount, ...], terms: int, total: int) -> Page[PhraseCount]:
    """Some of its `terms` may have become one phrase. A longer list is still paged by terms."""
    return Page(shown, len(shown) if terms == total else total)


def alphabetical(db: Connection, letter: str, limit: int, offset: int = 0) -> Page[PhraseCount]:
    """The keyphrases under a letter from a to z. Any other `letter` gives those under none."""
    is_letter = len(letter) == 1 and "a" <= letter <= "z"
    ranges = [(letter, chr(ord(letter) + 1))] if is_letter else [("", "a"), ("{", queries.LAST)]
    counts, total = queries.terms_between(db, ranges, limit, offset)
    return _page(Languages(db).displayed(counts), len(counts), total)


def counted_without_copies(db: Connection, page: Page[PhraseCount]) -> Page[PhraseCount]:
    repeated, languages = copies.repeated_terms(db), Languages(db)
    counts = (
        PhraseCount(
            each.phrase,
            each.documents - sum(repeated.get(term, 0) for term in languages.terms(each.phrase)),
        )
        for each in page.results
    )
    return Page(tuple(counts), page.total) if repeated else page


def _sharing(languages: Languages, chosen: Sequence[str]) -> list[int]:
    """The documents that have every `chosen` keyphrase, those most about them first."""
    lists = [languages.scores(phrase) for phrase in chosen]
    scores = dict.fromkeys(set.intersection(*map(set, lists)), 0.0) if lists else {}
    for id_ in scores:
        scores[id_] = sum(each[id_] for each in lists)
    return sorted(scores, key=lambda id_: (-scores[id_], id_))


def documents_with_phrases(
    db: Connection, chosen: Sequence[str], limit: int, offset: int = 0, *, distinct: bool = False
) -> tuple[Page[Document], tuple[PhraseCount, ...]]:
    """The documents that have every `chosen` keyphrase, and the phrases that occur with those."""
    for phrase in chosen:
        require_short(phrase)
    languages = Languages(db)
    terms = [term for phrase in chosen for term in languages.terms(phrase)]
    ids = _sharing(languages, chosen)
    if distinct:
        ids = list(filter(copies.one_of_each(db, set(ids)).__contains__, ids))
    page = Page(tuple(queries.documents(db, ids[offset : offset + limit])), len(ids))
    return page, narrowing_phrases(db, languages, ids, set(ids), terms, _RELATED, all_too=True)


def phrase(db: Connection, text: str, journal: "Journal | None" = None) -> PhraseReport:
    """Any phrase, keyphrase or not. A caller that asks often can keep a `journal` for it."""
    page, related = documents_with_phrases(db, [text], 0)
    languages = Languages(db)
    shown = _display_form(db, languages, text) or " ".join(text.split())
    frequency = _document_frequency(db, languages, text, journal)
    return PhraseReport(shown, page.total, frequency, related)


def _display_form(db: Connection, languages: Languages, text: str) -> str | None:
    terms = languages.terms(text)
    if len(terms) == 1:
        return queries.display_form(db, next(iter(terms)))
    shown = commonest_first(languages.merged(terms.items()))
    return shown[0].phrase if shown else None


def _document_frequency(
    db: Connection, languages: Languages, text: str, journal: "Journal | None"
) -> int:
    from keadaemon._store import documents

    if documents.any_are(db, documents.UNCOUNTED):  # the full text stands in during a recount
        return sum(
            len(languages.within(scope, fts.matches(db, "text_index", fts.quoted(term))))
            for term, scope in languages.terms(text).items()
            if term
        )
    import numpy as np

    from keadaemon._extraction import AnalyserSettings, analyser_for
    from keadaemon._reading import clean_text
    from keadaemon._store.frequencies import StoredFrequencies

    settings = AnalyserSettings.of(state.read_settings(db))
    table = StoredFrequencies(db, {} if journal is None else journal)
    total = 0
    for language in counted(db):
        key = analyser_for(settings.in_language(language)).phrase_key(clean_text(text))
        if key is not None:
            total += int(table.in_language(language).lookup(np.array([key], np.uint64))[0])
    return total
