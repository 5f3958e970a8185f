"""Finds and orders the documents that have any of a query's words, for questions and the like."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from keadaemon._language.function_words import function_words
from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._search import extension, ranking
from keadaemon._search.atoms import Atom, in_a_row, parse_atom
from keadaemon._search.languages import Languages
from keadaemon._search.matching import Matcher, Matches
from keadaemon._search.openings import Openings
from keadaemon._search.query import Query
from keadaemon._search.ranking import Ranked, Scores
from keadaemon._store import fts, stats
from keadaemon._store.connection import Connection


class Weights(NamedTuple):
    """`python -m benchmarks.retrieval --tune` cross-validates these."""

    # BM25 of the keyphrases, and of the title and names, beside that of the text.
    description: float = 0.3
    # Likeness to the best results, beside BM25.
    extension: float = 2.0
    # The share of a score that comes from the most alike of the other results.
    neighbours: float = 0.5


WEIGHTS = Weights()
# BM25 is computed for so many documents, which are those with the most and the rarest words.
_SCORED = 500
# So many of those are compared with each other.
_COMPARED = 50
# Having more of the words decides where BM25 cannot, as in a very small collection.
_COVERAGE = 0.1
_SHORTEST_SENTENCE = 4


def is_sentence(text: str, languages: Languages) -> bool:
    """Whether `text` reads as a question or a statement, rather than as a list of words."""
    words = text.split()
    grammatical = _function_words(text, languages)
    has_grammar = any(word.lower() in grammatical and len(word) > 3 for word in words)
    is_question = text.rstrip().endswith(("?", "？")) or text.lower().startswith(("how ", "why "))
    return is_question or (len(words) >= _SHORTEST_SENTENCE and has_grammar)


def _function_words(text: str, languages: Languages) -> frozenset[str]:
    """Those of the index's language that `text` has most of."""
    words = text.lower().split()
    lists = map(function_words, languages.names)
    return max(lists, key=lambda each: sum(word in each for word in words))


def widened(
    db: Connection, languages: Languages, text: str, found: Matches, keyphrases_only: bool
) -> Matches:
    """Adds the documents that have only some of the words. Fields and exclusions still apply."""
    words = normaliser((found.scope or languages.names)[0])
    grammatical = _function_words(text, languages) | function_words(words.language)
    atoms = [
        atom
        for whole in found.query.atoms
        for atom in _pieces(whole, words)
        if atom.acronyms or atom.typed.lower().strip(",.;:?!¿¡") not in grammatical
    ]
    matcher = Matcher(db)
    holders = {
        atom: (matcher.in_keyphrases(atom) or set()) if keyphrases_only else matcher.matching(atom)
        for atom in {a.expression: a for a in atoms or found.query.atoms}.values()
    }
    some = set().union(*holders.values()) - found.everything
    if (passing := matcher.without_words(found.query.tree)) is not None:
        some &= passing
    some = set(languages.within(found.scope, some))
    return found._replace(everything=found.everything | some, some=some, holders=holders)


def _pieces(atom: Atom, words: Normaliser) -> Iterator[Atom]:
    """The atom, and the parts of it that say something alone. A quoted phrase has none."""
    yield atom
    spelt = [word for _, word in words.spellings(atom.typed)]
    if atom.is_quoted or atom.prefix is not None or len(spelt) < 2:
        return
    if any(is_unspaced(word[0]) for word in spelt):
        # Most Chinese words have two characters, and nothing shows where they end.
        pieces = [a + b for a, b in pairwise(spelt) if is_unspaced(a[0]) and is_unspaced(b[0])]
        pieces += [word for word in spelt if len(word) > 2 and not is_unspaced(word[0])]
    else:
        pieces = spelt if all(word.isalpha() and len(word) > 2 for word in spelt) else []
    yield from filter(None, (parse_atom(piece, False, words) for piece in pieces))


def best(
    db: Connection, readings: Sequence[Matches], end: int, openings: Openings, *, is_sentence: bool
) -> list[Ranked]:
    """Documents with all the words lead, in their usual order. To have all of a sentence's words
    somewhere says little, so there they lead only as keyphrases or word for word."""
    whole = [found.within(found.everything - found.some) for found in readings]
    whole = [_word_for_word(db, found) if is_sentence else found for found in whole]
    leading = ranking.best(db, [found for found in whole if found.everything], end, openings)
    results = [(id_, match, s if s >= 1 else 0.5 + s / 2) for id_, match, s in leading]
    if len(results) >= end:
        return results
    placed = {id_ for id_, _, _ in results}
    some = set().union(*(found.some for found in readings))
    scores = _scores(db, readings, end)
    rest = (
        id_ for id_ in sorted(scores, key=lambda id_: (-scores[id_], -id_)) if id_ not in placed
    )
    return results + [(id_, "some" if id_ in some else "text", scores[id_] * 0.499) for id_ in rest]


