"""Finds and orders the documents that have any of a query's words, for questions and the like."""

import math
from collections.abc import Sequence
from itertools import dropwhile, islice, pairwise
from typing import NamedTuple

from keadaemon._language.function_words import function_words
from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._search import common_words, extension, matching, ranking
from keadaemon._search.atoms import Atom, in_a_row, parse_atom
from keadaemon._search.languages import Languages, Scope
from keadaemon._search.matching import Matcher, Matches
from keadaemon._search.openings import Openings
from keadaemon._search.query import Group, Query
from keadaemon._search.ranking import Ranked, Scores
from keadaemon._store import fts
from keadaemon._store.connection import Connection


class Weights(NamedTuple):
    """`python -m benchmarks.retrieval --tune` cross-validates these."""

    # BM25 of the keyphrases, and of the title and names, beside that of the text.
    description: float = 0.3
    # Likeness to the best results, beside BM25.
    extension: float = 2.0


WEIGHTS = Weights()
# BM25 is computed for so many documents, which are those with the most and the rarest words.
_SCORED = 500
# Up to so many, the latest, are preferred for having a word among their keyphrases.
_LISTED = 5_000
# So many of those are compared with each other.
_COMPARED = 50
# Having more of the words decides where BM25 cannot, as in a very small collection.
_COVERAGE = 0.1
# A count that is estimated may be this many times too high.
_MARGIN = 1.6
_SHORTEST_SENTENCE = 4
_FIRST_WORDS = 3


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


def find(
    matcher: Matcher,
    text: str,
    query: Query,
    *,
    keyphrases_only: bool,
    may_estimate: bool,
) -> Matches:
    """Also the documents that have only some of the words. Fields and exclusions still apply."""
    db, languages, scope = matcher.db, matcher.languages, matcher.scope
    atoms = _telling_words(languages, text, query, scope)
    passing = matcher.without_words(query.tree)
    holders, weighty = _holders(matcher, atoms, keyphrases_only)
    listed = {atom: ids for atom, ids in holders.items() if ids is not None}
    # Usually no document has all of a question's words, and that is now quick to see.
    parts = (
        query.tree.parts if isinstance(query.tree, Group) and query.tree.needs == "every" else ()
    )
    needed = sorted((ids for atom, ids in listed.items() if atom in parts), key=len)
    if needed and not languages.within(scope, set.intersection(*needed)):
        found = Matches(query, scope, set(), {}, set(), set(), {})
    else:
        first = common_words.find(db, languages, query, scope) if may_estimate else None
        found = first or matching.find(matcher, query, keyphrases_only)
    others = [atom for atom in atoms if atom not in listed]
    stand_in = next((atom for atom in weighty if atom not in listed), None)
    if stand_in and sum(map(len, listed.values())) < _SCORED:
        # There is room to score some of a very common word's documents too.
        latest = fts.latest(db, "text_index", stand_in.expression, common_words.LATEST)
        holders[stand_in] = listed[stand_in] = latest
    expression, estimate = fts.any_of(atom.expression for atom in atoms), 0
    may_estimate = may_estimate and passing is None and bool(others)
    members = languages.minority(scope)
    everything = set().union(
        *(ids if members is None else members & ids for ids in listed.values())
    )
    if may_estimate and (sample := common_words.sampled(db, languages, expression, scope)):
        found, (sampled, estimate) = found._replace(is_cut=True), sample
        everything.update(sampled, fts.latest(db, "text_index", expression, common_words.LATEST))
    elif others:
        matcher.add_those_with_any(others, everything)
    everything = languages.within(scope, everything if passing is None else everything & passing)
    everything |= found.everything
    return found._replace(
        everything=everything,
        some=everything - found.everything,
        holders=holders,
        weighty=weighty,
        unlisted_some=max(estimate - len(everything) - found.unlisted, 0),
    )


def _telling_words(languages: Languages, text: str, query: Query, scope: Scope) -> list[Atom]:
    words = normaliser((scope or languages.names)[0])
    grammatical = _function_words(text, languages) | function_words(words.language)
    atoms = [
        atom
        for whole in query.atoms
        for atom in _pieces(whole, words)
        if atom.acronyms or atom.typed.lower().strip(",.;:?!¿¡") not in grammatical
    ]
    return list({atom.expression: atom for atom in atoms or query.atoms}.values())


