"""Chooses the keyphrases that are worth offering to narrow a list of documents."""

from collections.abc import Collection, Iterable, Sequence

from keadaemon._language.letters import is_unspaced
from keadaemon._records import PhraseCount
from keadaemon._search.languages import Languages, commonest_first
from keadaemon._store import fts, queries
from keadaemon._store.connection import Connection

# Phrases are picked from this many documents, and then counted over all of them.
_SAMPLE = 100
_CANDIDATES_A_PLACE = 4
_SPARE = 4
# A word is worth this much of a longer phrase at best. It is at its best if it is a keyphrase of
# this share of the documents that use it, as "wavelet" may be and "parallel" is not.
_SINGLE_WORD, _TELLING_SHARE = 0.7, 0.3
# A phrase that leaves more of the documents than this hardly narrows them.
_MOST_LEFT = 0.9


def specificity(db: Connection, counts: dict[str, int]) -> dict[str, float]:
    """From 0 to 1 for each term. `counts` has the number of documents whose keyphrase it is."""
    words = [term for term in counts if " " not in term]
    users = fts.estimated_counts(db, map(fts.quoted, words))
    found = {term: _SINGLE_WORD if _is_one_unspaced_word(term) else 1.0 for term in counts}
    for word, used in zip(words, users, strict=True):
        found[word] = _SINGLE_WORD * min(counts[word] / max(used, 1) / _TELLING_SHARE, 1)
    return found


def _is_one_unspaced_word(term: str) -> bool:
    return is_unspaced(term[0]) and term.count(" ") < 2


def repeats(term: str, others: Iterable[str]) -> bool:
    """Whether `term` has no word that the others lack."""
    return set(" ".join(others).split()).issuperset(term.split())


def narrowing_phrases(
    db: Connection,
    languages: Languages,
    sample: Sequence[int],
    ids: set[int],
    asked: Collection[str],
    limit: int,
    *,
    all_too: bool = False,
) -> tuple[PhraseCount, ...]:
    """Specific keyphrases of the head of `sample` that split `ids` well, counted over all of them.

    Those that only repeat the terms `asked` are left out, as are those that nearly every document
    has, unless `all_too`.
    """
    common = queries.common_terms(db, sample[:_SAMPLE], _CANDIDATES_A_PLACE * limit + len(asked))
    words = set(" ".join(asked).split())
    counts = {term: count for term, count in common if not words.issuperset(term.split())}
    overall = queries.document_counts(db, counts)
    # A phrase that is common everywhere says less about these documents.
    merit = {term: (count - 0.7) / overall[term] ** 0.25 for term, count in counts.items()}
    hopeful = sorted(merit, key=lambda t: -merit[t] * (1 if " " in t else _SINGLE_WORD))
    worth = specificity(db, {term: overall[term] for term in hopeful[: limit + 2 * _SPARE]})
    candidates = sorted(worth, key=lambda term: -merit[term] * worth[term])
    most = len(ids) if all_too else _MOST_LEFT * len(ids)
    chosen: dict[str, set[int]] = {}
    for term in candidates[: limit + _SPARE]:
        own = languages.with_term(term) & ids
        is_redundant = any(
            (repeats(term, [other]) or repeats(other, [term])) and 2 * len(own & theirs) > len(own)
            for other, theirs in chosen.items()
        )
        if 0 < len(own) <= most and not is_redundant and len(chosen) < limit:
            chosen[term] = own
    # A phrase that leaves one document is no better than that document's own link.
    if sum(len(own) > 1 for own in chosen.values()) >= limit / 2:
        chosen = {term: own for term, own in chosen.items() if len(own) > 1}
    shown = languages.displayed([(term, len(own)) for term, own in chosen.items()], ids)
    return commonest_first(phrase for phrase in shown if phrase.documents <= most)