def _word_for_word(db: Connection, found: Matches) -> Matches:
    ids = found.partial.union(found.keyphrase)
    if found.everything and found.query.phrases:
        expression = fts.any_of(phrase.expression for phrase in found.query.phrases)
        ids |= fts.matches(db, "text_index", expression, found.everything)
        ids |= fts.matches(db, "metadata_index", expression)
    return found.within(ids)


def _scores(db: Connection, readings: Sequence[Matches], end: int) -> Scores:
    """From 0 to 1, for at least the best `end`. Each of three stages reorders the best of the one
    before: the rarity of the words that a document has, BM25, and the query's extension."""
    size = stats.document_count(db)
    coverage: Scores = {}
    relevance: Scores = {}
    for found in readings:
        own, words = _coverage(found, size)
        coverage |= own
        relevance |= _bm25(db, words, _pairs(found.query), own)
    most_covered, most_relevant = (max(s.values(), default=0) or 1 for s in (coverage, relevance))
    scored = {
        id_: (score / most_relevant + _COVERAGE * coverage[id_] / most_covered) / (1 + _COVERAGE)
        for id_, score in relevance.items()
    }
    compared = heapq.nlargest(_COMPARED, scored, key=lambda id_: (scored[id_], id_))
    extended = extension.rescored(
        db, {id_: scored[id_] for id_ in compared}, WEIGHTS.extension, WEIGHTS.neighbours
    )
    scores = dict.fromkeys(coverage, 0.0) if end > len(scored) else {}
    scores |= {id_: 0.05 * coverage[id_] / most_covered for id_ in scores}
    scores |= {id_: 0.05 + 0.05 * score for id_, score in scored.items()}
    return scores | {id_: 0.1 + 0.9 * score for id_, score in extended.items()}


def _coverage(found: Matches, size: int) -> tuple[Scores, list[Atom]]:
    """For each document the summed rarity of its words, and the words that BM25 gives weight."""
    coverage = dict.fromkeys(found.everything, 0.0)
    holders = {atom: ids for atom, ids in found.holders.items() if ids}
    is_large = size > _COMPARED
    words = [atom for atom, ids in holders.items() if not is_large or 2 * len(ids) < size]
    words = words or sorted(holders, key=lambda atom: len(holders[atom]))[:2]
    for atom in words:
        rarity = math.log((size + 1) / len(holders[atom]))
        for id_ in holders[atom] & found.everything:
            coverage[id_] += rarity
    return coverage, words


def _pairs(query: Query) -> list[Atom]:
    """Words that were typed side by side, and may be one term, as in "climate change policy"."""
    return [
        in_a_row(pair)
        for clause in query.clauses[:1]
        for pair in pairwise(clause)
        if not any(atom.stopword_class or atom.prefix for atom in pair)
    ]


def _bm25(db: Connection, words: list[Atom], pairs: list[Atom], coverage: Scores) -> Scores:
    if not words:
        return dict.fromkeys(coverage, 0.0)
    expression = fts.any_of(atom.expression for atom in words)
    caseless = fts.any_of(atom.caseless_expression for atom in (*words, *pairs))
    ids = list(coverage)
    if len(ids) > _SCORED:
        # A long text has many words by chance, so having one among the keyphrases counts as well.
        priority = defaultdict(float, coverage)
        most = max(coverage.values()) / len(words)
        for atom in words:
            for id_ in fts.matches(db, "keyphrase_index", atom.caseless_expression):
                priority[id_] += 2 * most
        ids = sorted(sorted(ids, reverse=True), key=priority.__getitem__, reverse=True)[:_SCORED]
    scores = dict.fromkeys(ids, 0.0) | fts.bm25(db, "text_index", expression, ids)
    for others in (
        fts.bm25(db, "keyphrase_index", caseless, ids),
        fts.bm25(db, "metadata_index", caseless, ids),
    ):
        for id_, score in others.items():
            scores[id_] += WEIGHTS.description * score
    return scores