def _holders(
    matcher: Matcher, atoms: list[Atom], keyphrases_only: bool
) -> tuple[dict[Atom, set[int] | None], list[Atom]]:
    """Who has each word, unless it is too common to choose documents by, and the words to score."""
    size = matcher.languages.document_count
    # BM25 gives next to nothing for a common word, whose list is the slowest to read.
    most = math.inf if size <= _COMPARED else size / 2 if size < 10 * _SCORED else size / 4
    counts = {}
    if size >= 10 * _SCORED and not keyphrases_only:
        counts = {
            atom: matcher.estimated_count(atom.expression) for atom in atoms if not atom.acronyms
        }
    holders: dict[Atom, set[int] | None] = dict.fromkeys(atoms)

    def listed(atom: Atom) -> int:
        ids = (matcher.in_keyphrases(atom) or set()) if keyphrases_only else matcher.matching(atom)
        holders[atom] = ids
        return len(ids)

    for atom in atoms:
        if counts.get(atom, 0) <= min(_MARGIN * most, common_words.MOST_COUNTED):
            counts[atom] = listed(atom)
    words = sorted(filter(counts.__getitem__, atoms), key=counts.__getitem__)
    for atom in words[:2]:
        if holders[atom] is None and counts[atom] <= common_words.MOST_COUNTED:
            listed(atom)
    return holders, words[:2] + [atom for atom in words[2:] if counts[atom] < most]


def _pieces(atom: Atom, words: Normaliser) -> list[Atom]:
    """The parts of the atom that say something alone, or else all of it."""
    spelt = [atom.typed[start:end] for start, end in words.spans(atom.typed)]
    if atom.is_quoted or atom.prefix is not None or len(spelt) < 2:
        return [atom]
    if any(is_unspaced(word[0]) for word in spelt):
        # Most Chinese words have two characters, and nothing shows where they end.
        pieces = [a + b for a, b in pairwise(spelt) if is_unspaced(a[0]) and is_unspaced(b[0])]
        pieces += [word for word in spelt if len(word) > 2 and not is_unspaced(word[0])]
    else:
        pieces = spelt if all(word.isalpha() and len(word) > 2 for word in spelt) else []
    if not pieces:
        return [atom]
    joined = [Atom(terms, typed=atom.typed) for terms in atom.variants if " " not in terms]
    return [*joined, *filter(None, (parse_atom(piece, False, words) for piece in pieces))]


def best(
    db: Connection,
    languages: Languages,
    text: str,
    readings: Sequence[Matches],
    end: int,
    openings: Openings,
) -> list[Ranked]:
    """Documents with all the words lead, in their usual order. To have all of a sentence's words
    somewhere says little, so there they lead only as keyphrases or word for word."""
    whole = [found._replace(everything=found.everything - found.some) for found in readings]
    if is_sentence(text, languages):
        whole = [_word_for_word(db, found) for found in whole]
    leading = ranking.best(db, [found for found in whole if found.everything], end, openings)
    results = [(id_, match, s if s >= 1 else 0.5 + s / 2) for id_, match, s in leading]
    if len(results) >= end:
        return results
    placed = {id_ for id_, _, _ in results}
    scores = _scores(db, readings, end, languages.document_count)
    rest = (id_ for id_ in _best_first(scores) if id_ not in placed)
    for id_ in islice(rest, end):
        is_some = any(id_ in found.some for found in readings)
        results.append((id_, "some" if is_some else "text", scores[id_] * 0.499))
    return results


def _best_first(scores: Scores) -> list[int]:
    """Of equals, the latest comes first."""
    return sorted(sorted(scores, reverse=True), key=scores.__getitem__, reverse=True)


def _word_for_word(db: Connection, found: Matches) -> Matches:
    ids = found.partial.union(found.keyphrase)
    if found.everything and found.query.phrases:
        expression = fts.any_of(phrase.expression for phrase in found.query.phrases)
        candidates, (clause, *others) = found.everything, found.query.clauses
        start = list(dropwhile(lambda atom: atom.stopword_class, clause))[:_FIRST_WORDS]
        if start and len(clause) > 2 * _FIRST_WORDS and not others:
            # Few texts have even its first words in a row, and that is far quicker to see.
            candidates = fts.matches(db, "text_index", in_a_row(start).expression, candidates)
        ids |= fts.matches(db, "text_index", expression, candidates)
        ids |= fts.matches(db, "metadata_index", expression)
    return found.within(ids)


def _scores(db: Connection, readings: Sequence[Matches], end: int, size: int) -> Scores:
    """From 0 to 1, for at least the best `end`. Each of three stages reorders the best of the one
    before: the rarity of the words that a document has, BM25, and the query's extension."""
    coverage: Scores = {}
    relevance: Scores = {}
    weighed = [(found, _coverage(found, size)) for found in readings]
    for _, own in weighed:
        coverage |= own
    # A reading is passed over if all its documents have too little of the query to matter.
    floor = sorted(coverage.values())[-_SCORED // 2 :][0] if readings[1:] and coverage else 0
    for found, own in weighed:
        if own and max(own.values()) >= floor:
            relevance |= _bm25(db, found.weighty, _pairs(found), own)
    most_covered, most_relevant = (max(s.values(), default=0) or 1 for s in (coverage, relevance))
    scored = {
        id_: (score / most_relevant + _COVERAGE * coverage[id_] / most_covered) / (1 + _COVERAGE)
        for id_, score in relevance.items()
    }
    compared = _best_first(scored)[:_COMPARED]
    extended = extension.rescored(db, {id_: scored[id_] for id_ in compared}, WEIGHTS.extension)
    scores: Scores = {}
    if end > len(scored):
        scores = {id_: 0.0 for found in readings for id_ in found.everything}
        scores |= {id_: 0.05 * own / most_covered for id_, own in coverage.items()}
    scores |= {id_: 0.05 + 0.05 * score for id_, score in scored.items()}
    return scores | {id_: 0.1 + 0.9 * score for id_, score in extended.items()}


def _coverage(found: Matches, size: int) -> Scores:
    """The summed rarity of the words worth scoring, for each document that has any."""
    coverage: Scores = {}
    for ids in filter(None, map(found.holders.__getitem__, found.weighty)):
        rarity, own = math.log((size + 1) / len(ids)), ids & found.everything
        sums = {id_: coverage[id_] + rarity for id_ in own & coverage.keys()}
        coverage |= dict.fromkeys(own, rarity)
        coverage |= sums
    return coverage


def _pairs(found: Matches) -> list[Atom]:
    """Words that were typed side by side, and may be one term, as in "climate change policy"."""
    query = found.query
    pairs = (pair for clause in query.clauses[:1] for pair in pairwise(clause))
    return [
        *(
            in_a_row(pair)
            for pair in pairs
            if all(a in found.holders and not a.prefix for a in pair)
        ),
        *(atom for atom in query.atoms if " " in atom.terms),
    ]


def _bm25(db: Connection, words: Sequence[Atom], pairs: list[Atom], coverage: Scores) -> Scores:
    expression = fts.any_of(atom.expression for atom in words)
    caseless = fts.any_of(atom.caseless_expression for atom in (*words, *pairs))
    ids = list(coverage)
    if len(ids) > _SCORED:
        # A long text has many words by chance, so having one among the keyphrases counts as well.
        priority = coverage.copy()
        most = max(coverage.values()) / len(words)
        for atom in words:
            for id_ in fts.latest(db, "keyphrase_index", atom.caseless_expression, _LISTED):
                if id_ in priority:
                    priority[id_] += 2 * most
        ids = _best_first(priority)[:_SCORED]
    scores = dict.fromkeys(ids, 0.0) | fts.bm25(db, "text_index", expression, ids)
    for others in (
        fts.bm25(db, "keyphrase_index", caseless, ids),
        fts.bm25(db, "metadata_index", caseless, ids),
    ):
        for id_, score in others.items():
            scores[id_] += WEIGHTS.description * score
    return scores
